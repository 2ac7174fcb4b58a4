"""What a user sees of `numerics.front`."""

import re

import numpy as np
import pytest
from folders import arrays_in, assert_same_results
from numpy.testing import assert_allclose

CABLE = "model: ionic\ncable: {length: 1}\nprotocol: [{beats: 1}]\n"
ADVICE = r"cable.dx 0.02 leaves the wavefront unresolved.* about 4[34]% slower.* numerics.front"


def test_check_and_run_say_what_the_grid_costs(alternans, tmp_path):
    (tmp_path / "in.yaml").write_text(CABLE + "numerics: {front: grid}\n")
    assert re.search("# note: +" + ADVICE, alternans("check", "in.yaml").stdout)
    assert re.search(ADVICE, alternans("run", "in.yaml", "-o", "grid").stdout)
    mended = alternans("run", "in.yaml", "-o", "resolved", "--set", "numerics.front=resolved")
    assert "note:" not in mended.stdout
    assert "fronts resolved to 0.0029 cm" in mended.stdout


def test_a_sweep_names_its_worst_grid(alternans, tmp_path):
    sweep = "sweep: {numerics.front: [resolved, grid], cable.dx: [0.01, 0.02, 0.005]}\n"
    (tmp_path / "in.yaml").write_text(CABLE + sweep)
    assert re.search("in run 4, " + ADVICE, alternans("check", "in.yaml").stdout)


def test_the_note_follows_the_protocol(alternans, tmp_path):
    stages = "[{beats: 1}, {ramp: {diffusion: 1.0e-4}, steps: 3, beats_per_step: 1}]"
    (tmp_path / "in.yaml").write_text(CABLE + "numerics: {front: grid}\n")
    fine = ("check", "in.yaml", "--set", "cable.dx=0.0025")
    assert "note:" not in alternans(*fine).stdout
    assert "unresolved" in alternans(*fine, "--set", f"protocol={stages}").stdout


@pytest.mark.parametrize(
    "keys",
    [
        "cable: {length: 1, dx: 0.2}",
        "cable: {length: 1}\nstimulus: {length: 0}",
        "cable: {length: 1}\nheterogeneity: {tau_f: {shape: region, value: 40, from: 0.5}}",
        "cable: {length: 1}\nstimulus: {length: 1}\nparameters: {diffusion: 1.0e-12}",
    ],
)
def test_any_cable_runs_with_no_note(alternans, tmp_path, keys):
    (tmp_path / "in.yaml").write_text(f"model: ionic\n{keys}\nprotocol: [{{beats: 1}}]\n")
    assert "note:" not in alternans("run", "in.yaml", "-o", "out").stdout


def test_a_ring_of_wide_cells_turns_as_one_of_narrow_cells(ionic, tmp_path):
    ring = {"length": 24, "ends": "ring"}
    narrow = ionic(cable=ring, protocol=[{"beats": 3}], out="narrow")
    ring["dx"] = 0.1
    wide = ionic(cable=ring, protocol=[{"beats": 3}], out="whole")
    assert_allclose(wide["apd"], narrow["apd"][:, ::5], atol=0.5)
    assert_allclose(wide["activation"][:, 5:], narrow["activation"][:, 25::5], rtol=0.01)
    ionic(cable=ring, protocol=[{"beats": 1}], ranks=3)
    ionic(cable=ring, protocol=[{"beats": 3}], ranks=2, goes_on=True)
    assert_same_results(tmp_path / "out", tmp_path / "whole")


def test_wide_cells_have_the_modes_of_narrow_cells(alternans, tmp_path):
    (tmp_path / "in.yaml").write_text("model: ionic\nparameters: {bcl: 360, u: 10.2}\n")
    arrays = []
    for dx in (0.02, 0.1):
        alternans("stability", "in.yaml", "-o", dx, "--set", f"cable={{length: 1, dx: {dx}}}")
        arrays.append(arrays_in(tmp_path / f"{dx}/results.h5"))
    narrow, wide = arrays
    assert_allclose(wide["study/multiplier_real"], narrow["study/multiplier_real"], atol=1e-3)
    assert_allclose(wide["study/apd"], narrow["study/apd"], atol=0.5)
    found, expected = wide["profiles/mode_a_real"][0], narrow["profiles/mode_a_real"][0, ::5]
    assert_allclose(found / found[0], expected / expected[0], atol=0.01)


def test_uniform_steps_are_refused(alternans, tmp_path):
    (tmp_path / "in.yaml").write_text(CABLE + "numerics: {front: resolved, stepper: uniform}\n")
    message = alternans("check", "in.yaml", status=2).stderr
    assert "numerics.front" in message
    assert "numerics.stepper" in message


def test_a_front_in_flight_survives_a_change_of_ranks(alternans, tmp_path):
    (tmp_path / "in.yaml").write_text(
        "model: ionic\ncable: {length: 46}\nnumerics: {front: resolved}\n"
        "protocol: [{beats: 4}]\noutput: {every: 1}\n"
    )
    alternans("run", "in.yaml", "-o", "whole")
    alternans("run", "in.yaml", "-o", "parts", "--walltime", "0.001s", status=75)
    alternans("run", "in.yaml", "-o", "parts", ranks=2)
    assert_same_results(tmp_path / "parts", tmp_path / "whole")


def test_a_cell_beyond_the_passive_reach_belongs_to_the_stimulus_beside_it(ionic):
    keys = {"cable": {"length": 0.15, "dx": 0.05}, "parameters": {"diffusion": 1e-5}}
    found = ionic(**keys, cell="fox", stimulus={"length": 0}, protocol=[{"beats": 1}])
    assert (np.diff(found["activation"][0]) > 0).all()
