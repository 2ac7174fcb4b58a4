"""Folders that earlier releases wrote, which every later one must open and continue.

Never write them again. A new format version adds its own beside them.
"""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from folders import datasets, status_of

STORED = sorted((Path(__file__).parent / "stored").glob("format_*/*"))


def test_the_first_format_is_kept():
    names = [folder.name for folder in STORED if folder.parent.name == "format_1"]
    assert names == ["amplitude", "in_flight", "ionic", "sweep"]


@pytest.mark.parametrize("stored", STORED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_stored_folder_opens_and_continues(alternans, tmp_path, stored):
    shutil.copytree(stored, tmp_path / "out")
    assert "state: stopped" in alternans("status", "out").stdout
    assert "checkpoint" not in alternans("run", "out/input.yaml", "-o", "out").stderr
    assert "state: finished" in alternans("status", "out").stdout

    for path in stored.rglob("results.h5"):
        before, after = datasets(path), datasets(tmp_path / "out" / path.relative_to(stored))
        assert before["beat"]
        assert [name for name in before if not after[name].startswith(before[name])] == []

    # Another kind of CPU rounds differently, and the ionic cable has its accuracy contract.
    alternans("run", stored / "input.yaml", "-o", "fresh")
    for path in (tmp_path / "fresh").rglob("results.h5"):
        continued = tmp_path / "out" / path.relative_to(tmp_path / "fresh")
        with h5py.File(path) as expected, h5py.File(continued) as found:
            np.testing.assert_array_equal(found["beat"], expected["beat"])
            earlier = stored / path.parent.relative_to(tmp_path / "fresh")
            if status_of(earlier).get("state") != "finished":  # so its file has been written again
                np.testing.assert_array_equal(found["analysis/conducted"], 1)
            limits = {"c": 1e-9, "a": 1e-9}
            if "apd" in expected:
                limits = {"apd": 0.5, "di": 1}
                for name in ("activation", "ca_peak"):
                    limits[name] = 0.005 * np.max(expected[name])
            for name, limit in limits.items():
                np.testing.assert_allclose(found[name], expected[name], rtol=0, atol=limit)
