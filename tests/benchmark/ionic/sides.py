"""The two sides of the ionic benchmarks: our program, and Myokit on the same equations."""

import json
import re
import subprocess
import time
from pathlib import Path

import myokit
import numpy as np

HERE = Path(__file__).parent
ROUNDS = 3
BCL = 330


def measure(program, pattern, ranks=1):
    """The benchmarks that match, by name, from a process of their own."""
    command = [program, f"--benchmark_filter={pattern}", "--benchmark_format=json"]
    launcher = ["mpirun", "-n", str(ranks), "--bind-to", "core"] if ranks > 1 else []
    output = subprocess.run(launcher + command, check=True, capture_output=True, text=True).stdout
    rows = json.loads(output)["benchmarks"]
    return {row["name"].split("/")[1]: row for row in rows if not row.get("error_occurred")}


def myokit_cable(length, u, dx, dt):
    model = myokit.load_model(str(HERE / "shiferaw_fox.mmt"))
    model.set_value("cell.u", u)
    cells = round(length / dx) + 1
    cable = myokit.Simulation1d(model, myokit.pacing.blocktrain(BCL, 1), ncells=cells)
    cable.set_conductance(5e-4 / dx**2)
    cable.set_step_size(dt)
    cable.set_paced_cells(round(0.1 / dx) + 1)
    for end in (0, cells - 1):
        cable.set_state([*cable.state(end)[:-1], 2.0], end)
    return cable


def myokit_time(cable, duration=BCL):
    """The ms that a beat takes, from `duration` ms of one. Every step costs the same."""
    start = time.perf_counter()
    cable.run(duration, log=myokit.LOG_NONE)
    return 1000 * (time.perf_counter() - start) * BCL / duration


def reference_rows(name):
    """The beat, x, time, APD and peak calcium of each row in a table of the C++ tests."""
    text = (HERE / "../../ionic/reference.hpp").read_text()
    table = text.split(f" {name} = ")[1].split(";")[0]
    return np.array([row.split(",") for row in re.findall(r"\{(\d[^{}]*)\}", table)], dtype=float)


def myokit_errors(rows, u, dx, dt, timed_from=None):
    """The worst errors on 2 cm. Times run from the stimulus, or from the place `timed_from`."""
    places = {*rows[:, 1], timed_from or 0}
    names = [f"{round(x / dx)}.cell.{name}" for x in places for name in ("v", "ci")]
    cable = myokit_cable(2, u, dx, dt)
    logs = [
        cable.run(BCL, log=["cell.time", *names], log_interval=max(dt, 0.005)).npview()
        for _ in range(int(rows[:, 0].max()))
    ]

    def measures(beat, x):
        log, cell = logs[int(beat) - 1], round(x / dx)
        t, v = log["cell.time"] - BCL * (beat - 1), log[f"{cell}.cell.v"] + 70
        first, last = np.flatnonzero(v[1:] * v[:-1] < 0)
        rise, fall = (t[k] + (t[k + 1] - t[k]) * v[k] / (v[k] - v[k + 1]) for k in (first, last))
        return rise, fall - rise, log[f"{cell}.cell.ci"][first:last].max()

    errors = []
    for beat, x, true_time, true_apd, true_peak in rows:
        rise, apd, peak = measures(beat, x)
        rise -= measures(beat, timed_from)[0] if timed_from else 0
        errors.append([(rise / true_time - 1) * (x > 0), apd - true_apd, peak / true_peak - 1])
    return dict(zip(("activation", "apd", "ca_peak"), np.abs(errors).max(axis=0), strict=True))
