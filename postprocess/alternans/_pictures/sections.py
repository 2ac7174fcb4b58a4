"""Draws a field as a map. A sheet's map is one panel, and a slab's has one for each section."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from alternans._pictures import style
from alternans._pictures.style import label
from alternans._results import Array


def positions(data: xr.Dataset, axis: str) -> Array:
    """Without the padding of a sweep."""
    values = data[axis].values
    return np.asarray(values[np.isfinite(values)])


@dataclass(frozen=True)
class Section:
    across: str
    up: str
    depth: float = 0  # along the third axis, as a share of the tissue

    def _cut(self, data: xr.Dataset) -> dict[str, int]:
        others = (axis for axis in style.axes_of(data) if axis not in (self.across, self.up))
        return {axis: round(self.depth * (len(positions(data, axis)) - 1)) for axis in others}

    def of(self, data: xr.Dataset, field: Array) -> Array:
        cut = self._cut(data)
        axes = reversed(style.axes_of(data))
        return field[tuple(cut.get(axis, slice(len(positions(data, axis)))) for axis in axes)]

    def place(self, data: xr.Dataset) -> list[str]:
        """Such as "z = 0.2 cm". A sheet needs none."""
        return [
            f"{style.setting(axis, data[axis].values[index])} {data[axis].attrs['units']}"
            for axis, index in self._cut(data).items()
        ]


def sections_of(data: xr.Dataset) -> list[Section]:
    """A slab's two faces and a cut through its wall, or else the plane that holds all points."""
    long = style.long_axes(data)
    if len(long) == 3:
        return [Section("x", "y"), Section("x", "y", 1), Section("x", "z", 0.5)]
    across, up = sorted(list(dict.fromkeys([*long, "x", "y"]))[:2])
    return [Section(across, up)]


def panels(
    data: xr.Dataset, count: int, columns: int, width: float = 4.2, most_sections: int = 3
) -> tuple[Figure, list[list[Axes]]]:
    """Those of `count` maps, with the tissue's shape and room for a colour bar. A map of several
    sections has a row to itself."""
    sections = sections_of(data)[:most_sections]
    each = len(sections)
    filled = 0.66  # the share of a panel's width that is left beside its colour bar
    if each > 1:
        columns, width, filled = each, min(width, 3.8), 0.85
    height = max(np.nanmax(data[section.up].values) for section in sections)
    length = np.nanmax(data[sections[0].across].values)
    shape = np.clip(height / length, 0.25, 1.6) if length else 1
    figure, axes = style.panels(count * each, columns, (width, filled * width * shape + 0.75))
    if each > 1:
        figure.set_layout_engine(
            "constrained", w_pad=0.15
        )  # or unlike panels crowd their labels out
    return figure, [axes[first : first + each] for first in range(0, len(axes), each)]


def set_titles(panels: Sequence[Axes], data: xr.Dataset, title: str = "") -> None:
    for panel, section in zip(panels, sections_of(data), strict=False):
        parts = [title if panel is panels[0] else "", *section.place(data)]
        panel.set_title(", ".join(filter(None, parts)), fontsize="medium")


def _stretch(section: Section, across: Array, up: Array) -> float:
    """A wall that is too thin to see is stretched, as in the view in three dimensions."""
    return max(1, across[-1] / 4 / up[-1]) if section.up == "z" else 1


def draw_map(panels: Sequence[Axes], data: xr.Dataset, field: Array, **options: Any) -> AxesImage:
    """Each point is a square. Grey shows through where there is no value."""
    norm = Normalize(options.pop("vmin", None), options.pop("vmax", None))
    norm.autoscale_None(field[np.isfinite(field)])  # all sections have the same colours
    half = max((positions(data, axis)[1] / 2 for axis in style.long_axes(data)), default=0.5)
    for panel, section in zip(panels, sections_of(data), strict=False):
        x, y = positions(data, section.across), positions(data, section.up)
        panel.set_facecolor(style.GREY)
        panel.set(xlabel=label(data[section.across]), ylabel=label(data[section.up]))
        image = panel.imshow(
            section.of(data, field),
            norm=norm,
            origin="lower",
            extent=(-half, x[-1] + half, -half, y[-1] + half),
            interpolation="nearest",
            aspect=_stretch(section, x, y) if min(len(x), len(y)) > 1 else "auto",
            **options,
        )
        for axis, points in ((panel.xaxis, x), (panel.yaxis, y)):
            if len(points) == 1:
                axis.set_ticks(points)
    set_titles(panels, data)
    return image


def draw_signed(
    panels: Sequence[Axes], data: xr.Dataset, field: Array, limit: float | None = None
) -> AxesImage:
    limit = limit or np.nanmax(np.abs(field), initial=0) or 1
    return draw_map(panels, data, field, cmap="RdBu_r", vmin=-limit, vmax=limit)


def draw_contours(
    panels: Sequence[Axes], data: xr.Dataset, field: Array, levels: Sequence[float], **options: Any
) -> None:
    for panel, section in zip(panels, sections_of(data), strict=False):
        values = section.of(data, field)
        crossed = [level for level in levels if (values < level).any() and (values > level).any()]
        if crossed:
            x, y = positions(data, section.across), positions(data, section.up)
            # A single row is drawn as wide as its panel.
            x = x if len(x) > 1 else np.array(panel.get_xlim())
            y = y if len(y) > 1 else np.array(panel.get_ylim())
            panel.contour(x, y, np.broadcast_to(values, (len(y), len(x))), crossed, **options)


def nodal_field(record: xr.Dataset) -> Array:
    """The field whose zeros are the nodes. In a cell with no calcium, it is a."""
    return record["c" if style.has_values(record, "c") else "a"].values


def draw_nodes(
    panels: Sequence[Axes], record: xr.Dataset, name: str | None = None, **options: Any
) -> None:
    """A sheet's stored lines, or the traces of a slab's surfaces, of which none are stored."""
    options.setdefault("color", "black")
    options.setdefault("linewidth", 1.3)
    if not record["nodes"].item() > 0:
        return
    if style.tissue(record) == "slab":
        plural = {f"{key}s": value for key, value in options.items()}
        draw_contours(panels, record, nodal_field(record), [0], **plural)
        panels[0].plot([], [], label=name or "nodal surface", **options)
        return
    jumps = record["node_jumps"].dropna("node")
    named = set()
    for node, is_jump in zip(jumps["node"].values, jumps.values, strict=True):
        own = record["vertex_node"].values == node
        kind = name or ("nodal line that jumps" if is_jump else "smooth nodal line")
        dashes: dict[str, Any] = {"linestyle": "-" if is_jump else "--"}
        panels[0].plot(
            record["vertex_x"].values[own],
            record["vertex_y"].values[own],
            label=None if kind in named else kind,
            marker="o" if own.sum() == 1 else "",
            **(dashes | options),
        )
        named.add(kind)
