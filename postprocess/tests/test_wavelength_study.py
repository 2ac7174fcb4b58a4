"""The wavelength study's measures and verdicts, on made-up results whose answers are known."""

import subprocess

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from conftest import PROGRAM

from reproduction.__main__ import main
from reproduction.scaling_up import scaled
from reproduction.scorecard import AGREES, DISAGREES
from reproduction.studies import long_cable, pinning, wavelength_series
from reproduction.studies.wavelength_series import FINER, JUMPS, LONGER, SERIES, TAU, with_roles

LAMBDAS = np.array([40, 32, 25, 20, 16, 13])


def cables(wavelengths, **columns):
    """A series, with both repeats of its first point."""
    table = {TAU: np.arange(6), "lambda": LAMBDAS, "wavelength": wavelengths, **columns}
    series = pd.DataFrame(table).assign(dx=0.01, length=20)
    first = series.head(1)
    return with_roles(pd.concat([first.assign(dx=0.005), first.assign(length=30), series]))


def verdicts(checks):
    return {check.claim.split(" (")[0]: check.verdict for check in checks}


def test_lambda_of_an_exponential_restitution_curve():
    di = np.arange(100.0, 180, 3)
    curve = pd.DataFrame({"di": di, "cv": 0.07 - 0.03 * np.exp(-di / 60)})
    cv, slope = 0.07 - 0.03 * np.exp(-140 / 60), 0.03 / 60 * np.exp(-140 / 60)
    expected = (cv, cv**2 / (2 * slope))
    assert wavelength_series.conduction_at(curve, 140) == pytest.approx(expected, rel=1e-4)


def test_repeats_are_told_from_the_series():
    roles = cables(LAMBDAS).groupby("role")[TAU].apply(list).to_dict()
    assert roles == {SERIES: list(range(6)), FINER: [0], LONGER: [0]}


@pytest.mark.parametrize(
    ("now", "expected"), [([3, 9, 15.2, 24], (3, 12.2)), ([3, 8, 15.2, 25], (1, np.nan))]
)
def test_only_nodes_at_rest_give_the_wavelength(now, expected):
    nodes = (("beat", "node"), [[3, 9, 15.21, 25], now])
    data = xr.Dataset({"node_x": nodes}, {"beat": [500, 1000]})
    assert wavelength_series.resting_wavelength(data) == pytest.approx(expected, nan_ok=True)


def predictions(error, cable_mode=4.0):
    """The verdicts on maps that are off by this part, with one τ more than the cables have."""
    smooth = cables(cable_mode, onset=366.0, drift=0.002, by_formulas=12.0)
    far = pd.DataFrame({TAU: [6], "onset": 366.0, "wavelength": 4.0, "drift": 0.002, "jumps": 20.0})
    maps = pd.DataFrame({TAU: range(8), "pattern": "travelling", "onset_bcl": 366 + 10 * error})
    maps = maps.assign(wavelength=4 * (1 + error), maps_jumps=20 * (1 + 2 * error))
    # 4π/√3 (2 ξ² Λ)^⅓ is then 4.
    maps = maps.assign(equation_xi=0.025, equation_lambda=134.1)
    table = long_cable.comparison(smooth, cables(20.0), far, maps)
    return verdicts(long_cable.prediction_checks(table))


@pytest.mark.parametrize(("error", "verdict"), [(0.09, AGREES), (-0.11, DISAGREES)])
def test_the_maps_are_judged_by_their_onset_mode_and_jumps(error, verdict):
    found = predictions(error)
    assert [found[f"Maps: {name}"] for name in ("onset", "first mode", "jumps")] == [verdict] * 3
    assert found["Travelling law, measured constants"] == AGREES
    assert found["The paper's formulas"] == DISAGREES


def test_a_cable_with_no_onset_is_not_left_out_of_the_verdicts():
    found = predictions(0, cable_mode=np.where(LAMBDAS == 20, np.nan, 4))
    assert found["Maps: first mode"] == DISAGREES


def test_a_node_is_pinned_if_it_is_a_jump_in_each_hold():
    places = {0: [9, 3, 2.5, 2, 2, 2], 1: [9, 3, 2.5, 2, 1, np.nan]}
    rows = [
        {"run": run, "stage": stage, "x1": x, "regime": "discontinuous"}
        for run, path in places.items()
        for stage, x in enumerate(path)
    ]
    nodes = pinning.first_nodes(pd.DataFrame(rows))
    assert nodes[["before", "pushed", "after"]].to_numpy().tolist() == [[3, 2, 2], [3, 2, 0]]
    assert nodes["is_pinned"].tolist() == [True, False]


def test_one_setting_scales_the_lengths_and_the_beats():
    settings = scaled(JUMPS.path, JUMPS.scales, 2.5)
    command = [PROGRAM, "check", JUMPS.path, *(word for s in settings for word in ("--set", s))]
    full = yaml.safe_load(subprocess.run(command, check=True, capture_output=True).stdout)
    plain = yaml.safe_load(JUMPS.path.read_text())
    assert full["protocol"][3]["beats"] == 2.5 * plain["protocol"][3]["beats"]
    (rows,), (plain_rows,) = full["sweep"].values(), plain["sweep"].values()
    assert np.array(rows) == pytest.approx(np.array(plain_rows) * [1, 2.5, 1])


@pytest.mark.parametrize(
    "words",
    [["long_cable", "--scale=0"], ["long_cable", "--scale=2", "--quick"], ["4", "--scale=2"]],
)
def test_a_scale_that_cannot_apply_is_refused(words, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(words)
    assert "--scale" in capsys.readouterr().err.splitlines()[-1]
