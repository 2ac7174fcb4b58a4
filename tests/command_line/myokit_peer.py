"""A cell's file as Myokit solves it, with none of our importer's code: a single cell by CVODES, and
a cable by forward Euler with Rush-Larsen gates. Both have our default stimulus and units."""

import contextlib
import itertools
import math
import warnings
from dataclasses import dataclass
from functools import cached_property

import myokit
import myokit.formats
import numpy as np

AMPLITUDE, DURATION, STIMULATED = 80, 1, 0.1  # [mV/ms], [ms], [cm]
LONGEST_STEP = 2  # [ms] of CVODES, between which the crossings are interpolated
DX, DIFFUSION = 0.02, 5e-4  # [cm], [cm²/ms]


@dataclass
class Beats:
    """By beat, up to the first that is not one action potential between two stimuli."""

    activation: np.ndarray  # [ms]
    apd: np.ndarray  # [ms]
    ca_peak: np.ndarray  # [µM]

    @classmethod
    def of(cls, rows):
        return cls(*np.moveaxis(np.reshape(rows, (len(rows), -1, 3) if rows else (0, 1, 3)), 2, 0))


def beat_in(time, v, calcium, threshold):
    """Its activation, APD and peak calcium, or None."""
    above = v - threshold
    steps = np.flatnonzero((above[1:] < 0) != (above[:-1] < 0))
    if above[0] >= 0 or len(steps) != 2 or not v.max() > -10:
        return None
    up, down = time[steps] + np.diff(time)[steps] * above[steps] / -np.diff(above)[steps]
    ends = np.interp([up, down], time, calcium)
    return up, down - up, max(*ends, calcium[steps[0] + 1 : steps[1] + 1].max())


def factor(unit, wanted):
    """1 if the file gives no such unit."""
    is_convertible = unit is not None and myokit.Unit.can_convert(unit, wanted)
    return float(myokit.Unit.conversion_factor(unit, wanted)) if is_convertible else 1


class Peer:
    """The variables are named as in the file, and the last two can be None."""

    def __init__(self, file, voltage, stimulus, calcium):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            is_cellml = file.suffix == ".cellml"
            read = myokit.formats.importer("cellml").model if is_cellml else myokit.load_model
            self.model = model = read(str(file))
        self._changed = set()  # the constants that the single cell has had to forget
        self.voltage, self.calcium = voltage, calcium or voltage
        self.ms = 1 / factor(model.time_unit(), myokit.parse_unit("ms"))
        self.to_mv = factor(model.get(voltage).unit(), myokit.parse_unit("mV"))
        self.rest = 0
        if model.get(voltage).initial_value(True) == 0:  # as Bueno-Orovio et al. scale theirs
            self.to_mv, self.rest = 85.7, -84
        self.to_um = (
            factor(model.get(calcium).unit(), myokit.parse_unit("uM")) if calcium else np.nan
        )
        for name in ("pace", "diffusion_current"):
            if (bound := model.binding(name)) is not None:
                bound.set_binding(None)
                bound.set_rhs(0)
        own = model.add_component("peer")
        for name, binding in (("pace", "pace"), ("outflow", "diffusion_current")):
            own.add_variable(name).set_rhs(0)
            own[name].set_binding(binding)
        # Myokit's ends are sealed half a point further out, and twice the flow makes them mirrors.
        own.add_variable("mirror").set_rhs(0)
        own["mirror"].promote(1)

        v = model.get(voltage)
        v.set_label(None)
        v.set_label("membrane_potential")
        slope = AMPLITUDE / self.to_mv / self.ms
        added = f"{slope} * peer.pace"
        if stimulus is not None:
            rates = []
            for value in (0, 1):
                model.get(stimulus).set_rhs(value)
                rates.append(v.rhs().eval())
            model.get(stimulus).set_rhs(f"{slope / (rates[1] - rates[0])} * peer.pace")
            added = "0"
        added = myokit.parse_expression(f"{added} - peer.mirror * peer.outflow", model)
        v.set_rhs(myokit.Plus(v.rhs(), added))

    @cached_property
    def _cell(self):
        return myokit.Simulation(self.model)

    def _converted(self, log, voltage, calcium):
        return log[voltage] * self.to_mv + self.rest, log[calcium] * self.to_um

    def _pacing(self, bcl):
        return myokit.pacing.blocktrain(bcl * self.ms, DURATION * self.ms)

    def _logs(self, constants, bcl, names, pulse_step=LONGEST_STEP):
        """Of one beat after another."""
        simulation = self._cell
        simulation.reset()
        simulation.set_protocol(self._pacing(bcl))
        self._changed |= set(constants)
        for name in self._changed:
            simulation.set_constant(name, constants.get(name, self.model.get(name).eval()))

        def beat(state, tolerance):
            simulation.set_state(state)
            simulation.set_time(0)
            simulation.set_tolerance(tolerance / 100, tolerance)
            log = [self.model.time().qname(), *names]
            for duration, step in ((DURATION, pulse_step), (bcl - DURATION, LONGEST_STEP)):
                simulation.set_max_step_size(step * self.ms)
                log = simulation.run(duration * self.ms, log=log)
            return log.npview()

        # A jump of the rates can be too much for the first tolerance. Where the second fails too,
        # the constants have made the equations singular, and no beat follows.
        while True:
            state = simulation.state()
            for tolerance in (1e-9, 1e-7):
                with contextlib.suppress(myokit.SimulationError):
                    log = beat(state, tolerance)
                    break
            else:
                return
            yield log

    def _traces(self, constants, bcl, pulse_step=LONGEST_STEP):
        """The time, the voltage and the calcium of each beat."""
        names = (self.voltage, self.calcium)
        for log in self._logs(constants, bcl, names, pulse_step):
            yield log.time() / self.ms, *self._converted(log, *names)

    def least(self, name, constants, bcl, beats):
        """It is −inf if the equations are singular from the first beat on."""
        logs = itertools.islice(self._logs(constants, bcl, [name]), beats)
        return min((log[name].min() for log in logs), default=-math.inf)

    def threshold_for(self, constants, bcl):
        """[mV] The default, unless the cell rests too near it."""
        _, v, _ = next(self._traces(constants, bcl), (None, [-90], None))
        return min(max(-70, math.ceil(max(v[0], v[-1]) + 5)), -40)

    def pace_cell(self, constants, bcl, beats, threshold=-70, pulse_step=LONGEST_STEP):
        """The beats, and the state after the last."""
        rows, state = [], None
        for traces in itertools.islice(self._traces(constants, bcl, pulse_step), beats):
            if (beat := beat_in(*traces, threshold)) is None:
                break
            rows.append(beat)
            state = self._cell.state()
        return Beats.of(rows), state

    def cable(self, constants, length, bcl, step, start=None):
        model = self.model.clone()
        for name, value in constants.items():
            model.get(name).set_rhs(value)
        cells = round(length / DX) + 1
        simulation = myokit.Simulation1d(model, self._pacing(bcl), ncells=cells, rl=True)
        simulation.set_conductance(DIFFUSION / DX**2 / self.ms)
        simulation.set_step_size(step * self.ms)
        simulation.set_paced_cells(round(STIMULATED / DX) + 1)
        for cell in range(cells):
            state = start or simulation.state(cell)
            simulation.set_state([*state[:-1], 2.0 if cell in (0, cells - 1) else 1.0], cell)
        return simulation

    def pace_cable(self, simulation, cells, bcl, beats, threshold):
        """At those cells. Each action potential must end within its own beat."""
        interval, rows = 0.02, []
        names = [[f"{cell}.{name}" for name in (self.voltage, self.calcium)] for cell in cells]
        logged = [self.model.time().qname(), *(name for pair in names for name in pair)]
        for beat in range(beats):
            log = simulation.run(bcl * self.ms, logged, interval * self.ms).npview()
            time = log.time() / self.ms - beat * bcl
            row = [beat_in(time, *self._converted(log, *pair), threshold) for pair in names]
            if None in row:
                break
            rows.append(row)
        return Beats.of(rows)
