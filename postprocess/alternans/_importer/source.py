"""A cell's file as a Myokit model, with what such a model cannot hold."""

from dataclasses import dataclass, field

import myokit

from .refusal import Place, RefusalError

ROLES_BY_TERM = {
    "membrane_voltage": "voltage",
    "membrane_potential": "voltage",
    "membrane_stimulus_current": "stimulus",
    "stimulus_current": "stimulus",
    "cytosolic_calcium_concentration": "calcium",
}


@dataclass
class Source:
    """Variables are named component.variable."""

    model: myokit.Model
    starts: dict[str, myokit.Expression] = field(default_factory=dict)  # of the states
    annotated: dict[str, str] = field(default_factory=dict)  # by role
    aliases: dict[str, str] = field(default_factory=dict)  # of connected variables
    places: dict[str, Place] = field(default_factory=dict)
    time_units: dict[str, myokit.Unit] = field(default_factory=dict)  # of states' derivatives
    offsets: dict[str, float] = field(default_factory=dict)  # a variable's value at the SI zero
    held_at_start: set[str] = field(default_factory=set)  # constants that start from a variable
    valueless: set[str] = field(default_factory=set)  # the model has them as 0
    guesses: list[str] = field(default_factory=list)  # which the user is warned of
    pulse: myokit.ProtocolEvent | None = None  # the first of a Myokit file's protocol

    def refuse(self, variable: myokit.Variable, cause: str) -> RefusalError:
        return RefusalError(f"{variable.qname()} {cause}", self.places.get(variable.qname()))
