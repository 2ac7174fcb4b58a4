"""The pulse with which a file paces its own cell."""

import myokit
import numpy as np

from .expressions import CLOCK, PACE, TIME, Array, value_of
from .roles import Roles
from .source import Source
from .translation import MS, Translation, factor_to

SEARCHED, RESOLUTION = 10_000, 0.01  # [ms]


def own_stimulus(source: Source, roles: Roles, gain: float) -> dict[str, float]:
    """The first pulse's amplitude [µA/µF] and duration [ms], if it is square and depolarises."""
    if roles.stimulus is None:
        return {}
    graph = Translation(source)
    stimulus = graph.value(roles.stimulus)
    if stimulus.needs != TIME:
        return {}
    unit = factor_to(source.model.time_unit(), MS) or 1.0

    def current(times: Array) -> Array:
        drive = {CLOCK: times / unit, PACE: _levels(source.pulse, times / unit)}
        return np.asarray(gain * value_of(stimulus, graph.defaults | drive) + 0 * times)

    times = np.arange(-RESOLUTION / 2, SEARCHED, RESOLUTION)
    values = np.concatenate([[0], current(times[1:])])
    edges = np.flatnonzero(np.diff(values))[:2]
    if len(edges) < 2 or values[edges[1] + 1] != 0 or not 0 < values[edges[1]] <= 1e4:
        return {}
    ends = []
    for edge in edges:
        near = np.linspace(max(times[edge], 0), times[edge + 1], 10_001)
        ends.append(near[np.argmax(current(near) == values[edge + 1])])
    duration = round(float(ends[1] - ends[0]), 4)
    amplitude = float(f"{values[edges[1]]:.8g}")
    return {"amplitude": amplitude, "duration": duration} if 0.01 <= duration <= 1000 else {}


def _levels(pulse: myokit.ProtocolEvent | None, times: Array) -> Array:
    if pulse is None:
        return 0 * times
    return np.asarray(pulse.level() * ((times >= pulse.start()) & (times < pulse.stop())))
