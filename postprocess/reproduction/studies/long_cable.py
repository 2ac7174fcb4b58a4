"""How the ionic wavelength depends on Λ: the figure and verdicts of docs/results/long-cable.md."""

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

from reproduction.drawing import BLUE, RED, panels
from reproduction.fitting import power_law
from reproduction.ionic.restitution import TAU
from reproduction.registry import Results, figure
from reproduction.scorecard import Check, between, holds, near, unmeasured
from reproduction.studies.wavelength_series import (
    AMPLITUDE,
    FINER,
    JUMPS,
    LAMBDA,
    LONGER,
    SERIES,
    SMOOTH,
    THEORY,
    discontinuous_cables,
    smooth_cables,
)


def _series(cables: pd.DataFrame) -> pd.DataFrame:
    return cables[cables["role"] == SERIES]


def _exponent(claim: str, x: "pd.Series[float]", y: "pd.Series[float]", expected: float) -> Check:
    if x.isna().any() or y.isna().any():
        return unmeasured(claim, f"{expected:.3g}", "some cables have no wavelength or no Λ")
    law = power_law(x, y)
    met = abs(law.exponent - expected) <= law.margin
    return holds(claim, f"{expected:.3g}", str(law), "the 95% interval includes it", met)


def _design_checks(name: str, cables: pd.DataFrame) -> list[Check]:
    series = _series(cables).set_index(TAU)
    span = series["lambda"].max() / series["lambda"].min()
    checks = [between(f"{name}: span of Λ", "", span, low=3)]
    for role in (FINER, LONGER):
        repeats = cables[cables["role"] == role].set_index(TAU)["wavelength"]
        ratios = repeats / series["wavelength"][repeats.index]
        checks.append(between(f"{name}: ratio on {role}", "1", ratios, 0.95, 1.05))
    return checks


def smooth_checks(cables: pd.DataFrame) -> list[Check]:
    series = _series(cables)
    x, measured, predicted = series["lambda"], series["wavelength"], series["predicted"]
    errors = cables["wavelength_error"] / cables["wavelength"]
    return [
        near("Smooth: wavelength at onset", predicted, measured, relative=0.1),
        _exponent("Smooth: exponent", x, measured, power_law(x, predicted).exponent),
        between("Smooth: relative error", "", errors, high=0.02),
        *_design_checks("Smooth", cables),
    ]


def discontinuous_checks(cables: pd.DataFrame) -> list[Check]:
    name, series = "Discontinuous", _series(cables)
    y = series["wavelength"]
    line = stats.linregress(series["lambda"], y)
    slope, offset = stats.t.ppf(0.975, len(y) - 2) * np.array([line.stderr, line.intercept_stderr])
    ours = f"({line.slope:.3f} ± {slope:.3f}) Λ + ({line.intercept:.1f} ± {offset:.1f}) cm"
    jumps = cables["regime"] == "discontinuous"
    return [
        _exponent(f"{name}: exponent", series["lambda"], y, 1),
        _exponent(f"{name}: exponent, with Λ as paced", series["lambda_as_paced"], y, 1),
        holds(f"{name}: a line with an offset", "linear", ours, "r ≥ 0.98", line.rvalue >= 0.98),
        holds(f"{name} at each point", "", f"{jumps.sum()} of {jumps.size}", "all", jumps.all()),
        between(f"{name}: nodes at rest", "", cables["at_rest"], low=2),
        near(f"{name}: c of 1 cm", series["c_max"].mean(), series["c_max"], relative=0.002),
        *_design_checks(name, cables),
    ]


def _draw_cables(panel: Axes, cables: pd.DataFrame, colour: str, title: str) -> None:
    series = _series(cables).dropna(subset=["lambda", "wavelength"])
    x, law = series["lambda"], power_law(series["lambda"], series["wavelength"])
    label = f"ionic cable: exponent {law.exponent:.2f} ± {law.margin:.2f}".replace("-", "−")
    panel.loglog(x, series["wavelength"], "o", color=colour, label=label)
    panel.plot(x, law.prefactor * x**law.exponent, color=colour, linewidth=0.8)
    for role, marker in ((FINER, "s"), (LONGER, "D")):
        if not (repeats := cables[cables["role"] == role]).empty:
            where = repeats["lambda"], repeats["wavelength"]
            panel.plot(*where, marker, color=colour, fillstyle="none", markersize=9, label=role)
    panel.set_title(title, fontsize="medium")
    for axis, steps in ((panel.xaxis, (1, 1.5, 2, 3, 4, 6)), (panel.yaxis, (1, 2, 3, 5))):
        axis.set_major_locator(ticker.LogLocator(subs=steps))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(ticker.NullFormatter())


@figure("long_cable", "the ionic wavelength against Λ", JUMPS, SMOOTH, LAMBDA, AMPLITUDE, THEORY)
def long_cable(results: Results) -> tuple[Figure, list[Check]]:
    smooth = smooth_cables(results)
    jumps = discontinuous_cables(results, smooth)
    table = pd.concat([smooth.assign(regime="onset"), jumps])
    table.to_csv(results.folder / "long_cable.csv", index=False)

    labels = ("Λ (cm)", "wavelength (cm)")
    picture, (left, right) = panels(labels, labels, columns=2, size=(4.8, 4))
    _draw_cables(left, smooth, RED, "smooth, at the onset")
    series = _series(smooth)
    left.plot(series["lambda"], series["predicted"], "k--", label="theory's first mode")
    left.plot(series["lambda"], series["predicted_standing"], "k:", label="2π√(wΛ)")
    left.set_ylim(top=2.5 * left.get_ylim()[1])  # room for the legend

    _draw_cables(right, jumps, BLUE, "discontinuous, at rest")
    series = _series(jumps)
    ratio = np.exp(np.log(series["wavelength"] / series["lambda"]).mean())
    right.plot(series["lambda"], ratio * series["lambda"], "k--", label="proportional to Λ")
    return picture, smooth_checks(smooth) + discontinuous_checks(jumps)
