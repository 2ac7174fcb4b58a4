"""A sheet's voltage through time, and its spiral tips."""

from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.animation import PillowWriter
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from alternans._pictures import sheets, style
from alternans._pictures.style import BLUE, RED, Pictures, label

SNAPSHOTS_SHOWN = 12
MOST_FRAMES = 400
VOLTAGES = {"vmin": -90, "vmax": 30, "cmap": "cividis"}  # mV
TURNS = ((1, RED, "anticlockwise"), (-1, BLUE, "clockwise"))


def pictures(data: xr.Dataset) -> Pictures:
    if data.sizes.get("tip"):
        yield "tips", _tips(data)
    if data.sizes.get("sheet_time"):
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


def _draw_frame(panel: Axes, data: xr.Dataset, frame: int) -> AxesImage:
    """With the tips of the nearest census."""
    time = data["sheet_time"].values[frame]
    image = sheets.draw_map(panel, data, data["sheet_v"].isel(sheet_time=frame).values, **VOLTAGES)
    panel.set_title(f"{time:.0f} ms", fontsize="medium")
    if data.sizes.get("tip"):
        censuses = data["census_time"].values
        is_now = data["tip_time"].values == censuses[np.abs(censuses - time).argmin()]
        for chirality, colour, name in TURNS:
            own = is_now & (data["tip_chirality"].values == chirality)
            x, y = data["tip_x"].values[own], data["tip_y"].values[own]
            panel.plot(x, y, "o", color=colour, markeredgecolor="white", label=f"{name} tip")
    return image


def _snapshots(data: xr.Dataset) -> Figure:
    frames = style.spread(data.sizes["sheet_time"], SNAPSHOTS_SHOWN)
    figure, axes = sheets.panels(data, len(frames), columns=4, width=2.5)
    for panel, frame in zip(axes, frames, strict=True):
        image = _draw_frame(panel, data, frame)
        panel.label_outer()
    figure.colorbar(image, ax=axes, label=label(data["sheet_v"], "v"), shrink=0.6)
    style.add_title(figure, data, "The voltage")
    style.add_legend(figure, axes[0])
    return figure


def save_film(data: xr.Dataset, folder: Path) -> list[Path]:
    """An animated GIF of the snapshots, if there are any. Of very many it takes every n-th."""
    count = data.sizes.get("sheet_time", 0)
    if count < 2 or "run" in data.dims:
        return []
    figure, (panel,) = sheets.panels(data, 1, columns=1, width=5)
    figure.colorbar(_draw_frame(panel, data, 0), ax=panel, label=label(data["sheet_v"], "v"))
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # the frames must not shift
    path = folder / "voltage.gif"
    folder.mkdir(parents=True, exist_ok=True)
    writer = PillowWriter(fps=15)
    with writer.saving(figure, str(path), dpi=80):
        for frame in range(count)[style.stride(count, MOST_FRAMES)]:
            for artist in (*panel.images, *panel.lines):
                artist.remove()
            _draw_frame(panel, data, frame)
            writer.grab_frame()
    return [path]
