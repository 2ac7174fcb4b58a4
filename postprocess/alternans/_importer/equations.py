"""A cell's equations in ms, mV and µM, with only the states and constants that matter."""

import contextlib
import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import myokit
import numpy as np

from .calculus import derivative
from .expressions import (
    APPLIED,
    COUPLING,
    FIRST_STATE,
    ONE,
    TIME,
    UNDRIVEN,
    ZERO,
    Node,
    V,
    in_order,
    leaf,
    node,
    substituted,
    value_of,
    with_all_they_need,
)
from .refusal import RefusalError
from .roles import MV, UM, Roles
from .source import Source
from .timed_switches import switches_that_are_off
from .translation import MS, Translation, factor_to

MOST_STATES = 300
_FOLLOWING_RATE = 200  # [1/ms] of the state that stands for a calcium that is not one


@dataclass(frozen=True)
class State:
    name: str
    leaf: Node
    start: float
    rate: Node  # [1/ms] it may depend on APPLIED and COUPLING
    is_concentration: bool | None = None  # None if the file gives it no unit
    start_formula: Node = ZERO  # of the parameters; `start` is its value at their defaults


@dataclass(frozen=True)
class Parameter:
    name: str
    leaf: Node
    value: float
    units: str


@dataclass(frozen=True)
class Traceable:
    """A variable of the file that follows from the states, in its own unit."""

    name: str
    units: str
    value: Node
    is_state: bool


@dataclass(frozen=True)
class Equations:
    voltage: State  # its rate is that of the cell's own currents
    states: list[State]  # the calcium first
    parameters: list[Parameter]
    has_calcium: bool  # if not, the first state stays at 1
    fixed: list[str]  # the constants that are no parameters, since they keep the time out
    traceables: list[Traceable]
    stimulus_gain: float  # [mV/ms] for each unit of the file's stimulus; 0 if it has none

    @property
    def rates(self) -> list[Node]:
        return [state.rate for state in (self.voltage, *self.states)]

    @property
    def defaults(self) -> dict[Node, Any]:
        return {parameter.leaf: parameter.value for parameter in self.parameters}

    def with_rates(self, rates: list[Node]) -> "Equations":
        old = (self.voltage, *self.states)
        voltage, *states = (replace(s, rate=rate) for s, rate in zip(old, rates, strict=True))
        return replace(self, voltage=voltage, states=states)


def make_equations(source: Source, roles: Roles) -> Equations:
    """What it must assume about units goes to the guesses of `roles`."""
    stimulus = {} if roles.stimulus is None else {roles.stimulus: APPLIED}
    replaced = dict.fromkeys(roles.silenced, ZERO) | stimulus
    graph = Translation(source, replaced)
    measured = [graph.value(each) for each in (roles.voltage, roles.calcium) if each is not None]
    fixed = switches_that_are_off(graph, measured)
    graph = Translation(source, replaced | fixed)
    if not factor_to(source.model.time_unit(), MS):
        roles.guesses.append("its time has no unit, and was taken to be in ms")
    for state in graph.states:
        if graph.value(state).needs == graph.value(roles.voltage).needs:
            graph.drive(state, COUPLING if stimulus else COUPLING + APPLIED)
    states = [
        _state(graph, s.qname(), graph.value(s), graph.start(s), graph.rate(s), s.unit())
        for s in graph.states
    ]
    voltage = _in_millivolts(graph, roles)
    calcium = _in_micromolar(graph, roles)
    has_calcium = calcium.needs >= FIRST_STATE
    if roles.calcium is not None and not has_calcium:
        roles.guesses.append(f"{roles.calcium.qname()} is a constant, so no calcium is measured")
    calcium_start = graph.at_start(calcium) if has_calcium else ONE
    spare = leaf("state", len(states))

    changed = _change_variable(states, voltage, V, graph.defaults)
    if changed is None:
        raise source.refuse(roles.voltage, "is neither a state nor a linear function of one")
    states, (calcium,) = changed[0], substituted([calcium], changed[1])
    changes = [changed[1]]
    if has_calcium and (changed := _change_variable(states, calcium, spare, graph.defaults)):
        states = [replace(s, is_concentration=True) if s.leaf is spare else s for s in changed[0]]
        changes.append(changed[1])
    else:
        rate = _FOLLOWING_RATE * (calcium - spare) if has_calcium else 0.1 * (ONE - spare)
        states.append(_state(graph, "", spare, calcium_start, rate, UM))

    gain = derivative(next(state for state in states if state.leaf is V).rate, APPLIED)
    states = _needed(_with_applied_current(states, source, roles, graph.defaults), spare)
    _check_complete(graph, states)
    names = sorted(variable.qname() for variable in fixed)
    parameters = _parameters(graph, states)
    return Equations(
        states[0],
        states[1:],
        parameters,
        has_calcium,
        names,
        _traceables(graph, changes, states, parameters),
        float(value_of(gain, graph.defaults)) if stimulus else 0,
    )


def _units(variable: myokit.Variable) -> str:
    return str(variable.unit() or "[1]").strip("[]")


def _traceables(
    graph: Translation, changes: list[dict[Node, Node]], states: list[State], kept: list[Parameter]
) -> list[Traceable]:
    """`changes` lead from the file's states to ours. A constant that is not `kept` is a number."""
    found = {}
    for variable in sorted(graph.source.model.variables(deep=True), key=lambda v: v.qname()):
        if variable.qname() not in graph.source.valueless:
            with contextlib.suppress(RefusalError):  # the steps do not need it
                found[variable] = graph.value(variable)
    leaves = {parameter.leaf for parameter in kept}
    values = list(found.values())
    for change in [*changes, {p: node(x) for p, x in graph.defaults.items() if p not in leaves}]:
        values = substituted(values, change)
    known = sum(state.leaf.needs for state in states)
    return [
        Traceable(variable.qname(), _units(variable), value, variable.is_state())
        for variable, value in zip(found, values, strict=True)
        if value.needs and not value.needs & ~known
    ]


def _state(
    graph: Translation, name: str, own: Node, start: Node, rate: Node, unit: myokit.Unit | None
) -> State:
    is_concentration = None if unit is None else bool(factor_to(unit, UM))
    return State(name, own, graph.number_at_start(start), rate, is_concentration, start)


def _in_unit(graph: Translation, variable: myokit.Variable, unit: myokit.Unit) -> Node | None:
    """None if the file declares no unit of that kind."""
    factor, offset = factor_to(variable.unit(), unit), graph.source.offsets.get(variable.qname(), 0)
    return None if factor is None else (graph.value(variable) - offset) * factor


def _fires_within_two(graph: Translation, voltage: Node) -> bool:
    """Whether the rate rises past a threshold and turns back between the voltages 0 and 2."""
    state = next((s for s in graph.states if graph.value(s).needs == voltage.needs), None)
    if state is None:
        return False
    own, slope = graph.value(state), derivative(voltage, graph.value(state))
    at_zero, rates = substituted([voltage], {own: ZERO})[0], []
    for level in np.linspace(0, 2, 11):
        (rate,) = substituted([slope * graph.rate(state)], {own: (node(level) - at_zero) / slope})
        rates.append(graph.number_at_start(rate))
    return max(rates) > max(rates[0], 0) and rates[-1] < 0


def _in_millivolts(graph: Translation, roles: Roles) -> Node:
    """A declared unit holds, unless it makes the whole action potential smaller than 2 mV."""
    name, declared = roles.voltage.qname(), _in_unit(graph, roles.voltage, MV)
    voltage = declared or graph.value(roles.voltage)
    start = graph.number_at_start(voltage)
    if abs(start) < 0.3 and declared and _fires_within_two(graph, voltage):
        reason = "has its whole action potential between 0 and 2"
    elif declared:
        return voltage
    elif -0.15 < start < -0.03:
        roles.guesses.append(f"{name} has no unit of voltage, and was taken to be in volts")
        return 1000 * voltage
    elif abs(start) < 0.3:
        reason = "has no unit of voltage and starts at 0"
    else:
        roles.guesses.append(f"{name} has no unit of voltage, and was taken to be in mV")
        return voltage
    # The scale of Bueno-Orovio, Cherry and Fenton (2008), J. Theor. Biol. 253, 544.
    roles.guesses.append(f"{name} {reason}, so the voltage was taken as 85.7 {name} - 84 mV")
    return 85.7 * voltage - 84


def _in_micromolar(graph: Translation, roles: Roles) -> Node:
    if roles.calcium is None:
        return ZERO
    calcium = graph.value(roles.calcium)
    if calcium.needs % FIRST_STATE:
        raise graph.source.refuse(roles.calcium, "depends on the time or the stimulus")
    if declared := _in_unit(graph, roles.calcium, UM):
        return declared
    start = graph.number_at_start(calcium)
    unit, factor = ("M", 1e6) if start < 5e-6 else ("mM", 1e3) if start < 5e-3 else ("µM", 1)
    roles.guesses.append(
        f"{roles.calcium.qname()} has no unit of concentration, and was taken to be in {unit}"
    )
    return calcium * factor


def _change_variable(
    states: list[State], wanted: Node, new: Node, defaults: dict[Node, float]
) -> tuple[list[State], dict[Node, Node]] | None:
    """If `wanted` is a linear function of one state, puts it in that state's place as `new`."""
    old = next((state for state in states if state.leaf.needs == wanted.needs), None)
    if old is None or (slope := derivative(wanted, old.leaf)).needs or slope is ZERO:
        return None
    change = {old.leaf: (new - substituted([wanted], {old.leaf: ZERO})[0]) / slope}
    (formula,) = substituted([wanted], {old.leaf: old.start_formula})
    start = float(value_of(formula, defaults))
    changed = replace(old, leaf=new, start=start, rate=slope * old.rate, start_formula=formula)
    states = [changed if state is old else state for state in states]
    rates = substituted([state.rate for state in states], change)
    return [replace(s, rate=rate) for s, rate in zip(states, rates, strict=True)], change


def _with_applied_current(
    states: list[State], source: Source, roles: Roles, defaults: dict[Node, float]
) -> list[State]:
    """The stimulus and the coupling leave the voltage's rate. In others, they take our unit."""
    voltage = next(state for state in states if state.leaf is V)
    slope = derivative(voltage.rate, APPLIED)
    if roles.stimulus is not None and (slope.needs or not value_of(slope, defaults)):
        cause = "does not add to the voltage's rate in proportion, so it cannot be the stimulus"
        raise source.refuse(roles.stimulus, f"{cause}. Set cell.stimulus to another, or to none")
    (own,) = substituted([voltage.rate], UNDRIVEN)
    scaled = {drive: drive / derivative(voltage.rate, drive) for drive in UNDRIVEN}
    rates = substituted([state.rate for state in states], scaled)
    return [replace(s, rate=own if s is voltage else r) for s, r in zip(states, rates, strict=True)]


def _needed(states: list[State], calcium: Node) -> list[State]:
    """The voltage, the calcium, and the others that act on those two."""
    needs = with_all_they_need(V.needs | calcium.needs, {s.leaf: s.rate for s in states})
    kept = [state for state in states if state.leaf.needs & needs]
    if len(kept) > MOST_STATES:
        raise RefusalError(f"it has {len(kept)} states, past the limit of {MOST_STATES}")
    return sorted(kept, key=lambda state: (state.leaf is not V, state.leaf is not calcium))


def _check_complete(graph: Translation, states: list[State]) -> None:
    source = graph.source
    for state in states:
        if not state.name:
            continue
        variable = source.model.get(state.name)
        if state.rate.needs & TIME:
            raise source.refuse(
                variable,
                "has a rate that depends on the time itself, and not only through the stimulus. "
                "Pacing comes from our input, so set cell.stimulus or remove that dependence",
            )
        if state.name in source.valueless:
            raise source.refuse(variable, "has no initial value")
        if not math.isfinite(state.start):
            raise source.refuse(variable, "has an initial value that is not a finite number")


def _parameters(graph: Translation, states: list[State]) -> list[Parameter]:
    in_rates = set(in_order(state.rate for state in states))
    used = in_rates.union(in_order(state.start_formula for state in states))
    kept = {key: graph.constants[key.index] for key in graph.defaults if key in used}
    # An input's keys ignore letter case, so names that differ only in that are numbered. A constant
    # that only gives a start leaves the names of the others alone.
    twins, seen = Counter(kept[key].qname().lower() for key in in_rates & set(kept)), Counter[str]()
    parameters = []
    for key, variable in sorted(kept.items(), key=lambda p: (p[0] not in in_rates, p[1].qname())):
        name = variable.qname()
        if name in graph.source.valueless:
            raise graph.source.refuse(variable, "has no value")
        units = _units(variable)
        if offset := graph.source.offsets.get(name):
            units += f" above {-offset:g}"
        seen[folded := name.lower()] += 1
        name += f"~{seen[folded]}" if max(twins[folded], seen[folded]) > 1 else ""
        parameters.append(Parameter(name, key, graph.defaults[key], units))
    return parameters
