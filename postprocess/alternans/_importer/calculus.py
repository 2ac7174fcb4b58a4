"""Derivatives of expressions, by the chain rule."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .expressions import (
    ONE,
    VOLTAGE,
    ZERO,
    Node,
    V,
    apply,
    evaluate,
    in_order,
    less,
    select,
    substituted,
    total,
)


def partials(f: Node) -> tuple[Node, ...]:
    """The derivative of an operation by each of its arguments."""
    x = f.args[0]
    rules: dict[str, Callable[[], tuple[Node, ...]]] = {
        "add": lambda: (ONE, ONE),
        "multiply": lambda: (f.args[1], x),
        "reciprocal": lambda: (-(f * f),),
        "exp": lambda: (f,),
        "log": lambda: (1 / x,),
        "sqrt": lambda: (0.5 / f,),
        "pow": lambda: (f.args[1] * f / x, ZERO),  # the power is a constant
        "abs": lambda: (select(less(x, 0), -1, 1),),
        "floor": lambda: (ZERO,),
        "sin": lambda: (apply("cos", x),),
        "cos": lambda: (-apply("sin", x),),
        "acos": lambda: (-1 / apply("sqrt", apply("at_least", 1 - x * x, ONE * 1e-7)),),
        "atan": lambda: (1 / (1 + x * x),),
        "x_over_expm1": lambda: (
            select(less(apply("abs", x), 0.1), x / 6 - 0.5, f * (1 - f - x) / x),
        ),
        "at_least": lambda: (1 - less(x, f.args[1]), ZERO),
        "less": lambda: (ZERO, ZERO),
        "select": lambda: (ZERO, x, 1 - x),
    }
    return rules[f.op]()


def derivatives(
    roots: list[Node], by: Node, matters: Callable[[Node], bool] = lambda _: True
) -> list[Node]:
    """`by` is a leaf. Nothing is carried through a node that does not matter."""
    found = {by: ONE}
    for f in in_order(roots):
        if not any(arg in found for arg in f.args) or not matters(f):
            continue
        inner = [found.get(arg, ZERO) for arg in f.args]
        if f.op == "select":  # the branch that is not taken may be undefined
            found[f] = select(f.args[0], inner[1], inner[2])
        else:
            found[f] = total(p * d for p, d in zip(partials(f), inner, strict=True))
    return [found.get(root, ZERO) for root in roots]


def derivative(root: Node, by: Node) -> Node:
    return derivatives([root], by)[0]


class Linearisation:
    """The numerical derivatives within some expressions, at many points at once."""

    def __init__(self, roots: list[Node], leaves: Mapping[Node, Any]) -> None:
        self._order = [f for f in in_order(roots) if f.args and f.needs]
        slopes = {f: partials(f) for f in self._order}
        self.values = evaluate([*roots, *(p for each in slopes.values() for p in each)], leaves)
        self._edges = {
            f: [
                (arg, np.nan_to_num(self.values[p], posinf=0, neginf=0))
                for arg, p in zip(f.args, slopes[f], strict=True)
                if arg.needs and p is not ZERO
            ]
            for f in self._order
        }

    def forward(self, by: Node) -> dict[Node, Any]:
        """The derivative of each node by the leaf `by`, where it has one."""
        found: dict[Node, Any] = {by: 1.0}
        for f in self._order:
            if f.needs & by.needs:
                found[f] = sum(slope * found.get(arg, 0) for arg, slope in self._edges[f])
        return found

    def backward(self, root: Node) -> dict[Node, Any]:
        """The derivative of `root` by each node, where it has one."""
        found: dict[Node, Any] = {root: 1.0}
        for f in reversed(self._order):
            for arg, slope in self._edges[f] if f in found else ():
                found[arg] = found.get(arg, 0) + slope * found[f]
        return found


def voltage_jump(condition: Node) -> tuple[Node, Node] | None:
    """The voltage at which a condition a < b changes, and the slope of a − b, if that is fixed."""
    if condition.op != "less" or condition.needs != VOLTAGE:
        return None
    gap = condition.args[0] - condition.args[1]
    if (slope := derivative(gap, V)).needs or slope is ZERO:
        return None
    return -substituted([gap], {V: ZERO})[0] / slope, slope
