"""Power laws fitted to results."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats


@dataclass(frozen=True)
class PowerLaw:
    """y = prefactor · x^exponent."""

    exponent: float
    margin: float  # half the width of the exponent's 95% confidence interval
    prefactor: float

    def __str__(self) -> str:
        return f"{self.exponent:.4f} ± {self.margin:.4f}"


def power_law(x: ArrayLike, y: ArrayLike) -> PowerLaw:
    """Least squares on the logarithms. The margin is undefined with fewer than three points."""
    log_x, log_y = np.log(np.asarray(x, float)), np.log(np.asarray(y, float))
    fit = stats.linregress(log_x, log_y)
    margin = stats.t.ppf(0.975, len(log_x) - 2) * fit.stderr
    return PowerLaw(float(fit.slope), float(margin), float(np.exp(fit.intercept)))
