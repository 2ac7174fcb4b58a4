"""Which front a run has if its input names none, in a new folder and in a stored one."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from folders import arrays_in, assert_same_results

STORED = Path(__file__).parent / "stored"
CABLE = "model: ionic\ncable: {length: 0.6}\nprotocol: [{beats: 1}]\n"
SHEET = "model: ionic\nsheet: {width: 0.3, height: 0.1}\nprotocol: [{beats: 1}]\n"

# The limit of fine grids, from uniform steps in double precision at dx 0.0025 and 0.00125 cm:
# beat, x, travel from x = 0.5, APD and peak calcium.
CONTINUUM = [
    (2, 1, 7.235, 239.02, 2.7600),
    (2, 1.5, 14.546, 232.95, 2.2402),
    (3, 1.5, 17.098, 208.07, 0.9010),
    (5, 1, 8.073, 211.12, 0.9335),
    (6, 1.5, 15.893, 217.76, 1.4975),
]


def front_of(path):
    return yaml.safe_load(path.read_text())["numerics"]["front"]


def test_a_cable_gives_the_continuum(ionic):
    parameters = {"bcl": 330, "u": 10.2, "tau_j_scale": 9}
    found = ionic(cable={"length": 2}, parameters=parameters, protocol=[{"beats": 6}])
    for beat, x, travel, apd, ca_peak in CONTINUUM:
        at = beat - 1, round(x / 0.02)
        start = found["activation"][beat - 1, 25]
        assert found["activation"][at] - start == pytest.approx(travel, rel=0.01)
        assert found["apd"][at] == pytest.approx(apd, abs=0.5)
        assert found["ca_peak"][at] == pytest.approx(ca_peak, rel=0.01)


@pytest.mark.parametrize(
    ("text", "front"),
    [
        (CABLE.replace("0.6", "20, ends: ring"), "resolved"),
        ("model: ionic\nrestitution: {}\n", "resolved"),
        ("model: ionic\nstability: {}\n", "resolved"),
        (CABLE + "numerics: {front: grid}\n", "grid"),
        (CABLE + "numerics: {stepper: uniform}\n", "grid"),
        (SHEET, "resolved"),
    ],
    ids=["ring", "restitution", "stability", "asked", "uniform", "sheet"],
)
def test_check_names_the_front(alternans, tmp_path, text, front):
    (tmp_path / "in.yaml").write_text(text)
    printed = alternans("check", "in.yaml").stdout
    assert yaml.safe_load(printed)["numerics"]["front"] == front
    assert ("unresolved" in printed) == (front == "grid")


def test_a_sheet_on_the_grid_gets_a_note_unless_the_run_is_quiet(alternans, tmp_path):
    (tmp_path / "grid.yaml").write_text(SHEET + "numerics: {front: grid}\n")
    assert "slower than" in alternans("run", "grid.yaml", "-o", "a").stdout
    quiet = alternans("run", "grid.yaml", "-o", "b", "--quiet")
    assert quiet.stdout + quiet.stderr == ""


def test_each_run_of_a_sweep_has_its_own_default(alternans, tmp_path):
    (tmp_path / "in.yaml").write_text(CABLE + "sweep: {numerics.stepper: [multirate, uniform]}\n")
    alternans("run", "in.yaml", "-o", "out")
    alternans("run", "out/input.yaml", "-o", "again")
    assert_same_results(tmp_path / "again", tmp_path / "out")
    resolved, grid = (
        np.diff(arrays_in(tmp_path / f"out/runs/000{run}/results.h5")["activation"][0, [15, 25]])
        for run in (0, 1)
    )
    assert resolved / grid == pytest.approx(0.0408 / 0.0723, rel=0.05)  # their speeds


def test_a_folder_keeps_its_front_until_it_is_overwritten(alternans, tmp_path):
    (tmp_path / "in.yaml").write_text(CABLE)
    run, longer = ("run", "in.yaml", "-o"), ("--set", "protocol.0.beats=2")
    alternans(*run, "whole", *longer, "--set", "numerics.front=grid")
    alternans(*run, "out", "--set", "numerics.front=grid")
    alternans(*run, "out", *longer, ranks=2)
    assert_same_results(tmp_path / "out", tmp_path / "whole")
    refusal = alternans(*run, "out", *longer, "--set", "numerics.front=resolved", status=2)
    assert "numerics.front is grid there" in refusal.stderr
    alternans(*run, "out", "--overwrite")
    assert front_of(tmp_path / "out/input.yaml") == "resolved"


@pytest.mark.parametrize(
    ("name", "front"),
    [
        ("format_1/ionic", "grid"),
        ("format_2/in_flight", "grid"),
        ("format_2/resolved_front", "resolved"),
    ],
)
def test_a_stored_folder_keeps_its_front_with_an_input_that_names_none(
    alternans, tmp_path, name, front
):
    shutil.copytree(STORED / name, tmp_path / "out")
    keys = yaml.safe_load((STORED / name / "input.yaml").read_text())
    del keys["numerics"], keys["checkpoint"]
    (tmp_path / "in.yaml").write_text(yaml.safe_dump(keys))
    assert "continuing from" in alternans("run", "in.yaml", "-o", "out").stdout
    assert front_of(tmp_path / "out/input.yaml") == front
