"""Symmetrizing, pinning, path dependence and nodal areas: Figs. 9 to 11 and 15."""

import numpy as np
from matplotlib.figure import Figure

from reproduction.drawing import BLUE, RED, draw_path, draw_profile, in_phase, panels
from reproduction.registry import Input, Results, figure, step_ends
from reproduction.scorecard import Check, between, holds, near

SYMMETRIZING = Input("fig09_symmetrizing")
ZIGZAG = Input("fig10_zigzag")
PATHS = Input("fig11_paths", ranks=2)
RANDOM = Input("fig15_random", ranks=24)

CELL = 0.02  # dx of Figs. 10, 11 and 15. A pinned node stays within its cell.


@figure(9, "a rising Λ evens out the jump", SYMMETRIZING)
def symmetrizing(results: Results) -> tuple[Figure, list[Check]]:
    steps = results.summary(SYMMETRIZING)
    out = steps[steps["stage"] <= 2]
    limit = np.sqrt(1.2 - 1)
    picture, (points, shape) = panels(("Λ (ξ)", "jumping points"), ("Λ (ξ)", "asymmetry Δ"))
    points.plot(out["lambda"], out["c_minus"].abs(), color=BLUE, label="|c₋|")
    points.plot(out["lambda"], out["c_plus"].abs(), "--", color=RED, label="|c₊|")
    points.axhline(limit, color="black", linestyle="-.", linewidth=0.8, label="√(r − 1)")
    shape.plot(out["lambda"], out["asymmetry"], color=BLUE)
    first, far, last = steps.iloc[0], out.iloc[-1], steps.iloc[-1]
    jumping = [abs(far["c_minus"]), abs(far["c_plus"])]
    return picture, [
        near("Δ of the normal jump", 1, first["asymmetry"], absolute=0.1),
        near("Δ tends to 0: at Λ = 300", 0, far["asymmetry"], absolute=0.1),
        near("|c₋| and |c₊| tend to √(r − 1)", limit, jumping, relative=0.03),
        near("The node stays: range of x₁", 0, np.ptp(steps["x1"]), absolute=0.005),
        near(
            "Δ comes back with Λ: change", 0, last["asymmetry"] - first["asymmetry"], absolute=0.01
        ),
    ]


@figure(10, "unidirectional pinning", ZIGZAG)
def zigzag(results: Results) -> tuple[Figure, list[Check]]:
    steps = results.summary(ZIGZAG)
    picture, (history, loop) = panels(
        ("thousands of beats", "first node, x₁ (ξ)"), ("Λ (ξ)", "x₁ (ξ)")
    )
    history.plot(steps["beat"] / 1000, steps["x1"], "o", color=BLUE, markersize=3)
    twin = history.twinx()
    twin.plot(steps["beat"] / 1000, steps["lambda"], "--", color=RED)
    twin.set_ylabel("Λ (ξ), dashed", color=RED)
    # Each ramp, with the step that it starts from.
    ramps = [steps.loc[rows[0] - 1 : rows[-1]] for rows in steps.groupby("stage").indices.values()]
    for ramp in ramps[1:]:
        values, x1 = ramp["lambda"].to_numpy(), ramp["x1"].to_numpy()
        draw_path(loop, values, x1, RED if values[-1] > values[0] else BLUE)
    loop.plot([], [], color=RED, label="Λ rising")
    loop.plot([], [], color=BLUE, label="Λ falling")
    before, falling, after = steps[steps["stage"] <= 2], ramps[3], ramps[4]
    moved = falling["x1"].iloc[0] - falling["x1"].iloc[-1]
    linearity = falling["x1"].corr(falling["lambda"])
    return picture, [
        near("Pinned for Λ = 16 → 20 → 16: range of x₁", 0, np.ptp(before["x1"]), absolute=CELL),
        between("Moves inwards for Λ = 16 → 10: distance", "> 0", moved, low=5 * CELL),
        between("Linearly: correlation of x₁ with Λ", "linear", linearity, low=0.99),
        near("Pinned for Λ = 10 → 14: range of x₁", 0, np.ptp(after["x1"]), absolute=CELL),
    ]


@figure(11, "the pattern depends on the path", PATHS)
def paths(results: Results) -> tuple[Figure, list[Check]]:
    data, summary = results.load(PATHS), results.summary(PATHS)
    along = "step along the path"
    picture, (plane, shapes, asymmetry, position) = panels(
        ("r", "Λ (ξ)"), ("x (ξ)", "c"), (along, "asymmetry Δ"), (along, "x₁ (ξ)"), columns=2
    )
    close = data.sel(x=slice(0, 6))
    start = step_ends(close, 0)[0]
    shapes.plot(close["x"], in_phase(start, "c"), "k", linewidth=1, label="start")
    one, two = (summary[summary["run"] == run].reset_index() for run in (0, 1))
    for run, (steps, colour, name) in enumerate([(one, BLUE, "r first"), (two, RED, "Λ first")]):
        draw_path(plane, steps["r"].to_numpy(), steps["lambda"].to_numpy(), colour, name)
        shapes.plot(close["x"], in_phase(step_ends(close, run)[-1], "c"), "--", color=colour)
        asymmetry.plot(steps["asymmetry"], ".-", color=colour)
        position.plot(steps["x1"], ".-", color=colour)
    apart = one[["x1", "asymmetry"]].iloc[-1] - two[["x1", "asymmetry"]].iloc[-1]
    moving = two["asymmetry"][two["stage"] == 1]
    return picture, [
        near("r first: the node stays, range of x₁", 0, np.ptp(one["x1"]), absolute=CELL),
        between("r first: Δ at the end", "almost recovered", one["asymmetry"].iloc[-1], low=0.7),
        near("Λ first: Δ while the node moves", 1, moving, absolute=0.15),
        between("Λ first ends nearer the pacing site: by", "much", apart["x1"], low=0.5),
        between("Λ first ends more symmetric: Δ less by", "much", apart["asymmetry"], low=0.25),
    ]


@figure(15, "node motion sweeps a nodal area into one jump", RANDOM)
def nodal_areas(results: Results) -> tuple[Figure, list[Check]]:
    data, summary = results.load(RANDOM), results.summary(RANDOM)
    settled = summary["beat"].iloc[0]
    start, end = data.sel(beat=settled), data.isel(beat=-1)
    before, after = (state["node_reversals"].values[:, 0] for state in (start, end))
    falling = data["case"].values == "falling"
    several = before > 1
    moved = falling & several & (start["x1"] - end["x1"] > CELL).values
    shown = int(np.argmax(moved * before))

    picture, axes = panels(*[("", "")] * 4, columns=2)
    for state, whole, detail in ((start, axes[0], axes[2]), (end, axes[1], axes[3])):
        record = state.isel(run=shown)
        draw_profile(whole, record)
        heading = f"Λ = {record['lambda'].item():g}, seed {record['seed'].item():g}"
        whole.set_title(heading, fontsize="medium")
        area = record.sel(x=slice(record["x1"].item() - 0.6, record["x1"].item() + 0.6))
        detail.plot(area["x"], in_phase(area, "c"), ".:", color=BLUE, linewidth=0.8)
        detail.set(xlabel="x (ξ), at the first node", ylabel="c")

    def share(claim: str, paper: str, met: np.ndarray, least: float) -> Check:
        ours, criterion = f"{met.sum()} of {met.size} seeds", "all" if least == 1 else "most"
        return holds(claim, paper, ours, criterion, met.size and met.mean() >= least)

    return picture, [
        share("The first nodal area has several reversals", "9", several[falling], 0.5),
        share("If Λ = 30 → 10 moves such an area, it becomes one jump", "1", after[moved] == 1, 1),
        share(
            "Λ = 30 → 50 leaves its reversals",
            "unchanged",
            (after == before)[~falling & several],
            1,
        ),
    ]
