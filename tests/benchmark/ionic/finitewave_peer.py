"""Niederer's benchmark in finitewave, on one core. niederer.py runs this in its own Python.

Its arguments are dx [cm] and the step [ms]. `activation` prints the nine points [ms], and `time`
prints the seconds that one ms of the whole slab takes.
"""

import json
import re
import sys
import time
from pathlib import Path

import finitewave as fw
import numpy as np
from scipy.ndimage import maximum_filter

CELL = Path(__file__).parents[3] / "input/cells/ten_tusscher_2006.mmt"
SIDES = np.array([2, 0.7, 0.3])  # [cm]
ALONG, ACROSS = 9.530e-4, 1.2576e-4  # [cm²/ms]
STIMULATED, AMPLITUDE, DURATION = 0.15, 35.714, 2  # [cm], [mV/ms], [ms]
STATE_NAMES = {"V": "u", "r_bar": "rr"}
# Beyond these, a point hardly acts on the front.
AHEAD = np.array([0.12, 0.05, 0.05])  # [cm]
BEHIND, BEHIND_PER_DX = 1.5, 140  # [ms], [ms/cm]
RENEWAL = 0.25  # [ms] between two choices of the points that are stepped


def slab(points, dx, step):
    """The outermost points of its arrays are not tissue."""
    model = fw.TenTusscherPanfilov2006()
    model.cardiac_tissue = fw.CardiacTissue([count + 2 for count in points])
    model.dt, model.dr, model.D_model, model.prog_bar = step, dx, ACROSS, False
    model.initialize()
    # With the fibres along x, its seven points do what its nineteen would, in less time.
    model.weights[..., 3] -= (ALONG / ACROSS - 1) * model.weights[..., [0, 6]].sum(axis=-1)
    model.weights[..., [0, 6]] *= ALONG / ACROSS
    for name, value in re.findall(r"^\w+\.(\w+) = (\S+)$", CELL.read_text(), re.MULTILINE):
        getattr(model, STATE_NAMES.get(name, name.replace("_", "")))[:] = float(value)
    model.u_new[:] = model.u
    return model


def advance(model):
    model.run_diffusion_kernel()
    model.run_ionic_kernel()
    model.u_new, model.u = model.u, model.u_new


def points_of(dx):
    return np.rint(SIDES / dx).astype(int) + 1


def activation(dx, step):
    """Only the points near the front are stepped. Those ahead follow one resting cell."""
    points = points_of(dx)
    model, resting = slab(points, dx, step), slab((1, 1, 1), dx, step)
    # A point on the stimulus's edge takes its share.
    x, y, z = (np.clip(STIMULATED / dx + 1.5 - np.arange(count + 2), 0, 1) for count in points)
    share = np.einsum("i,j,k", x, y, z) * model.cardiac_tissue.mesh
    paced = np.nonzero(share)
    corners = [(i, j, k) for k in (1, points[2]) for i in (1, points[0]) for j in (1, points[1])]
    probes = tuple(np.transpose([*corners, (points + 1) // 2]))
    fired = np.where(share > 0, DURATION, np.inf)  # [ms]
    reached = np.zeros(share.shape, bool)
    times = np.full(9, np.nan)
    done = 0
    while np.isnan(times).any() and done * step < 200:
        if done % round(RENEWAL / step) == 0:
            fired[np.isinf(fired) & (model.u > 0)] = done * step
            near = maximum_filter(np.isfinite(fired), 2 * np.ceil(AHEAD / dx).astype(int) + 3)
            for name in model.state_vars:
                getattr(model, name)[near & ~reached] = getattr(resting, name)[1, 1, 1]
            reached = near
            model.u[~reached] = resting.u[1, 1, 1]
            model.u_new[:] = model.u
            recent = fired > done * step - BEHIND - BEHIND_PER_DX * dx
            stepped = reached & recent & (model.cardiac_tissue.mesh == 1)
            model.cardiac_tissue.myo_indexes = np.flatnonzero(stepped)
        before = model.u[probes]
        advance(model)
        advance(resting)
        model.u[paced] += AMPLITUDE * np.clip(DURATION - done * step, 0, step) * share[paced]
        after = model.u[probes]
        crosses = np.isnan(times) & (after >= 0)
        times[crosses] = step * (done + before[crosses] / (before - after)[crosses])
        done += 1
    return times.tolist()


def seconds_per_ms(dx, step):
    """Every step costs the same, so a few seconds of them will do."""
    model = slab(points_of(dx), dx, step)
    advance(model)  # it compiles its kernels
    start, steps = time.perf_counter(), 0
    while time.perf_counter() < start + 5:
        advance(model)
        steps += 1
    return (time.perf_counter() - start) / (steps * step)


if __name__ == "__main__":
    task = {"activation": activation, "time": seconds_per_ms}[sys.argv[1]]
    print(json.dumps(task(*map(float, sys.argv[2:]))))
