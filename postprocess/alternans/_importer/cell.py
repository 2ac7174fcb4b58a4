"""All that the importer decides about a cell."""

from dataclasses import dataclass

import numpy as np

from .equations import Equations, Parameter, State
from .expressions import UNDRIVEN, Node, in_order, node, substituted, value_of
from .grouping import grouped
from .ranges import within_range
from .solution import Solution
from .stiffness import PoolStep, plan_pool_step
from .tables import Gate, Tables, choose_tables
from .upstroke import Upstroke, separate

UPSTROKE_RISE = 13  # [mV] the most in one upstroke step of a single cell
LONGEST_UPSTROKE_STEP = 0.04  # [ms]


@dataclass(frozen=True)
class Cell:
    equations: Equations
    solution: Solution
    tables: Tables
    upstroke: Upstroke
    gates: list[Gate]  # the fast ones first, and those of a fixed rate last
    pools: list[State]
    factors: list[Node]  # the sodium current's first
    sodium_factors: int
    pool_step: PoolStep

    @property
    def curves(self) -> list[Node]:
        return [*(f for gate in self.gates for f in (gate.steady, gate.rate)), *self.factors]

    @property
    def variables(self) -> list[State]:
        """In the program's order."""
        return [self.equations.voltage, *(gate.state for gate in self.gates), *self.pools]

    def upstroke_step(self) -> float:
        """[ms] The longest that is tried. A resolved front takes its scales from it too."""
        steepest = np.max(
            value_of(self.equations.voltage.rate, self.solution.points(self.equations))
        )
        return float(UPSTROKE_RISE / max(steepest, UPSTROKE_RISE / LONGEST_UPSTROKE_STEP))

    def upstroke_gain(self) -> Node:
        """How much steeper the upstroke is than at the file's constants, with the same gates."""
        equations, points = self.equations, self.solution.points(self.equations)
        steepest = np.argmax(value_of(equations.voltage.rate, points))
        states = (equations.voltage, *equations.states)
        there = {s.leaf: node(float(f"{points[s.leaf][steepest]:.2g}")) for s in states}
        (slope,) = substituted([equations.voltage.rate], there | UNDRIVEN)
        # A little more, so that rounding leaves the file's own constants their steps.
        return slope / (1.001 * float(value_of(slope, equations.defaults)))

    def size_of(self, pool: State) -> float:
        """A pool that never left 0 is taken to be a fraction."""
        return float(np.abs(self.solution.course(self.equations, pool)).max()) or 1

    def is_concentration(self, pool: State) -> bool:
        """With no unit to go by, it is one if it keeps well above 0."""
        least = float(self.solution.course(self.equations, pool).min()) / self.size_of(pool)
        if pool.is_concentration is None:
            return least > 0.01
        return pool.is_concentration and least > -1e-6

    def entering_curves(self) -> list[Parameter]:
        entered = set(in_order(self.curves))
        return [p for p in self.equations.parameters if p.leaf in entered]

    def only_in_current(self) -> list[Parameter]:
        moving = [
            s for s in self.equations.states if not self.solution.is_slow_store(self.equations, s)
        ]
        entered = set(in_order(state.rate for state in moving))
        return [p for p in self.equations.parameters if p.leaf not in entered]


def plan_cell(equations: Equations, solution: Solution) -> Cell:
    equations = within_range(equations, solution)
    equations = equations.with_rates(grouped(equations.rates))
    tables = choose_tables(equations, solution.values[:, 0].min())
    upstroke = separate(equations, tables.gates, solution)
    gates = sorted(tables.gates, key=lambda g: (g not in upstroke.gates, not g.rate.needs))
    pools = [s for s in equations.states if all(s is not gate.state for gate in gates)]
    in_sodium = set(in_order([upstroke.sodium], tables.factors))
    factors = sorted(tables.factors, key=lambda factor: factor not in in_sodium)
    return Cell(
        equations,
        solution,
        tables,
        upstroke,
        gates,
        pools,
        factors,
        len(in_sodium.intersection(factors)),
        plan_pool_step(equations, pools, solution),
    )
