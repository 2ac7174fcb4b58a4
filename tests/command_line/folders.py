"""Starts the program in the background, compares output folders, and makes a small disk."""

import os
import subprocess
import time

import h5py
import pytest
from conftest import MPI_ENVIRONMENT, PROGRAM


def start(folder, *arguments, ranks=1, environment=None, wrapper=(), **options):
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    return subprocess.Popen(
        [*wrapper, *launcher, PROGRAM, *map(str, arguments)],
        cwd=folder,
        env=os.environ | MPI_ENVIRONMENT | (environment or {}),
        **{
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.STDOUT,
            "text": True,
        }
        | options,
    )


def wait_until(condition, seconds=120, pause=0.01):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)
    return result


def status_of(folder):
    path = folder / "status.txt"
    lines = path.read_text().splitlines() if path.exists() else []
    return dict(line.split(": ", 1) for line in lines)


def arrays_in(path):
    found = {}

    def keep(name, item):
        if isinstance(item, h5py.Dataset):
            found[name] = item[()]

    with h5py.File(path) as file:
        file.visititems(keep)
    return found


def datasets(path):
    """The bytes of every dataset, so that NaN equals NaN and -0 differs from 0."""
    return {name: array.tobytes() for name, array in arrays_in(path).items()}


def assert_same_results(folder, reference):
    files = sorted(path.relative_to(reference) for path in reference.rglob("results.h5"))
    assert files
    for name in files:
        found, expected = datasets(folder / name), datasets(reference / name)
        assert found.keys() == expected.keys()
        assert [key for key in expected if found[key] != expected[key]] == [], name
    assert (folder / "summary.csv").read_text() == (reference / "summary.csv").read_text()


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=3m", "tmpfs", disk]
    if subprocess.run(mount, capture_output=True, check=False).returncode != 0:
        pytest.skip("mounting a small disk needs root")
    yield disk
    subprocess.run(["umount", disk], check=True)
