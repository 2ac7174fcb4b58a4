"""A stable step for the pools that relax within one, such as Markov chains and small subspaces.

MidpointPools gives the scheme. It keeps its order with any Jacobian, so small entries are left out.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .buffers import conserving_slope, free_fraction
from .calculus import Linearisation, derivatives
from .equations import Equations, State
from .expressions import (
    FIRST_STATE,
    ONE,
    ZERO,
    Node,
    V,
    apply,
    evaluate,
    in_order,
    leaf,
    node,
    total,
)
from .refusal import RefusalError
from .singularities import random_points
from .solution import Solution

STIFF_RATE = 0.7  # [1/ms] an explicit step of 1 ms is stable below this
NEGLIGIBLE_RATE = 0.05  # [1/ms] of an entry of the Jacobian, between relative changes
MOST_MAGNIFICATION = 20  # of an explicit pool's relative error, in a stiff one
VOLTAGE_SIZE = 5  # [mV] that counts as a relative change of 1
LEAST_PIVOT = node(0.3)  # a pool that feeds its own growth must not overshoot without bound
RESTORING_RATE = 0.05  # [1/ms] of a chain's sum, which rounding would let drift
SUDDEN_RATE = 8  # [1/ms] of a pool's logarithm, from which it counts as sudden
FLOOR_PART = 0.02  # of a pool's largest value, below which its changes count as absolute
ROUNDING = 4e-7  # a few units in the last place of single precision
NEGLIGIBLE_NOISE = 1e-5  # of a pool's largest value
MOST_SWITCHES = 24  # the digits of a number in single precision
MOST_CONDUCTANCE = 100  # [1/ms] ten times that of any usual cell
WEIGHT, LENGTH = leaf("weight"), leaf("length")


def slope_before(pool: int) -> Node:
    return leaf("slope_before", pool)


@dataclass(frozen=True)
class PoolStep:
    stiff: list[State]
    sudden: list[State]  # those whose errors must be kept smaller
    switches: Node  # with a binary digit for each condition on those
    chains: list[list[State]]
    buffered: list[State]
    calcium_buffering: Node  # the slope of the cytosol's total calcium against its free calcium
    slopes: list[Node]  # of each pool over an implicit step
    current_change: Node  # [µA/µF] as the stiff pools move from where they were predicted
    stiffest_rate: float  # [1/ms]
    conductance: float  # [1/ms] the membrane's greatest
    noise: dict[State, float]  # by which rounding may move each pool in a step, or 0 if negligible

    def leniency(self, pool: State) -> float:
        """An implicit step makes up for most of what its prediction has missed, but for buffers."""
        if pool in self.sudden:
            return 0.25
        return 4 if pool in self.stiff and pool not in self.buffered else 1


def _chains(equations: Equations, pools: list[State]) -> list[list[State]]:
    """The sets of pools whose rates add up to 0."""
    count = 4 * len(pools) + 8
    points = random_points(equations, count, 0)
    generator = np.random.default_rng(1)
    fractions = [pool for pool in pools[1:] if 0 <= pool.start <= 1]
    # Rare states must be filled, or their fluxes would be lost in rounding.
    points |= {pool.leaf: generator.uniform(0.01, 0.1, count) for pool in fractions}
    values = evaluate([pool.rate for pool in fractions], points)
    fractions = [
        p for p in fractions if np.isfinite(values[p.rate]).all() and np.ndim(values[p.rate])
    ]
    if len(fractions) < 2:
        return []
    rates = np.column_stack([values[pool.rate] for pool in fractions])
    scaled = rates / (np.linalg.norm(rates, axis=0) + 1e-300)
    _, sizes, directions = np.linalg.svd(scaled)
    null = directions[sizes < 1e-10]
    linked = np.abs(null.T @ null) > 1e-14
    chains = []
    for members in dict.fromkeys(tuple(np.flatnonzero(row)) for row in linked if row.sum() > 1):
        own = rates[:, members]
        if (np.abs(own.sum(axis=1)) <= 1e-9 * np.abs(own).max(axis=1)).all():
            chains.append([fractions[k] for k in members])
    return [chain for chain in chains if abs(sum(pool.start for pool in chain) - 1) < 0.05]


def _is_sudden(
    equations: Equations, pool: State, column: list[Node], own: Node, solution: Solution
) -> bool:
    """`column` is the pool's in the Jacobian, and `own` the entry on the diagonal.

    An implicit step follows any pace, but only of a pool that acts linearly and does not switch.
    """
    switches = any(f.op == "less" and f.needs >= FIRST_STATE for f in in_order([own]))
    if not switches and not any(entry.needs & pool.leaf.needs for entry in column):
        return False
    sizes = np.abs(solution.course(equations, pool))
    floor = float(FLOOR_PART * sizes.max())
    pace = np.abs(np.diff(np.log(sizes + floor + 1e-300))) / np.diff(solution.time)
    return bool(pace.max() > SUDDEN_RATE)


def solve_linear(matrix: dict[int, dict[int, Node]], sides: dict[int, Node]) -> dict[int, Node]:
    """Gaussian elimination on the diagonal, in the order of Markowitz (1957), which fills least."""
    done: list[tuple[int, dict[int, Node], Node]] = []
    while matrix:
        k = min(
            matrix, key=lambda k: (len(matrix[k]) - 1) * sum(k in row for row in matrix.values())
        )
        row = matrix.pop(k)
        inverse = 1 / apply("at_least", row.pop(k), LEAST_PIVOT)
        done.append((k, row, inverse))
        for i, other in matrix.items():
            if k in other:
                multiple = other.pop(k) * inverse
                sides[i] -= multiple * sides[k]
                other |= {j: other.get(j, ZERO) - multiple * entry for j, entry in row.items()}
    found: dict[int, Node] = {}
    for k, row, inverse in reversed(done):
        found[k] = (sides[k] - total(entry * found[j] for j, entry in row.items())) * inverse
    return found


def plan_pool_step(equations: Equations, pools: list[State], solution: Solution) -> PoolStep:
    points = solution.points(equations)
    rates = [*(pool.rate for pool in pools), equations.voltage.rate]
    linear = Linearisation(rates, points)
    tangents = [linear.forward(pool.leaf) for pool in pools]
    own_rates = [np.max(np.abs(t.get(p.rate, 0))) for p, t in zip(pools, tangents, strict=True)]
    sizes = [np.abs(points[p.leaf]) + 1e-3 * np.abs(points[p.leaf]).max() + 1e-30 for p in pools]
    stiff = [k for k, rate in enumerate(own_rates) if rate > STIFF_RATE]

    def is_magnified(j: int, i: int) -> bool:
        own, other = (np.abs(tangents[k].get(pools[i].rate, 0)) * sizes[k] for k in (i, j))
        return bool(np.any(other > MOST_MAGNIFICATION * (own + STIFF_RATE * sizes[i])))

    # A chain's open state may be written as 1 less all the others. They must then move together.
    moving = [k for k, pool in enumerate(pools) if not solution.is_slow_store(equations, pool)]
    stiff += [j for j in moving if j not in stiff and any(is_magnified(j, i) for i in stiff)]

    def noise_of(i: int) -> float:
        """It is large where a rate is a small difference, as an open state written so makes it."""
        terms = (
            t.get(pools[i].rate, 0) * points[p.leaf] for p, t in zip(pools, tangents, strict=True)
        )
        noise = ROUNDING * np.max(sum(map(np.abs, terms))) / max(own_rates[i], 1)
        return float(noise) if noise > NEGLIGIBLE_NOISE * np.max(sizes[i]) else 0

    influence: dict[Node, Any] = {}  # of each node, on the relative rate that feels it most
    for rate, size in zip(rates, [*sizes, VOLTAGE_SIZE], strict=True):
        for part, slope in linear.backward(rate).items():
            influence[part] = np.maximum(influence.get(part, 0), np.abs(slope) / size)

    fractions = {
        k: fraction
        for k, pool in enumerate(pools)
        if (fraction := free_fraction(equations, pool, solution))
    }

    def column(k: int) -> list[Node]:
        def matters(part: Node) -> bool:
            change = np.abs(tangents[k].get(part, 0)) * sizes[k] * influence.get(part, 0)
            return bool(np.max(change) > NEGLIGIBLE_RATE) and part not in fractions.values()

        return derivatives(rates, pools[k].leaf, matters)

    jacobian = {j: column(j) for j in stiff}
    sudden = [
        pools[j]
        for j in stiff
        if _is_sudden(equations, pools[j], jacobian[j], jacobian[j][j], solution)
    ]
    sudden_bits = sum(pool.leaf.needs for pool in sudden)
    conditions = [
        f for f in in_order(rates) if f.op == "less" and f.needs and not f.needs & ~sudden_bits
    ]
    chains = _chains(equations, pools)
    for chain in chains:
        fullest = pools.index(max(chain, key=lambda pool: np.mean(points[pool.leaf])))
        excess = total(pool.leaf for pool in chain) - sum(pool.start for pool in chain)
        rates[fullest] -= RESTORING_RATE * excess

    matrix = {
        i: {
            j: (ONE if i == j else ZERO) - WEIGHT * jacobian[j][i]
            for j in stiff
            if i == j or jacobian[j][i] is not ZERO
        }
        for i in stiff
    }
    gains = solve_linear(matrix, {k: rates[k] - slope_before(k) for k in stiff})
    moves = {k: WEIGHT * gain for k, gain in gains.items()}
    changes = [total(jacobian[j][i] * moves[j] for j in stiff) for i in range(len(rates))]
    slopes = [
        slope_before(k) + gains[k] if k in gains else rates[k] + changes[k]
        for k in range(len(pools))
    ]
    for k, fraction in fractions.items():
        slopes[k] = conserving_slope(pools[k], fraction, slopes[k], slope_before(k), LENGTH)
    conductance = np.max(np.abs(linear.forward(V).get(equations.voltage.rate, 0)))
    if conductance > MOST_CONDUCTANCE:
        raise RefusalError(
            f"its voltage relaxes within {1000 / conductance:.2g} µs, which our steps cannot "
            "follow. If it is tightly coupled to a second voltage, as of tubules, join the two"
        )
    return PoolStep(
        [pools[k] for k in stiff],
        sudden,
        total(condition * 2**k for k, condition in enumerate(conditions[:MOST_SWITCHES])),
        chains,
        [pools[k] for k in fractions],
        fractions[0].args[0] if 0 in fractions else ONE,
        slopes,
        -changes[-1],
        max(own_rates),
        float(conductance),
        {pool: noise_of(k) for k, pool in enumerate(pools)},
    )
