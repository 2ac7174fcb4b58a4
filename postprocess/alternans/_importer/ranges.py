"""Rewrites what neither single precision nor a table can follow, where that changes no rate."""

from typing import Any

import numpy as np

from .calculus import derivative
from .equations import Equations
from .expressions import (
    ONE,
    OPERATIONS,
    VOLTAGE,
    Node,
    V,
    apply,
    evaluate,
    in_order,
    less,
    select,
    substituted,
    value_of,
)
from .solution import Solution

LARGEST = 1e15  # the product of two such numbers is still finite in single precision
STEEP = 20  # [1/mV] a sigmoid that turns within a tenth of a millivolt stands for a jump
HARMLESS_PART = 1e-6  # of a rate's largest value
ROUNDING_PART = 0.002  # of a curve, by which single precision may miss it
_UNBOUNDED = ("exp", "reciprocal")


def _as_jump(part: Node, defaults: dict[Node, Any]) -> Node:
    """Some files write a jump at u = 0 as 1 / (1 + exp(u))."""
    if part.op != "reciprocal" or part.needs != VOLTAGE or part.args[0].op != "add":
        return part
    one, growth = part.args[0].args
    if one is not ONE or growth.op != "exp":
        return part
    slope = derivative(growth.args[0], V)
    is_steep = not slope.needs and abs(value_of(slope, defaults)) >= STEEP
    return select(less(growth.args[0], 0), 1, 0) if is_steep else part


def _bounded(part: Node) -> Node:
    (x,) = part.args
    if part.op == "exp":
        return apply("exp", -apply("at_least", -x, -np.log(LARGEST) * ONE))
    least = select(less(x, 0), -1 / LARGEST, 1 / LARGEST)
    return 1 / select(less(apply("abs", x), 1 / LARGEST), least, x)


def _in_single_precision(roots: list[Node], points: dict[Node, Any]) -> dict[Node, Any]:
    """As `evaluate` does, but an exponential or a reciprocal stops at LARGEST."""
    exact = evaluate(roots, points)
    rounded: dict[Node, Any] = {}
    with np.errstate(all="ignore"):
        for part in in_order(roots):
            if not (part.needs and part.args):
                rounded[part] = np.float32(exact[part])
                continue
            rounded[part] = np.float32(OPERATIONS[part.op](*(rounded[x] for x in part.args)))
            if part.op in _UNBOUNDED:
                rounded[part] = np.clip(rounded[part], -LARGEST, LARGEST)
    return rounded


def _overflowing(rates: list[Node], points: dict[Node, Any]) -> list[Node]:
    """The exponentials and reciprocals that grow too large, if only by rounding."""
    return [
        part
        for part, value in _in_single_precision(rates, points).items()
        if part.needs and part.op in _UNBOUNDED and np.any(np.abs(value) > LARGEST / 2)
    ]


def spoilt_by_rounding(curves: list[Node], equations: Equations) -> list[Node]:
    """The functions of voltage that need double precision, as a ratio of two 1 − tanh does."""
    points = equations.defaults | {V: np.linspace(-110, 90, 801) + 0.037}
    exact, rounded = evaluate(curves, points), _in_single_precision(curves, points)
    spoilt = []
    for curve in dict.fromkeys(curves):
        sizes = np.abs(exact[curve])
        allowed = ROUNDING_PART * (sizes + 0.01 * np.median(sizes))
        if curve.needs and np.any(~(np.abs(rounded[curve] - exact[curve]) <= allowed + 1e-12)):
            spoilt.append(curve)
    return spoilt


def within_range(equations: Equations, solution: Solution) -> Equations:
    rates = equations.rates
    for part in reversed(in_order(rates)):
        if (jump := _as_jump(part, equations.defaults)) is not part:
            rates = substituted(rates, {part: jump})

    points = solution.points(equations)
    values = evaluate(rates, points)
    exact = [values[rate] for rate in rates]
    # The outer ones go first, since a change renews all the nodes above it.
    for part in reversed(_overflowing(rates, points)):
        changed = substituted(rates, {part: _bounded(part)})
        values = evaluate(changed, points)
        if all(
            np.all(np.abs(values[rate] - old) <= HARMLESS_PART * np.max(np.abs(old)))
            for rate, old in zip(changed, exact, strict=True)
        ):
            rates = changed
    return equations.with_rates(rates)
