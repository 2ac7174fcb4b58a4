"""How the ionic wavelength grows with Λ on a 60 cm cable: docs/long-cable.md."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

import alternans
from reproduction.drawing import BLUE, RED, colours, panels
from reproduction.fitting import power_law
from reproduction.ionic.restitution import TAU
from reproduction.ionic.settling import settling
from reproduction.registry import Input, Results, figure
from reproduction.scorecard import Check, between, holds, near, unmeasured


@dataclass(frozen=True)
class Series:
    regime: str
    u: float
    colour: str
    long: Input
    fine: Input


def _input(name: str, quick_beats: dict[float, int]) -> Input:
    """The quick form ends each τ when the nodes nearest the pacing site are at rest."""
    pairs = [list(pair) for pair in quick_beats.items()]
    sweep = f"sweep={{'protocol.1.set.{TAU}, protocol.1.beats': {pairs}}}"
    return Input(f"long_cable_{name}", quick=(sweep,), ranks=2 if "fine" in name else 4)


JUMPS = Series(
    "discontinuous",
    10.2,
    BLUE,
    _input("jumps", {5.4: 4700, 6.3: 4700, 7.5: 4700, 9: 4700}),
    _input("jumps_fine", {9: 1200}),
)
SMOOTH = Series(
    "smooth",
    9,
    RED,
    _input("smooth", {4.7: 3700, 5.7: 2200, 7: 1950, 9: 1450}),
    _input("smooth_fine", {4.7: 3200, 9: 3200}),
)
LAMBDA = Input("long_cable_lambda", ranks=12, command="restitution")


def _lambda_at(curve: pd.DataFrame, di: float) -> float:
    """[cm] Λ = cv²/(2 cv′) on an S1S2 curve."""
    *_, slope, cv = np.polyfit(curve["di"] - di, curve["cv"], 2)
    return float(cv**2 / (2 * slope))


def _runs(results: Results, source: Input) -> list[xr.Dataset]:
    return [alternans.load(folder) for folder in sorted(results.of(source).glob("runs/[0-9]*"))]


def _point(data: xr.Dataset, u: float, curves: pd.DataFrame) -> pd.DataFrame:
    """One row, for the end of a run."""
    dx, tau = data["x"].values[1], data[TAU].values[-1]
    curve = curves[(curves[["dx", "u", TAU, "curve"]] == (dx, u, tau, "s1s2")).all(axis=1)]
    onset = curve[["dx", "u", "lambda", "lambda_uncertainty", "xi"]].iloc[0]
    as_paced = _lambda_at(curve, data["di"].isel(beat=-1).mean().item())
    return settling(data, TAU).tail(1).assign(**onset, lambda_as_paced=as_paced)


def _draw_settling(panel: Axes, runs: list[xr.Dataset], regime: str) -> None:
    """Twice the distance from the second node to the third, and, fainter, from there on."""
    for data, colour in zip(runs, colours(len(runs)), strict=True):
        spacings = 2 * np.diff(data["node_x"].values[:, 1:5])
        panel.plot(data["beat"], spacings[:, 1:], color=colour, alpha=0.3, linewidth=0.8)
        panel.plot(
            data["beat"], spacings[:, 0], color=colour, label=f"τ = {data[TAU].values[-1]:g}"
        )
    panel.set_title(regime, fontsize="medium")
    panel.set(yscale="log")


def _checks(series: Series, long: pd.DataFrame, fine: pd.DataFrame) -> list[Check]:
    name, checks = series.regime.capitalize(), []
    for column, where in (("lambda", "at the onset"), ("lambda_as_paced", "at the paced DI")):
        law = power_law(long[column], long["wavelength"])
        if series is JUMPS:
            paper, criterion, met = "1", "includes 1", abs(law.exponent - 1) <= law.margin
        else:
            paper, criterion, met = "< 1", "is below 1", law.exponent + law.margin < 1
        claim = f"{name}: exponent, with Λ {where}"
        if (long["settled"] >= 3).all():
            checks.append(holds(claim, paper, str(law), f"the 95% interval {criterion}", met))
        else:
            checks.append(unmeasured(claim, paper, f"{law}, from nodes that still move"))
    if series is JUMPS:
        line = stats.linregress(long["lambda"], long["wavelength"])
        ours = f"{line.slope:.3f} Λ {line.intercept:+.1f} cm, correlation {line.rvalue:.4f}"
        claim = f"{name}: a line with an offset"
        checks.append(holds(claim, "linear", ours, "correlation ≥ 0.98", line.rvalue >= 0.98))
    same = pd.concat([long, fine])["regime"] == series.regime
    coarse = long.set_index(TAU)["wavelength"][fine[TAU]]
    span = long["lambda"].max() / long["lambda"].min()
    return [
        *checks,
        holds(f"{name} at each point", "", f"{same.sum()} of {same.size}", "all", same.all()),
        between(f"{name}: span of Λ", "", span, low=3),
        between(f"{name}: share of the nodes at rest", "", long["settled"] / long["nodes"], low=1),
        near(
            f"{name}: wavelength at dx = 0.01 over that at 0.02",
            1,
            fine["wavelength"].to_numpy() / coarse.to_numpy(),
            relative=0.1,
        ),
    ]


@figure(
    "long_cable",
    "the ionic wavelength on 60 cm",
    JUMPS.long,
    SMOOTH.long,
    JUMPS.fine,
    SMOOTH.fine,
    LAMBDA,
)
def long_cable(results: Results) -> tuple[Figure, list[Check]]:
    history = ("beat", "twice the node spacing (cm)")
    picture, (scaling, size, *histories) = panels(
        ("Λ (cm)", "wavelength (cm)"), ("Λ (cm)", "largest c"), history, history, columns=2
    )
    checks, tables = [], []
    for series, panel in zip((JUMPS, SMOOTH), histories, strict=True):
        runs = _runs(results, series.long)
        long, fine = (
            pd.concat([_point(data, series.u, results.summary(LAMBDA)) for data in group])
            for group in (runs, _runs(results, series.fine))
        )
        x, y, colour = long["lambda"], long["wavelength"], series.colour
        law = power_law(x, y)
        label = f"{series.regime}: {law.exponent:.2f} ± {law.margin:.2f}"
        scaling.errorbar(x, y, xerr=long["lambda_uncertainty"], fmt="o", color=colour, label=label)
        scaling.loglog(x, law.prefactor * x**law.exponent, color=colour, linewidth=0.8)
        size.semilogx(x, long["c_max"], "o-", color=colour, linewidth=0.8)
        for axes, column in ((scaling, "wavelength"), (size, "c_max")):
            axes.plot(fine["lambda"], fine[column], "s", color=colour, fillstyle="none")
        _draw_settling(panel, runs, series.regime)
        checks += _checks(series, long, fine)
        tables += [long, fine]
    scaling.plot([], [], "s", color="black", fillstyle="none", label="dx = 0.01")
    scaling.set_ylim(top=2 * scaling.get_ylim()[1])  # room for the legend
    pd.concat(tables).to_csv(results.folder / "long_cable.csv", index=False)
    return picture, checks
