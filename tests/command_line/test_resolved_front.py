"""What a user sees of `numerics.front`."""

import re

from folders import assert_same_results

CABLE = "model: ionic\ncable: {length: 1}\nprotocol: [{beats: 1}]\n"
ADVICE = r"cable.dx 0.02 leaves the wavefront unresolved.* about 4[34]% slower.* numerics.front"


def test_check_and_run_say_what_the_grid_costs(alternans, tmp_path):
    (tmp_path / "in.yaml").write_text(CABLE)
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
    (tmp_path / "in.yaml").write_text(CABLE + "numerics: {front: resolved}\n")
    note = alternans("check", "in.yaml", "--set", f"protocol={stages}").stdout
    assert "Lower cable.dx below 0.014" in note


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
