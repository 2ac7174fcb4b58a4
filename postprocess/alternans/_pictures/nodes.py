"""The nodes of one run, against time and against each parameter that changes."""

from itertools import pairwise

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from alternans._pictures import style
from alternans._pictures.style import BLUE, RED, Pictures, label, panels
from alternans._results import Array

MOST_TRACKS = 8


def pictures(data: xr.Dataset) -> Pictures:
    if data.sizes.get("beat", 0) < 2 or not style.long_axes(data):
        return
    yield "history", _history(data)
    steps = data.isel(beat=np.flatnonzero(data["ends_step"].values))
    for name in style.changed_parameters(data):
        if len(np.unique(steps[name])) > 1 and style.has_values(steps, "x1"):
            yield f"nodes_against_{name}", _hysteresis(steps, name)


def draw_path(panel: Axes, x: Array, y: Array, colour: str, name: str | None = None) -> None:
    """A line through the points, with an arrowhead part of the way along."""
    panel.plot(x, y, ".-", color=colour, markersize=4, linewidth=1.2, label=name)
    drawn = np.isfinite(x) & np.isfinite(y)
    moves = np.flatnonzero(drawn[:-1] & drawn[1:] & (x[:-1] != x[1:]))
    if not moves.size:
        moves = np.flatnonzero(np.abs(np.diff(y)) > 0)
    if moves.size:
        # Not half-way, where the arrows of a way out and back would cover each other.
        i = moves[int(0.65 * len(moves))]
        arrow = {"arrowstyle": "-|>", "color": colour, "mutation_scale": 18, "linewidth": 0}
        middle = ((x[i] + x[i + 1]) / 2, (y[i] + y[i + 1]) / 2)
        panel.annotate("", middle, (x[i], y[i]), arrowprops=arrow | {"shrinkA": 0, "shrinkB": 0})


def legs(parameter: Array) -> list[tuple[slice, bool]]:
    """The stretches between the parameter's turning points, and whether it rises in each."""
    changes = np.flatnonzero(np.abs(np.diff(parameter)) > 0)
    if not changes.size:
        return []
    rises = parameter[changes + 1] > parameter[changes]
    turns = changes[1:][rises[1:] != rises[:-1]]
    return [
        (slice(start, stop + 1), bool(rises[0]) == (leg % 2 == 0))
        for leg, (start, stop) in enumerate(pairwise([0, *turns, len(parameter) - 1]))
    ]


def draw_there_and_back(panel: Axes, parameter: Array, values: Array) -> None:
    for span, rising in legs(parameter):
        draw_path(panel, parameter[span], values[span], RED if rising else BLUE)


def _tracks(data: xr.Dataset) -> list[Array]:
    """The position at each record of the longest-lived nodes; among equals, the innermost."""
    ids, positions = data["node_id"].values, data["node_x"].values
    known, first, lives = np.unique(ids, return_index=True, return_counts=True)
    ranking = np.lexsort((positions.flat[first], -lives))
    chosen = [node for node in known[ranking] if np.isfinite(node)][:MOST_TRACKS]
    return [np.fmax.reduce(np.where(ids == node, positions, np.nan), axis=1) for node in chosen]


def first_node_label(data: xr.Dataset) -> str:
    name = (
        "first node" if style.is_cable(data) else f"distance of the first {style.node_kind(data)}"
    )
    return label(data["x"], f"{name}, x1")


def _hysteresis(steps: xr.Dataset, name: str) -> Figure:
    parameter, tracks = steps[name].values, _tracks(steps) if style.is_cable(steps) else []
    figure, axes = panels(3 if len(tracks) > 1 else 2, columns=3, size=(4, 3.8))
    if len(tracks) > 1:
        for track in tracks:
            draw_there_and_back(axes[0], parameter, track)
        axes[0].set(ylabel=label(steps["x"], "node positions"))
    draw_there_and_back(axes[-2], parameter, steps["x1"].values)
    axes[-2].set(ylabel=first_node_label(steps))
    shapes = ("surface_area", "line_length", "asymmetry")
    shape = next((name for name in shapes if style.has_values(steps, name)), "c_max")
    draw_there_and_back(axes[-1], parameter, steps[shape].values)
    axes[-1].set(ylabel=label(steps[shape]))
    for panel in axes:
        panel.set(xlabel=label(steps[name]))
    axes[0].plot([], [], color=RED, label=f"{name} rising")
    axes[0].plot([], [], color=BLUE, label=f"{name} falling")
    style.add_title(figure, steps, f"Nodes at the end of each step of {name}")
    style.add_legend(figure, axes[0])
    return figure


def _history(data: xr.Dataset) -> Figure:
    names = ["c_max", *style.changed_parameters(data)]
    of_nodes = ("node_x", "node_distance", "node_area")
    names[:0] = [name for name in of_nodes if style.has_values(data, name)]
    figure, axes = panels(len(names), size=(7.5, 2.2), sharex=True)
    for panel, name in zip(axes, names, strict=True):
        if name == "node_x":
            panel.plot(data["beat"], data[name], ".", color=BLUE, markersize=2, rasterized=True)
            panel.set(ylabel=label(data["x"], "node positions"), ylim=(0, data["x"].values[-1]))
        elif name in of_nodes:
            panel.plot(data["beat"], data[name], ".", color=BLUE, markersize=4)
            panel.set(
                ylabel=label(data[name], f"{style.node_kind(data)}s' {name.removeprefix('node_')}s")
            )
        else:
            line = "default" if name == "c_max" else "steps-pre"
            panel.plot(data["beat"], data[name], color=RED, drawstyle=line)
            panel.set(ylabel=label(data[name]))
        style.shade_gaps(panel, data["beat"], data["regime"].values == "blocked")
    axes[-1].set(xlabel="beat")
    style.add_title(figure, data, "History")
    style.add_legend(figure, axes[0])
    return figure
