"""What all pictures share: colours, labels, panels and saving."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from alternans._results import Array

Pictures = Iterator[tuple[str, Figure]]

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, RED, GREEN, ORANGE, PINK, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)
PALETTE = (BLUE, RED, GREEN, ORANGE, PINK, SKY)
GREY = "0.72"  # of all that a block leaves without a value
BIOMARKER = re.compile(r"apd\d*|v_rest|v_peak|dvdt_max|ca_\w+|ead|dad")
REGIME_COLOURS = {
    "none": SKY,
    "smooth": "#F0E442",
    "discontinuous": RED,
    "blocked": GREY,
    "failed": "black",
}


def colours(count: int) -> list[Any]:
    """Distinct colours for a few curves, and a graded series for many."""
    if count <= len(PALETTE):
        return list(PALETTE[:count])
    return list(colormaps["viridis"](np.linspace(0, 0.92, count)))


def panels(
    count: int, columns: int = 1, size: tuple[float, float] = (7.5, 2.8), sharex: bool = False
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels, each of `size` inches. It belongs to no window."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(size[0] * columns, size[1] * rows + 0.5), layout="constrained")
    axes = list(figure.subplots(rows, columns, sharex=sharex, squeeze=False).flat)
    for unused in axes[count:]:
        unused.remove()
    for panel in axes[:count]:
        panel.spines[["top", "right"]].set_visible(False)
        panel.set_prop_cycle(color=PALETTE)
    return figure, axes[:count]


def literal(text: object) -> str:
    """A user's text, kept from being read as mathematics or as a hidden legend entry."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def label(quantity: xr.DataArray, name: str | None = None) -> str:
    """The name, with its units if it has any."""
    units = quantity.attrs.get("units", "1")
    name = name or str(quantity.attrs.get("symbol", quantity.name))
    shown = units.replace("xi", "ξ").replace("uM", "µM").replace("^2", "²")
    return name if units in ("1", "") else f"{name} ({shown})"


def setting(name: object, value: object) -> str:
    if isinstance(value, str):
        return literal(value if name == "case" else f"{name} = {value}")
    return f"{name} = {value:.6g}"


def add_title(figure: Figure, data: xr.Dataset, subject: str) -> None:
    names = (str(data.attrs.get(key, "")) for key in ("model", "cell"))
    parts = [name.partition(" (xxh64")[0] for name in names if name]
    parts += [
        setting(key.removeprefix("label_"), value)
        for key, value in data.attrs.items()
        if key.startswith("label_")
    ]
    if data.attrs.get("state") in ("running", "stopped", "failed"):
        parts.append(data.attrs["state"])
    if "run" in data.dims and (data["state"] != "finished").any():
        subject += (
            f"; {int((data['state'] == 'finished').sum())} of {data.sizes['run']} runs finished"
        )
    title = f"{subject} ({', '.join(parts)})" if parts else subject
    figure.suptitle(textwrap.fill(title, int(10 * figure.get_figwidth())), fontsize="medium")


def add_legend(figure: Figure, panel: Axes, *others: Axes) -> None:
    """The legend of `panel`, and what the `others` add to it, below all panels. Of a long series
    it names a sample."""
    handles, names = panel.get_legend_handles_labels()
    for other in others:
        for handle, name in zip(*other.get_legend_handles_labels(), strict=True):
            if name not in names:
                handles.append(handle)
                names.append(name)
    if not handles:
        return
    shown = spread(len(handles), 12)
    names = [textwrap.shorten(names[i], 70) for i in shown]
    columns = int(11 * figure.get_figwidth()) // (max(map(len, names)) + 8)
    figure.legend(
        [handles[i] for i in shown],
        names,
        loc="outside lower center",
        ncols=max(columns, 1),
        frameon=False,
        fontsize="small",
    )


def fit_scale(panel: Axes, axis: str, values: xr.DataArray) -> None:
    """A logarithmic range gets a logarithmic axis, which can also hold 0, as doses need."""
    levels = np.unique(values.values[np.isfinite(values.values)])
    above = levels[levels > 0]
    if len(above) < 3 or levels[0] < 0 or above[-1] <= 20 * above[0]:
        return
    if above[-1] - above[-2] > 3 * (above[1] - above[0]):
        scale = getattr(panel, f"set_{axis}scale")
        scale("log") if levels[0] > 0 else scale("symlog", linthresh=above[0], linscale=0.5)


def spread(count: int, most: int) -> Array:
    """At most `most` evenly spread indices below `count`, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def stride(count: int, most: int) -> slice:
    """At most `most` evenly spaced indices below `count`, ending at the last."""
    step = max(math.ceil(count / most), 1)
    return slice((count - 1) % step, None, step)


def has_values(data: xr.Dataset, name: str) -> bool:
    return name in data and data[name].dtype.kind in "fi" and bool(np.isfinite(data[name]).any())


def has_block(data: xr.Dataset) -> bool:
    return has_values(data, "first_block_beat")


def is_ring(data: xr.Dataset) -> bool:
    return data.attrs.get("ends") == "ring"


def axes_of(data: xr.Dataset) -> list[str]:
    return [axis for axis in "xyz" if axis in data.coords]


def long_axes(data: xr.Dataset) -> list[str]:
    """Those along which the tissue has more than one point, in any run."""
    return [axis for axis in axes_of(data) if np.nanmax(data[axis].values) > 0]


def tissue(data: xr.Dataset) -> str:
    return ("cable", "sheet", "slab")[len(axes_of(data)) - 1]


def is_cable(data: xr.Dataset) -> bool:
    return tissue(data) == "cable"


def node_kind(data: xr.Dataset) -> str:
    return ("node", "line", "surface")[len(axes_of(data)) - 1]


def regime_name(regime: str) -> str:
    """What a stored regime means."""
    if regime == "none":
        return "no alternans"
    return f"{regime} alternans" if regime in ("smooth", "discontinuous") else regime


def heading(data: xr.Dataset, record: xr.Dataset) -> str:
    settings = [setting(name, record[name].item()) for name in changed_parameters(data)]
    return ", ".join([f"beat n = {record['beat'].item()}", *settings])


def mark_gaps(panel: Axes) -> None:
    """Lets grey show through where a map has no value."""
    panel.set_facecolor(GREY)
    panel.set_title("grey: no value, because of block", fontsize="small")


def shade_gaps(panel: Axes, along: xr.DataArray, is_gap: Array) -> None:
    """A grey band over each stretch of a curve's abscissa where it has no value."""
    places = along.values
    edges = np.concatenate([places[:1], (places[:-1] + places[1:]) / 2, places[-1:]])
    bounds = edges[np.flatnonzero(np.diff(is_gap, prepend=False, append=False))].reshape(-1, 2)
    if bounds.size:
        panel.broken_barh(
            [(start, stop - start) for start, stop in bounds],
            (0, 1),
            transform=panel.get_xaxis_transform(),
            color=GREY,
            alpha=0.5,
            linewidth=0,
            zorder=0,
            label="gap left by block",
        )
        panel.update_datalim([(places[0], 0), (places[-1], 0)], updatey=False)
        panel.autoscale_view()


def changed_parameters(data: xr.Dataset) -> list[str]:
    return [str(name) for name, values in data.coords.items() if "parameter" in values.attrs]


def swept(data: xr.Dataset) -> list[str]:
    return [key for key in data.attrs.get("swept", "").split() if len(np.unique(data[key])) > 1]


def biomarkers(data: xr.Dataset) -> list[str]:
    """The fields that describe one action potential. APD90 and its like stand in for `apd`."""
    names = [name for name in data.attrs["fields"].split() if BIOMARKER.fullmatch(name)]
    has_levels = any(name.startswith("apd") and name != "apd" for name in names)
    return [name for name in names if not (has_levels and name == "apd")]


def in_phase(data: xr.Dataset, name: str) -> Array:
    """(−1)^beat times a field whose sign flips each beat, so that records can be compared."""
    return np.asarray((data[name] * (1 - 2 * (data["beat"] % 2))).values)


def save(figure: Figure, folder: Path, name: str, formats: Sequence[str]) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"{name}.{suffix}" for suffix in formats]
    for path in paths:
        figure.savefig(path, dpi=130)
    return paths
