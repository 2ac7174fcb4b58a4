"""How the wavelength grows with lambda: Fig. 14, and beyond it to lambda = 1,000."""

from fractions import Fraction

import numpy as np
from matplotlib.figure import Figure

from reproduction.drawing import BLUE, GREEN, ORANGE, RED, panels
from reproduction.fitting import PowerLaw, power_law, power_law_with_offset
from reproduction.registry import Input, Results, figure
from reproduction.scorecard import Check, between, holds, near

LINEAR = Input("fig14_wavelength", ranks=2)
SMOOTH = Input(
    "scaling_smooth",
    ("cable={length: 280, dx: 0.5}", "sweep.parameters.lambda=[50, 100, 150, 220, 320]"),
    ranks=18,
)
SHORTER = [[50, 38, 57], [100, 68, 102], [150, 98, 147], [220, 140, 210], [320, 200, 300]]
JUMPS = Input(
    "scaling_jumps",
    (f"sweep.parameters.lambda, initial.wavelength, cable.length={SHORTER}",),
    ranks=18,
)

# Intercept and slope, by r.
PAPER_LINES = {
    "x1": {1.12: (1.08, 0.08), 1.22: (1.12, 0.17)},
    "wavelength": {1.12: (3.54, 0.32), 1.22: (3.16, 0.66)},
}
FITTED_FROM = 100  # lambda. Below it the wavelength's offset of a few xi bends the power law.
EXPONENT_TOLERANCE = 0.05


@figure(14, "discontinuous patterns scale linearly with Λ", LINEAR)
def linear_scaling(results: Results) -> tuple[Figure, list[Check]]:
    summary = results.summary(LINEAR)
    picture, axes = panels(("Λ (ξ)", "first node, x₁ (ξ)"), ("Λ (ξ)", "wavelength (ξ)"))
    checks, correlations = [], []
    for panel, name, (column, lines) in zip(axes, ("x₁", "λₛ"), PAPER_LINES.items(), strict=True):
        for colour, (r, (intercept, slope)) in zip((BLUE, RED), lines.items(), strict=True):
            steps = summary[summary["r"] == r]
            x, y = steps["lambda"], steps[column]
            fit = np.polyfit(x, y, 1)
            ours, paper = f"{fit[1]:.2f} + {fit[0]:.3f} Λ", f"{intercept} + {slope} Λ"
            panel.plot(x, y, "o", color=colour, markersize=4, label=f"r = {r}: {ours}")
            panel.plot(x, intercept + slope * x, "--", color=colour, label=f"paper: {paper}")
            met = np.allclose(np.polyval(fit, x), intercept + slope * x, rtol=0.1, atol=0)
            checks.append(holds(f"{name} at r = {r}", paper, ours, "± 10% at every Λ", met))
            correlations.append(x.corr(y))
    claim = "x₁ and λₛ are linear in Λ: correlations"
    return picture, [between(claim, "linear", correlations, low=0.999), *checks]


def _exponent(claim: str, paper: str, law: PowerLaw) -> Check:
    met = abs(law.exponent - float(Fraction(paper))) <= EXPONENT_TOLERANCE
    return holds(claim, paper, str(law), f"± {EXPONENT_TOLERANCE}", met)


@figure("scaling", "exponents of the wavelength", SMOOTH, JUMPS)
def exponents(results: Results) -> tuple[Figure, list[Check]]:
    smooth, jumps = results.summary(SMOOTH), results.summary(JUMPS)
    picture, (panel, local) = panels(
        ("Λ (ξ)", "wavelength (ξ)"), ("Λ (ξ)", "exponent between neighbours"), size=(5.2, 4)
    )
    checks = []
    for name, rows, paper, colour in (
        ("jumps, r = 1.22", jumps[jumps["r"] == 1.22], "1", RED),
        ("jumps, r = 1.12", jumps[jumps["r"] == 1.12], "1", ORANGE),
        ("standing waves", smooth[smooth["w"] > 0], "1/2", GREEN),
        ("travelling waves", smooth[smooth["w"] == 0], "1/3", BLUE),
    ):
        x, y = rows["lambda"].to_numpy(), rows["wavelength"].to_numpy()
        expected, fitted = float(Fraction(paper)), x >= FITTED_FROM
        law = power_law(x[fitted], y[fitted])
        panel.loglog(x, y, "o", color=colour, markersize=4, label=f"{name}: {law}")
        panel.loglog(x[fitted], law.prefactor * x[fitted] ** law.exponent, color=colour)
        slopes = np.diff(np.log(y)) / np.diff(np.log(x))
        local.semilogx(np.sqrt(x[1:] * x[:-1]), slopes, ".-", color=colour)
        local.set(xlim=panel.get_xlim())
        local.axhline(expected, color="0.6", linestyle="--", linewidth=0.8)
        checks.append(_exponent(f"Exponent, {name}", paper, law))
        if expected == 1:  # the paper's lines in Fig. 14 have an offset too
            checks.append(_exponent("The same, with an offset", paper, power_law_with_offset(x, y)))
    local.minorticks_off()
    return picture, [
        *checks,
        between(
            "The jumps have settled: change in two beats", "steady", jumps["change"], high=1e-8
        ),
        near("They were pushed there: Δ of the first", 1, jumps["asymmetry"], absolute=0.25),
    ]
