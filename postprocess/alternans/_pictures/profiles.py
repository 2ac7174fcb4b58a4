"""The fields of one run along the cable, and through time."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from alternans._pictures import style
from alternans._pictures.style import BLUE, RED, Pictures, label, panels

AMPLITUDES = ("c", "a")  # every model has these


def pictures(data: xr.Dataset) -> Pictures:
    varied = [str(name) for name in data.coords if str(name).startswith("profile_")]
    if varied and data.sizes["x"] > 1:
        yield "heterogeneity", _heterogeneity(data, varied)
    if not data.sizes.get("beat"):
        return
    fields = data.attrs["fields"].split()
    if data.sizes["x"] == 1:
        yield "beats", _single_cell(data, fields)
        return
    yield "profiles", _profiles(data)
    if others := [name for name in fields if name not in AMPLITUDES]:
        yield "fields", _other_fields(data, others)
    if data.sizes["beat"] > 1:
        yield "space_time", _space_time(data)


def draw_profile(panel: Axes, record: xr.Dataset) -> None:
    """c as dots, so that a jump shows as a gap, a as a line, and a ring on each node."""
    x = record["x"]
    panel.axhline(0, color="0.8", linewidth=0.8)
    panel.plot(x, style.in_phase(record, "c"), ".", color=BLUE, markersize=3, label="calcium, c")
    panel.plot(x, style.in_phase(record, "a"), "--", color=RED, label="voltage, a")
    nodes = record["node_x"].dropna("node")
    panel.plot(nodes, 0 * nodes, "o", color="black", fillstyle="none", label="nodes")
    if record["regime"] == "blocked":
        style.shade_gaps(panel, x, np.isnan(record["c"].values))
    panel.set(xlabel=label(x), ylabel="(−1)ⁿ amplitude")
    panel.margins(x=0.01)


def _profiles(data: xr.Dataset) -> Figure:
    """At the end of each stage."""
    ends = np.flatnonzero(np.diff(data["stage"].values, append=-1))
    ends = ends[style.spread(len(ends), 5)]
    figure, axes = panels(len(ends), size=(7.5, 3.4 if len(ends) == 1 else 2.1), sharex=True)
    for panel, end in zip(axes, ends, strict=True):
        record = data.isel(beat=end)
        draw_profile(panel, record)
        regime = style.regime_name(record["regime"].item())
        panel.set_title(f"{style.heading(data, record)}: {regime}", fontsize="medium")
        panel.label_outer()
    style.add_title(figure, data, "Alternans along the cable")
    style.add_legend(figure, max(axes, key=lambda panel: len(panel.collections)))
    return figure


def _other_fields(data: xr.Dataset, names: list[str]) -> Figure:
    """At the last even and the last odd beat on record, if those are close enough to compare."""
    beats = data["beat"].values
    last = slice(-2 if len(beats) > 1 and beats[-1] - beats[-2] == 1 else -1, None)
    records = data.isel(beat=last)
    figure, axes = panels(len(names), columns=2, size=(4.2, 2.6))
    for panel, name in zip(axes, names, strict=True):
        for beat, values in zip(beats[last], records[name].values, strict=True):
            panel.plot(data["x"], values, label=f"beat {beat}")
        if style.has_block(data):
            style.shade_gaps(panel, data["x"], np.isnan(records[name].values).any(axis=0))
        panel.set(xlabel=label(data["x"]), ylabel=label(data[name]))
    style.add_title(figure, data, "Measurements along the cable")
    style.add_legend(figure, axes[0])
    return figure


def _heterogeneity(data: xr.Dataset, profiles: list[str]) -> Figure:
    figure, axes = panels(len(profiles), size=(7.5, 2.4), sharex=True)
    for panel, profile in zip(axes, profiles, strict=True):
        name = profile.removeprefix("profile_")
        panel.plot(data["x"], data[profile], label="before the protocol")
        if f"local_{name}" in data and data.sizes["beat"]:
            panel.plot(data["x"], data[f"local_{name}"].isel(beat=-1), label="at the last record")
        panel.set(ylabel=label(data[profile], name))
    axes[-1].set(xlabel=label(data["x"]))
    style.add_title(figure, data, "Parameters along the cable")
    style.add_legend(figure, max(axes, key=lambda panel: len(panel.lines)))
    return figure


def _space_time(data: xr.Dataset) -> Figure:
    shown = data.isel(beat=style.stride(data.sizes["beat"], 1000))
    shown = shown.isel(x=style.stride(data.sizes["x"], 1500))
    figure, axes = panels(2, columns=2, size=(4.6, 4.2))
    for panel, name in zip(axes, AMPLITUDES, strict=True):
        values = style.in_phase(shown, name)
        # A diverging run ends in huge values, which must not wash out the rest.
        sizes = np.abs(values[np.isfinite(values)])
        limit = (np.quantile(sizes, 0.99) if sizes.size else 0) or 1
        mesh = panel.pcolormesh(
            shown["x"],
            shown["beat"],
            values,
            cmap="RdBu_r",
            vmin=-limit,
            vmax=limit,
            shading="nearest",
            rasterized=True,
        )
        figure.colorbar(mesh, ax=panel, label=f"(−1)ⁿ {name}", extend="both")
        if style.has_block(data):
            style.mark_gaps(panel)
        panel.set(xlabel=label(data["x"]), ylabel="beat n")
    style.add_title(figure, data, "Alternans in space and time")
    return figure


def _single_cell(data: xr.Dataset, names: list[str]) -> Figure:
    cell = data.isel(x=0)
    names = [name for name in names if style.has_values(data, name) or name in AMPLITUDES]
    names += style.changed_parameters(data)
    figure, axes = panels(len(names), columns=2 if len(names) < 9 else 3, size=(4.2, 2.2))
    for panel, name in zip(axes, names, strict=True):
        panel.plot(cell["beat"], cell[name], ".", markersize=4)
        if style.has_block(data):
            is_gap = (cell["regime"].values == "blocked") & np.isnan(cell[name].values)
            style.shade_gaps(panel, cell["beat"], is_gap)
        panel.set(xlabel="beat", ylabel=label(cell[name]))
    style.add_title(figure, data, "One cell, beat by beat")
    style.add_legend(figure, axes[0])
    return figure
