"""Measures and draws time against error in the continuum. jobs/benchmark.sh sets up and runs this.

Myokit's errors take most of an hour, so they are kept in the output folder for the next run.
"""

import json
import sys
from pathlib import Path

import matplotlib.pyplot as plt
from sides import ROUNDS, measure, myokit_cable, myokit_errors, myokit_time, reference_rows

# Each dx with a step at which forward Euler is stable, and errs by no more than the grid.
MYOKIT_STEPS = {0.02: 0.02, 0.01: 0.02, 0.005: 0.005, 0.0025: 0.00125, 0.00125: 0.000625}
SERIES = {
    "myokit": ("Myokit, forward Euler", "tab:gray", "s"),
    "grid": ("alternans, front: grid", "tab:blue", "o"),
    "resolved": ("alternans, front: resolved", "tab:red", "D"),
}


def in_contracts(error):
    return max(error["activation"] / 0.01, error["apd"] / 0.5, error["ca_peak"] / 0.01)


def all_errors(program, folder):
    errors = measure(program, "^continuum_error/")
    for dx, dt in MYOKIT_STEPS.items():
        kept = folder / f"myokit_{dx}_{dt}.json"
        if not kept.exists():
            print(f"Myokit at dx {dx}", flush=True)
            found = myokit_errors(reference_rows("continuum"), 10.2, dx, dt, timed_from=0.5)
            kept.write_text(json.dumps(found))
        errors[f"myokit_{dx}"] = json.loads(kept.read_text())
    return errors


def all_times(program):
    cables = {dx: myokit_cable(15, 10, dx, dt) for dx, dt in MYOKIT_STEPS.items()}
    times = {}
    for _ in range(ROUNDS):
        found = {name: row["fastest"] for name, row in measure(program, "^continuum_time/").items()}
        for dx, dt in MYOKIT_STEPS.items():
            found[f"myokit_{dx}"] = myokit_time(cables[dx], duration=4e5 * dx * dt)
        times = {name: min(value, times.get(name, value)) for name, value in found.items()}
    return times


def draw(errors, times, path):
    figure, axes = plt.subplots(figsize=(6.4, 4), layout="constrained")
    for side, (label, colour, marker) in SERIES.items():
        names = [name for name in errors if name.startswith(side)]
        points = [(times[name], in_contracts(errors[name])) for name in names]
        axes.loglog(*zip(*points, strict=True), color=colour, marker=marker, label=label)
        for index, (name, point) in enumerate(zip(names, points, strict=True)):
            # Labels go below the line of the contract if they would lie on it.
            goes_left = (side == "resolved" and index == 0) or 0.7 < point[1] < 1
            axes.annotate(
                name.split("_")[1],
                point,
                xytext=(-6, -8) if goes_left else (6, 3),
                textcoords="offset points",
                ha="right" if goes_left else "left",
                color=colour,
                fontsize=8,
            )
    axes.axhline(1, color="black", linestyle=":", linewidth=1, label="the resolved contract")
    axes.set(xlabel="ms of one core for a beat of 15 cm", ylabel="worst error over the contract")
    axes.margins(0.14, 0.1)
    axes.legend(frameon=False, fontsize=8, title="labels give dx in cm", title_fontsize=8)
    figure.savefig(path, dpi=110)


def main(program, folder):
    folder.mkdir(parents=True, exist_ok=True)
    errors = all_errors(program, folder)
    times = all_times(program)
    print("side and dx       ms a beat  over grid_0.02  travel %  APD ms  calcium %")
    for name, error in errors.items():
        print(
            f"{name:<16} {times[name]:10.1f} {times[name] / times['grid_0.02']:15.2f}"
            f" {100 * error['activation']:9.2f} {error['apd']:7.2f} {100 * error['ca_peak']:10.2f}"
        )
    draw(errors, times, folder / "continuum.png")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
