"""The potential well beside a node, and what tilts it: Figs. 12 and 13 and Table I."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reproduction.drawing import BLUE, RED, panels
from reproduction.registry import Input, Results, figure
from reproduction.scorecard import Check, between, holds, near

WELLS = Input("fig12_wells", simulate=False)

PAPER_DERIVATIVES = {
    ("lambda", "Λ"): -0.00232418,
    ("r", "r"): -0.0281439,
    ("alpha", "α"): 0.462741,
    ("beta", "β"): 0.0769836,
    ("gamma", "γ"): 0.10796,
}


def _draw_potential(panel: Axes, well: dict[str, Any], line: str) -> None:
    c = np.linspace(-0.8, 0.65, 300)
    potential = np.polynomial.Polynomial(well["coefficients"])
    panel.plot(c, potential(c), line, linewidth=1.2, label=f"A = {well['forcing']:.4f}")


def _draw_well(panel: Axes, well: dict[str, Any]) -> None:
    _draw_potential(panel, well, "k")
    for point in _resting_points(well):
        marker, colour, name = ("x", RED, "c₊") if point["c"] < 0 else ("o", BLUE, "c₋")
        panel.plot(point["c"], point["potential"], marker, color=colour, markersize=9, label=name)


def _resting_points(well: dict[str, Any]) -> list[dict[str, Any]]:
    return [point for point in well["equilibria"] if point["stability"] != "unstable"]


def _stability(claim: str, paper: str, well: dict[str, Any]) -> Check:
    points = _resting_points(well)
    ours = ", ".join(f"{'c₊' if p['c'] < 0 else 'c₋'} {p['stability']}" for p in points)
    return holds(claim, paper, ours, "the same", ours == paper)


@figure(12, "the potential well at a normal jump", WELLS)
def normal_well(results: Results) -> tuple[Figure, list[Check]]:
    theory = results.theory(WELLS)[0]
    well = theory["wells"]["normal"]
    picture, (panel,) = panels(("c", "V(c)"))
    _draw_well(panel, well)
    forcing = 2 * (theory["parameters"]["r"] - 1) ** 1.5 / np.sqrt(27)
    return picture, [
        _stability("Equilibria", "c₊ stable, c₋ semistable", well),
        near(
            "A at a simulated normal jump", forcing, theory["sensitivity"]["forcing"], relative=0.1
        ),
    ]


@figure(13, "the well with less and with more forcing", WELLS)
def tilted_wells(results: Results) -> tuple[Figure, list[Check]]:
    wells = results.theory(WELLS)[0]["wells"]
    picture, axes = panels(("c", "V(c)"), ("c", "V(c)"))
    for panel, name in zip(axes, ("decreased", "increased"), strict=True):
        _draw_potential(panel, wells["normal"], "k--")
        _draw_well(panel, wells[name])
    before, after = ([p["c"] for p in _resting_points(wells[w])] for w in ("normal", "decreased"))
    return picture, [
        _stability("Less A pins the node", "c₊ stable, c₋ stable", wells["decreased"]),
        between("Less A raises both equilibria: by", "> 0", np.subtract(after, before), low=0),
        _stability("More A moves the node", "c₊ stable", wells["increased"]),
    ]


@figure("table1", "derivatives of the forcing A", WELLS)
def derivatives(results: Results) -> tuple[Figure, list[Check]]:
    found = results.theory(WELLS)[0]["sensitivity"]["derivatives"]
    names = [f"∂A/∂{symbol}" for _, symbol in PAPER_DERIVATIVES]
    paper = np.array(list(PAPER_DERIVATIVES.values()))
    ours = np.array([found[name] for name, _ in PAPER_DERIVATIVES], float)
    picture, (panel,) = panels(("", "derivative"))
    for shift, values, name in ((-0.2, paper, "paper"), (0.2, ours, "ours")):
        bars = panel.bar(np.arange(len(names)) + shift, values, 0.4, label=name)
        panel.bar_label(bars, fmt="%.3g", fontsize="xx-small", padding=2)
    panel.set_xticks(range(len(names)), names)
    panel.axhline(0, color="black", linewidth=0.8)
    panel.margins(y=0.1)
    signs = [" ".join("+" if value > 0 else "−" for value in values) for values in (paper, ours)]
    return picture, [
        holds("Signs for Λ, r, α, β, γ", signs[0], signs[1], "the same", (paper * ours > 0).all()),
        *(near(*row, relative=0.1) for row in zip(names, paper, ours, strict=True)),
    ]
