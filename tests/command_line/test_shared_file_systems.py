"""Cached names, locks that are local to a host, and errors on one rank.

The libraries in tests/store model these. They are preloaded, so each rank acts as a host.
"""

import fcntl
import os
import signal
from pathlib import Path

import h5py
import pytest
from conftest import PROGRAM
from folders import assert_same_results, datasets, start, status_of, wait_until

pytestmark = pytest.mark.slow

CABLE = """\
model: amplitude
cable: {length: 20, dx: 0.02}
parameters: {r: 1.2, lambda: 16}
protocol: [{beats: 9}]
output: {every: 2}
checkpoint: {every: 0.000001s}
"""
# The costliest run outlasts the next ones, which the other rank or job finishes meanwhile.
SWEEP = CABLE.replace("0.000001s", "0.02s").replace("every: 2", "every: 10000")
SWEEP += "sweep: {protocol.0.beats: [40000, 15000, 9000, 7000, 5000, 3000, 2000, 1000]}\n"
ENDLESS = "model: amplitude\nprotocol: [{beats: 1.0e+9}]\noutput: {every: 100000}\n"


def preloading(name, **variables):
    library = Path(PROGRAM).resolve().parents[1] / f"tests/store/lib{name}.so"
    if not library.exists():
        pytest.skip(f"{library} is built only with the C++ tests")
    sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    return {"LD_PRELOAD": str(library), "ASAN_OPTIONS": sanitizer} | variables


def output_of(job, status=0):
    try:
        said = job.communicate(timeout=120)[0]
    finally:
        job.terminate()
    assert job.returncode == status, said
    return said


def checkpoint_in(folder):
    found = datasets(folder / "checkpoint.h5")
    del found["run/numbers/seconds"]
    return found


@pytest.fixture
def on_nfs(tmp_path):
    """Starts `run in.yaml` in the folder `out`, with an NFS client's view of names."""
    model = preloading("stale_lookups", STALE_ROOT=str(tmp_path))

    def run(*arguments, ranks=2, environment=None):
        command = ("run", "in.yaml", "-o", tmp_path / "out", *arguments)
        return start(tmp_path, *command, ranks=ranks, environment=model | (environment or {}))

    return run


# Open MPI's own MPI-IO, and ROMIO, which MPICH uses.
@pytest.mark.parametrize("layer", ["ompio", "^ompio"])
def test_a_run_and_its_restarts_on_nfs_give_the_usual_bits(alternans, on_nfs, tmp_path, layer):
    (tmp_path / "in.yaml").write_text(CABLE)
    longer = ("--set", "protocol.0.beats=16")
    alternans("run", "in.yaml", "-o", "unbroken", *longer)
    output_of(on_nfs(environment={"OMPI_MCA_io": layer}))
    assert "continuing" in output_of(on_nfs(*longer, environment={"OMPI_MCA_io": layer}))
    assert_same_results(tmp_path / "out", tmp_path / "unbroken")
    assert checkpoint_in(tmp_path / "out") == checkpoint_in(tmp_path / "unbroken")


def test_a_sweep_on_nfs_has_every_row(alternans, on_nfs, tmp_path):
    (tmp_path / "in.yaml").write_text(SWEEP)
    alternans("run", "in.yaml", "-o", "local", "--set", "checkpoint.every=1h")
    assert len((tmp_path / "local/summary.csv").read_text().splitlines()) == 1 + 8

    assert "finished 8 of 8" in output_of(on_nfs())
    assert_same_results(tmp_path / "out", tmp_path / "local")

    # Other hosts remember the files that --overwrite removes.
    groups = ("--set", "farm.ranks_per_run=2", "--set", "checkpoint.every=1h")
    assert "finished 8 of 8" in output_of(on_nfs("--overwrite", *groups, ranks=4))
    assert_same_results(tmp_path / "out", tmp_path / "local")


def test_jobs_that_share_a_sweep_on_nfs_complete_its_summary(alternans, on_nfs, tmp_path):
    (tmp_path / "in.yaml").write_text(SWEEP)
    alternans("run", "in.yaml", "-o", "local", "--set", "checkpoint.every=1h")
    jobs = [on_nfs("--shared", ranks=1) for _ in range(3)]
    assert "finished 8 of 8" in "".join([output_of(job) for job in jobs])
    assert_same_results(tmp_path / "out", tmp_path / "local")


def test_an_error_on_one_rank_ends_the_job_and_keeps_the_checkpoint(alternans, tmp_path):
    """Each call fails without joining in, so the other rank is left waiting inside HDF5."""
    (tmp_path / "in.yaml").write_text(CABLE)
    alternans("run", "in.yaml", "-o", "unbroken")
    # These come after the first checkpoint. The jobs run at once, as most wait for some seconds.
    calls = ["H5Fopen 5", "H5Dwrite 20", "H5Fflush 3", "H5Fclose 5", "pwrite 20"]
    # MPICH would otherwise hand the data of rank 1 to rank 0 to write.
    (tmp_path / "hints").write_text("romio_cb_write disable\n")
    jobs = {}
    for call in calls:
        environment = preloading("failing_calls", FAILING_CALL=f"1 {call}", ROMIO_HINTS="hints")
        jobs[call] = start(tmp_path, "run", "in.yaml", "-o", call, ranks=2, environment=environment)
    for call, job in jobs.items():
        assert f"alternans: cannot write {call}/" in output_of(job, status=1)
        assert "continuing from" in alternans("run", "in.yaml", "-o", call).stdout
        assert_same_results(tmp_path / call, tmp_path / "unbroken")


def test_a_second_job_is_refused_where_locks_are_local_to_a_host(tmp_path):
    (tmp_path / "in.yaml").write_text(ENDLESS + "sweep: {parameters.r: [1.1, 1.2]}\n")
    hosts = preloading("local_locks")
    run = ("run", "in.yaml", "-o", "out")
    first = start(tmp_path, *run, "--shared", environment=hosts)
    try:
        wait_until(lambda: status_of(tmp_path / "out/runs/0000").get("state") == "running")
        assert "in use" in output_of(start(tmp_path, *run, "--overwrite", environment=hosts), 2)
        assert "across hosts" in output_of(start(tmp_path, *run, "--shared", environment=hosts), 2)
        assert "1 running" in output_of(start(tmp_path, "status", "out", environment=hosts))
    finally:
        first.send_signal(signal.SIGKILL)
        first.communicate()
    # A job on two hosts finds out by itself, and the killed job is not in its way.
    said = output_of(start(tmp_path, *run, "--walltime", "0.01s", ranks=2, environment=hosts), 75)
    assert "no locks that hold across hosts" in said


def test_a_locked_file_is_called_locked_and_nothing_is_lost(alternans, tmp_path):
    (tmp_path / "in.yaml").write_text(CABLE)
    longer = ("run", "in.yaml", "--set", "protocol.0.beats=12", "-o")
    alternans(*longer, "unbroken")
    alternans("run", "in.yaml", "-o", "out")
    locking = {"HDF5_USE_FILE_LOCKING": "TRUE"}
    for name in ("results.h5", "checkpoint.h5"):
        with (tmp_path / "out" / name).open() as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            said = output_of(start(tmp_path, *longer, "out", environment=locking), 1)
        assert f"{name} is locked" in said
        assert "HDF5_USE_FILE_LOCKING=FALSE" in said
        with h5py.File(tmp_path / "out" / name, "r+", locking=True):
            said = output_of(start(tmp_path, *longer, "out"), 1)
        assert f"{name} is locked" in said
        assert "Close it there" in said
    alternans(*longer, "out")
    assert_same_results(tmp_path / "out", tmp_path / "unbroken")
