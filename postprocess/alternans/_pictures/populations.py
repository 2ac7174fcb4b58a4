"""A population: its members at the end, and their response to what a protocol or sweep varies."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from alternans._pictures import influence, style, traces
from alternans._pictures.style import BLUE, GREY, Pictures, label, panels
from alternans._results import Array

MOST_TRACES = 300  # of each group
COUNTS = ("ead", "dad")
SHARES = {
    "alternates": "alternate",
    "ead": "have early afterdepolarisations",
    "dad": "have delayed afterdepolarisations",
    "missed_beats": "have missed a beat",
    "failure_code": "have failed",
}


def pictures(data: xr.Dataset) -> Pictures:
    ends = list(_step_ends(data))
    if not ends:
        return
    # Of a sweep, the first run stands for all. It is usually the control.
    run = _run(data, int(ends[0]["run"])) if "run" in data.dims else data
    last = [end for end in ends if "run" not in data.dims or end["run"] == ends[0]["run"]][-1]
    settings = [style.setting(key, last[key].item()) for key in style.swept(data)]
    place = ", ".join([style.heading(run, last), *settings])
    figures = {
        "biomarkers": (_distributions(last), f"{last['member'].size} members at {place}"),
        "influence": (_influence(last), f"{influence.SUBJECT} at {place}"),
        "members": (_traces(run, last), ", ".join(["The members' last traced beats", *settings])),
    }
    for name, (figure, subject) in figures.items():
        if figure is not None:
            style.add_title(figure, data, subject)
            yield name, figure
    yield from traces.pictures(run)
    yield from _responses(data, ends)


def _run(data: xr.Dataset, index: int) -> xr.Dataset:
    """Without the padding that the other runs give it, and with its own coordinates as its axes."""
    run = data.isel(run=index)
    for name in ("beat", "member", "population_time", "trace_time", "trace_member"):
        if name in run.coords:
            (axis,) = run[name].dims
            run = run.isel({axis: slice(int(run[name].count()))}).swap_dims({axis: name})
    return run


def _step_ends(data: xr.Dataset) -> Iterator[xr.Dataset]:
    """The last record of each hold or ramp step, or else the last so far."""
    runs = [_run(data, k) for k in range(data.sizes["run"])] if "run" in data.dims else [data]
    for run in runs:
        ends = np.flatnonzero(run["ends_step"].values == 1).tolist()
        for record in ends or range(run.sizes["beat"])[-1:]:
            yield run.isel(beat=record)


def _groups(record: xr.Dataset) -> list[tuple[str, Array, str]]:
    """The name, the members and the colour of each, in the order of drawing."""
    is_kept = record["kept"].values == 1 if "kept" in record else record["failure_code"].values == 0
    names = ("rejected", "kept") if "kept" in record else ("failed", "members")
    groups = zip(names, (~is_kept, is_kept), (GREY, BLUE), strict=True)
    return [(f"{name} ({rows.sum()})", rows, colour) for name, rows, colour in groups if rows.any()]


def _measured(record: xr.Dataset) -> list[str]:
    return [name for name in style.biomarkers(record) if style.has_values(record, name)]


def _distributions(record: xr.Dataset) -> Figure | None:
    names = [name for name in _measured(record) if name not in COUNTS or record[name].max() > 0]
    if not names:
        return None
    figure, axes = panels(len(names), columns=3, size=(3.4, 2.3))
    titles, members, colours = zip(*reversed(_groups(record)), strict=True)
    for panel, name in zip(axes, names, strict=True):
        values = record[name].values
        bins = np.histogram_bin_edges(values[np.isfinite(values)], 30)
        bins = np.arange(-0.5, np.nanmax(values) + 1) if name in COUNTS else bins
        parts = [values[rows & np.isfinite(values)] for rows in members]
        panel.hist(parts, bins.tolist(), stacked=True, color=colours, label=titles)
        panel.set(xlabel=label(record[name]), ylabel="members")
    style.add_legend(figure, axes[0])
    return figure


def _influence(record: xr.Dataset) -> Figure | None:
    causes = [
        values
        for name, values in record.coords.items()
        if values.dims == ("member",) and name != "member" and np.ptp(values.values) > 0
    ]
    effects = [record[name] for name in [*_measured(record), "alternates"]]
    effects.append((record["failure_code"] != 0).astype(float).rename("fails"))
    return influence.weights(causes, effects) if causes else None


def _traces(run: xr.Dataset, last: xr.Dataset) -> Figure | None:
    """Two beats, if the last two that were traced follow one another, since they may differ."""
    if not run.sizes.get("population_time"):
        return None
    beats = run["population_beat"].values
    shown = run.isel(population_time=slice(np.searchsorted(beats, beats[-1] - 1), None))
    time = shown["population_time"].values - shown["population_time"].values[0]
    names = traces.variables_along(run, "population_time")
    figure, axes = panels(len(names), size=(7.5, 2.4), sharex=True)
    for panel, name in zip(axes, names, strict=True):
        for title, members, colour in _groups(last):
            rows = np.flatnonzero(members)
            values = shown[name].isel(member=rows[style.spread(len(rows), MOST_TRACES)]).values
            curves = [np.column_stack([time, curve]) for curve in values.T]
            lines = LineCollection(curves, colors=colour, linewidths=0.5, label=title)
            lines.set_rasterized(True)
            panel.add_collection(lines)
        panel.autoscale_view()
        panel.set(ylabel=label(run[name], name.removeprefix("population_")))
    axes[-1].set(xlabel=label(run["population_time"], "time"))
    style.add_legend(figure, axes[0])
    return figure


def _statistics(record: xr.Dataset) -> dict[str, float]:
    """A member that has failed counts only among those that have."""
    is_sound = record["failure_code"].values == 0
    found = {}
    for name in (name for name in SHARES if name in record):
        values = record[name].values if name == "failure_code" else record[name].values[is_sound]
        values = values[np.isfinite(values)]
        found[name] = 100 * np.mean(values > 0) if values.size else np.nan
    for name in (name for name in style.biomarkers(record) if name not in COUNTS):
        quantiles = pd.Series(record[name].values).quantile([0.1, 0.5, 0.9])
        found |= dict(zip((f"{name} low", name, f"{name} high"), quantiles, strict=True))
    return found


def _responses(data: xr.Dataset, ends: list[xr.Dataset]) -> Pictures:
    keys = [*style.swept(data), *style.changed_parameters(data)]
    conditions = pd.DataFrame([{key: end[key].item() for key in keys} for end in ends])
    keys = [key for key in keys if conditions[key].nunique() > 1]
    numeric = [key for key in keys if conditions[key].dtype.kind == "f" and "seed" not in key]
    if not numeric:
        return
    numeric.sort(key=lambda key: -conditions[key].nunique())
    table = pd.DataFrame([_statistics(end) for end in ends])

    def draw(axes: list[Axes], names: list[str], preferred: str) -> None:
        key = preferred if preferred in numeric else numeric[0]
        # What moves with the key, as in a joint ramp, makes no curves of its own.
        levels = conditions.groupby(key)[keys].nunique().max()
        others = conditions[[other for other in keys if levels[other] > 1]].to_dict("index")
        titles = pd.Series([", ".join(map(style.setting, o, o.values())) for o in others.values()])
        groups = titles.groupby(titles, sort=False).indices
        for panel, name in zip(axes, names, strict=True):
            for (title, rows), colour in zip(
                groups.items(), style.colours(len(groups)), strict=True
            ):
                x, own = conditions[key].iloc[rows], table.iloc[rows]
                order = np.argsort(x.to_numpy(), kind="stable")
                x, own = x.iloc[order], own.iloc[order]
                panel.plot(x, own[name], ".-", color=colour, label=title or None)
                if name not in SHARES and len(groups) <= 3:
                    bounds = own[f"{name} low"], own[f"{name} high"]
                    panel.fill_between(x, *bounds, color=colour, alpha=0.2, linewidth=0)
            panel.set(xlabel=label(data[key]))
            style.fit_scale(panel, "x", data[key])

    if names := [n for n in style.biomarkers(data) if n not in COUNTS and table[n].notna().any()]:
        figure, axes = panels(len(names), columns=3, size=(3.4, 2.4))
        draw(axes, names, "dose")
        for panel, name in zip(axes, names, strict=True):
            panel.set(ylabel=label(data[name]))
        bands = ", and the 10th to 90th percentile" if axes[0].collections else ""
        style.add_title(figure, data, f"The members' median{bands}")
        style.add_legend(figure, axes[0])
        yield "response", figure

    names = [name for name in SHARES if name == "alternates" or np.any(table.get(name, 0) > 0)]
    figure, axes = panels(len(names), columns=3, size=(5.5, 3.6) if len(names) == 1 else (3.8, 3))
    draw(axes, names, "bcl")
    for panel, name in zip(axes, names, strict=True):
        panel.set(ylabel="share (%)")
        panel.set_ylim(bottom=0)
        panel.set_title(f"members that {SHARES[name]}", fontsize="medium")
    style.add_title(figure, data, "Shares of the population")
    style.add_legend(figure, axes[0])
    yield "shares", figure
