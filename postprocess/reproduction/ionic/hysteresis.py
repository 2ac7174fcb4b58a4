"""Unidirectional pinning and the shape of a jump in the ionic cable: Figs. 19 to 21."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from reproduction.drawing import BLUE, GREEN, RED, in_phase, panels
from reproduction.ionic.profiles import JUMPS, QUICK_CABLE
from reproduction.ionic.restitution import LAMBDA, TAU, lambda_at
from reproduction.ionic.settling import at_step_ends
from reproduction.registry import Input, Results, figure
from reproduction.scorecard import Check, between, holds, near

QUICK_LOOP = (
    QUICK_CABLE,
    "protocol.1.steps=6",
    "protocol.1.beats_per_step=400",
    "protocol.2.steps=6",
    "protocol.2.beats_per_step=150",
)
TAU_LOOP = Input("fig19_pinning_tau", quick=QUICK_LOOP, start=JUMPS)
BCL_LOOP = Input("fig20_pinning_bcl", quick=QUICK_LOOP, start=JUMPS)
ASYMMETRY = Input(
    "fig21_asymmetry",
    quick=(QUICK_CABLE, "protocol.0.beats=2000", "protocol.1.beats_per_step=30"),
)

CELL = 0.02  # [cm]
PAPER_CROSSING = (57 - 41.76) / (71.74 - 41.76)  # where Δ = 0, as a share of its range of Λ


def _pinning(data: xr.Dataset, name: str, symbol: str) -> tuple[Figure, list[Check]]:
    steps = at_step_ends(data)
    turn = int(np.argmax(steps[name].values))
    out, back = steps.isel(beat=slice(turn + 1)), steps.isel(beat=slice(turn, None))
    picture, (rising, falling, history) = panels(
        ("x (cm)", "c"), ("x (cm)", "c"), ("beat", "second node, x₂ (cm)"), columns=1, size=(8, 2.6)
    )
    for panel, leg, colours in (
        (rising, out, (RED, GREEN, BLUE)),
        (falling, back, (BLUE, GREEN, RED)),
    ):
        for index, colour in zip((0, leg.sizes["beat"] // 2, -1), colours, strict=True):
            record = leg.isel(beat=index)
            label = f"{symbol} = {record[name].item():g}"
            panel.plot(
                leg["x"], in_phase(record, "c"), ".", color=colour, markersize=2, label=label
            )
    history.plot(steps["beat"], steps["x2"], "o", color=BLUE, markersize=3)
    twin = history.twinx()
    twin.plot(steps["beat"], steps[name], "--", color=RED)
    twin.set_ylabel(f"{symbol}, dashed", color=RED)

    start, middle, end = steps["x2"].values[[0, turn, -1]]
    before, after = steps["nodes"].values[[0, turn]]
    path = f"{start:.2f} → {middle:.2f} → {end:.2f} cm"
    pinned = start > middle and abs(end - middle) <= 0.1 * (start - middle)
    return picture, [
        between(f"x₂ moves inwards as {symbol} rises: cm", "> 0", start - middle, low=5 * CELL),
        holds(f"x₂ stays as {symbol} falls", "pinned", path, "within 10% of that move", pinned),
        holds("A node is added", "1 more", f"{before:.0f} → {after:.0f}", "more", after > before),
    ]


@figure(19, "unidirectional pinning by τ", TAU_LOOP)
def pinning_by_tau(results: Results) -> tuple[Figure, list[Check]]:
    return _pinning(results.load(TAU_LOOP), TAU, "τ")


@figure(20, "unidirectional pinning by the BCL", BCL_LOOP)
def pinning_by_bcl(results: Results) -> tuple[Figure, list[Check]]:
    return _pinning(results.load(BCL_LOOP), "bcl", "BCL")


@figure(21, "the jump evens out as Λ rises", ASYMMETRY, LAMBDA)
def asymmetry(results: Results) -> tuple[Figure, list[Check]]:
    steps = at_step_ends(results.load(ASYMMETRY))
    lengths = lambda_at(results, steps[TAU].values)
    picture, (curve, shapes) = panels(("Λ (cm)", "asymmetry Δ"), ("x (cm)", "c"))
    curve.axhline(0, color="0.8", linewidth=0.8)
    curve.plot(lengths, steps["node_asymmetry"][:, 1:], color="0.75", linewidth=0.8)
    curve.plot([], [], color="0.75", linewidth=0.8, label="other nodes")
    curve.plot(lengths, steps["asymmetry"], "o", color=BLUE, markersize=3, label="first node")
    close = steps.sel(x=slice(0, 4))
    for index, colour in zip((0, len(lengths) // 2, -1), (BLUE, RED, GREEN), strict=True):
        c, label = in_phase(close.isel(beat=index), "c"), f"Λ = {lengths[index]:.1f} cm"
        shapes.plot(close["x"], c, ".", color=colour, markersize=3, label=label)

    values = steps["asymmetry"].values
    jumping = values[np.isfinite(values)]
    first, last = jumping[[0, -1]] if jumping.size else (np.nan, np.nan)
    negative = lengths[values < 0]
    crossing = (negative[0] - lengths[0]) / np.ptp(lengths) if negative.size else np.nan
    return picture, [
        near("Δ at τ = 10: a normal jump", 1, values[0], absolute=0.25),
        between("Δ falls as Λ rises: by", "> 0", first - last, low=0.1),
        between("Δ at τ = 6", "negative", values[-1], high=0),
        near("Δ = 0 at this share of the range of Λ", PAPER_CROSSING, crossing, absolute=0.15),
    ]
