"""The runs of a sweep side by side: curves, a phase diagram, profiles and ramps."""

import itertools

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from alternans._pictures import influence, sections, style
from alternans._pictures.nodes import draw_path, first_node_label, legs
from alternans._pictures.style import Pictures, label, panels

OUTCOMES = (
    "c_max",
    "nodes",
    "x1",
    "wavelength",
    "velocity",
    "asymmetry",
    "line_length",
    "surface_area",
)
REENTRY_OUTCOMES = ("tips", "filaments", "filament_length")
BLOCK_OUTCOMES = ("conducted_in_step", "first_block_beat", "first_block_x")
PACED_OUTCOMES = ("a_max", "c_max", *BLOCK_OUTCOMES[1:])
MOST_RUNS_DRAWN = 12


def pictures(data: xr.Dataset) -> Pictures:
    if "row" in data.dims:
        # What is the same in all of a run's rows is its outcome.
        numbers = data[[name for name in data.data_vars if style.has_values(data, str(name))]]
        names = [
            str(name)
            for name, values in numbers.data_vars.items()
            if not (values.max("row") > values.min("row")).any()
            and not str(name).endswith("_uncertainty")
        ]
        final = numbers.max("row", keep_attrs=True)
    elif "regime" in data and (data["regime"] != "").any():
        final = _last_records(data)
        outcomes = (
            (*OUTCOMES, *BLOCK_OUTCOMES, *REENTRY_OUTCOMES) if style.has_block(final) else OUTCOMES
        )
        names = [name for name in outcomes if style.has_values(final, name)]
        if _has_own_pace(data):
            wanted = (*PACED_OUTCOMES, *("wait",) * style.is_ring(data))
            names = [name for name in wanted if style.has_values(final, name)]
        if _are_single_cells(data):
            measured = [*style.biomarkers(data), "a_max", "c_max", *BLOCK_OUTCOMES[:2]]
            names = [name for name in measured if style.has_values(final, name)]
            names = [name for name in names if name not in BLOCK_OUTCOMES or style.has_block(final)]
        names += ["t_wave_alternans"] * style.has_values(final, "t_wave_alternans")
    else:
        return

    if "nodes" in names and "x1" not in names:
        names.remove("nodes")
    numeric = [key for key in style.swept(data) if data[key].dtype.kind == "f"]
    numeric.sort(key=lambda key: -len(np.unique(data[key])))
    # No two runs of a sample share a value, so they lie on no curves.
    is_sample = len(numeric) > 1 and 2 * len(np.unique(data[numeric[1]])) > data.sizes["run"] > 4
    if names and is_sample:
        causes = [data[key] for key in numeric]
        effects = [final[name].where(data["state"] != "failed") for name in names]
        yield "sweep", _titled(influence.scatter(causes, effects), data, "The end of each run")
        if figure := influence.weights(causes, effects):
            yield "influence", _titled(figure, data, influence.SUBJECT)
    elif names:
        yield "sweep", _curves(data, final, names, numeric[0] if numeric else None)
    if "regime" not in final:
        return
    if len(numeric) > 1:
        yield "phase_diagram", _phase_diagram(data, final, numeric, is_sample)
    if not style.is_cable(data):
        yield "maps", _maps(data, final)
    elif not _are_single_cells(data):
        yield "profiles", _profiles(data, final)
    elif numeric and not is_sample:
        yield "bifurcation", _bifurcation(data, final, numeric[0])
    for name in style.changed_parameters(data):
        if style.has_values(data, "x1"):
            yield f"nodes_against_{name}", _ramps(data, name)


def run_names(data: xr.Dataset, without: tuple[str | None, ...] = ()) -> list[str]:
    """What tells each run from the others."""
    keys = {key: data[key].values for key in style.swept(data) if key not in without}
    return [
        ", ".join(style.setting(key, values[run]) for key, values in keys.items())
        for run in range(data.sizes["run"])
    ]


def _are_single_cells(data: xr.Dataset) -> bool:
    return style.is_cable(data) and data["c"].shape[-1] == 1


def _last_records(data: xr.Dataset) -> xr.Dataset:
    """The analysis at the last record of each run, and that record's index: -1 if it has none."""
    records = str(data["regime"].dims[1])
    last = (data["regime"] != "").sum(records).reset_coords(drop=True) - 1
    wanted = dict.fromkeys(
        (*OUTCOMES, *BLOCK_OUTCOMES, *PACED_OUTCOMES, *REENTRY_OUTCOMES, "wait", "regime")
    )
    final = data[[name for name in wanted if name in data]].isel({records: last})
    if _are_single_cells(data):
        for name in style.biomarkers(data):
            values = data[name].values[np.arange(len(last)), last.values, 0]
            final[name] = ("run", values, data[name].attrs)
    if "t_wave_alternans" in data:  # of the last beat, at the first electrode
        sizes = data["t_wave_alternans"]
        values = pd.DataFrame(sizes.values[:, :, 0]).ffill(axis=1).iloc[:, -1]
        final["t_wave_alternans"] = ("run", values.to_numpy(), sizes.attrs)
    return final.assign(last=last)


def _has_own_pace(data: xr.Dataset) -> bool:
    """Whether a ring or feedback sets the waits, so that the size of alternans is the question."""
    gains = (data.attrs.get("parameter_control_gain", 0), data.coords.get("control_gain", 0))
    return style.is_ring(data) or any(np.nan_to_num(gain).any() for gain in gains)


def _titled(figure: Figure, data: xr.Dataset, subject: str) -> Figure:
    style.add_title(figure, data, subject)
    return figure


def _curves(data: xr.Dataset, final: xr.Dataset, names: list[str], key: str | None) -> Figure:
    """Against the key with the most values, or else against the runs' names."""
    figure, axes = panels(len(names), columns=2 if len(names) < 5 else 3, size=(3.9, 3))
    titles = pd.Series(run_names(data, without=(key,)))
    groups = titles.groupby(titles, sort=False).indices if key else {"": np.arange(len(titles))}
    for panel, name in zip(axes, names, strict=True):
        # The last record of a failed run is no outcome.
        values = final[name].where(data["state"] != "failed").values
        errors = final.get(f"{name}_uncertainty")
        panel.set(ylabel=label(final[name]))
        if key is None:
            panel.plot(values, "o")
            ticks = style.spread(len(titles), 12)
            panel.set_xticks(ticks, titles[ticks], rotation=30, horizontalalignment="right")
            panel.margins(x=0.2)
            continue
        x = data[key].values
        for (title, runs), colour in zip(groups.items(), style.colours(len(groups)), strict=True):
            order = np.asarray(runs)[np.argsort(x[runs])]
            bars = errors.values[order] if errors is not None else None
            panel.errorbar(
                x[order], values[order], bars, fmt=".-", color=colour, label=title or None
            )
            for beyond in values[order][np.isinf(x[order])]:
                panel.axhline(
                    beyond, color=colour, linestyle=":", label=f"{title} {key} = ∞".strip()
                )
        panel.set(xlabel=label(data[key]))
        style.fit_scale(panel, "x", data[key])
    style.add_title(figure, data, "The end of each run")
    style.add_legend(figure, axes[0])
    return figure


def _phase_diagram(data: xr.Dataset, final: xr.Dataset, keys: list[str], is_sample: bool) -> Figure:
    """A panel for each combination of the other keys, or in a sample for each pair of keys."""
    titles = np.array(run_names(data, without=tuple(keys if is_sample else keys[:2])))
    pairs = list(itertools.combinations(keys, 2)) if is_sample else [(keys[0], keys[1])]
    shown = list(itertools.product(dict.fromkeys(titles), pairs))[:MOST_RUNS_DRAWN]
    figure, axes = panels(len(shown), columns=3, size=(5.5, 4.2) if len(shown) == 1 else (4, 3.2))
    regimes = np.where(data["state"] == "failed", "failed", final["regime"])
    size = min((250 if len(shown) == 1 else 160) / len(np.unique(data[keys[0]])), 18)
    size = 4 if is_sample else size
    for panel, (title, (across, up)) in zip(axes, shown, strict=True):
        for regime, colour in style.REGIME_COLOURS.items():
            runs = (titles == title) & (regimes == regime)
            x, y = data[across].values[runs], data[up].values[runs]
            name = style.regime_name(regime) if regime in regimes else None
            panel.plot(x, y, "s", color=colour, markersize=size, label=name)
        panel.set(xlabel=label(data[across]), ylabel=label(data[up]), title=title)
        style.fit_scale(panel, "x", data[across])
        style.fit_scale(panel, "y", data[up])
    style.add_title(figure, data, "Regime at the end of each run")
    style.add_legend(figure, axes[0])
    return figure


def _some_last_records(data: xr.Dataset, final: xr.Dataset) -> list[tuple[str, xr.Dataset]]:
    """Those of a spread of the runs that have begun, with their names."""
    last, titles = final["last"].values, run_names(data)
    begun = np.flatnonzero(last >= 0)
    return [
        (titles[run], data.isel({"run": run, data["regime"].dims[1]: last[run]}))
        for run in begun[style.spread(len(begun), MOST_RUNS_DRAWN)]
    ]


def _maps(data: xr.Dataset, final: xr.Dataset) -> Figure:
    records = _some_last_records(data, final)
    name = "c" if style.has_values(final, "c_max") else "a"
    figure, maps = sections.panels(data, len(records), columns=3, width=3.8, most_sections=1)
    for panels_of_run, (title, record) in zip(maps, records, strict=True):
        image = sections.draw_signed(panels_of_run, record, style.in_phase(record, name))
        figure.colorbar(image, ax=panels_of_run)
        sections.draw_nodes(panels_of_run, record)
        sections.set_titles(panels_of_run, record, title)
    style.add_title(figure, data, f"(−1)ⁿ {name} at the last record")
    style.add_legend(figure, *(panel for (panel,) in maps))
    return figure


def _profiles(data: xr.Dataset, final: xr.Dataset) -> Figure:
    records = _some_last_records(data, final)
    figure, axes = panels(2, sharex=True)
    for (title, record), colour in zip(records, style.colours(len(records)), strict=True):
        x, nodes = record["x"], record["node_x"]
        axes[0].plot(x, style.in_phase(record, "c"), ".", color=colour, markersize=2)
        axes[0].plot(nodes, 0 * nodes, "o", color=colour, fillstyle="none")
        axes[1].plot(x, style.in_phase(record, "a"), color=colour, label=title or None)
    axes[0].set(ylabel="(−1)ⁿ c")
    axes[1].set(xlabel=label(data["x"]), ylabel="(−1)ⁿ a")
    style.add_title(figure, data, "Last profiles, with rings on the nodes")
    style.add_legend(figure, axes[1])
    return figure


def _bifurcation(data: xr.Dataset, final: xr.Dataset, key: str) -> Figure:
    """Single cells' last two records, which fork if they alternate and every beat is recorded."""
    names = data.attrs["fields"].split()
    figure, axes = panels(len(names), columns=2 if len(names) < 9 else 3, size=(4.2, 2.4))
    runs = np.flatnonzero((final["last"].values >= 0) & (data["state"].values != "failed"))
    for panel, name in zip(axes, names, strict=True):
        values = data[name].values[:, :, 0]
        for back in (0, 1):
            records = np.maximum(final["last"].values[runs] - back, 0)
            panel.plot(data[key].values[runs], values[runs, records], ".", color=style.BLUE)
        panel.set(xlabel=label(data[key]), ylabel=label(data[name]))
    style.add_title(figure, data, "The last two records of each cell")
    return figure


def _ramps(data: xr.Dataset, name: str) -> Figure:
    runs = style.spread(data.sizes["run"], MOST_RUNS_DRAWN)
    titles = run_names(data)
    figure, (panel,) = panels(1, size=(6.5, 4.2))
    for run, colour in zip(runs, style.colours(len(runs)), strict=True):
        ends = data["ends_step"].values[run] == 1
        x, y = data[name].values[run, ends], data["x1"].values[run, ends]
        for leg, (span, _) in enumerate(legs(x)):
            draw_path(panel, x[span], y[span], colour, titles[run] if leg == 0 else None)
    panel.set(xlabel=label(data[name]), ylabel=first_node_label(data))
    style.add_title(figure, data, f"The first node at each step of {name}")
    style.add_legend(figure, panel)
    return figure
