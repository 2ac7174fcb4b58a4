"""The multipliers of a period-one state, their modes, and the boundary of stability in a sweep."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from alternans._pictures import sections, style, sweeps
from alternans._pictures.style import BLUE, RED, Pictures, label, panels

MOST_MODES = 6
SWEPT = ("modulus", "wavelength", "drift", "apd", "ca_peak")  # of the leading mode


def pictures(data: xr.Dataset) -> Pictures:
    if not style.has_values(data, "modulus"):
        return
    yield "spectrum", _spectrum(data)
    if "run" not in data.dims:
        if style.long_axes(data):
            # Each mode once: a conjugate has the same shape.
            rows = np.flatnonzero(data["multiplier_imag"].values >= 0)[:MOST_MODES]
            modes = [data.isel(row=row) for row in rows]
            yield "modes", (_modes if style.is_cable(data) else _maps_of_modes)(data, modes)
        return
    leading = data.isel(row=0)
    keys = [key for key in data.attrs["swept"].split() if data[key].dtype.kind in "fi"]
    if keys and style.has_values(data, "onset"):
        yield "boundary", _onsets(leading, keys[0])
    elif len(keys) == 2 == len(data.attrs["swept"].split()) and _is_a_grid(leading, keys):
        yield "boundary", _moduli(leading, keys)
    shown = [name for name in SWEPT if style.has_values(leading, name)]
    yield from sweeps.pictures(leading[shown].expand_dims("row", axis=1))


def _spectrum(data: xr.Dataset) -> Figure:
    """All multipliers with the unit circle, and a close view of them with their errors."""
    table = data if "run" in data.dims else data.expand_dims("run")
    names = sweeps.run_names(data) if "run" in data.dims else [""]
    shown = style.spread(len(names), 60)
    figure, axes = panels(2, columns=2, size=(4.2, 3.8))
    for panel in axes:
        for run, colour in zip(shown, style.colours(len(shown)), strict=True):
            one = table.isel(run=run)
            panel.errorbar(
                one["multiplier_real"],
                one["multiplier_imag"],
                xerr=one["error"],
                fmt="o",
                markersize=4,
                color=colour,
                label=names[run] or None,
            )
        panel.set(xlabel="real part", ylabel="imaginary part")
        panel.locator_params(nbins=5)
    axes[1].margins(0.2)
    axes[1].set(xlim=axes[1].get_xlim(), ylim=axes[1].get_ylim())
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 4001))
    for panel in axes:
        panel.plot(circle.real, circle.imag, color="0.5", linewidth=0.8, zorder=0)
    axes[0].set_aspect("equal")
    style.add_title(figure, data, "Multipliers, which are unstable outside the circle")
    style.add_legend(figure, axes[0])
    return figure


def _multiplier(mode: xr.Dataset) -> str:
    real, imaginary = mode["multiplier_real"].item(), mode["multiplier_imag"].item()
    text = f"multiplier {real:.4f}" + (f" ± {imaginary:.4f}i" if imaginary else "")
    return text.replace("-", "\N{MINUS SIGN}")


def _maps_of_modes(data: xr.Dataset, modes: list[xr.Dataset]) -> Figure:
    name = "c" if style.has_values(data, "mode_c_real") else "a"
    figure, maps = sections.panels(data, len(modes), columns=2)
    for own, mode in zip(maps, modes, strict=True):
        values = mode[f"mode_{name}_real"].values
        figure.colorbar(sections.draw_signed(own, mode, values), ax=own, label=f"{name}, real part")
        sections.draw_contours(own, mode, values, [0], colors="black", linewidths=1)
        sections.set_titles(own, mode, _multiplier(mode))
    style.add_title(figure, data, "Modes, with lines where they change their sign")
    return figure


def _modes(data: xr.Dataset, modes: list[xr.Dataset]) -> Figure:
    figure, axes = panels(len(modes), columns=2, size=(4.6, 2.4), sharex=True)
    for panel, mode in zip(axes, modes, strict=True):
        for name, colour in (("c", BLUE), ("a", RED)):
            real, imaginary = mode[f"mode_{name}_real"], mode[f"mode_{name}_imag"]
            panel.plot(mode["x"], real, color=colour, linewidth=1, label=f"{name}, real part")
            if mode["multiplier_imag"].item():
                size = np.hypot(real, imaginary)
                panel.fill_between(mode["x"], -size, size, color=colour, alpha=0.12, linewidth=0)
        panel.set_title(_multiplier(mode), fontsize="small")
        panel.set(xlabel=label(mode["x"]))
    style.add_title(figure, data, "Modes")
    style.add_legend(figure, axes[0])
    return figure


def _onsets(leading: xr.Dataset, key: str) -> Figure:
    """The onset against the first swept key, with a curve for each value of the others."""
    others = [name for name in leading.attrs["swept"].split() if name != key]
    names = np.array(
        [
            ", ".join(style.setting(name, leading[name].values[run].item()) for name in others)
            for run in range(leading.sizes["run"])
        ]
    )
    curves = list(dict.fromkeys(names))
    figure, (panel,) = panels(1, size=(5.5, 3.8))
    for name, colour in zip(curves, style.colours(len(curves)), strict=True):
        curve = leading.isel(run=np.flatnonzero(names == name)).sortby(key)
        errors = curve["onset_uncertainty"]
        panel.errorbar(curve[key], curve["onset"], errors, marker="o", color=colour, label=name)
    varied = next(word for word in leading["onset_parameter"].values if word)
    panel.set(xlabel=label(leading[key]), ylabel=f"{varied} at the onset")
    style.add_title(figure, leading, "Boundary of stability")
    style.add_legend(figure, panel)
    return figure


def _is_a_grid(leading: xr.Dataset, keys: list[str]) -> bool:
    counts = [len(np.unique(leading[key])) for key in keys]
    pairs = set(zip(*(leading[key].values for key in keys), strict=True))
    return min(counts) > 1 and len(pairs) == leading.sizes["run"] == counts[0] * counts[1]


def _moduli(leading: xr.Dataset, keys: list[str]) -> Figure:
    """The leading modulus over two swept keys, and the line on which it is 1."""
    table = leading["modulus"].set_index(run=keys).unstack("run").sortby(keys).transpose(*keys)
    x, y, moduli = table[keys[0]].values, table[keys[1]].values, table.values.T
    reach = max(float(np.nanmax(np.abs(moduli - 1))), 1e-9)
    figure, (panel,) = panels(1, size=(5.5, 3.8))
    mesh = panel.pcolormesh(x, y, moduli, cmap="RdBu_r", vmin=1 - reach, vmax=1 + reach)
    if np.nanmin(moduli) < 1 < np.nanmax(moduli):
        panel.contour(x, y, moduli, levels=[1], colors="black")
    figure.colorbar(mesh, label="largest modulus")
    panel.set(xlabel=label(leading[keys[0]]), ylabel=label(leading[keys[1]]))
    style.add_title(figure, leading, "Boundary of stability")
    return figure
