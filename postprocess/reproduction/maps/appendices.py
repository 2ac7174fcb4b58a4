"""A node's transient on two grids, and flat CV restitution: Figs. 25 and 26."""

import numpy as np
from matplotlib.figure import Figure

from reproduction.drawing import BLUE, RED, colours, in_phase, panels
from reproduction.registry import Input, Results, figure, step_ends
from reproduction.scorecard import Check, near

TRANSIENT = Input("fig25_transient", ranks=2)
FLAT = Input("fig26_flat", ranks=8)

PAPER_NODES = {0.05: (4.4953, 2.4241), 0.005: (4.4817, 2.3907)}  # at lambda = 50 and 20, by dx


@figure(25, "a node's transient on two grids", TRANSIENT)
def transient(results: Results) -> tuple[Figure, list[Check]]:
    data = results.load(TRANSIENT).drop_vars(["c", "a"])
    since = "beats since Λ = 50 → 20"
    picture, (position, decay) = panels((since, "first node, x₁ (ξ)"), (since, "y₁"))
    checks, ends, rates = [], [], []
    for run, colour in enumerate((BLUE, RED)):
        records, dx = data.isel(run=run), data["dx"].values[run]
        last_of_each = np.flatnonzero(records["ends_step"].values == 1)
        span = slice(last_of_each[0], last_of_each[1] + 1)
        beats, x1 = records["beat"].values[span], records["x1"].values[span]
        beats, y1 = beats - beats[0], (x1 - x1[-1]) / (x1[0] - x1[-1])  # eq:affine
        position.plot(beats, x1, color=colour, label=f"dx = {dx:g}")
        decay.semilogy(beats, np.where(y1 > 0, y1, np.nan), color=colour)
        early = y1 > 0.1
        rates.append(-np.polyfit(beats[early], np.log(y1[early]), 1)[0])
        ends.append(x1[[0, -1]])
        for value, paper, ours in zip((50, 20), PAPER_NODES[dx], ends[-1], strict=True):
            checks.append(near(f"x₁ at Λ = {value}, dx = {dx:g}", paper, ours, absolute=0.05))
    position.set(xlim=(0, 2500))
    decay.set(xlim=(0, 2500), ylim=(1e-3, 1.2))
    return picture, [
        *checks,
        near("The two grids' x₁ differ by", 0, ends[0] - ends[1], absolute=0.05),
        near("They converge alike: ratio of the rates", 1, rates[0] / rates[1], absolute=0.2),
    ]


@figure(26, "one node with flat CV restitution", FLAT)
def flat_restitution(results: Results) -> tuple[Figure, list[Check]]:
    data, ends = results.load(FLAT), results.summary(FLAT)
    picture, (panel,) = panels(("distance from the node (ξ)", "c"))
    x = data["x"] - data["x"].mean()
    for run, colour in enumerate(colours(len(ends))):
        c = -in_phase(step_ends(data, run)[-1], "c")
        panel.plot(x, c, color=colour, label=f"r = {ends['r'][run]:g}")
    panel.set(xlim=(-8, 8))
    limits = [run["flat_cv"] for run in results.theory(FLAT)]
    ends = ends.assign(**{k: [limit[k] for limit in limits] for k in ("c_far", "c_node")})
    # At r1 = 0.7 and at r2 = 1 the approach to the limit is not exponential.
    above, jumping = ends[ends["r"] > 0.7], ends[ends["r"] > 1]
    close = int(ends.index[ends["r"] < 1][-1])
    return picture, [
        near("c far away is √(r − 1 + η)", above["c_far"], above["c_max"], relative=0.01),
        near("c beside a jump is √(r − 1)", jumping["c_node"], jumping["c_plus"], relative=0.01),
        near("The jump is symmetric: Δ", 0, jumping["asymmetry"], absolute=0.01),
        near(
            f"Length of the reversal at r = {ends['r'][close]:g}",
            limits[close]["reversal_length"],
            ends["reversal_length"][close],
            relative=0.15,
        ),
    ]
