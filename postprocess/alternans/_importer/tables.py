"""Finds the gates, and the other functions of voltage that cubics can follow."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from .calculus import derivative, voltage_jump
from .equations import Equations, State
from .expressions import VOLTAGE, ZERO, Array, Node, V, evaluate, in_order, substituted
from .grouping import has_scaled_term

SPAN = 160  # [mV] as in VoltageTables, whose own check allows four times this tolerance
TOLERANCE, NEGLIGIBLE_PART = 0.003, 0.01
_GAUSS_POINTS = np.polynomial.legendre.leggauss(4)[0] / 2
_CHECKED_POINTS = np.array([-0.49, 0, 0.49])
_INTERPOLATION = np.vander(_CHECKED_POINTS, 4) @ np.linalg.inv(np.vander(_GAUSS_POINTS))
_STEPS = (0.004, 0.05, 0.25, 1)  # [ms]


@dataclass(frozen=True)
class Gate:
    """y′ = (steady − y) rate"""

    state: State
    steady: Node
    rate: Node


@dataclass(frozen=True)
class Tables:
    segments: int
    lowest_voltage: float  # [mV]
    jump: Node | None  # [mV] at which a segment ends
    gates: list[Gate]
    factors: list[Node]
    misfits: int  # the gates and factors that cubics cannot follow


def _as_gate(state: State) -> Gate | None:
    # A concentration stays a pool, whose sign is watched.
    if state.is_concentration or state.rate.needs & ~VOLTAGE != state.leaf.needs:
        return None
    if any(f.op in ("less", "floor") and f.needs > VOLTAGE for f in in_order([state.rate])):
        return None
    rate = -derivative(state.rate, state.leaf)
    if rate.needs > VOLTAGE:
        return None
    return Gate(state, substituted([state.rate], {state.leaf: ZERO})[0] / rate, rate)


def _jumps(equations: Equations) -> list[Node]:
    """The voltages at which a condition changes, the most used first."""
    parts = (arg for whole in in_order(equations.rates) for arg in whole.args)
    found = [jump[0] for jump in map(voltage_jump, parts) if jump]
    return [jump for jump, _ in Counter(found).most_common(8)]


def _fits(values: Array) -> bool:
    """`values` are by segment, at the Gauss points and then at the checked ones."""
    if np.ndim(values) == 0:
        return bool(np.isfinite(values))
    sizes = np.abs(values[:, 4:]).max(axis=1)
    errors = np.abs(values[:, :4] @ _INTERPOLATION.T - values[:, 4:]).max(axis=1)
    return bool((errors <= TOLERANCE * (sizes + NEGLIGIBLE_PART * sizes.max())).all())


def _is_tabulated(gate: Gate, values: dict[Node, Any]) -> bool:
    rate = values[gate.rate]
    coefficients = (-np.expm1(-rate * step) for step in _STEPS)
    return bool(np.all(rate > 0)) and all(map(_fits, (values[gate.steady], *coefficients)))


def _is_costly(curve: Node) -> bool:
    return any(f.needs and f.op not in ("add", "multiply", "voltage") for f in in_order([curve]))


def _tabulate(equations: Equations, segments: int, lowest: float, jump: Node | None) -> Tables:
    width = SPAN / segments
    edge = evaluate([jump], equations.defaults)[jump] if jump else -width / 2
    shift = math.remainder(edge + width / 2, width) if math.isfinite(edge) else 0
    places = np.add.outer(np.arange(segments), np.concatenate([_GAUSS_POINTS, _CHECKED_POINTS]))
    points = equations.defaults | {V: lowest + shift + width * places}

    # The calcium is always a pool.
    candidates = [gate for gate in map(_as_gate, equations.states[1:]) if gate]
    values = evaluate([f for gate in candidates for f in (gate.steady, gate.rate)], points)
    gates = [gate for gate in candidates if _is_tabulated(gate, values)]
    stepped = {gate.state.leaf for gate in gates}
    rates = [s.rate for s in (equations.voltage, *equations.states) if s.leaf not in stepped]

    order = in_order(rates)
    values = evaluate([f for f in order if f.needs == VOLTAGE], points)
    pending = [*rates, *(arg for f in order if f.needs > VOLTAGE for arg in f.args)]
    fitted: dict[Node, bool] = {}
    for curve in pending:  # which grows
        if curve.needs == VOLTAGE and curve not in fitted and _is_costly(curve):
            fitted[curve] = not has_scaled_term(curve) and _fits(values[curve])
            pending += () if fitted[curve] else curve.args
    factors = [curve for curve, fits in fitted.items() if fits]
    costly = ("exp", "log", "pow", "x_over_expm1")
    computed = sum(
        f.needs == VOLTAGE and f.op in costly and f not in factors for f in in_order(rates, factors)
    )
    return Tables(
        segments, lowest, jump, gates, factors, 4 * (len(candidates) - len(gates)) + computed
    )


def choose_tables(equations: Equations, least_voltage: float) -> Tables:
    """Wide segments are faster, since neighbouring cells more often share one."""
    lowest = 5 * math.floor((least_voltage - 8) / 5)
    with np.errstate(all="ignore"):
        options = [
            _tabulate(equations, segments, lowest, jump)
            for segments in (32, 64, 128)
            for jump in (*_jumps(equations), None)
        ]
    return min(options, key=lambda tables: tables.misfits + 3 * math.log2(tables.segments))
