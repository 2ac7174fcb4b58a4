"""The kernels of a reduction, and one cable's alternans over another's."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from alternans._pictures import style, sweeps, tables
from alternans._pictures.style import BLUE, RED, Pictures, panels
from alternans._results import Array, OutputError

SHOWN = ("onset_bcl", "wavelength", "drift", "r", "alpha", "beta", "gamma", "lambda", "xi", "w")
KERNELS = {
    "calcium_kernel": "APD's response to calcium",
    "di_kernel": "APD's response to the DI",
    "feedback_kernel": "calcium's response to calcium",
}


def pictures(data: xr.Dataset) -> Pictures:
    shown = data[[name for name in SHOWN if name in data]]
    if "run" in data.dims:
        yield from sweeps.pictures(shown)
    else:
        yield "kernels", _kernels(data)
        yield from tables.pictures(shown)


def _kernels(data: xr.Dataset) -> Figure:
    row = data.isel(row=0)
    x = row["x"].values - row["x"].values[row.sizes["x"] // 2]
    near = np.abs(x) < 5 * row["xi"].item()
    names = [name for name in KERNELS if row[name].values.any()]
    figure, axes = panels(len(names), columns=3, size=(4, 3))
    for panel, name in zip(axes, names, strict=True):
        panel.axhline(0, color="0.8", linewidth=0.8)
        panel.plot(x[near], row[name].values[near], color=BLUE)
        panel.set_title(KERNELS[name], fontsize="medium")
        panel.set(xlabel="distance downstream (cm)", ylabel="1/cm")
    style.add_title(figure, data, "Kernels at the onset")
    return figure


def _cm_per_unit(data: xr.Dataset) -> float:
    if "run" in data.dims or not data.sizes.get("beat") or not style.is_cable(data):
        raise OutputError("an overlay needs two single runs of a cable, each with a record.")
    if data["x"].attrs["units"] == "cm":
        return 1
    if "length_unit" not in data.attrs:
        raise OutputError(
            "an overlay is in cm, which only ionic runs and the maps of `alternans reduce` know."
        )
    return float(data.attrs["length_unit"])


def _last_profile(data: xr.Dataset, name: str) -> Array:
    """With the sign that makes the APD's alternans positive where it first has a size."""
    last = data.isel(beat=-1)
    a = np.nan_to_num(last["a"].values)
    return np.asarray(last[name].values * np.sign(a[np.argmax(np.abs(a) >= np.abs(a).max() / 10)]))


def overlay(*runs: xr.Dataset) -> Figure:
    """The last profiles of c and a, and the nodes' paths."""
    figure, (calcium, voltage, paths) = panels(3, size=(7.5, 2.3), sharex=True)
    for data, colour, line in zip(runs, (BLUE, RED), ("-", "--"), strict=True):
        unit = _cm_per_unit(data)
        name = "maps" if "length_unit" in data.attrs else style.literal(data.attrs["cell"])
        for panel, field in ((calcium, "c"), (voltage, "a")):
            values = _last_profile(data, field)
            panel.plot(unit * data["x"], values, line, color=colour, label=name)
            panel.set(ylabel=f"{field}, last beat")
        paths.plot(unit * data["node_x"].values, data["beat"], ".", color=colour, markersize=3)
    paths.set(xlabel="x (cm)", ylabel="nodes, by beat")
    figure.suptitle("One cable over the other", fontsize="medium")
    style.add_legend(figure, calcium)
    return figure
