"""Pictures chosen by what the data holds, whatever model made it."""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from alternans._pictures import (
    block,
    ecg,
    maps,
    nodes,
    pacing,
    populations,
    profiles,
    reduction,
    reentry,
    slabs,
    stability,
    sweeps,
    tables,
    traces,
)
from alternans._pictures.style import is_cable


def pictures_of(data: xr.Dataset) -> Iterator[tuple[str, Figure]]:
    """Each picture that has something to show, with the stem of its file."""
    if "multiplier_real" in data:
        yield from stability.pictures(data)
        return
    if "di_kernel" in data:
        yield from reduction.pictures(data)
        return
    if "failure_code" in data:
        yield from populations.pictures(data)
        return
    fields = (profiles,) if is_cable(data) else (maps, slabs, reentry)
    of_one_run = (*fields, nodes, block, pacing, traces, ecg, tables)
    kinds = (sweeps, tables) if "run" in data.dims else of_one_run
    for kind in kinds:
        yield from kind.pictures(data)
