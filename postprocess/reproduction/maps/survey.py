"""The three regimes, and the birth of jumps: Figs. 1, 2 and 6 to 8."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reproduction.drawing import BLUE, GREEN, RED, draw_profile, in_phase, panels
from reproduction.registry import Input, Results, figure
from reproduction.scorecard import Check, between, holds, near

COARSE = ("cable.dx=0.02",)
FEW = (*COARSE, "sweep.parameters.lambda=[5, 15, 40]")
ONSET = Input("fig01_onset", FEW, ranks=6)
JUMPS = Input("fig01_jumps", FEW, ranks=6)
SURVEY = Input("fig01_survey", COARSE, ranks=28)
PROFILES = Input("fig02_profiles")
JUMP = Input("fig06_jump")

PAPER_R2 = 1.1  # at lambda = 15
AT_REST = 1e-6  # a velocity, in xi a beat


def _survey(results: Results) -> pd.DataFrame:
    """A row for each r. Travelling nodes change as they go, so these are medians over time."""
    data = results.load(SURVEY)
    measured = data.drop_vars(["c", "a"]).where(data["stage"] == 1)
    time = str(data["stage"].dims[1])
    jumps = (measured["node_c_plus"] - measured["node_c_minus"]).where(measured["node_jumps"] == 1)
    table = {
        "r": data["r"],
        "c_max": measured["c_max"].max(time),
        "jump": jumps.max("node").fillna(0).where(data["stage"] == 1).median(time),
        "first_jump": jumps.sel(node=1).median(time),
        "velocity": measured["velocity"].median(time),
        "length": measured["node_reversal_length"].median([time, "node"]),
    }
    summary = results.summary(SURVEY).groupby("run").last()
    columns = {name: values.values for name, values in table.items()}
    return pd.DataFrame(columns).assign(regime=summary["regime"])


def _borders(results: Results) -> pd.DataFrame:
    """r1 and r2, by lambda."""
    return results.summary(ONSET).merge(results.summary(JUMPS), on="lambda").set_index("lambda")


def _r2(results: Results) -> float:
    return float(results.summary(JUMPS).set_index("lambda")["r2"][15.0])


def _mark(panel: Axes, *borders: float) -> None:
    for r in borders:
        panel.axvline(r, color=GREEN, linestyle="-.", linewidth=1)


@figure(1, "phase space", ONSET, JUMPS, SURVEY)
def phase_space(results: Results) -> tuple[Figure, list[Check]]:
    borders, survey = _borders(results), _survey(results)
    r1, r2 = borders["r1"][15.0], borders["r2"][15.0]
    picture, (phases, sizes, speeds) = panels(
        ("r", "Λ (ξ)"), ("r, at Λ = 15", "amplitude"), ("r, at Λ = 15", "velocity (ξ a beat)")
    )
    for low, high, name, colour in (
        (0.6, borders["r1"], "no alternans", "#B7DDF3"),
        (borders["r1"], borders["r2"], "smooth", "#F8F3A9"),
        (borders["r2"], 1.3, "discontinuous", "#F2C0A0"),
    ):
        phases.fill_betweenx(borders.index, low, high, color=colour, label=name)
    phases.plot(borders[["r1", "r2"]], borders.index, "k.-")
    phases.margins(0)
    sizes.plot(survey["r"], survey["c_max"], "x", color=BLUE, label="largest |c|")
    sizes.plot(survey["r"], survey["jump"], ".", color=RED, label="jump, |c₊ − c₋|")
    speeds.plot(survey["r"], survey["velocity"], "o", color=BLUE, fillstyle="none")
    _mark(sizes, r1, r2)
    _mark(speeds, r1, r2)

    expected = np.select([survey["r"] < r1, survey["r"] < r2], ["none", "smooth"], "discontinuous")
    right = int((expected == survey["regime"]).sum())
    speed = survey["velocity"][survey["regime"] == "smooth"]
    return picture, [
        holds(
            "Regimes in order of r, parted by r₁ and r₂",
            "none, smooth, discontinuous",
            f"{right} of {len(survey)} runs",
            "every run",
            right == len(survey),
        ),
        near("r₂ at Λ = 15", PAPER_R2, r2, absolute=0.02),
        between("Smooth patterns travel inwards: velocity", "> 0", speed, low=AT_REST),
        between(
            "They slow down as r grows: rank correlation",
            "falling",
            speed.corr(survey["r"], method="spearman"),
            high=-0.95,
        ),
    ]


@figure(2, "smooth and discontinuous profiles", PROFILES)
def profiles(results: Results) -> tuple[Figure, list[Check]]:
    data = results.load(PROFILES).isel(beat=-1)
    picture, axes = panels(("", ""), ("", ""))
    checks = []
    for run, (panel, regime) in enumerate(zip(axes, ("smooth", "discontinuous"), strict=True)):
        record = data.isel(run=run)
        draw_profile(panel, record)
        where, ours = f"r = {record['r'].item():g}", record["regime"].item()
        panel.set_title(where, fontsize="medium")
        checks.append(holds(f"Regime at {where}", regime, ours, "the same", ours == regime))
    steps = {name: np.abs(np.diff(data[name].values[1])).max() for name in ("c", "a")}
    claim = "a stays smooth at a jump: its largest step over that of c"
    return picture, [*checks, between(claim, "smooth", steps["a"] / steps["c"], high=0.05)]


@figure(6, "the jumping points", JUMP)
def jumping_points(results: Results) -> tuple[Figure, list[Check]]:
    record = results.load(JUMP).isel(beat=-1)
    fold = np.sqrt((record.attrs["parameter_r"] - 1) / 3)
    picture, (panel,) = panels(("x (ξ)", "c"))
    c = in_phase(record, "c")
    panel.plot(record["x"], -np.sign(c[0]) * c, ".", color=BLUE, markersize=2)
    for name, text, theory in (("c_minus", "c₋", -fold), ("c_plus", "c₊", 2 * fold)):
        panel.plot(record["x1"], record[name], "o", color=RED)
        panel.annotate(text, (record["x1"], record[name]), (-18, 5), textcoords="offset points")
        panel.axhline(theory, color="black", linestyle="--", linewidth=0.8)
    panel.plot([], [], "k--", linewidth=0.8, label="normal jump")
    return picture, [
        near("|c₋| = √((r − 1)/3)", fold, abs(record["c_minus"]), relative=0.05),
        near("|c₊| = 2√((r − 1)/3)", 2 * fold, abs(record["c_plus"]), relative=0.05),
    ]


@figure(7, "the nodes stop as they begin to jump", SURVEY, JUMPS)
def velocity_and_jump(results: Results) -> tuple[Figure, list[Check]]:
    survey, r2 = _survey(results).query("r > 0.9"), _r2(results)
    picture, (panel,) = panels(("r", "velocity (ξ a beat), and jump"))
    panel.plot(survey["r"], 10 * survey["velocity"], "o", fillstyle="none", label="velocity × 10")
    panel.plot(survey["r"], survey["jump"], ".", color=RED, label="largest |c₊ − c₋|")
    panel.plot(survey["r"], survey["first_jump"], "+", color=RED, label="that of the first node")
    r = np.linspace(r2, survey["r"].max())
    panel.plot(r, np.sqrt(3 * (r - 1)), "k--", linewidth=1, label="√(3(r − 1))")
    _mark(panel, r2)
    beyond = survey[survey["r"] > r2]
    normal = np.sqrt(3 * (beyond["r"] - 1))
    return picture, [
        near("Largest jump beyond r₂ is √(3(r − 1))", normal, beyond["jump"], relative=0.02),
        near("So is that of the first node", normal, beyond["first_jump"], relative=0.02),
        near("Velocity beyond r₂", 0, beyond["velocity"], absolute=AT_REST),
        near("Jump below r₂", 0, survey["jump"][survey["r"] < r2], absolute=0.01),
    ]


@figure(8, "the length of a phase reversal", SURVEY, JUMPS)
def reversal_length(results: Results) -> tuple[Figure, list[Check]]:
    survey, r2 = _survey(results).dropna(subset="length"), _r2(results)
    picture, (whole, close) = panels(("r", "l (ξ)"), ("(r − r₂)/r₂", "l (ξ)"))
    whole.plot(survey["r"], survey["length"], "o", fillstyle="none")
    _mark(whole, r2)
    below = survey[survey["r"].between(0.9 * r2, r2)]
    distance = (below["r"] - r2) / r2
    slope = np.sqrt(2 * np.pi) / 0.3  # eq:phasereversalFlatCV, at beta = 0 and eta = 0.3
    close.plot(distance, below["length"], "o", fillstyle="none", label="Λ = 15")
    close.plot([-0.1, 0], [0.1 * slope, 0], "--", label="flat CV restitution")
    fit = np.polyfit(distance, below["length"], 1)
    dx = float(results.load(SURVEY)["x"][1])
    cells = survey["length"][survey["r"] > r2] / dx
    return picture, [
        between("l beyond r₂, in cells", "about one", cells, high=5),
        near("l vanishes at r₂: a line through the last 10% of r", 0, fit[1], absolute=0.1),
        near("Its slope is that of flat CV restitution", -slope, fit[0], relative=0.25),
    ]
