"""The voltage of a sheet or a slab through time, and its spiral tips or filaments."""

from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.animation import PillowWriter
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from alternans._pictures import sections, slabs, style
from alternans._pictures.style import BLUE, RED, Pictures, label
from alternans._results import Array

SNAPSHOTS_SHOWN = 12
MOST_FRAMES = 400
VOLTAGES = {"vmin": -90, "vmax": 30, "cmap": "cividis"}  # mV
TURNS = ((1, RED, "anticlockwise"), (-1, BLUE, "clockwise"))


def pictures(data: xr.Dataset) -> Pictures:
    if data.sizes.get("tip"):
        yield "tips", _tips(data)
    if data.sizes.get("filament"):
        yield "filaments", _filaments(data)
    if _frame_times(data).size:
        yield "snapshots", _snapshots(data)


def _tips(data: xr.Dataset) -> Figure:
    figure, (counts, paths) = style.panels(2, columns=2, size=(4.6, 3.9))
    counts.plot(data["census_time"], data["tip_count"], color="black", drawstyle="steps-mid")
    counts.set(xlabel=label(data["census_time"], "time"), ylabel="spiral tips")
    counts.locator_params(axis="y", integer=True)
    order = np.argsort(data["tip_id"].values, kind="stable")
    for chirality, colour, name in TURNS:
        own = order[data["tip_chirality"].values[order] == chirality]
        breaks = np.flatnonzero(np.diff(data["tip_id"].values[own])) + 1
        x, y = (np.insert(data[f"tip_{axis}"].values[own], breaks, np.nan) for axis in "xy")
        paths.plot(x, y, ".-", color=colour, markersize=2, linewidth=0.7, label=name)
    paths.set(xlabel=label(data["x"]), xlim=(0, data["x"].values[-1]), aspect="equal")
    paths.set(ylabel=label(data["y"]), ylim=(0, data["y"].values[-1]))
    style.add_title(figure, data, "The number of tips, and their paths")
    style.add_legend(figure, paths)
    return figure


def _filaments(data: xr.Dataset) -> Figure:
    figure, (counts, lengths) = style.panels(2, size=(7.5, 2.2), sharex=True)
    counts.plot(data["census_time"], data["filament_count"], color="black", drawstyle="steps-mid")
    counts.set(ylabel="filaments")
    counts.locator_params(axis="y", integer=True)
    lengths.plot(data["census_time"], data["filament_total_length"], color=RED)
    lengths.set(xlabel=label(data["census_time"], "time"))
    lengths.set(ylabel=label(data["filament_total_length"], "total length"))
    style.add_title(figure, data, "The number of filaments, and their length")
    return figure


def _frame_times(data: xr.Dataset) -> Array:
    name = f"{style.tissue(data)}_time"
    return data[name].values if name in data.dims and not style.is_cable(data) else np.empty(0)


def _voltage(data: xr.Dataset) -> xr.DataArray:
    return data[f"{style.tissue(data)}_v"]


def _draw_frame(panels: list[Axes], data: xr.Dataset, frame: int) -> AxesImage:
    """With the tips of the nearest census, or its filaments as they are seen through the slab."""
    time = _frame_times(data)[frame]
    image = sections.draw_map(panels, data, _voltage(data)[frame].values, **VOLTAGES)
    sections.set_titles(panels, data, f"{time:.0f} ms")
    if not data.sizes.get("census_time"):
        return image
    censuses = data["census_time"].values
    now = censuses[np.abs(censuses - time).argmin()]
    if data.sizes.get("tip"):
        for chirality, colour, name in TURNS:
            own = (data["tip_time"].values == now) & (data["tip_chirality"].values == chirality)
            x, y = data["tip_x"].values[own], data["tip_y"].values[own]
            panels[0].plot(x, y, "o", color=colour, markeredgecolor="white", label=f"{name} tip")
    if data.sizes.get("filament"):
        path = slabs.filaments_at(data, now)
        for panel, section in zip(panels, sections.sections_of(data), strict=False):
            across, up = path[section.across], path[section.up]
            panel.plot(across, up, ".-", color=RED, markersize=3, label="filaments, projected")
    return image


def _snapshots(data: xr.Dataset) -> Figure:
    frames = style.spread(_frame_times(data).size, SNAPSHOTS_SHOWN)
    figure, maps = sections.panels(data, len(frames), columns=4, width=2.5, most_sections=1)
    axes = [panel for (panel,) in maps]
    for panel, frame in zip(axes, frames, strict=True):
        image = _draw_frame([panel], data, frame)
        panel.label_outer()
    figure.colorbar(image, ax=axes, label=label(_voltage(data), "v"), shrink=0.6)
    style.add_title(figure, data, "The voltage")
    style.add_legend(figure, axes[0])
    return figure


def save_film(data: xr.Dataset, folder: Path) -> list[Path]:
    """An animated GIF of the snapshots, if there are any. Of very many it takes every n-th."""
    count = _frame_times(data).size
    if count < 2 or "run" in data.dims:
        return []
    figure, (panels,) = sections.panels(data, 1, columns=1, width=5)
    figure.colorbar(_draw_frame(panels, data, 0), ax=panels, label=label(_voltage(data), "v"))
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # the frames must not shift
    path = folder / "voltage.gif"
    folder.mkdir(parents=True, exist_ok=True)
    writer = PillowWriter(fps=15)
    with writer.saving(figure, str(path), dpi=80):
        for frame in range(count)[style.stride(count, MOST_FRAMES)]:
            for panel in panels:
                for artist in (*panel.images, *panel.lines):
                    artist.remove()
            _draw_frame(panels, data, frame)
            writer.grab_frame()
    return [path]
