"""Measures and draws time against error in Niederer's benchmark, beside finitewave, on one core.

jobs/benchmark.sh --niederer sets up and runs this. The long runs take most of an hour, so their
activation times are kept in the output folder for the next time.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import matplotlib.pyplot as plt
import numpy as np

HERE = Path(__file__).parent
INPUT = HERE / "../../../input/niederer.yaml"
BEAT = 500  # [ms]
# Each dx [cm] with a step [ms] that errs by less than that grid.
PEER_STEPS = {0.05: 0.02, 0.025: 0.02, 0.01: 0.01, 0.005: 0.005}
OURS = {
    "resolved": {dx: [f"slab.dx={dx}"] for dx in (0.05, 0.01)},
    "grid": {dx: [f"slab.dx={dx}", "numerics.front=grid"] for dx in (0.05, 0.025, 0.01)},
}
SERIES = {
    "finitewave": ("finitewave", "tab:gray", "s"),
    "grid": ("alternans, front: grid", "tab:blue", "o"),
    "resolved": ("alternans, front: resolved", "tab:red", "D"),
}


def run_ours(program, *settings):
    """The seconds from start to exit, and the nine points."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [program, "run", INPUT, "-o", f"{scratch}/out", "--quiet"]
        command += [word for setting in settings for word in ("--set", setting)]
        start = time.perf_counter()
        subprocess.run(command, check=True)
        seconds = time.perf_counter() - start
        with h5py.File(f"{scratch}/out/results.h5") as results:
            times = results["activation"][0]
    corners = [times[k, j, i] for k in (0, -1) for i in (0, -1) for j in (0, -1)]
    return seconds, [*corners, times[tuple(count // 2 for count in times.shape)]]


def run_peer(python, task, dx):
    command = [python, HERE / "finitewave_peer.py", task, str(dx), str(PEER_STEPS[dx])]
    one_core = os.environ | {"NUMBA_NUM_THREADS": "1"}
    return json.loads(subprocess.check_output(command, env=one_core))


def kept(path, find):
    if not path.exists():
        print(f"finding {path.stem}", flush=True)
        path.write_text(json.dumps(np.array(find(), float).tolist()))
    return np.array(json.loads(path.read_text()))


def draw(rows, path):
    figure, axes = plt.subplots(figsize=(6.4, 4), layout="constrained")
    for side, (label, colour, marker) in SERIES.items():
        points = {dx: point for (name, dx), point in rows.items() if name == side}
        axes.loglog(*zip(*points.values(), strict=True), color=colour, marker=marker, label=label)
        for dx, point in points.items():
            axes.annotate(dx, point, (6, 3), textcoords="offset points", color=colour, fontsize=8)
    axes.axhline(1, color="black", linestyle=":", linewidth=1, label="the resolved contract")
    axes.set(xlabel="s of one core for the beat", ylabel="worst error of the nine points, %")
    axes.margins(0.12, 0.1)
    axes.legend(frameon=False, fontsize=8, title="labels give dx in cm", title_fontsize=8)
    figure.savefig(path, dpi=110)


def main(program, python, folder):
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run([program, "compile", INPUT], check=True)
    finer = {
        refine: kept(
            folder / f"refine_{refine}.json",
            lambda refine=refine: run_ours(program, f"numerics.refine={refine}")[1],
        )
        for refine in (2, 3)
    }
    found = {}
    for dx in PEER_STEPS:
        name = f"finitewave_{dx}.json"
        points = kept(folder / name, lambda dx=dx: run_peer(python, "activation", dx))
        found["finitewave", dx] = BEAT * run_peer(python, "time", dx), points
    for side, runs in OURS.items():
        found |= {(side, dx): run_ours(program, *settings) for dx, settings in runs.items()}

    rows = {}
    print("side and dx        s a beat  error %  the nine points, ms")
    for (side, dx), (seconds, points) in found.items():
        rows[side, dx] = seconds, error = seconds, 100 * np.abs(points / finer[3] - 1).max()
        print(f"{side:<10} {dx:<6} {seconds:9.1f} {error:8.2f} ", *np.round(points, 2))
    for refine, points in finer.items():
        print(f"refine {refine:<29}", *np.round(points, 2))
    draw(rows, folder / "niederer.png")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
