"""What the maps of `alternans reduce` predict in the wavelength study."""

import json

import pandas as pd

from reproduction.ionic.restitution import TAU
from reproduction.registry import Input, Results
from reproduction.studies.wavelength_series import QUICK_TAUS, swept

REDUCE = Input(
    "long_cable_reduce",
    quick=(swept(f"parameters.{TAU}, cable.length", *([tau, 8] for tau in QUICK_TAUS)),),
    scales=("cable.length",),
    ranks=10,
)
MAPS = Input("long_cable_maps", quick=("reduce.vary_from=7",), ranks=11)

# Lengths are in the maps' unit, which is 0.34 cm.
_LENGTHS = {16: 50, 14: 60, 12: 70, 10.5: 80, 9: 100, 8: 120, 7: 150, 6: 190, 5: 260, 4: 440}
_LAMBDAS = (73, 146, 292, 730, 1460, 2920)


def _as_the_cable(first_tau: float) -> tuple[str, ...]:
    """The history of long_cable_jumps.yaml."""
    ramp = {"ramp": {TAU: 9}, "steps": 25, "beats_per_step": 20}
    protocol = [{"beats": 100}, ramp, {"beats": 300000, "until_steady": 1e-5}]
    start = ("initial.shape=uniform", "parameters.bcl=330", f"parameters.{TAU}={first_tau}")
    return (*start, f"protocol={json.dumps(protocol)}", "output.every=300000")


def _series(taus: list[float]) -> str:
    return swept(f"protocol.1.ramp.{TAU}, cable.length", *([tau, _LENGTHS[tau]] for tau in taus))


def _scaled(lambdas: tuple[int, ...], power: float, first_length: float) -> str:
    rows = ([value, round(first_length * (value / lambdas[0]) ** power)] for value in lambdas)
    return swept("parameters.lambda, cable.length", *rows)


SERIES_JUMPS = Input(
    "long_cable_maps_jumps",
    settings=(*_as_the_cable(2), _series(list(_LENGTHS))),
    quick=(f"parameters.{TAU}=7", _series(list(QUICK_TAUS))),
    maps_of=MAPS,
    ranks=10,
)
SCALED_JUMPS = Input(
    "long_cable_maps_scaled_jumps",
    # A node creeps one point at a time, so on a long cable it settles sooner with fewer.
    settings=(*_as_the_cable(2), "cable.dx=0.2", _scaled(_LAMBDAS, 1, 100)),
    quick=(f"parameters.{TAU}=7", _scaled(_LAMBDAS[:2], 1, 100)),
    maps_of=MAPS,
    ranks=6,
)
SCALED_MODES = Input(
    "long_cable_maps_scaled_modes",
    settings=("stability.modes=1", _scaled(_LAMBDAS, 1 / 3, 60)),
    quick=(_scaled(_LAMBDAS[:2], 1 / 3, 60),),
    command="stability",
    maps_of=MAPS,
    ranks=6,
)
INPUTS = (REDUCE, SERIES_JUMPS, SCALED_JUMPS, SCALED_MODES)


def _jump_wavelengths(results: Results, source: Input) -> pd.DataFrame:
    ends = results.summary(source).drop_duplicates("run", keep="last")
    unit = results.summary(MAPS)["xi"].item()
    return ends.assign(maps_jumps=2 * unit * (ends["x2"] - ends["x1"]))


def series(results: Results) -> pd.DataFrame:
    """A row for each τ: its constants, and the wavelengths [cm] of its first mode and its jumps."""
    jumps = _jump_wavelengths(results, SERIES_JUMPS)[[TAU, "maps_jumps"]]
    return results.summary(REDUCE).merge(jumps, how="left").sort_values("lambda")


def scaled(results: Results) -> pd.DataFrame:
    """The same for the maps of τ = 9, with Λ [cm] alone changed."""
    unit = results.summary(MAPS)["xi"].item()
    modes = results.summary(SCALED_MODES).drop_duplicates("run")[["lambda", "wavelength", "drift"]]
    jumps = _jump_wavelengths(results, SCALED_JUMPS)[["lambda", "maps_jumps"]]
    table = modes.merge(jumps)
    return table.assign(**{name: unit * table[name] for name in ("lambda", "wavelength", "drift")})
