"""Maps of a sheet's fields, with its nodal lines on them."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from alternans._pictures import style
from alternans._pictures.style import Pictures, label
from alternans._results import Array

MOST_STAGES = 6


def pictures(data: xr.Dataset) -> Pictures:
    if varied := [str(name) for name in data.coords if str(name).startswith("profile_")]:
        yield "heterogeneity", _heterogeneity(data, varied)
    if not data.sizes.get("beat"):
        return
    yield "maps", _maps(data, -1)
    if style.has_block(data):
        whole = np.flatnonzero(data["beat"].values < data["first_block_beat"].values[-1])
        if whole.size:
            yield "maps_before_block", _maps(data, whole[-1])
    ends = np.flatnonzero(np.diff(data["stage"].values, append=-1))
    if len(ends) > 1 and data["nodes"].values[ends].any():
        yield "nodal_lines", _lines_by_stage(data, ends[style.spread(len(ends), MOST_STAGES)])


def panels(
    data: xr.Dataset, count: int, columns: int, width: float = 4.2
) -> tuple[Figure, list[Axes]]:
    """Panels that have the sheet's shape, and room for a colour bar."""
    shape = np.clip(np.nanmax(data["y"].values) / np.nanmax(data["x"].values), 0.25, 1.6)
    return style.panels(count, columns, (width, 0.66 * width * shape + 0.7))


def draw_map(panel: Axes, data: xr.Dataset, values: Array, **options: Any) -> AxesImage:
    """Each point is a square. Grey shows through where there is no value."""
    x, y = (axis[np.isfinite(axis)] for axis in (data["x"].values, data["y"].values))
    half = (x[1] - x[0]) / 2
    panel.set_facecolor(style.GREY)
    panel.set(xlabel=label(data["x"]), ylabel=label(data["y"]))
    return panel.imshow(
        values[: len(y), : len(x)],
        origin="lower",
        extent=(-half, x[-1] + half, -half, y[-1] + half),
        interpolation="nearest",
        **options,
    )


def draw_alternans(
    panel: Axes, record: xr.Dataset, name: str, limit: float | None = None
) -> AxesImage:
    values = style.in_phase(record, name)
    limit = limit or np.nanmax(np.abs(values), initial=0) or 1
    return draw_map(panel, record, values, cmap="RdBu_r", vmin=-limit, vmax=limit)


def lines_of(record: xr.Dataset) -> list[tuple[Array, Array, bool]]:
    """The x and the y of each nodal line's vertices, and whether it is a jump."""
    owners = record["vertex_node"].values
    x, y = record["vertex_x"].values, record["vertex_y"].values
    jumps = record["node_jumps"].dropna("node")
    return [
        (x[owners == node], y[owners == node], bool(is_jump))
        for node, is_jump in zip(jumps["node"].values, jumps.values, strict=True)
    ]


def draw_lines(panel: Axes, record: xr.Dataset) -> None:
    named = set()
    for x, y, is_jump in lines_of(record):
        name = "nodal line that jumps" if is_jump else "smooth nodal line"
        shown = None if name in named else name
        panel.plot(x, y, "-" if is_jump else "--", color="black", linewidth=1.3, label=shown)
        named.add(name)


def _heading(data: xr.Dataset, record: xr.Dataset) -> str:
    settings = [style.setting(p, record[p].item()) for p in style.changed_parameters(data)]
    return ", ".join([f"beat n = {record['beat'].item()}", *settings])


def _maps(data: xr.Dataset, index: int) -> Figure:
    record = data.isel(beat=index)
    figure, axes = panels(data, 4, columns=2)
    for panel, name, colours in zip(
        axes, ("activation", "apd"), ("viridis", "magma"), strict=False
    ):
        values = record[name].values
        image = draw_map(panel, record, values, cmap=colours)
        figure.colorbar(image, ax=panel, label=label(record[name]))
        if name == "activation" and len(np.unique(values[np.isfinite(values)])) > 1:
            panel.contour(record["x"], record["y"], values, 10, colors="white", linewidths=0.5)
    for panel, name in zip(axes[2:], ("c", "a"), strict=True):
        figure.colorbar(draw_alternans(panel, record, name), ax=panel, label=f"(−1)ⁿ {name}")
    for panel in axes:
        draw_lines(panel, record)
    style.add_title(
        figure, data, f"Maps at {_heading(data, record)}, regime: {record['regime'].item()}"
    )
    style.add_legend(figure, axes[0])
    return figure


def _lines_by_stage(data: xr.Dataset, ends: Array) -> Figure:
    """Each panel shows the lines of the first too, so that a shift can be seen."""
    records = data.isel(beat=ends)
    name = "c" if style.has_values(records, "c_max") else "a"
    limit = np.nanmax(records[f"{name}_max"].values)
    figure, axes = panels(data, len(ends), columns=3 if len(ends) != 4 else 2, width=3.8)
    for index, panel in enumerate(axes):
        record = records.isel(beat=index)
        image = draw_alternans(panel, record, name, limit)
        for order, (x, y, _) in enumerate(lines_of(records.isel(beat=0)) if index else ()):
            shown = None if order else f"lines at beat {records['beat'].values[0]}"
            panel.plot(x, y, ":", color=style.ORANGE, linewidth=1.8, label=shown)
        draw_lines(panel, record)
        panel.set_title(_heading(data, record), fontsize="medium")
    figure.colorbar(image, ax=axes, label=f"(−1)ⁿ {name}", shrink=0.8)
    style.add_title(figure, data, "Nodal lines at the end of each stage")
    style.add_legend(figure, *axes)
    return figure


def _heterogeneity(data: xr.Dataset, profiles: list[str]) -> Figure:
    figure, axes = panels(data, len(profiles), columns=2)
    for panel, profile in zip(axes, profiles, strict=True):
        name = label(data[profile], profile.removeprefix("profile_"))
        figure.colorbar(draw_map(panel, data, data[profile].values), ax=panel, label=name)
    style.add_title(figure, data, "Parameters before the protocol")
    return figure
