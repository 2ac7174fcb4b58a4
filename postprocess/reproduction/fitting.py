"""Power laws fitted to results."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, stats


@dataclass(frozen=True)
class PowerLaw:
    """y = offset + prefactor · x^exponent."""

    exponent: float
    margin: float  # half the width of the exponent's 95% confidence interval
    prefactor: float
    offset: float = 0

    def __str__(self) -> str:
        return f"{self.exponent:.4f} ± {self.margin:.4f}"


def power_law(x: ArrayLike, y: ArrayLike) -> PowerLaw:
    """Least squares on the logarithms. The margin is undefined with fewer than three points."""
    log_x, log_y = np.log(np.asarray(x, float)), np.log(np.asarray(y, float))
    fit = stats.linregress(log_x, log_y)
    margin = stats.t.ppf(0.975, len(log_x) - 2) * fit.stderr
    return PowerLaw(float(fit.slope), float(margin), float(np.exp(fit.intercept)))


def power_law_with_offset(x: ArrayLike, y: ArrayLike) -> PowerLaw:
    """The same, with a constant added. Needs four points."""
    plain, values = power_law(x, y), np.asarray(y, float)
    (exponent, prefactor, offset), covariance = optimize.curve_fit(
        lambda at, power, factor, constant: constant + factor * at**power,
        np.asarray(x, float),
        values,
        (plain.exponent, plain.prefactor, 0),
        sigma=values,  # relative errors, as on logarithmic axes
    )
    margin = stats.t.ppf(0.975, len(values) - 3) * np.sqrt(covariance[0, 0])
    return PowerLaw(float(exponent), float(margin), float(prefactor), float(offset))
