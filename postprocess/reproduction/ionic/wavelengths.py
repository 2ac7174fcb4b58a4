"""The ionic cable's wavelength over the paper's range of Λ: Fig. 22."""

import numpy as np
from matplotlib.figure import Figure

from reproduction.drawing import BLUE, RED, panels
from reproduction.fitting import power_law
from reproduction.ionic.restitution import LAMBDA, TAU, lambda_at
from reproduction.ionic.settling import settling
from reproduction.registry import Input, Results, figure
from reproduction.scorecard import Check, between, holds

WAVELENGTH = Input(
    "fig22_wavelength",
    quick=("cable.length=12", "protocol.0.beats=2000", "protocol.1.beats_per_step=600"),
    ranks=2,
)


@figure(22, "the wavelength grows with Λ", WAVELENGTH, LAMBDA)
def wavelength(results: Results) -> tuple[Figure, list[Check]]:
    data = results.load(WAVELENGTH)
    picture, (panel,) = panels(("Λ (cm)", "wavelength (cm)"))
    checks = []
    for bcl, regime, marker, colour in (
        (330, "discontinuous", "o", BLUE),
        (345, "smooth", "x", RED),
    ):
        steps = settling(data.isel(run=list(data["bcl"].values).index(bcl)), TAU)
        steps = steps.dropna(subset="wavelength")
        x, y = lambda_at(results, steps[TAU]), steps["wavelength"].to_numpy()
        law = power_law(x, y)
        label = f"BCL {bcl}: exponent {law.exponent:.2f} ± {law.margin:.2f}"
        panel.plot(x, y, marker, color=colour, linestyle=":", label=label)
        same = steps["regime"] == regime
        ours = f"at {same.sum()} of {same.size} values of τ"
        checks.append(holds(f"BCL {bcl} is {regime}", "throughout", ours, "all", same.all()))
        if regime == "smooth":
            bend = np.polyfit(x, y, 2)[0]
            checks.append(between("Smooth: λₛ is concave, Λ² coefficient", "< 0", bend, high=0))
        else:
            linearity = np.corrcoef(x, y)[0, 1]
            checks.append(
                between("Jumps: λₛ is linear, correlation", "linear", linearity, low=0.98)
            )
    return picture, checks
