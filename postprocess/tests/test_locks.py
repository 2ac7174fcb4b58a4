"""A file that another program holds is sound, and is never called damaged."""

import fcntl
import os
import shutil
import subprocess
import sys

import h5py
import pytest

import alternans

HOLD_FOR_WRITING = "import h5py, sys; f = h5py.File(sys.argv[1], 'r+'); print(flush=True); input()"
PLOT = "import sys; from alternans._command import main; sys.exit(main())"


@pytest.fixture
def folder(ramp, tmp_path):
    return shutil.copytree(ramp, tmp_path / "out")


def test_a_lock_matters_only_if_the_environment_insists_and_is_then_named(folder):
    with (folder / "results.h5").open() as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        assert alternans.load(folder).attrs["state"] == "finished"
        # HDF5 reads the variable once, so this takes a new process.
        result = subprocess.run(
            [sys.executable, "-c", PLOT, folder],
            env=os.environ | {"HDF5_USE_FILE_LOCKING": "TRUE"},
            capture_output=True,
            text=True,
        )
    assert result.returncode != 0
    assert "results.h5 is locked" in result.stderr
    assert "HDF5_USE_FILE_LOCKING=FALSE" in result.stderr


def test_a_file_that_is_open_for_writing_elsewhere_is_called_locked(folder):
    command = [sys.executable, "-c", HOLD_FOR_WRITING, folder / "results.h5"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        with pytest.raises(alternans.OutputError, match=r"is locked.*Close it there"):
            alternans.load(folder)
        writer.communicate(b"\n")


def test_a_file_that_this_process_has_open_loads(folder):
    with h5py.File(folder / "results.h5") as file:
        assert (alternans.load(folder)["c"].values == file["c"][()]).all()
