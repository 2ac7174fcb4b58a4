"""Restitution curves, and the length scale that follows from them: Figs. 16 to 18."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from reproduction.drawing import BLUE, GREEN, RED, panels
from reproduction.registry import Input, Results, figure
from reproduction.scorecard import Check, between, holds, near

TAU = "tau_j_scale"
CURVES = Input("fig16_restitution", ranks=3, command="restitution")
LAMBDA = Input(
    "fig18_lambda",
    quick=(f"sweep.parameters.{TAU}=[6, 8, 9, 10]",),
    ranks=9,
    command="restitution",
)

PAPER_LAMBDA = {10: 41.76, 6: 71.74}  # the ends of its Fig. 21, by tau, with no unit
FALL = 1e-3  # a relative fall that a rising curve may have: the steps leave a tenth of it in CV


def onsets(results: Results) -> pd.DataFrame:
    """A row for each tau."""
    return results.summary(LAMBDA).groupby(TAU).first()


def lambda_at(results: Results, tau: ArrayLike) -> NDArray[np.float64]:
    """[cm] From a parabola through the logarithms, which evens out the scatter of the slopes."""
    measured = onsets(results)["lambda"]
    parabola = np.polyfit(np.log(measured.index), np.log(measured), 2)
    return np.asarray(np.exp(np.polyval(parabola, np.log(np.asarray(tau, float)))))


def _s1s2(results: Results, tau: float) -> pd.DataFrame:
    rows = results.summary(CURVES)
    return (
        rows[(rows[TAU] == tau) & (rows["curve"] == "s1s2")].dropna(subset="di").sort_values("di")
    )


def _slopes(curve: pd.DataFrame, column: str, edges: ArrayLike) -> NDArray[np.float64]:
    """The mean slope between each two DIs of `edges`."""
    di = np.asarray(edges, float)
    return np.asarray(np.diff(np.interp(di, curve["di"], curve[column])) / np.diff(di))


@figure(16, "restitution at τ = 2", CURVES)
def curves(results: Results) -> tuple[Figure, list[Check]]:
    curve = _s1s2(results, 2)
    picture, axes = panels(("DI (ms)", "APD (ms)"), ("DI (ms)", "CV (cm/ms)"))
    checks = []
    for panel, column in zip(axes, ("apd", "cv"), strict=True):
        panel.plot(curve["di"], curve[column], ".-", color=BLUE)
        fall = (1 - curve[column] / curve[column].cummax()).max()
        short, long = _slopes(curve, column, np.linspace(curve["di"].min(), curve["di"].max(), 3))
        name = column.upper()
        checks += [
            between(f"{name} rises with DI: largest relative fall", "0", fall, high=FALL),
            between(f"{name} flattens: slope, long over short DI", "< 1", long / short, high=0.5),
        ]
    return picture, checks


@figure(17, "a larger τ steepens CV restitution", CURVES)
def steepening(results: Results) -> tuple[Figure, list[Check]]:
    picture, (panel,) = panels(("DI (ms)", "CV (cm/ms)"))
    by_tau = {tau: _s1s2(results, tau) for tau in (2, 6, 10)}
    for (tau, curve), colour, line in zip(
        by_tau.items(), (BLUE, RED, GREEN), ("-", "--", "-."), strict=True
    ):
        panel.plot(curve["di"], curve["cv"], line, color=colour, label=f"τ = {tau}")
    shortest = max(curve["di"].min() for curve in by_tau.values())
    longest = min(curve["di"].max() for curve in by_tau.values())
    edges = np.linspace(shortest, longest, 7)
    slopes = np.array([_slopes(curve, "cv", edges) for curve in by_tau.values()])
    ordered = (np.diff(slopes, axis=0) > 0).all(axis=0)
    ours = f"in {ordered.sum()} of {ordered.size} parts of DI {shortest:.0f} to {longest:.0f} ms"
    return picture, [holds("cv′ grows with τ", "along the whole curve", ours, "all", ordered.all())]


@figure(18, "Λ falls as τ rises", LAMBDA)
def length_scale(results: Results) -> tuple[Figure, list[Check]]:
    rows = onsets(results)
    picture, (in_cm, in_xi) = panels(("τ", "Λ (cm)"), ("τ", "Λ (ξ)"))
    for panel, column in ((in_cm, "lambda"), (in_xi, "lambda_over_xi")):
        error = rows[f"{column}_uncertainty"]
        panel.errorbar(rows.index, rows[column], error, fmt="o", color=BLUE, label="measured")
    tau = np.linspace(rows.index.min(), rows.index.max())
    in_cm.plot(tau, lambda_at(results, tau), color=BLUE, linewidth=0.8, label="smoothed")
    in_xi.plot(list(PAPER_LAMBDA), list(PAPER_LAMBDA.values()), "x", color=RED, label="paper")
    falls = np.diff(rows["lambda"].loc[8:10]) < 0
    ours = f"in {falls.sum()} of {falls.size} steps"
    return picture, [
        holds("Λ falls from τ = 8 to 10", "monotonically", ours, "all", falls.all()),
        between("Λ/ξ is large", "≫ 1", rows["lambda_over_xi"], low=10),
        *(
            near(f"Λ/ξ at τ = {tau}", paper, rows["lambda_over_xi"].loc[tau], relative=0.1)
            for tau, paper in PAPER_LAMBDA.items()
        ),
    ]
