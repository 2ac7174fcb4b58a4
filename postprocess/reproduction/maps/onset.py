"""The onset of alternans against linear theory: Figs. 4, 5, 23 and 24."""

from matplotlib.figure import Figure

from reproduction.drawing import BLUE, RED, panels
from reproduction.registry import Input, Results, figure
from reproduction.scorecard import Check, near

QUICK = ("cable.dx=0.2", "sweep.parameters.lambda=[10, 15, 30, 60, 100]")
PLAIN = Input("fig04_onset", QUICK, ranks=10)
WITH_BETA = Input("fig23_onset_beta", QUICK, ranks=10)
WITH_W = Input("fig24_onset_w", QUICK, ranks=10)

# Each quantity's name and unit, and its relative tolerance against the paper's expansion, with
# which the paper finds "excellent" agreement, and against the dispersion relation itself.
QUANTITIES = {
    "r1": ("r₁", "", 0.01, 0.002),
    "wavelength": ("Wavelength", " (ξ)", 0.05, 0.03),
    "velocity": ("Velocity", " (ξ a beat)", 0.05, 0.03),
}


def _compare(results: Results, source: Input, *columns: str) -> tuple[Figure, list[Check]]:
    found, theory = results.summary(source), results.theory(source)
    picture, axes = panels(*(("Λ (ξ)", "".join(QUANTITIES[c][:2])) for c in columns))
    checks = []
    for panel, column in zip(axes, columns, strict=True):
        name, _, loose, tight = QUANTITIES[column]
        expansion, exact = (
            [run[kind][column] for run in theory] for kind in ("asymptotic", "exact")
        )
        panel.plot(found["lambda"], found[column], "o", color=BLUE, label="simulation")
        panel.plot(found["lambda"], expansion, "--", color=RED, label="the paper's expansion")
        panel.plot(found["lambda"], exact, "k", linewidth=0.8, label="dispersion relation")
        checks += [
            near(f"{name} follows the expansion", expansion, found[column], relative=loose),
            near(f"{name} follows the dispersion relation", exact, found[column], relative=tight),
        ]
    return picture, checks


@figure(4, "the onset of alternans", PLAIN)
def onset(results: Results) -> tuple[Figure, list[Check]]:
    return _compare(results, PLAIN, "r1")


@figure(5, "wavelength and velocity at onset", PLAIN)
def waves(results: Results) -> tuple[Figure, list[Check]]:
    return _compare(results, PLAIN, "wavelength", "velocity")


@figure(23, "onset with APD restitution, β = 0.2", WITH_BETA)
def with_restitution(results: Results) -> tuple[Figure, list[Check]]:
    return _compare(results, WITH_BETA, "r1", "wavelength", "velocity")


@figure(24, "onset with a skewed kernel, w = 0.4", WITH_W)
def with_asymmetry(results: Results) -> tuple[Figure, list[Check]]:
    picture, checks = _compare(results, WITH_W, "r1", "wavelength")
    velocity = results.summary(WITH_W)["velocity"]
    return picture, [*checks, near("The waves stand: velocity", 0, velocity, absolute=1e-3)]
