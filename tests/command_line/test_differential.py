"""Drawn cells against Myokit: single ones against CVODES, and cables against Simulation1d.

The short form runs on the tests' own cells. The long form runs on every CellML and Myokit file in
the folder that ALTERNANS_CELLML_FOLDER names, and prints each case under `pytest -s`.
"""

import csv
import os
import re
import subprocess
import zlib
from dataclasses import dataclass, replace
from pathlib import Path

import myokit
import numpy as np
import pytest
import yaml
from conftest import MPI_ENVIRONMENT, PROGRAM, ROOT
from folders import arrays_in
from myokit_peer import DX, Beats, Peer

pytestmark = pytest.mark.slow

EMPTYING = Path(__file__).parent / "cells/emptying.mmt"
FOLDER = Path(os.environ.get("ALTERNANS_CELLML_FOLDER", "/nonexistent")).absolute()
PUBLISHED = sorted(path for pattern in ("*.cellml", "*.mmt") for path in FOLDER.glob(pattern))
CABLE_LENGTH, CABLE_POINTS = 0.4, (0, 10, 20)
STRENGTH = re.compile(r"g|g_?[a-z]\w*|p_?(ca|na|k|rel)\w*|k_?naca|\w*(max|bar)\w*", re.IGNORECASE)
MAJOR = re.compile(
    r"\.(g_?(na|cal|kr|k1|ncx)|p_?ca|k_?naca|ibarncx)(_b|_?max|_?bar)?$", re.IGNORECASE
)


@dataclass(frozen=True)
class Case:
    constants: dict
    bcl: float
    beats: int
    threshold: float = -70


def first_row(field):
    return field[:, 0] if field.ndim == 3 else field


class Rival:
    """The program and the peer, on one file."""

    def __init__(self, file, folder):
        self.file, self.folder = file, folder
        report = self.call("check", {"cable": {"length": 0}, "protocol": [{"beats": 1}]})
        assert report.returncode == 0, report.stderr
        found = re.search(
            r"voltage: (\S+); calcium: (\S+)\s+#\s+stimulus: ([^\s,]+)", report.stdout
        )
        voltage, calcium, stimulus = (None if name == "none" else name for name in found.groups())
        self.peer = Peer(file, voltage, stimulus, calcium)
        given = yaml.safe_load(report.stdout)["parameters"]
        constants = {name: float(given[name]) for name in given if "." in name and "~" not in name}
        self.strengths = {
            name: value
            for name, value in constants.items()
            if STRENGTH.fullmatch(name.rpartition(".")[2]) and value > 0
        } or {name: value for name, value in constants.items() if "tau" in name}

    def call(self, command, keys, *words):
        keys = {"model": "ionic", "cell": str(self.file)} | keys
        (self.folder / "in.yaml").write_text(yaml.safe_dump(keys))
        return subprocess.run(
            [PROGRAM, command, "in.yaml", *words],
            cwd=self.folder,
            env=os.environ | MPI_ENVIRONMENT,
            capture_output=True,
            text=True,
            check=False,
        )

    def pace(self, case, out, points=(0,), **keys):
        keys |= {"parameters": {"bcl": case.bcl} | case.constants, "output": {"every": 1}}
        keys |= {"protocol": [{"beats": case.beats}], "measure": {"threshold": case.threshold}}
        ending = self.call("run", keys, "-o", out, "--overwrite", "--quiet")
        assert ending.returncode in (0, 3), ending.stderr
        self.message = ending.stderr
        arrays = arrays_in(self.folder / out / "results.h5")
        return Beats(
            *(first_row(arrays[name])[:, points] for name in ("activation", "apd", "ca_peak"))
        )

    def draw(self, generator, most_beats):
        """Six strengths are scaled, and in half of the cases a seventh is blocked by 90%."""
        odds = {name: 5 if MAJOR.search(name) else 1 for name in sorted(self.strengths)}
        names = sorted(odds, key=lambda name: generator.exponential() / odds[name])[:7]
        factors = [*2 ** generator.uniform(-1, 1, 6), generator.choice([0.1, 1])][7 - len(names) :]
        constants = {
            name: float(f"{self.strengths[name] * factor:.3g}")
            for name, factor in zip(names, factors, strict=True)
        }
        bcl = round(300 * (4000 / 300) ** generator.uniform())
        beats = round(most_beats ** generator.choice([1, generator.uniform(0.5, 1)]))
        return Case(constants, bcl, beats, self.peer.threshold_for(constants, bcl))


def errors(found, truth):
    """In units of the contract, for each beat of `truth`. A missing beat is infinitely wrong."""
    sizes = np.full(len(truth.apd), np.inf)
    n = min(len(found.apd), len(truth.apd))
    parts = [
        np.abs(found.apd[:n] - truth.apd[:n]) / 0.5,
        np.abs(found.activation[:n] / truth.activation[:n] - 1)[:, 2:] / 0.005,
    ]
    if not np.isnan(truth.ca_peak).all():
        parts.append(np.abs(found.ca_peak[:n] / truth.ca_peak[:n] - 1) / 0.005)
    sizes[:n] = np.nan_to_num(np.hstack(parts), nan=np.inf).max(axis=1, initial=0)
    return sizes


def worst_error(rival, kind, case, found, truth, solve):
    """A case is exempt from the beat on at which a part in 10,000 of any one of its constants
    moves the peer's own results by half the contract."""
    sizes = errors(found, truth)
    for name, value in case.constants.items():
        if sizes.max(initial=0) > 1:
            nudged = replace(case, constants=case.constants | {name: value * (1 + 1e-4)})
            sizes = sizes[: np.cumprod(errors(solve(nudged), truth) <= 0.5).sum()]
    worst = sizes.max(initial=0)
    print(
        f"{worst:.2f} of the contract at beat {sizes.argmax() + 1 if len(sizes) else 0} of "
        f"{len(sizes)} ({len(truth.apd) - len(sizes)} exempt): {kind} of {rival.file.stem}, {case}"
    )
    return worst, len(sizes)


def beats_before_negative(rival, case, message):
    """If the message tells of a concentration below zero, which CVODES must then have too."""
    if not (negative := re.search(r"beat (\d+)[,:] .* take (\S+) below zero", message)):
        return None
    beat = int(negative[1])
    assert rival.peer.least(negative[2], case.constants, case.bcl, beat) < 0
    print(f"{negative[2]} is negative in beat {beat} for CVODES too")
    return beat - 1


def compare_cell(rival, case):
    """The worst error, the beats that were compared, and the peer's last state if all were."""

    def solve(case):
        return rival.peer.pace_cell(case.constants, case.bcl, case.beats, case.threshold)

    truth, state = solve(case)
    if len(truth.apd) == 0:
        return 0, 0, None
    case = replace(case, beats=len(truth.apd)) if len(truth.apd) < case.beats else case
    found = rival.pace(case, "cell", cable={"length": 0})
    if (beats := beats_before_negative(rival, case, rival.message)) is not None:
        truth, state = solve(replace(case, beats=beats))[0], None
    worst, count = worst_error(rival, "cell", case, found, truth, lambda case: solve(case)[0])
    return worst, count, state if count == case.beats else None


def cable_by_euler(peer, case, start, step):
    """Its steps are extrapolated to 0."""
    paced = (CABLE_POINTS, case.bcl, case.beats, case.threshold)
    coarse, fine = (
        peer.pace_cable(peer.cable(case.constants, CABLE_LENGTH, case.bcl, own, start), *paced)
        for own in (step, step / 2)
    )
    n = min(len(coarse.apd), len(fine.apd))
    return Beats(*(2 * vars(fine)[key][:n] - value[:n] for key, value in vars(coarse).items()))


def compare_cable(rival, case, start, step):
    """Each side starts as its own single cell ended."""

    def solve(case):
        return cable_by_euler(rival.peer, case, start, step)

    truth = solve(case)
    if len(truth.apd) == 0:
        return 0, 0
    keys = {"cable": {"length": CABLE_LENGTH, "dx": DX}, "numerics": {"front": "grid"}}
    case = replace(case, beats=len(truth.apd))
    found = rival.pace(case, "cable", CABLE_POINTS, initial={"from": "cell"}, **keys)
    return worst_error(rival, "cable", case, found, truth, solve)


def compare(file, folder, cases, most_beats, cables, step):
    rival = Rival(file, folder)
    generator = np.random.default_rng(zlib.crc32(file.stem.encode()))
    outcomes = []
    for case in [rival.draw(generator, most_beats) for _ in range(cases)]:
        worst, count, state = compare_cell(rival, case)
        outcomes.append((worst, count))
        if cables > 0 and state is not None and count == case.beats:
            cables -= 1
            short = replace(case, bcl=min(case.bcl, 600), beats=2)
            outcomes.append(compare_cable(rival, short, state, step))
    worst, counts = zip(*outcomes, strict=True)
    assert max(worst) <= 1
    assert sum(counts) > 0


@pytest.mark.parametrize("file", [EMPTYING, ROOT / "input/cells/fox.mmt"], ids=lambda f: f.stem)
def test_our_own_cells_meet_the_contract_with_drawn_constants(file, tmp_path):
    compare(file, tmp_path, cases=4, most_beats=100, cables=1, step=0.004)


def compare_population(file, folder, members, most_beats):
    """Each member has the constants of a drawn case, and all have the pacing of the first."""
    rival = Rival(file, folder)
    generator = np.random.default_rng(zlib.crc32(file.stem.encode()) + 1)
    drawn = [rival.draw(generator, most_beats) for _ in range(members)]
    paced = replace(drawn[0], constants={}, threshold=max(case.threshold for case in drawn))
    names = sorted({name for case in drawn for name in case.constants})
    table = {name: [(rival.strengths | case.constants)[name] for case in drawn] for name in names}
    keys = {"population": {"table": table}, "stimulus": {"amplitude": 80, "duration": 1}}
    found = rival.pace(paced, "population", slice(None), **keys)

    def solve(case):
        return rival.peer.pace_cell(case.constants, case.bcl, case.beats, case.threshold)[0]

    with (folder / "population/summary.csv").open() as rows:
        failures = [row["failure"] for row in csv.DictReader(rows)]
    outcomes = []
    for member, own in enumerate(drawn):
        case = replace(paced, constants=own.constants)
        if (sound := beats_before_negative(rival, case, failures[member])) is not None:
            case = replace(case, beats=sound)
        beats = Beats(*(values[:, [member]] for values in vars(found).values()))
        outcomes.append(worst_error(rival, f"member {member}", case, beats, solve(case), solve))
    worst, counts = zip(*outcomes, strict=True)
    assert max(worst) <= 1
    assert sum(counts) > 0


@pytest.mark.parametrize("file", [EMPTYING, ROOT / "input/cells/fox.mmt"], ids=lambda f: f.stem)
def test_every_member_of_our_own_cells_meets_the_contract(file, tmp_path):
    compare_population(file, tmp_path, members=20, most_beats=30)


def test_traced_variables_are_those_of_cvodes_in_the_files_own_units(ionic):
    file, names = ROOT / "input/cells/fox.mmt", ["ikr.i", "ikr.x", "calcium.Ca_sr"]
    keys = {"cell": str(file), "parameters": {"bcl": 300, "dose": 3}, "protocol": [{"beats": 2}]}
    keys |= {"population": {"table": {"ikr.g": [0.01, 0.04]}}, "drug": {"ikr.g": {"ic50": 1}}}
    found = ionic(
        "--set",
        "initial.state.calcium.Ca_sr=280",
        **keys,
        output={"traces": {"points": [1], "variables": names}},
    )
    model = Peer(file, "membrane.V", None, None).model
    model.get("ikr.g").set_rhs(0.01)
    model.get("calcium.Ca_sr").set_initial_value(280)
    simulation = myokit.Simulation(model, myokit.pacing.blocktrain(300, 1))
    simulation.set_tolerance(1e-10, 1e-9)
    log = simulation.run(600, log=names, log_interval=1).npview()
    for name in names:
        own = found[f"traces/points/{name}"][:600, 0]
        np.testing.assert_allclose(own, log[name], atol=0.003 * np.ptp(log[name]), err_msg=name)


def test_an_sr_that_empties_late_is_followed_by_every_stepper(tmp_path):
    rival, case = Rival(EMPTYING, tmp_path), Case({}, bcl=500, beats=50)
    truth, state = rival.peer.pace_cell({}, case.bcl, case.beats)
    assert truth.ca_peak[-1] > 10 * truth.ca_peak[4]  # so the import has not seen it
    everywhere = {"cable": {"length": CABLE_LENGTH}, "stimulus": {"length": CABLE_LENGTH}}
    for keys in (
        everywhere,
        everywhere | {"numerics": {"front": "grid"}},
        {"cable": {"length": 0}, "numerics": {"stepper": "uniform"}},
        {"cable": {"length": 0}},
    ):
        assert errors(rival.pace(case, "cell", **keys), truth).max() <= 1, keys
    worst, beats = compare_cable(rival, replace(case, beats=2), state, 0.0005)
    assert worst <= 1
    assert beats == 2


# Without the current between cells, the switch would miss the foot of each upstroke.
def test_a_switch_on_the_slope_of_the_voltage_sees_the_neighbours(tmp_path):
    rival, case = Rival(EMPTYING, tmp_path), Case({"sensor.gain": 2}, bcl=400, beats=1)
    truth = cable_by_euler(rival.peer, case, None, 0.002)
    cable = {"cable": {"length": CABLE_LENGTH}}
    sheet = {"sheet": {"width": CABLE_LENGTH, "height": 0.1}}
    for keys in (
        cable | {"numerics": {"front": "grid"}},
        cable | {"numerics": {"stepper": "uniform"}},
        sheet | {"numerics": {"front": "grid"}},
    ):
        assert errors(rival.pace(case, "out", CABLE_POINTS, **keys), truth).max() <= 1, keys
    fine = {"cable": {"length": CABLE_LENGTH, "dx": DX / 10}, "numerics": {"stepper": "uniform"}}
    continuum = rival.pace(case, "out", [10 * point for point in CABLE_POINTS[1:]], **fine)
    for tissue in (cable, sheet):
        resolved = rival.pace(case, "out", CABLE_POINTS[1:], **tissue)
        np.testing.assert_allclose(resolved.ca_peak, continuum.ca_peak, rtol=0.01)


@pytest.mark.parametrize(
    "tissue", [{"cable": {"length": 2}}, {"sheet": {"width": 0.4, "height": 0.2}}]
)
def test_retaken_steps_and_new_trials_keep_their_bits_on_any_ranks_and_across_a_restart(
    ionic, tissue
):
    keys = {"cell": str(EMPTYING), "parameters": {"bcl": 400, "sensor.gain": 0.1}} | tissue
    whole = ionic(**keys, protocol=[{"beats": 37}], out="whole")
    ionic(**keys, protocol=[{"beats": 35}])
    continued = ionic(**keys, protocol=[{"beats": 37}], goes_on=True, ranks=2)
    for name in ("apd", "ca_peak", "activation"):
        np.testing.assert_array_equal(continued[name], whole[name])


def test_rounding_does_not_keep_a_cell_from_its_rest(ionic, tmp_path):
    file = EMPTYING.with_name("creeping.mmt")
    _, (v, *_) = Peer(file, "cell.V", None, None).pace_cell({}, bcl=4000, beats=1)
    keys = {"cell": str(file), "cable": {"length": 0}}
    ionic(**keys, parameters={"bcl": 4000}, protocol=[{"beats": 1}])
    state = arrays_in(tmp_path / "out/checkpoint.h5")
    assert state["model/fields/v"][0] == pytest.approx(v, abs=2e-4)


# The pump alone would take 10 mM to 0 in 1,000 ms, and the leak back adds a tenth to that.
@pytest.mark.parametrize(("ranks", "stepper"), [(1, "multirate"), (2, "multirate"), (2, "uniform")])
def test_a_concentration_that_the_equations_take_below_zero_is_named(ionic, ranks, stepper):
    keys = {"cell": str(EMPTYING), "cable": {"length": 1}, "numerics": {"stepper": stepper}}
    keys |= {"parameters": {"bcl": 500}, "protocol": [{"beats": 4}], "on_block": "continue"}
    keys["heterogeneity"] = {"sodium.pump": {"shape": "region", "from": 0.79, "value": 0.01}}
    for goes_on in (False, True):
        message = ionic(ranks=ranks, status=3, goes_on=goes_on, **keys)
        assert re.search(r"beat 3, x = 0\.(78|8): .* take sodium.Na_i below zero", message), message


@pytest.mark.parametrize("file", PUBLISHED, ids=lambda path: path.stem)
def test_a_published_cell_meets_the_contract_with_drawn_constants(file, tmp_path):
    compare(file, tmp_path, cases=10, most_beats=1000, cables=2, step=0.002)


@pytest.mark.parametrize("file", PUBLISHED, ids=lambda path: path.stem)
def test_every_member_of_a_published_cell_meets_the_contract(file, tmp_path):
    compare_population(file, tmp_path, members=32, most_beats=100)
