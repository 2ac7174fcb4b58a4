"""Fields that follow from each record's activation times and APDs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Field = NDArray[np.float64]


class Records(Protocol):
    @property
    def shape(self) -> tuple[int, ...]: ...

    def read(self, rows: slice, *others: slice) -> Field: ...


@dataclass(frozen=True)
class Derived:
    """Worked out from whole records of its `sources`, when it is asked for."""

    formula: Callable[..., Field]
    sources: tuple[Records, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.sources[0].shape

    def read(self, rows: slice, *others: slice) -> Field:
        return self.formula(*(source.read(rows) for source in self.sources))[(slice(None), *others)]


def conduction_velocity(activation: Field, dx: float) -> Field:
    """1 / |∇t| in each record. A difference is central where the wave passes through a point. At an
    edge or a gap it is one-sided, and at a collision it is that of the slower side."""
    slowness = np.zeros_like(activation)
    for axis in range(1, activation.ndim):
        behind = np.diff(activation, axis=axis, prepend=np.nan)
        ahead = np.diff(activation, axis=axis, append=np.nan)
        one_sided = np.where(np.isnan(behind), ahead, np.where(np.isnan(ahead), behind, 0))
        at_collision = np.maximum(behind, -ahead)
        slope = np.where(behind * ahead > 0, (behind + ahead) / 2, one_sided)
        slope = np.where((behind >= 0) & (ahead <= 0), at_collision, slope)
        slowness += np.nan_to_num(slope) ** 2
    return np.divide(dx, np.sqrt(slowness), out=np.full_like(slowness, np.nan), where=slowness > 0)
