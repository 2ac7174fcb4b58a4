"""The paper's open questions on pinning: the figure of docs/results/pinning.md."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reproduction.drawing import BLUE, RED, panels
from reproduction.registry import Input, Results, figure
from reproduction.scorecard import Check, between

MODELS = {"maps": BLUE, "cable": RED}
QUESTIONS = ("scatter", "negative", "driver", "heterogeneity")
_QUICK = {"maps": ("cable.length=10",), "cable": ("protocol.3.beats=300",)}
INPUTS = {
    (question, model): Input(
        f"pinning_{question}_{model}",
        quick=_QUICK[model],
        scales=("cable.length",) * (model == "cable"),
        ranks=16,
    )
    for question in QUESTIONS
    for model in MODELS
}
# The diffusion's length in a beat is √(2 D) in the maps' unit, and √(2 D BCL) over ξ in the cable.
_TO_XI_SQUARED = {"maps": 1, "cable": 330 / 0.345**2}


def first_nodes(summary: pd.DataFrame) -> pd.DataFrame:
    """A row for each run, with its first node before the ramp, after it, and after the way back.

    It `is_pinned` if it is a jump each time. A cable that has lost its nodes has them at 0.
    """
    holds = summary.drop_duplicates(["run", "stage"], keep="last").groupby("run").tail(5)
    places = holds.groupby("run")["x1"].apply(lambda x: x.fillna(0).to_numpy()[::2])
    is_jump = (holds["regime"] == "discontinuous") & holds["x1"].notna()
    table = holds.drop_duplicates("run", keep="last").set_index("run")
    table[["before", "pushed", "after"]] = np.stack(places.to_list())
    return table.assign(is_pinned=is_jump.groupby(holds["run"]).all())


def _draw_scatter(panel: Axes, runs: pd.DataFrame, model: str) -> None:
    runs = runs[runs["dx"] == runs["dx"].mode()[0]]
    spread = np.sqrt(2 * runs["calcium_diffusion"] * _TO_XI_SQUARED[model])
    clean = runs.loc[(spread == 0) & (runs["calcium_noise"] == 0), "after"].item()
    kept = (runs["after"] / clean).where(runs["is_pinned"], 0)
    for name, size, line in (("noise", runs["calcium_noise"], "o-"), ("diffusion", spread, "s--")):
        curve = kept.set_axis(size)[size.to_numpy() > 0].sort_index()
        panel.semilogx(curve, line, color=MODELS[model], label=f"{model}, {name}")


def _draw_reversals(panel: Axes, summary: pd.DataFrame, model: str) -> None:
    """Of the last run, whose coupling is the strongest."""
    steps = summary[summary["run"] == summary["run"].max()]
    steps = steps[steps["stage"] >= steps["stage"].max() - 1]
    progress = np.linspace(0, 2, len(steps) + 1)[1:]
    panel.plot(progress, steps["reversals"], ".-", color=MODELS[model], label=model)
    panel.set_xticks([0, 1, 2], ["start", "near the onset", "back"])


def _draw_driver(panel: Axes, runs: pd.DataFrame, model: str) -> None:
    colour, way = MODELS[model], np.linspace(0, 1, len(runs))
    pinned = runs["is_pinned"].to_numpy()
    kept = (runs["after"] / runs["after"].iloc[0]).to_numpy()
    panel.plot(way[pinned], kept[pinned], "o-", color=colour, label=f"{model}, pinned")
    panel.plot(way[~pinned], 0 * way[~pinned], "x", color=colour, label=f"{model}, not pinned")
    panel.set_xticks([0, 1], ["calcium", "voltage"])


def _draw_heterogeneity(panel: Axes, runs: pd.DataFrame, model: str) -> None:
    move = runs["before"] - runs["pushed"]
    for name, size, line in (("random", runs["sd"], "o-"), ("patch", runs["value"] - 1, "s--")):
        curve = (move / move.iloc[0]).set_axis(size)[size.to_numpy() > 0]
        panel.semilogx(curve, line, color=MODELS[model], label=f"{model}, {name}")


@figure("pinning", "the paper's open questions", *INPUTS.values())
def pinning(results: Results) -> tuple[Figure, list[Check]]:
    picture, (scatter, negative, driver, varied) = panels(
        (
            "noise, or length of diffusion in a beat over ξ",
            "node's last place, over that with none",
        ),
        ("ramp of r or the BCL", "reversals of phase"),
        ("what drives the instability", "node's last place, over that of the first run"),
        ("relative change of r or u", "node's move, over that in uniform tissue"),
        columns=2,
        size=(4.8, 3.5),
    )
    checks, tables = [], []
    for model in MODELS:
        summaries = {question: results.summary(INPUTS[question, model]) for question in QUESTIONS}
        _draw_reversals(negative, summaries.pop("negative"), model)
        nodes = {question: first_nodes(summary) for question, summary in summaries.items()}
        _draw_scatter(scatter, nodes["scatter"], model)
        _draw_driver(driver, nodes["driver"], model)
        _draw_heterogeneity(varied, nodes["heterogeneity"], model)
        plain = nodes["driver"].iloc[0]
        kept = (plain["before"] - plain["after"]) / (plain["before"] - plain["pushed"])
        checks.append(
            between(f"{model}: part of a plain node's move that stays", "1", kept, 0.9, 1.1)
        )
        tables += [table.assign(question=name, model=model) for name, table in nodes.items()]
    pd.concat(tables).to_csv(results.folder / "pinning.csv")
    return picture, checks
