"""Beats whose waits differ: listed, noisy or controlled ones, and the passages round a ring."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from alternans._pictures import style
from alternans._pictures.style import BLUE, RED, Pictures, label, panels

PASSAGES_SHOWN = 8


def pictures(data: xr.Dataset) -> Pictures:
    if not style.has_values(data, "wait"):
        return
    if style.is_ring(data):
        yield "ring", _ring(data)
    elif _waits_vary_within_a_step(data):
        yield "pacing", _pacing(data)


def _waits_vary_within_a_step(data: xr.Dataset) -> bool:
    is_same_step = (np.diff(data["stage"]) == 0) & (np.diff(data["step"]) == 0)
    return bool((np.abs(np.diff(data["wait"]))[is_same_step] > 0).any())


def _pacing(data: xr.Dataset) -> Figure:
    figure, (waits, durations) = panels(2, sharex=True, size=(7.5, 2.4))
    waits.plot(data["beat"], data["wait"], ".", color=BLUE, markersize=4)
    waits.set(ylabel=label(data["wait"], "wait after the beat"))
    places = {"at the pacing site": 0} | ({"at the far end": -1} if data.sizes["x"] > 1 else {})
    if not style.is_cable(data):
        places = {"at the origin": 0, "at the far corner": -1}
    for (name, point), colour in zip(places.items(), (BLUE, RED), strict=False):
        apd = data["apd"].isel(x=point, y=point, z=point, missing_dims="ignore")
        durations.plot(data["beat"], apd, ".", color=colour, markersize=4, label=name)
    durations.set(xlabel="beat n", ylabel=label(data["apd"]))
    style.add_title(figure, data, "Waits and what they give")
    style.add_legend(figure, durations)
    return figure


def _ring(data: xr.Dataset) -> Figure:
    figure, (periods, unrolled) = panels(2, size=(7.5, 2.6))
    periods.plot(data["beat"], data["wait"], ".", color=BLUE, markersize=4)
    periods.set(xlabel="beat n", ylabel=label(data["wait"], "period"))
    # The last passages that follow one another, or else the last alone.
    beats = data["beat"].values
    after_gap = np.flatnonzero(np.diff(beats, prepend=-1) > 1)[-1]
    shown = data["apd"].isel(beat=slice(max(after_gap, len(beats) - PASSAGES_SHOWN), None))
    turns = shown["beat"].values[0] + np.arange(shown.size) / data.sizes["x"]
    unrolled.plot(turns, shown.values.ravel(), color=RED)
    unrolled.set(xlabel="beat n, and the part of the ring passed", ylabel=label(data["apd"]))
    unrolled.ticklabel_format(useOffset=False)
    style.add_title(figure, data, "One wave going round the ring")
    return figure
