"""Variables within a beat, at chosen points or over the cable."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from alternans._pictures import style
from alternans._pictures.style import Pictures, label, panels

BEATS_SHOWN = 6


def pictures(data: xr.Dataset) -> Pictures:
    if data.sizes.get("trace_time"):
        yield "traces", _at_points(data)
    if data.sizes.get("cable_time", 0) > 1 and data.sizes["x"] > 1:
        yield "waves", _over_the_cable(data)


def variables_along(data: xr.Dataset, dimension: str) -> list[str]:
    """The voltage first, and then the calcium."""
    names = [str(name) for name, values in data.data_vars.items() if dimension in values.dims]
    return sorted(names, key=lambda name: {"v": 0, "ca": 1}.get(name.partition("_")[2], 2))


def _at_points(data: xr.Dataset) -> Figure:
    beats = data["trace_beat"].values
    shown = data.isel(trace_time=slice(np.searchsorted(beats, beats[-1] - BEATS_SHOWN + 1), None))
    names = variables_along(data, "trace_time")
    figure, axes = panels(len(names), size=(8.5, 2.2), sharex=True)
    places = style.axes_of(data) or ["member"]
    sites = [
        ", ".join(
            style.setting(label(data[axis]), data[f"trace_{axis}"].values[site]) for axis in places
        )
        for site in range(data[f"trace_{places[0]}"].size)
    ]
    for panel, name in zip(axes, names, strict=True):
        curves = zip(sites, shown[name].values.T, style.colours(len(sites)), strict=True)
        for place, values, colour in curves:
            panel.plot(shown["trace_time"], values, color=colour, linewidth=1.2, label=place)
        panel.set(ylabel=label(data[name], name.removeprefix("trace_")))
    axes[-1].set(xlabel=label(data["trace_time"], "time"))
    style.add_title(figure, data, f"Beats {shown['trace_beat'].values[0]} to {beats[-1]}")
    style.add_legend(figure, axes[0])
    return figure


def _over_the_cable(data: xr.Dataset) -> Figure:
    """The last of the traced beats that follow one another."""
    beats = data["cable_beat"].values
    after_gap = np.flatnonzero(np.diff(beats, prepend=-1) > 1)[-1]
    start = max(after_gap, np.searchsorted(beats, beats[-1] - BEATS_SHOWN + 1))
    shown = data.isel(cable_time=slice(start, None), x=style.stride(data.sizes["x"], 1500))
    shown = shown.isel(cable_time=style.stride(shown.sizes["cable_time"], 2000))
    names = variables_along(data, "cable_time")
    figure, axes = panels(len(names), columns=2, size=(4.6, 4.2))
    for panel, name in zip(axes, names, strict=True):
        mesh = panel.pcolormesh(
            shown["x"], shown["cable_time"], shown[name], shading="nearest", rasterized=True
        )
        figure.colorbar(mesh, ax=panel, label=label(data[name], name.removeprefix("cable_")))
        panel.set(xlabel=label(data["x"]), ylabel=label(data["cable_time"], "time"))
    style.add_title(figure, data, f"Beats {beats[start]} to {beats[-1]}")
    return figure
