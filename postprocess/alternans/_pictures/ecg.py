"""The pseudo-ECG of the last beats, and the T-wave alternans of all."""

import numpy as np
import xarray as xr

from alternans._pictures import style
from alternans._pictures.style import Pictures, label, panels

BEATS_SHOWN = 4
MOST_CHANNELS = 6


def _name(channel: xr.Dataset, kind: str) -> str:
    if kind == "lead":
        return f"electrode {channel['lead_positive'].item()} − {channel['lead_negative'].item()}"
    place = [channel.get(f"electrode_{axis}", np.float64(0)).item() for axis in "xyz"]
    return f"electrode at ({', '.join(f'{x:g}' for x in place[: 3 if place[2] else 2])}) cm"


def pictures(data: xr.Dataset) -> Pictures:
    if not data.sizes.get("ecg_time"):
        return
    beats = data["ecg_beat"].values
    shown = data.isel(ecg_time=slice(np.searchsorted(beats, beats[-1] - BEATS_SHOWN + 1), None))
    figure, (trace, sizes) = panels(2, size=(8.5, 2.6))
    # Leads, if there are any, take the place of their electrodes.
    kind, prefix = ("lead", "lead_") if "lead" in data.dims else ("electrode", "")
    for index in style.spread(data.sizes[kind], MOST_CHANNELS):
        own = shown.isel({kind: index})
        trace.plot(own["ecg_time"], own[f"{prefix}ecg"], linewidth=1.2, label=_name(own, kind))
        sizes.plot(own["twa_beat"], own[f"{prefix}t_wave_alternans"], ".", markersize=4)
    trace.set(xlabel=label(data["ecg_time"], "time"), ylabel=label(data["ecg"], "pseudo-ECG"))
    sizes.set(xlabel="beat n", ylabel=label(data["t_wave_alternans"], "T-wave alternans"))
    style.add_title(figure, data, f"The ECG of beats {shown['ecg_beat'].values[0]} to {beats[-1]}")
    style.add_legend(figure, trace)
    yield "ecg", figure
