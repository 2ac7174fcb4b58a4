"""Which of several varied parameters matter, among a population's members or a sample's runs."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from scipy.stats import rankdata, zscore

from alternans._pictures import style
from alternans._pictures.style import BLUE, label, panels
from alternans._results import Array

SUBJECT = "Which parameters matter"
MOST_SCATTERED = 6  # causes, and effects


def rank_regression(causes: Array, effect: Array) -> tuple[Array, float] | None:
    """The standardised coefficients and R² of the effect's ranks on those of the causes, which are
    columns. Ranks suit any monotonic effect, and no outlier sways them."""
    is_known = np.isfinite(effect) & np.isfinite(causes).all(axis=1)
    if is_known.sum() <= causes.shape[1] + 2 or np.ptp(effect[is_known]) == 0:
        return None
    ranks = rankdata(causes[is_known], axis=0)
    x = (ranks - ranks.mean(axis=0)) / np.maximum(ranks.std(axis=0), 1e-9)
    y = zscore(rankdata(effect[is_known]))
    coefficients = np.linalg.lstsq(x, y, rcond=None)[0]
    return coefficients, float(1 - np.var(y - x @ coefficients))


def weights(causes: Sequence[xr.DataArray], effects: Sequence[xr.DataArray]) -> Figure | None:
    table = np.column_stack([cause.values for cause in causes])
    fits = {e.name: fit for e in effects if (fit := rank_regression(table, e.values))}
    if not fits:
        return None
    found = np.array([coefficients for coefficients, _ in fits.values()])
    size = (max(4.2 + 0.55 * len(causes), 6), 1.6 + 0.32 * len(fits))
    figure, (panel,) = panels(1, size=size)
    image = panel.imshow(found, cmap="RdBu_r", vmin=-1, vmax=1, aspect="auto")
    for (row, column), value in np.ndenumerate(found):
        if abs(value) >= 0.1:
            colour = "white" if abs(value) > 0.6 else "black"
            panel.text(column, row, f"{value:.2f}", ha="center", va="center", size=8, color=colour)
    names = [style.literal(cause.name) for cause in causes]
    panel.set_xticks(range(len(names)), names, rotation=35, horizontalalignment="right")
    panel.set_yticks(range(len(fits)), [f"{name} (R² {fit[1]:.2f})" for name, fit in fits.items()])
    figure.colorbar(image, ax=panel, label="rank regression coefficient")
    return figure


def scatter(causes: Sequence[xr.DataArray], effects: Sequence[xr.DataArray]) -> Figure:
    causes, effects = causes[:MOST_SCATTERED], effects[:MOST_SCATTERED]
    figure, axes = panels(len(causes) * len(effects), columns=len(causes), size=(2.9, 2.1))
    for k, panel in enumerate(axes):
        effect, cause = effects[k // len(causes)], causes[k % len(causes)]
        panel.plot(cause.values, effect.values, ".", color=BLUE, markersize=4)
        panel.set(xlabel=label(cause), ylabel=label(effect))
        style.fit_scale(panel, "x", cause)
        panel.label_outer()
    return figure
