"""The pseudo-ECG of the last beats, and the T-wave alternans of all."""

import numpy as np
import xarray as xr

from alternans._pictures import style
from alternans._pictures.style import Pictures, label, panels

BEATS_SHOWN = 4
MOST_ELECTRODES = 6


def pictures(data: xr.Dataset) -> Pictures:
    if not data.sizes.get("ecg_time"):
        return
    beats = data["ecg_beat"].values
    shown = data.isel(ecg_time=slice(np.searchsorted(beats, beats[-1] - BEATS_SHOWN + 1), None))
    figure, (trace, sizes) = panels(2, size=(8.5, 2.6))
    for electrode in style.spread(data.sizes["electrode"], MOST_ELECTRODES):
        lead = shown.isel(electrode=electrode)
        place = f"electrode at ({lead['electrode_x'].item():g}, {lead['electrode_y'].item():g}) cm"
        trace.plot(lead["ecg_time"], lead["ecg"], linewidth=1.2, label=place)
        sizes.plot(lead["twa_beat"], lead["t_wave_alternans"], ".", markersize=4)
    trace.set(xlabel=label(data["ecg_time"], "time"), ylabel=label(data["ecg"], "pseudo-ECG"))
    sizes.set(xlabel="beat n", ylabel=label(data["t_wave_alternans"], "T-wave alternans"))
    style.add_title(figure, data, f"The ECG of beats {shown['ecg_beat'].values[0]} to {beats[-1]}")
    style.add_legend(figure, trace)
    yield "ecg", figure
