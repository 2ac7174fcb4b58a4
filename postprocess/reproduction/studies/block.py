"""Where premature beats block, against the nodes: docs/results/block.md."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from alternans._results import Array
from reproduction.drawing import BLUE, RED, panels
from reproduction.ionic.profiles import JUMPS, QUICK_CABLE, SMOOTH
from reproduction.registry import Input, Results, figure
from reproduction.scorecard import Check, holds

COUPLING, PHASE = "protocol.1.intervals.0", "protocol.0.beats"
CAPTURED = 0.4  # [cm] a wave that gets this far has left the stimulus and its passive spread
UNIFORM = Input("block_no_alternans", quick=(QUICK_CABLE, "protocol.0.beats=300"))
CONTINUUM = ("numerics.front=resolved", "cable.length=8")
ON_GRID = "numerics.front=grid"  # as the paper's cables are, with which it is compared
RESOLVED = Input(
    "block_resolved", file="fig03_jumps", settings=(*CONTINUUM, "protocol.0.beats=2000")
)
FOX = Input("block_fox", file="../fox_discordant", settings=(ON_GRID,), quick=(QUICK_CABLE,))


def _premature(name: str, start: Input, *settings: str, ends: str = "from: 180, to: 380") -> Input:
    return Input(
        f"block_premature_{name}",
        file="block_premature",
        quick=(QUICK_CABLE, f"sweep.{COUPLING}={{{ends}, step: 5}}"),
        settings=(*settings, f"sweep.{COUPLING}={{{ends}, step: 1}}"),
        ranks=32,
        start=start,
    )


CABLES = {
    "no alternans": _premature("none", UNIFORM, "parameters.bcl=380"),
    "smooth nodes": _premature("smooth", SMOOTH, "parameters.bcl=340"),
    "jumps": _premature("jumps", JUMPS, "parameters.bcl=330"),
    "jumps, resolved front": _premature(
        "resolved", RESOLVED, *CONTINUUM, ends="from: 200, to: 330"
    ),
    "Fox cells, smooth nodes": _premature(
        "fox", FOX, "cell=fox", "cable.length=10", "parameters={bcl: 190}", ends="from: 60, to: 200"
    ),
}


@dataclass(frozen=True)
class Outcomes:
    """`table` has a row for each run: its coupling, what it follows, and how far its wave got."""

    table: pd.DataFrame
    nodes: Array  # [cm] where the APD's alternans changes sign
    length: float  # [cm]

    @property
    def blocks(self) -> pd.DataFrame:
        """The beats that captured, and then failed."""
        return self.table[self.table["reach"].between(CAPTURED, self.length, inclusive="left")]

    def window(self) -> float:
        """[ms] Of the coupling intervals that block, over both phases."""
        return float(len(self.blocks) * np.diff(np.unique(self.table["coupling"])).min())

    def distance_to_node(self, x: Array) -> Array:
        return np.asarray(np.abs(np.subtract.outer(x, self.nodes)).min(axis=-1))


def outcomes_of(sweep: xr.Dataset) -> Outcomes:
    x, apd = sweep["x"].values, sweep["apd"].values
    runs, before = np.arange(len(apd)), sweep[PHASE].values.astype(int)
    has_arrived = np.isfinite(sweep["activation"].values[runs, before + 1])
    # With the longest coupling, no beat is cut short, and two of them show both phases.
    regular = apd[np.lexsort((sweep[COUPLING].values, before))[-1]]
    difference = regular[1] - regular[0]
    changes = np.flatnonzero(np.diff(difference > 0) & (np.abs(difference).max() > 1))
    follows_long = (difference[0] > 0) == (before == 1)
    table = pd.DataFrame(
        {
            "coupling": sweep[COUPLING].values,
            "follows": np.where(follows_long, "long", "short"),
            "reach": np.where(has_arrived, x, 0).max(axis=1),
        }
    )
    return Outcomes(table, x[changes], x[-1])


def _nearness(name: str, found: Outcomes) -> Check:
    claim = f"Blocks form near nodes: {name}"
    if found.blocks.empty:
        return holds(claim, "near", "no beat that captures blocks", "some do", False)
    ours = np.median(found.distance_to_node(found.blocks["reach"].to_numpy()))
    by_chance = np.median(found.distance_to_node(np.linspace(CAPTURED, found.length, 1000)))
    text = f"{ours:.2f} cm away, against {by_chance:.2f} by chance"
    return holds(claim, "near", text, "the median is under half of that", ours < by_chance / 2)


def checks_of(found: dict[str, Outcomes]) -> list[Check]:
    none, smooth, jumps = (found[name].window() for name in list(CABLES)[:3])
    return [
        holds(
            "Alternans widens the window",
            "wider",
            f"{smooth:g} against {none:g} ms",
            "",
            smooth > none,
        ),
        holds(
            "Jumps widen it further",
            "wider",
            f"{jumps:g} against {smooth:g} ms",
            "",
            jumps > smooth,
        ),
        *(_nearness(name, found[name]) for name in list(CABLES)[1:]),
    ]


def _draw(panel: Axes, name: str, found: Outcomes) -> None:
    for k, node in enumerate(found.nodes):
        panel.axhline(node, color="0.6", linewidth=0.8, label=None if k else "node of the APD")
    for follows, colour, size in (("long", RED, 7), ("short", BLUE, 3)):
        runs = found.table[found.table["follows"] == follows]
        label = f"after a {follows} APD at x = 0" if found.nodes.size else None
        panel.plot(runs["coupling"], runs["reach"], ".", color=colour, markersize=size, label=label)
    panel.set_title(f"{name}: window of {found.window():g} ms", fontsize="medium")
    if found.nodes.size:
        panel.legend(
            loc="upper right", bbox_to_anchor=(1, 0.92), fontsize="small", edgecolor="none"
        )


@figure("block", "how far a premature beat gets", *CABLES.values())
def block(results: Results) -> tuple[Figure, list[Check]]:
    found = {name: outcomes_of(results.load(source)) for name, source in CABLES.items()}
    table = pd.concat({name: each.table for name, each in found.items()}, names=["cable", "run"])
    table.to_csv(results.folder / "block.csv")
    picture, axes = panels(
        *[("coupling interval (ms)", "last point reached (cm)")] * len(found), size=(4.2, 3.4)
    )
    for panel, (name, each) in zip(axes, found.items(), strict=True):
        _draw(panel, name, each)
    return picture, checks_of(found)
