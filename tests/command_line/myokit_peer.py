"""A second solution of a Myokit model, which shares nothing with the importer but the parser."""

import math
from types import SimpleNamespace

import myokit
import numpy as np
from myokit.formats.python import PythonExpressionWriter
from scipy import integrate


def rates_function(model, stimulus):
    """The rates from the time, the states and the stimulus, all in the file's units."""

    def name(lhs):
        return ("d_" if lhs.is_derivative() else "x_") + lhs.var().qname().replace(".", "_")

    writer = PythonExpressionWriter()
    writer.set_lhs_function(name)
    states = list(model.states())
    lines = [f"{name(myokit.Name(state))} = y[{k}]" for k, state in enumerate(states)]
    for equations in model.solvable_order().values():
        for equation in equations:
            is_stimulus = equation.lhs.var().qname() == stimulus
            lines.append(f"{name(equation.lhs)} = s" if is_stimulus else writer.eq(equation))
    lines.append(f"return [{', '.join(name(state.lhs()) for state in states)}]")
    # Python's exponential raises where C's is infinite.
    scope = {"math": SimpleNamespace(**vars(math) | {"exp": lambda x: math.exp(min(x, 700))})}
    exec("def rates(t, y, s):\n    " + "\n    ".join(lines), scope)
    return scope["rates"]


def beats_of(rates, start, bcl, beats, pulse, duration, threshold, calcium, pulse_step=np.inf):
    """The APD and peak calcium of each beat, and the last state. The voltage is the first."""
    state, found = np.array(start), []
    for _ in range(beats):
        crossings, peak = [], 0
        for span, stimulus in (((0, duration), pulse), ((duration, bcl), 0)):
            solution = integrate.solve_ivp(
                rates,
                span,
                state,
                "LSODA",
                events=lambda t, y, s: y[0] - threshold,
                args=(stimulus,),
                rtol=1e-8,
                atol=1e-12,
                max_step=min(bcl / 500, pulse_step if stimulus else np.inf),
            )
            state = solution.y[:, -1]
            crossings += list(solution.t_events[0])
            peak = max(peak, calcium(solution.y).max())
        found.append((crossings[1] - crossings[0], peak))
    return np.array(found).T, state
