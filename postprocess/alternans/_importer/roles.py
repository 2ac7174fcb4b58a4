"""Which of a file's variables are the voltage, the stimulus and the cytosolic calcium."""

import re
from dataclasses import dataclass, field

import myokit

from .expressions import FIRST_STATE, TIME
from .reading import Source
from .refusal import RefusalError, listed
from .translation import Translation, factor_to

MV = myokit.units.V * 1e-3
UM = myokit.units.mol / myokit.units.L * 1e-6
_VOLTAGE_NAME = re.compile(r"[ve]_?(m|mem|membrane)?|voltage|potential", re.IGNORECASE)
_CALCIUM_NAME = re.compile(r"(conc_?)?ca?_?(i|in|int|cyt|cyto|cytosol|myo)", re.IGNORECASE)
NONE = "none"


@dataclass
class Roles:
    voltage: myokit.Variable
    stimulus: myokit.Variable | None = None
    calcium: myokit.Variable | None = None
    silenced: list[myokit.Variable] = field(default_factory=list)  # stimuli that are not used
    guesses: list[str] = field(default_factory=list)


def find_roles(source: Source, given: dict[str, str]) -> Roles:
    """`given` has the input's names, each empty if it has none."""
    graph = Translation(source)
    if not graph.states:
        raise RefusalError("it has no differential equation, so it is not a cell")
    guesses = []

    def choose(
        role: str, candidates: list[myokit.Variable], is_clear: bool
    ) -> myokit.Variable | None:
        if given[role].lower() == NONE and role != "voltage":
            return None
        if name := given[role] or source.annotated.get(role):
            return _named(source, name, role, candidates)
        if candidates and not is_clear:
            raise RefusalError(
                f"it does not say which variable is its {role}. {_ask(role, candidates)}"
            )
        name = candidates[0].qname() if candidates else NONE
        guesses.append(f"{role} {name}")
        return candidates[0] if candidates else None

    voltage = choose("voltage", *_voltages(graph))
    if voltage is None:
        raise RefusalError(
            "none of its states is a voltage, so it does not seem to be a cell. If it is, set "
            f"cell.voltage to one of: {listed([state.qname() for state in graph.states])}"
        )
    stimuli = _stimuli(graph, voltage)
    roles = Roles(voltage, choose("stimulus", stimuli, len(stimuli) == 1), guesses=source.guesses)
    if roles.stimulus is None:
        roles.silenced = stimuli
    elif graph.value(roles.stimulus).needs >= FIRST_STATE:
        raise source.refuse(roles.stimulus, "depends on the cell's state, so it is no stimulus")
    roles.calcium = choose("calcium", *_calcium(graph))
    if guesses:
        roles.guesses.append(
            f"it lacks annotations, so these were inferred: {', '.join(guesses)}. To confirm or "
            "change them, give cell: {file, voltage, stimulus, calcium}"
        )
    return roles


def _ask(role: str, candidates: list[myokit.Variable]) -> str:
    names = [variable.qname() for variable in candidates] + [NONE] * (role != "voltage")
    return f"Set cell.{role} to one of: {listed(names)}"


def _named(source: Source, name: str, role: str, likely: list[myokit.Variable]) -> myokit.Variable:
    variables = list(source.model.variables(deep=True))
    for found in (
        [v for v in variables if v.qname() == source.aliases.get(name, name)],
        [v for v in variables if name.lower() in (v.qname().lower(), v.name().lower())],
    ):
        if len(found) == 1:
            return found[0]
    advice = _ask(role, likely) if likely else "Write it as component.variable"
    raise RefusalError(f"cell.{role} is '{name}', which names no one variable of it. {advice}")


def _varying(graph: Translation, name: re.Pattern[str]) -> list[myokit.Variable]:
    """The states of such a name, or else the variables that follow from the states."""
    named = [v for v in graph.source.model.variables(deep=True) if name.fullmatch(v.name())]
    states = [v for v in named if v.is_state()]
    return states or [v for v in named if graph.value(v).needs >= FIRST_STATE]


def _voltages(graph: Translation) -> tuple[list[myokit.Variable], bool]:
    in_volts = [state for state in graph.states if factor_to(state.unit(), MV)]
    named = _varying(graph, _VOLTAGE_NAME)
    unitless = [v for v in named if v.is_state() and v.initial_value(as_float=True) < -20]
    for found in (in_volts, [v for v in named if factor_to(v.unit(), MV)], unitless):
        if len(found) == 1:
            return found, True
    return in_volts or unitless, False


def _stimuli(graph: Translation, voltage: myokit.Variable) -> list[myokit.Variable]:
    """What depends on the time alone, and is nearest to the voltage's equation."""
    found: dict[myokit.Variable, None] = {}
    seen, pending = {voltage}, [voltage]
    while pending:
        variable = pending.pop()
        for other in sorted((name.var() for name in variable.rhs().references()), key=str):
            if graph.value(other).needs == TIME:
                found[other] = None
            elif other not in seen and (not other.is_state() or not voltage.is_state()):
                seen.add(other)
                pending.append(other)
    return [variable for variable in found if variable.binding() != "time"]


def _calcium(graph: Translation) -> tuple[list[myokit.Variable], bool]:
    named = _varying(graph, _CALCIUM_NAME)
    # The state of a Markov chain may have such a name.
    named = [v for v in named if factor_to(v.unit(), UM)] or [
        v for v in named if v.unit() is None or v.name().lower().startswith("ca")
    ]
    others = [
        state
        for state in graph.states
        if re.search("ca", state.name(), re.IGNORECASE)
        and (factor_to(state.unit(), UM) or state.name().lower().startswith("ca"))
    ]
    # A cell may have several compartments of cytosol, of which one is named as the main one.
    named = named or [state for state in others if re.search("bulk|cyt|myo", state.name().lower())]
    return named or others, len(named) == 1
