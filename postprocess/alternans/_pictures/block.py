"""Where and how often waves were blocked."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from alternans._pictures import style
from alternans._pictures.style import BLUE, RED, Pictures, label, panels

RECORDS_SHOWN = 60  # few enough that each is a visible stripe
RECORDS_BEFORE_BLOCK = 10


def pictures(data: xr.Dataset) -> Pictures:
    if style.has_block(data):
        yield "block", _block(data)


def _block(data: xr.Dataset) -> Figure:
    beat, position = (data[name].values[-1] for name in ("first_block_beat", "first_block_x"))
    is_cable = "apd" in data and data.sizes["x"] > 1 and style.is_cable(data)
    figure, axes = panels(2 if is_cable else 1, columns=2, size=(4.8, 4.2))
    if is_cable:
        _draw_waves(figure, axes[0], data, beat)
        axes[0].plot(position, beat, "x", color=RED, markersize=9, markeredgewidth=2, clip_on=False)
    shares = axes[-1]
    shares.plot(data["beat"], data["conducted"], color=BLUE, label="of the run so far")
    ends = data["ends_step"].values == 1
    in_step = data["conducted_in_step"].values[ends]
    shares.plot(data["beat"][ends], in_step, "o", color=RED, label="of each hold or ramp step")
    shares.set(xlabel="beat n", ylabel="share of beats conducted", ylim=(-0.03, 1.03))
    place = ", ".join(
        style.setting(label(data[axis]), data[f"first_block_{axis}"].values[-1])
        for axis in style.axes_of(data)
    )
    style.add_title(figure, data, f"The first block is at beat {beat:.0f}, {place}")
    style.add_legend(figure, shares)
    return figure


def _draw_waves(figure: Figure, panel: Axes, data: xr.Dataset, first_block: float) -> None:
    """The records around the first block. A stride could hide a 2:1 rhythm, so none is left out."""
    start = max(int(np.searchsorted(data["beat"].values, first_block)) - RECORDS_BEFORE_BLOCK, 0)
    shown = data.isel(
        beat=slice(start, start + RECORDS_SHOWN), x=style.stride(data.sizes["x"], 1500)
    )
    mesh = panel.pcolormesh(
        shown["x"], shown["beat"], shown["apd"], shading="nearest", rasterized=True
    )
    figure.colorbar(mesh, ax=panel, label=label(data["apd"]))
    style.mark_gaps(panel)
    panel.set(xlabel=label(data["x"]), ylabel="beat n")
