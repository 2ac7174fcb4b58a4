"""Smooth and discontinuous patterns in the ionic cable: Fig. 3."""

import numpy as np
from matplotlib.figure import Figure

from reproduction.drawing import draw_profile, panels
from reproduction.registry import Input, Results, figure
from reproduction.scorecard import Check, between, holds

QUICK_CABLE = "cable.length=8"
SMOOTH = Input("fig03_smooth", quick=(QUICK_CABLE, "protocol.0.beats=2500"))
JUMPS = Input("fig03_jumps", quick=(QUICK_CABLE, "protocol.0.beats=4000"))


@figure(3, "patterns in the ionic cable", SMOOTH, JUMPS)
def profiles(results: Results) -> tuple[Figure, list[Check]]:
    picture, axes = panels(("", ""), ("", ""), columns=1, size=(8, 2.8))
    checks = []
    for panel, source, bcl, paper in zip(
        axes, (SMOOTH, JUMPS), (340, 330), ("smooth", "discontinuous"), strict=True
    ):
        record = results.load(source).isel(beat=-1)
        draw_profile(panel, record)
        panel.set_title(f"BCL = {bcl} ms", fontsize="medium")
        regime, nodes = record["regime"].item(), record["nodes"].item()
        ours = f"{regime}: {record['node_jumps'].sum().item():.0f} of {nodes:.0f} nodes jump"
        a = record["a"].values
        step = np.abs(np.diff(a)).max() / np.ptp(a)
        checks += [
            holds(
                f"Calcium at BCL {bcl} (u is fitted to this)", paper, ours, "same", regime == paper
            ),
            between(
                f"Voltage at BCL {bcl}: largest step of a over its range", "smooth", step, high=0.1
            ),
        ]
    return picture, checks
