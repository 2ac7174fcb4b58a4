"""What a user sees of an ionic run's measures and verdicts."""

import numpy as np
import pytest
from folders import arrays_in, assert_same_results

STEPPERS = pytest.mark.parametrize("stepper", ["multirate", "uniform"])


@STEPPERS
def test_no_stimulus_lands_on_the_last_plateau(alternans, tmp_path, stepper):
    (tmp_path / "in.yaml").write_text(
        "model: ionic\ncell: fox\ncable: {length: 0}\nparameters: {bcl: 400}\n"
        "protocol: [{beats: 10}, {set: {bcl: 150}, beats: 1}]\n"
        f"numerics: {{stepper: {stepper}}}\n"
    )
    alternans("run", "in.yaml", "-o", "out")
    assert arrays_in(tmp_path / "out/results.h5")["apd"][-1, 0] == pytest.approx(175.1, abs=0.1)

    # The same stimulus is a failure where the protocol does ask for it.
    longer = alternans("run", "in.yaml", "-o", "out", "--set", "protocol.1.beats=2", status=3)
    assert "failure to capture at beat 12" in longer.stderr
    going_on = ("--set", "protocol.1.beats=2", "--set", "on_block=continue")
    warning = alternans("run", "in.yaml", "-o", "gaps", *going_on).stderr
    assert "stimulus 12 fell on tissue that had not repolarised, so beat 11's APD" in warning


@STEPPERS
def test_a_rest_above_the_threshold_names_the_key(alternans, tmp_path, stepper):
    (tmp_path / "in.yaml").write_text(
        "model: ionic\ncable: {length: 0}\nparameters: {k_o: 12}\nprotocol: [{beats: 1}]\n"
        f"numerics: {{stepper: {stepper}}}\n"
    )
    message = alternans("run", "in.yaml", "-o", "out", status=3).stderr
    assert "resting voltage above the threshold at beat 1" in message
    assert "measure.threshold" in message


def test_a_checkpoint_keeps_many_waves_in_flight(alternans, tmp_path):
    (tmp_path / "in.yaml").write_text(
        "model: ionic\non_block: continue\ncable: {length: 50, dx: 0.04}\n"
        "numerics: {front: grid}\nprotocol: [{beats: 12}]\noutput: {every: 1}\n"
    )
    alternans("run", "in.yaml", "-o", "whole")
    alternans("run", "in.yaml", "-o", "broken", "--set", "protocol.0.beats=9", ranks=2)
    alternans("run", "in.yaml", "-o", "broken")
    assert_same_results(tmp_path / "broken", tmp_path / "whole")
    assert np.nanmin(arrays_in(tmp_path / "whole/results.h5")["activation"][:, -1]) > 7 * 330


def test_the_profile_of_petsc_names_our_work(alternans, tmp_path, monkeypatch):
    (tmp_path / "in.yaml").write_text("model: ionic\ncable: {length: 3}\nprotocol: [{beats: 2}]\n")
    monkeypatch.setenv("PETSC_OPTIONS", "-log_view")
    lines = alternans("run", "in.yaml", "-o", "out", ranks=2).stdout.splitlines()
    first_words = {line.split()[0] for line in lines if line.strip()}
    assert {"QuietBlocks", "Fronts", "Halo", "Measures", "Output"} <= first_words
    assert any(line.startswith("--- Event Stage") and "Pacing" in line for line in lines)


def test_a_traced_beat_that_until_steady_cuts_off_is_reported(alternans, tmp_path):
    (tmp_path / "in.yaml").write_text(
        "model: ionic\ncable: {length: 0}\nprotocol: [{beats: 500, until_steady: 0.1}]\n"
        "output: {traces: {beats: [500]}}\n"
    )
    assert "beat 500 of output.traces.beats" in alternans("run", "in.yaml", "-o", "out").stderr
