"""The estimates of disk and memory, and the refusal of what cannot fit."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import PROGRAM
from folders import assert_same_results, start
from folders import small_disk as small_disk

pytestmark = pytest.mark.slow

SIZE = r"([\d.]+) ([kMGT])B"
IONIC = "model: ionic\ncable: {length: 0.5}\n"
MAPS = "model: amplitude\n"
# Two fields of 1,001 doubles make 16 kB a beat.
RECORDED = MAPS + "protocol: [{beats: %s}]\noutput: {every: 1}\n"
LARGE = MAPS + "cable: {length: 20000}\nprotocol: [{beats: 2}]\n"  # a million points
HUGE = MAPS + "cable: {length: 1800000}\nprotocol: [{beats: 6}]\n"


def size_after(words: str, text: str) -> float:
    found = re.search(f"{words} {SIZE}", text)
    assert found, text
    return float(found[1]) * 1000 ** (1 + "kMGT".index(found[2]))


def run_limited(folder: Path, limit: str, *arguments: str, ranks: int = 1) -> tuple[int, str]:
    """Runs in.yaml after the shell command `limit`. Returns the status and the messages."""
    namespace = ["unshare", "--mount"] if "mount" in limit else []
    # The ranks share a host, and in a mount namespace Open MPI 5 complains of its network.
    shell = [*namespace, "sh", "-c", f'{limit} && OMPI_MCA_btl=^tcp exec "$@"', "sh"]
    run = ("run", "in.yaml", "-o", "out", "--quiet", *arguments)
    job = start(folder, *run, ranks=ranks, wrapper=shell)
    said = job.communicate(timeout=300)[0]
    return job.returncode, said


without_sanitizer = pytest.mark.skipif(
    b"libasan" in Path(PROGRAM).read_bytes(), reason="the sanitizer takes memory of its own"
)


@pytest.mark.parametrize(
    "text",
    [
        IONIC + "protocol: [{beats: 3}]\noutput: {traces: {beats: [1, 2, 3]}}",
        IONIC + "protocol: [{set: {bcl: 10000}, beats: 2}]\noutput: {traces: {beats: [2]}}",
        IONIC + "parameters: {bcl: 2000}\nprotocol: [{beats: 4}]\n"
        "output: {traces: {points: [0, 0.5], interval: 0.01}}",
        IONIC + "protocol: [{ramp: {bcl: 5000}, steps: 4, beats_per_step: 2}]\n"
        "output: {traces: {points: [0]}}",
        "model: ionic\ncable: {length: 150}\nprotocol: [{beats: 1}]",
        "model: ionic\nrestitution: {length: 0, beats: 10, s2_step: 2, bcl_to: 430}",
        RECORDED % 200,
        MAPS + "protocol: [{beats: 30}]\nsweep: {parameters.r: [1.1, 1.2, 1.3]}",
        MAPS + "cable: {length: 2}\nprotocol: [{ramp: {r: 1.3}, steps: 500, beats_per_step: 1}]",
    ],
    ids=["330 ms", "10 s", "points", "ramp", "long", "study", "records", "sweep", "steps"],
)
def test_the_disk_estimate_is_within_a_factor_of_two(alternans, tmp_path, text):
    (tmp_path / "in.yaml").write_text(text)
    estimate = size_after("disk: +about", alternans("check", "in.yaml").stdout)
    alternans("run", "in.yaml", "-o", "out")
    written = sum(path.stat().st_size for path in (tmp_path / "out").rglob("*"))
    assert written / 2 < estimate < 2 * written


def test_output_that_cannot_fit_is_refused_unless_a_flag_overrides_that(alternans, tmp_path):
    (tmp_path / "in.yaml").write_text(RECORDED % "1.0e+12")
    run = ("run", "in.yaml", "-o", "new/out", "--walltime", "0.001s")
    said = alternans(*run, ranks=2, status=2).stderr
    assert 16e15 < size_after("needs about", said) < 34e15  # with the working copy
    assert size_after("has", said) == pytest.approx(shutil.disk_usage(tmp_path).free, rel=0.2)
    assert said.count("output.every") == 1
    assert "--no-disk-check" in said
    assert not (tmp_path / "new").exists()
    alternans(*run, "--no-disk-check", status=75)


def test_an_upper_bound_that_cannot_fit_draws_only_a_warning(alternans, tmp_path):
    (tmp_path / "in.yaml").write_text(RECORDED % "1.0e+12, until_steady: 0.1")
    said = alternans("run", "in.yaml", "-o", "out").stderr
    assert size_after("needs up to", said) > 16e15
    assert "until_steady" in said
    # No steadiness can shorten the second stage.
    alternans(
        "run",
        "in.yaml",
        "-o",
        "more",
        "--set",
        "protocol.1={beats: 9.0e+11}",
        "--set",
        "protocol.0.beats=1000",
        status=2,
    )


def test_only_what_is_still_to_be_written_has_to_fit(alternans, tmp_path, small_disk):
    (tmp_path / "in.yaml").write_text(RECORDED % 32 + "sweep: {parameters.r: [1.1, 1.2, 1.3]}")
    run = ("run", "in.yaml", "-o", "disk/out")
    alternans(*run)
    assert shutil.disk_usage(small_disk).free < shutil.disk_usage(small_disk).used
    alternans(*run)
    alternans(*run, "--overwrite")
    assert "free" in alternans(*run, "--overwrite", "--set", "protocol.0.beats=99", status=2).stderr
    alternans("run", "in.yaml", "-o", "roomy")
    assert_same_results(small_disk / "out", tmp_path / "roomy")


@without_sanitizer
def test_the_memory_estimate_is_close_to_the_peak(alternans, tmp_path):
    (tmp_path / "in.yaml").write_text(LARGE)
    estimate = size_after("memory: about", alternans("check", "in.yaml").stdout)
    peaks = []
    for length in (20, 20000):
        job = start(tmp_path, "run", "in.yaml", "-o", length, "--set", f"cable.length={length}")
        _, status, usage = os.wait4(job.pid, 0)
        job.communicate()
        assert status == 0
        peaks.append(1024 * usage.ru_maxrss)
    # Python's own size is the floor of a child's peak, and may hide that of the small run.
    assert peaks[1] - peaks[0] < 1.3 * estimate < 1.5 * peaks[1]


@without_sanitizer
@pytest.mark.parametrize(
    ("limit", "text", "key"),
    [
        ("ulimit -v", HUGE, "cable.length"),
        ("ulimit -d", HUGE, "cable.length"),
        ("ulimit -v", "model: ionic\nrestitution: {length: 100000}", "restitution.length"),
    ],
    ids=["address space", "data", "study"],
)
def test_a_cable_past_a_ulimit_is_refused(tmp_path, limit, text, key):
    (tmp_path / "in.yaml").write_text(text)
    status, said = run_limited(tmp_path, f"{limit} 3000000")
    assert status == 2, said
    assert size_after("limit of", said) < 3.2e9 < size_after("need about", said)
    assert limit in said
    assert f"Raise cable.dx or lower {key}" in said
    assert not (tmp_path / "out").exists()


@without_sanitizer
def test_ranks_share_the_memory_of_their_cgroup(tmp_path):
    """The limit is a mock, which only these processes see, in the places of both versions."""
    mock = "mount -t tmpfs none /sys/fs/cgroup && cd /sys/fs/cgroup && mkdir memory"
    if subprocess.run(["sh", "-c", f"unshare --mount sh -c '{mock}'"], check=False).returncode:
        pytest.skip("a private mount needs root")
    limit = f"({mock} && echo 200000000 | tee memory.max >memory/memory.limit_in_bytes)"
    (tmp_path / "in.yaml").write_text(LARGE)
    for ranks in (1, 2):
        status, said = run_limited(tmp_path, limit, "--set", "cable.length=40000", ranks=ranks)
        assert status == 2, said
        assert 150e6 < size_after("limit of", said) <= 200e6
        assert said.count("cgroup") == 1
    status, said = run_limited(tmp_path, limit, "--set", "sweep.parameters.r=[1, 1.2]", ranks=2)
    assert status == 2, said
    assert "2 runs at once" in said
    assert "farm.ranks_per_run" in said
    assert run_limited(tmp_path, limit, ranks=2) == (0, "")


def test_check_samples_a_sweep_of_a_million_runs(alternans, tmp_path):
    axes = "parameters.u: {from: 1, to: 9, count: 1000}, protocol.0.beats: {from: 1, to: 1000}"
    (tmp_path / "in.yaml").write_text(IONIC + f"protocol: [{{beats: 1}}]\nsweep: {{{axes}}}")
    said = alternans("check", "in.yaml").stdout
    assert "runs:   1000000" in said
    assert int(re.findall(r"sample of (\d+)", said)[0]) < 20_000
    assert int(re.findall(r"beats:  (\d+)", said)[-1]) == pytest.approx(1000 * 500_500, rel=1e-3)
    one_more = ("--set", "sweep.protocol.0.beats={from: 1, to: 1001}")
    assert "limit of 1000000" in alternans("check", "in.yaml", *one_more, status=2).stderr
