"""Studies go on from their checkpoints."""

import numpy as np
import pandas as pd
import pytest
from folders import start, status_of, wait_until

MAPS = "model: amplitude\ncable: {length: 30, dx: 0.005}\n"
STUDIES = {
    "find_r1": MAPS + "find_r1: {tolerance: 1.0e-6}\n",
    "find_r2": MAPS + "find_r2: {tolerance: 0.01}\n",
    "restitution": "model: ionic\nrestitution: {beats: 20, s2_step: 50, bcl_step: 50}\n",
    "stability": "model: ionic\ncable: {length: 3}\nparameters: {bcl: 330}\nstability: {}\n",
}


def assert_same_table(folder, reference, study):
    if study != "stability":
        assert (folder / "summary.csv").read_text() == (reference / "summary.csv").read_text()
        return
    # A Krylov search that goes on from its leading vectors rounds differently.
    found, expected = (pd.read_csv(path / "summary.csv") for path in (folder, reference))
    np.testing.assert_allclose(found["modulus"], expected["modulus"], atol=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES)
def test_a_study_goes_on_after_stops_and_a_kill(alternans, tmp_path, study):
    (tmp_path / "in.yaml").write_text(STUDIES[study] + "checkpoint: {every: 0.02s}\n")
    alternans("run", "in.yaml", "-o", "whole", "--set", "checkpoint.every=1h")
    saved = [0]
    for ranks in (1, 2):
        alternans("run", "in.yaml", "-o", "out", "--walltime", "0.001s", ranks=ranks, status=75)
        saved.append(int(status_of(tmp_path / "out")["beats_saved"]))
    assert saved == sorted(set(saved))

    job = start(tmp_path, "run", "in.yaml", "-o", "out")
    wait_until(lambda: int(status_of(tmp_path / "out")["beats_saved"]) > saved[-1])
    job.kill()
    job.communicate()
    last = alternans("run", "in.yaml", "-o", "out", "--set", "checkpoint.every=1h")
    assert "continuing from the study's checkpoint" in last.stdout
    assert_same_table(tmp_path / "out", tmp_path / "whole", study)
    assert not (tmp_path / "out/checkpoint.h5").exists()
