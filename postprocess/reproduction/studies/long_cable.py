"""How the ionic wavelength depends on Λ: the figure and verdicts of docs/results/long-cable.md."""

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reproduction.drawing import BLUE, RED, panels
from reproduction.ionic.restitution import TAU
from reproduction.registry import Results, figure
from reproduction.scorecard import Check, between, holds, near
from reproduction.studies import calibrated_maps
from reproduction.studies.wavelength_series import (
    AMPLITUDE,
    FAR_JUMPS,
    FAR_SMOOTH,
    FINER,
    JUMPS,
    LAMBDA,
    LONGER,
    SERIES,
    SMOOTH,
    THEORY,
    discontinuous_cables,
    far_cables,
    first_mode_of_paper,
    smooth_cables,
)

# The paper's wavelength of jumps, as an offset in ξ and a slope against Λ, at r = 1.12 and 1.22.
PAPER_LINES = ((3.54, 0.32), (3.16, 0.66))


def _series(cables: pd.DataFrame) -> pd.DataFrame:
    return cables[cables["role"] == SERIES]


def design_checks(name: str, cables: pd.DataFrame) -> list[Check]:
    series = _series(cables).set_index(TAU)
    span = series["lambda"].max() / series["lambda"].min()
    checks = [between(f"{name}: span of Λ", "", span, low=3)]
    for role in (FINER, LONGER):
        repeats = cables[cables["role"] == role].set_index(TAU)["wavelength"]
        ratios = repeats / series["wavelength"][repeats.index]
        checks.append(between(f"{name}: ratio on {role}", "1", ratios, 0.95, 1.05))
    return checks


def comparison(
    smooth: pd.DataFrame, jumps: pd.DataFrame, far: pd.DataFrame, maps: pd.DataFrame
) -> pd.DataFrame:
    """A row for each τ of the maps, with the cable's results under names that start with cable_."""
    modes = _series(smooth)[[TAU, "onset", "wavelength", "drift"]]
    settled = _series(jumps)[[TAU, "wavelength"]].rename(columns={"wavelength": "jumps"})
    cables = pd.concat([modes.merge(settled, how="outer"), far]).drop_duplicates(TAU)
    cables = cables.set_index(TAU).add_prefix("cable_").reset_index().assign(has_cable=True)
    table = maps.merge(cables, how="left").merge(_series(smooth)[[TAU, "by_formulas"]], how="left")
    scale = 2 * table["equation_xi"] ** 2 * table["equation_lambda"]
    return table.assign(by_equation=4 * np.pi / np.sqrt(3) * np.cbrt(scale))


def prediction_checks(table: pd.DataFrame) -> list[Check]:
    both = table[table["has_cable"].notna()]
    agree = (both["cable_drift"] != 0) == (both["pattern"] == "travelling")
    modes, known = both["cable_wavelength"], both.dropna(subset="by_formulas")
    return [
        near("Maps: onset", both["cable_onset"], both["onset_bcl"], absolute=1),
        near("Maps: first mode", modes, both["wavelength"], relative=0.1),
        holds(
            "Maps: it stands or travels", "", f"{agree.sum()} of {agree.size}", "all", agree.all()
        ),
        near("Maps: jumps", both["cable_jumps"], both["maps_jumps"], relative=0.2),
        near("Travelling law, measured constants", modes, both["by_equation"], relative=0.1),
        near("The paper's formulas", known["cable_wavelength"], known["by_formulas"], relative=0.1),
    ]


def _finish(panel: Axes, title: str) -> None:
    panel.set_title(title, fontsize="medium")
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(ticker.NullFormatter())


def _draw(table: pd.DataFrame, scaled: pd.DataFrame) -> Figure:
    labels = ("Λ at the onset (cm)", "wavelength (cm)")
    picture, (left, right) = panels(labels, labels, columns=2, size=(5, 4.4))
    x = table["lambda"]
    for panel, cable, maps in ((left, "wavelength", "wavelength"), (right, "jumps", "maps_jumps")):
        panel.loglog(x, table[f"cable_{cable}"], "o", color=RED, label="ionic cable", zorder=3)
        panel.plot(x, table[maps], color=BLUE, label="maps of each cell")
        panel.plot(scaled["lambda"], scaled[maps], "--", color=BLUE, label="maps of τ = 9, other Λ")
    left.plot(x, table["by_formulas"], "k-", linewidth=1, label="paper's maps and formulas")
    left.plot(x, table["by_measured_kernel"], "k:", label="paper's maps, measured ξ and w")
    left.set_ylim(top=2.2 * left.get_ylim()[1])  # room for the legend
    ends = np.geomspace(x.min(), scaled["lambda"].max())
    low, high = (offset * table["xi"].mean() + slope * ends for offset, slope in PAPER_LINES)
    right.fill_between(ends, low, high, color="0.85", label="paper's lines, r = 1.12 to 1.22")
    _finish(left, "first mode, at the onset")
    _finish(right, "jumps at rest, at BCL 330 ms")
    return picture


@figure(
    "long_cable",
    "the ionic wavelength against Λ",
    *(JUMPS, SMOOTH, FAR_JUMPS, FAR_SMOOTH, LAMBDA, AMPLITUDE, THEORY),
    *calibrated_maps.INPUTS,
)
def long_cable(results: Results) -> tuple[Figure, list[Check]]:
    smooth = smooth_cables(results)
    jumps = discontinuous_cables(results, smooth)
    cables = pd.concat([smooth.assign(regime="onset"), jumps])
    cables.to_csv(results.folder / "long_cable.csv", index=False)

    table = comparison(smooth, jumps, far_cables(results), calibrated_maps.series(results))
    lengths = table[["lambda", "xi", "w"]].to_numpy()
    table["by_measured_kernel"] = [first_mode_of_paper(results, *row) for row in lengths]
    scaled = calibrated_maps.scaled(results)
    pd.concat([table, scaled]).to_csv(results.folder / "long_cable_maps.csv", index=False)

    are_jumps, series = jumps["regime"] == "discontinuous", _series(jumps)
    checks = [
        *prediction_checks(table),
        between(
            "Smooth: relative error",
            "",
            smooth["wavelength_error"] / smooth["wavelength"],
            high=0.02,
        ),
        *design_checks("Smooth", smooth),
        holds(
            "Jumps at each point",
            "",
            f"{are_jumps.sum()} of {are_jumps.size}",
            "all",
            are_jumps.all(),
        ),
        between("Jumps: nodes at rest", "", jumps["at_rest"], low=2),
        near("Jumps: c of 1 cm", series["c_max"].mean(), series["c_max"], relative=0.002),
        *design_checks("Jumps", jumps),
    ]
    return _draw(table, scaled), checks
