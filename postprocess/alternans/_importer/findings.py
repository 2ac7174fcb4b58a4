"""What the program is told about a cell: importer/findings.cpp reads it."""

from typing import Any

from .cell import Cell
from .equations import State
from .expressions import APPLIED, ZERO, value_of
from .header import write_header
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
    return [
        f"voltage: {roles.voltage.qname()}; calcium: {calcium}",
        f"stimulus: {stimulus}" + f", which also enters {_names(booked)}" * bool(booked),
        f"states: the voltage, {len(cell.gates)} gates with Rush-Larsen steps, and "
        f"{len(cell.pools) - (not equations.has_calcium)} pools",
        f"tables: {len(cell.curves)} curves on segments of {SPAN / tables.segments:g} mV{jump}; "
        f"{mended} forms of 0/0 mended",
        f"upstroke: its current takes its own steps; fast gates: {fast}"
        if cell.upstroke.sodium is not ZERO
        else "upstroke: its current follows a pool, so all take its short steps",
        f"implicit pools: {_names(step.stiff)}; "
        f"Markov chains whose sum is kept: {len(step.chains)}",
        f"pools that choose substeps: {_names(list(step.sudden))}",
    ]


def _variable(state: State) -> dict[str, Any]:
    """The names go into checkpoints. None may begin with another, or with the stepper's own."""
    return {"name": f"y{state.leaf.index:03}.{state.name}", "start": state.start}


def findings(cell: Cell, roles: Roles, mended: int) -> dict[str, Any]:
    equations, solution = cell.equations, cell.solution
    in_curves, in_current = cell.entering_curves(), cell.only_in_current()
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
        "variables": [
            {"name": "v", "start": equations.voltage.start},
            *(_variable(state) for state in (*(gate.state for gate in cell.gates), *cell.pools)),
        ],
        "converged": {
            "bcl": solution.bcl,
            "beats": BEATS,
            "threshold": solution.threshold,
            "responses": solution.responses(),
        },
        "notes": [printable(note) for note in _notes(cell, roles, mended)],
        "guesses": [printable(guess) for guess in roles.guesses],
    }
