"""What the program is told about a cell: importer/findings.cpp reads it."""

from typing import Any

from .cell import Cell
from .equations import State
from .expressions import APPLIED, ZERO, Node, V, in_order, value_of
from .header import constant_names, write_header
from .refusal import listed, printable
from .roles import Roles
from .solution import BEATS
from .tables import SPAN


def _names(states: list[State]) -> str:
    return listed([state.name or "the measured calcium" for state in states]) or "none"


def _notes(cell: Cell, roles: Roles, mended: int) -> list[str]:
    equations, tables, step = cell.equations, cell.tables, cell.pool_step
    booked = [state for state in equations.states if state.rate.needs & APPLIED.needs]
    stimulus = "none in the file" if roles.stimulus is None else roles.stimulus.qname()
    calcium = (
        roles.calcium.qname() if roles.calcium is not None and equations.has_calcium else "none"
    )
    jump = (
        f", one ending at {value_of(tables.jump, equations.defaults):.4g} mV" if tables.jump else ""
    )
    fast = _names([gate.state for gate in cell.upstroke.gates])
    fixed = f"constants that keep a timed term off, and cannot be set: {listed(equations.fixed)}"
    return [
        f"voltage: {roles.voltage.qname()}; calcium: {calcium}",
        f"stimulus: {stimulus}" + f", which also enters {_names(booked)}" * bool(booked),
        *[fixed] * bool(equations.fixed),
        f"states: the voltage, {len(cell.gates)} gates with Rush-Larsen steps, and "
        f"{len(cell.pools) - (not equations.has_calcium)} pools",
        f"tables: {len(cell.curves)} curves on segments of {SPAN / tables.segments:g} mV{jump}; "
        f"{mended} forms of 0/0 mended",
        f"upstroke: its current takes its own steps; fast gates: {fast}"
        if cell.upstroke.sodium is not ZERO
        else "upstroke: its current follows a pool, so all take its short steps",
        f"implicit pools: {_names(step.stiff)}; "
        f"Markov chains whose sum is kept: {len(step.chains)}",
        f"buffered pools whose totals are kept: {_names(step.buffered)}",
        f"sudden pools, with tighter tolerances: {_names(step.sudden)}",
    ]


def _variable(state: State, constants: list[Node]) -> dict[str, Any]:
    """The names go into checkpoints. None may begin with another, or with the stepper's own."""
    name = "v" if state.leaf is V else f"y{state.leaf.index:03}.{state.name}"
    place = None if state.start_formula.is_number else constants.index(state.start_formula)
    return {"name": name, "start": state.start, "start_constant": place}


def findings(cell: Cell, roles: Roles, mended: int) -> dict[str, Any]:
    equations, solution = cell.equations, cell.solution
    in_curves, in_current = cell.entering_curves(), cell.only_in_current()
    places = {state.leaf.needs: k for k, state in enumerate(cell.variables)}
    in_rates = set(in_order(equations.rates))
    constants = list(constant_names(cell))
    return {
        "equations": write_header(cell),
        "has_calcium": equations.has_calcium,
        "parameters": [
            {
                "name": parameter.name,
                "value": parameter.value,
                "units": printable(parameter.units),
                "enters_curves": parameter in in_curves,
                "only_current": parameter in in_current,
            }
            for parameter in equations.parameters
        ],
        "start_only_parameters": [p.name for p in equations.parameters if p.leaf not in in_rates],
        "variables": [_variable(state, constants) for state in cell.variables],
        "traceables": [
            {
                "name": printable(each.name),
                "units": printable(each.units),
                "variable": places[each.value.needs] if each.is_state else None,
            }
            for each in equations.traceables
        ],
        "rests_above_threshold": solution.rests_above_threshold,
        "converged": {
            "bcl": solution.bcl,
            "beats": BEATS,
            "amplitude": solution.amplitude,
            "threshold": solution.threshold,
            "responses": solution.responses(),
        },
        "notes": [printable(note) for note in _notes(cell, roles, mended)],
        "guesses": [printable(guess) for guess in roles.guesses],
    }
