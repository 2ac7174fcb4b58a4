"""A population against Myokit's CVODES, on two ranks, and with its size.

jobs/benchmark.sh --population sets up and runs this. The file must have annotations.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import myokit
import yaml
from imported import peer_of
from sides import ROUNDS

import alternans

BCL, MEMBERS, BEATS = 1000, 512, 40
PEER_MEMBERS = 8


def pace(program, keys, folder, size, beats, ranks=1):
    """The seconds of a whole run, and the most MiB that one of its processes held."""
    keys = keys | {
        "population": keys["population"] | {"size": size},
        "protocol": [{"beats": beats}],
    }
    (folder / "in.yaml").write_text(yaml.safe_dump(keys))
    launcher = ["mpirun", "-n", str(ranks), "--bind-to", "core"] * (ranks > 1)
    command = [*launcher, program, "run", folder / "in.yaml", "-o", folder / "out", "--overwrite"]
    start = time.perf_counter()
    process = subprocess.Popen([*command, "--quiet"], stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def myokit_seconds(simulation, peer, members):
    """Of one cell's beat, with nothing logged."""
    start = time.perf_counter()
    for _, member in members.iterrows():
        simulation.reset()
        for name, value in member.items():
            simulation.set_constant(name, value)
        simulation.run(BEATS * BCL * peer.ms, log=myokit.LOG_NONE)
    return (time.perf_counter() - start) / len(members) / BEATS


def main(program, file, *names):
    file = Path(file).resolve()
    keys = {"model": "ionic", "cell": str(file), "parameters": {"bcl": BCL}}
    keys |= {"population": {"scale": {name: [0.5, 2] for name in names}}}
    keys |= {"stimulus": {"amplitude": 80, "duration": 1}}  # the peer's
    peer = peer_of(file)
    simulation = myokit.Simulation(peer.model, myokit.pacing.blocktrain(BCL * peer.ms, peer.ms))
    simulation.set_tolerance(1e-8, 1e-6)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def own_seconds(ranks):
            short, long = (
                pace(program, keys, folder, MEMBERS, n, ranks)[0] for n in (2, 2 + BEATS)
            )
            return (long - short) / MEMBERS / BEATS

        pace(program, keys, folder, MEMBERS, 1)  # it may have to be compiled
        members = alternans.load_summary(folder / "out")[list(names)].head(PEER_MEMBERS)
        rounds = [
            (myokit_seconds(simulation, peer, members), own_seconds(1), own_seconds(2))
            for _ in range(ROUNDS)
        ]
        theirs, one, two = map(min, zip(*rounds, strict=True))
        print(f"a cell's beat: {1e6 * one:.0f} µs, {theirs / one:.0f} times faster than Myokit")
        print(f"two ranks: {one / two:.2f} times faster")
        for size in (10_000, 100_000):
            seconds, memory = pace(program, keys, folder, size, 2)
            start = time.perf_counter()
            alternans.load(folder / "out").load()
            alternans.load_summary(folder / "out")
            loading = time.perf_counter() - start
            print(
                f"{size} members, 2 beats: {seconds:.1f} s, {memory:.0f} MiB; loads {loading:.1f} s"
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
