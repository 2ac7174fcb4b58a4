"""Maps of the fields of a sheet or a slab, with its nodes on them."""

from itertools import chain

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from alternans._pictures import sections, style
from alternans._pictures.style import Pictures, label
from alternans._results import Array

MOST_STAGES = 6


def pictures(data: xr.Dataset) -> Pictures:
    if varied := [str(name) for name in data.coords if str(name).startswith("profile_")]:
        yield "heterogeneity", _heterogeneity(data, varied)
    if not data.sizes.get("beat"):
        return
    yield "maps", _maps(data, -1)
    if "cv" in data:
        yield "conduction", _conduction(data)
    if style.has_block(data):
        whole = np.flatnonzero(data["beat"].values < data["first_block_beat"].values[-1])
        if whole.size:
            yield "maps_before_block", _maps(data, whole[-1])
    ends = np.flatnonzero(np.diff(data["stage"].values, append=-1))
    if len(ends) > 1 and data["nodes"].values[ends].any():
        shown = ends[style.spread(len(ends), MOST_STAGES)]
        yield f"nodal_{style.node_kind(data)}s", _nodes_by_stage(data, shown)


def isochrones(activation: Array, count: int) -> list[float]:
    """Up to about `count` round times at which the wave was under way."""
    known = activation[np.isfinite(activation)]
    if not known.size:
        return []
    first, last = known.min(), known.max()
    return [time for time in MaxNLocator(count).tick_values(first, last) if first < time < last]


def _maps(data: xr.Dataset, index: int) -> Figure:
    record = data.isel(beat=index)
    figure, maps = sections.panels(data, 4, columns=2)
    for panels, name, colours in zip(
        maps, ("activation", "apd"), ("viridis", "magma"), strict=False
    ):
        values = record[name].values
        image = sections.draw_map(panels, record, values, cmap=colours)
        figure.colorbar(image, ax=panels, label=label(record[name]))
        if name == "activation":
            times = isochrones(values, 11)
            sections.draw_contours(panels, record, values, times, colors="white", linewidths=0.5)
    for panels, name in zip(maps[2:], ("c", "a"), strict=True):
        image = sections.draw_signed(panels, record, style.in_phase(record, name))
        figure.colorbar(image, ax=panels, label=f"(−1)ⁿ {name}")
    for panels in maps:
        sections.draw_nodes(panels, record)
    regime = style.regime_name(record["regime"].item())
    style.add_title(figure, data, f"Maps at {style.heading(data, record)}: {regime}")
    style.add_legend(figure, maps[0][0])
    return figure


def _conduction(data: xr.Dataset) -> Figure:
    record = data.isel(beat=-1)
    figure, (speeds, ends) = sections.panels(data, 2, columns=2)
    velocity, times = record["cv"].values, record["repolarisation_time"].values
    # What a stimulus or a collision fires at once must not wash out the rest.
    limit = 2 * np.nanmedian(velocity) if np.isfinite(velocity).any() else 1
    image = sections.draw_map(speeds, record, velocity, cmap="cividis", vmin=0, vmax=limit)
    figure.colorbar(
        image, ax=speeds, label=label(record["cv"], "conduction velocity"), extend="max"
    )
    image = sections.draw_map(ends, record, times, cmap="viridis")
    figure.colorbar(image, ax=ends, label=label(record["repolarisation_time"], "repolarisation"))
    levels = isochrones(times, 11)
    sections.draw_contours(ends, record, times, levels, colors="white", linewidths=0.5)
    style.add_title(figure, data, f"Conduction and repolarisation at {style.heading(data, record)}")
    return figure


def _nodes_by_stage(data: xr.Dataset, ends: Array) -> Figure:
    """Each map shows the nodes of the first too, so that a shift can be seen."""
    records = data.isel(beat=ends)
    first = records.isel(beat=0)
    kinds = f"{style.node_kind(data)}s"
    name = "c" if style.has_values(records, "c_max") else "a"
    limit = np.nanmax(records[f"{name}_max"].values)
    figure, maps = sections.panels(data, len(ends), columns=3 if len(ends) != 4 else 2, width=3.8)
    for index, panels in enumerate(maps):
        record = records.isel(beat=index)
        image = sections.draw_signed(panels, record, style.in_phase(record, name), limit)
        if index:
            earlier = f"{kinds} at beat {first['beat'].item()}"
            sections.draw_nodes(
                panels, first, earlier, color=style.ORANGE, linestyle=":", linewidth=1.8
            )
        sections.draw_nodes(panels, record)
        sections.set_titles(panels, record, style.heading(data, record))
    figure.colorbar(image, ax=list(chain(*maps)), label=f"(−1)ⁿ {name}", shrink=0.8)
    style.add_title(figure, data, f"Nodal {kinds} at the end of each stage")
    style.add_legend(figure, *chain(*maps))
    return figure


def _heterogeneity(data: xr.Dataset, profiles: list[str]) -> Figure:
    figure, maps = sections.panels(data, len(profiles), columns=2)
    for panels, profile in zip(maps, profiles, strict=True):
        name = label(data[profile], profile.removeprefix("profile_"))
        figure.colorbar(
            sections.draw_map(panels, data, data[profile].values), ax=panels, label=name
        )
    style.add_title(figure, data, "Parameters before the protocol")
    return figure
