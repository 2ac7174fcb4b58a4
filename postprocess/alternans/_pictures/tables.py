"""The table of a study, or of each run of a swept study, such as a restitution curve."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from alternans._pictures import style
from alternans._pictures.style import Pictures, label, panels
from alternans._pictures.sweeps import run_names


def pictures(data: xr.Dataset) -> Pictures:
    if not data.sizes.get("row"):
        return
    varying = [
        str(name)
        for name, values in data.data_vars.items()
        if style.has_values(data, str(name)) and (values.max("row") > values.min("row")).any()
    ]
    if len(varying) > 1:
        yield "study", _curves(data, varying[0], varying[1:])
    # A sweep draws the other columns against its keys.
    if "run" not in data.dims and len(data.data_vars) > len(varying):
        yield "outcome", _listing(data.drop_vars(varying).drop_vars(_kinds_of_row(data)))


def _kinds_of_row(data: xr.Dataset) -> list[str]:
    """The text columns that tell rows apart."""
    return [
        str(name)
        for name, words in data.data_vars.items()
        if words.dtype.kind == "U" and ((words != words.isel(row=0)) & (words != "")).any()
    ]


def _curves(data: xr.Dataset, abscissa: str, names: list[str]) -> Figure:
    """Each column against the first that varies, with a curve for each run and kind of row."""
    runs = run_names(data) if "run" in data.dims else [""]
    table = data if "run" in data.dims else data.expand_dims("run")
    words = [table[name].values for name in _kinds_of_row(data)]
    curves = []
    for run in style.spread(len(runs), 60):
        kinds = np.array([", ".join(row) for row in zip(*(w[run] for w in words), strict=True)])
        drawn = np.isfinite(table[abscissa].values[run])
        for kind in dict.fromkeys(kinds[drawn]) if words else [""]:
            rows = np.flatnonzero(drawn & (kinds == kind) if words else drawn)
            curve = table.isel(run=run, row=rows).sortby(abscissa)
            curves.append((", ".join(filter(None, [runs[run], style.literal(kind)])), curve))

    figure, axes = panels(len(names), columns=2 if len(names) < 5 else 3, size=(4.2, 3))
    for panel, name in zip(axes, names, strict=True):
        for (title, curve), colour in zip(curves, style.colours(len(curves)), strict=True):
            panel.plot(curve[abscissa], curve[name], ".", color=colour, label=title or None)
        panel.set(xlabel=label(data[abscissa]), ylabel=label(data[name]))
    style.add_title(figure, data, data.attrs.get("study", "Study"))
    style.add_legend(figure, axes[0])
    return figure


def _listing(data: xr.Dataset) -> Figure:
    """The columns that are the same in every row."""
    lines = [style.setting(label(values), values[0].item()) for values in data.data_vars.values()]
    figure, (panel,) = panels(1, size=(5, 0.25 * len(lines) + 0.3))
    panel.set_axis_off()
    panel.text(0, 1, "\n".join(lines), verticalalignment="top", linespacing=1.5)
    style.add_title(figure, data, data.attrs.get("study", "Study"))
    return figure
