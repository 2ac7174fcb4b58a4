"""Prints the ionic figures of docs/performance.md. jobs/benchmark.sh sets up and runs this."""

import json
import re
import subprocess
import sys
import time
from pathlib import Path

import myokit
import numpy as np

HERE = Path(__file__).parent
ROUNDS = 3
BCL, DT, DX = 330, 0.02, 0.02


def measure(program, pattern, ranks=1):
    """The benchmarks that match, by name, from a process of their own."""
    command = [program, f"--benchmark_filter={pattern}", "--benchmark_format=json"]
    launcher = ["mpirun", "-n", str(ranks), "--bind-to", "core"] if ranks > 1 else []
    output = subprocess.run(launcher + command, check=True, capture_output=True, text=True).stdout
    rows = json.loads(output)["benchmarks"]
    return {row["name"].split("/")[1]: row for row in rows if not row.get("error_occurred")}


def myokit_cable(length, u):
    model = myokit.load_model(str(HERE / "shiferaw_fox.mmt"))
    model.set_value("cell.u", u)
    cells = round(length / DX) + 1
    cable = myokit.Simulation1d(model, myokit.pacing.blocktrain(BCL, 1), ncells=cells)
    cable.set_conductance(5e-4 / DX**2)
    cable.set_step_size(DT)
    cable.set_paced_cells(6)
    for end in (0, cells - 1):
        cable.set_state([*cable.state(end)[:-1], 2.0], end)
    return cable


def myokit_time(cable):
    start = time.perf_counter()
    cable.run(BCL, log=myokit.LOG_NONE)
    return 1000 * (time.perf_counter() - start)


def myokit_errors():
    table = (HERE / "../../ionic/reference.hpp").read_text().split("shiferaw_fox_cable")[1]
    rows = np.array([row.split(",") for row in re.findall(r"\{(\d[^{}]*)\}", table)], dtype=float)
    names = [f"{round(x / DX)}.cell.{name}" for x in set(rows[:, 1]) for name in ("v", "ci")]
    cable = myokit_cable(2, 9)
    logs = [cable.run(BCL, log=["cell.time", *names], log_interval=DT) for _ in range(10)]
    errors = []
    for beat, x, activation, apd, ca_peak in rows:
        log, cell = logs[int(beat) - 1].npview(), round(x / DX)
        t, v = log["cell.time"] - BCL * (beat - 1), log[f"{cell}.cell.v"] + 70
        first, last = np.flatnonzero(v[1:] * v[:-1] < 0)
        rise, fall = (t[k] + (t[k + 1] - t[k]) * v[k] / (v[k] - v[k + 1]) for k in (first, last))
        peak = log[f"{cell}.cell.ci"][first:last].max()
        errors.append([(rise / activation - 1) * (x > 0), fall - rise - apd, peak / ca_peak - 1])
    return dict(zip(("activation", "apd", "ca_peak"), np.abs(errors).max(axis=0), strict=True))


def compare_sides(program):
    errors = {**measure(program, "^error/"), "myokit": myokit_errors()}
    cable = myokit_cable(15, 10)
    times = {name: [] for name in errors}
    for _ in range(ROUNDS):
        for name, row in measure(program, "^time/").items():
            times[name].append(row["real_time"])
        times["myokit"].append(myokit_time(cable))
    print("side       ms a beat  speed-up  activation %  APD ms  calcium %")
    for name, error in errors.items():
        best = min(times[name])
        print(
            f"{name:<10} {best:9.2f} {min(times['euler']) / best:9.1f}"
            f" {100 * error['activation']:13.3f} {error['apd']:7.3f} {100 * error['ca_peak']:10.3f}"
        )


def compare_cables(program):
    cases = [
        ("length/15cm", 1),
        ("length/150cm", 1),
        ("length/600cm", 1),
        ("length/60cm", 1),
        ("length/60cm", 2),
        ("unjoined/30cm", 2),
        ("varying/u", 1),
        ("varying/tau_j_scale", 1),
    ]
    runs = {case: [] for case in cases}
    for _ in range(ROUNDS):
        for name, ranks in cases:
            runs[name, ranks] += measure(program, f"^{name}/", ranks).values()
    print("cable                ranks  ms a beat  resident MB  heap MB  messages a beat  their kB")
    for (name, ranks), rows in runs.items():
        row = min(rows, key=lambda row: row["fastest"])
        print(
            f"{name:<20} {ranks:5} {row['fastest']:10.2f} {row['resident'] / 1e6:12.1f}"
            f" {row['heap'] / 1e6:8.2f} {row['messages']:16.0f} {row['bytes'] / 1e3:9.0f}"
        )


if __name__ == "__main__":
    print("Each time is the best of several rounds, which take turns.")
    compare_sides(sys.argv[1])
    compare_cables(sys.argv[1])
