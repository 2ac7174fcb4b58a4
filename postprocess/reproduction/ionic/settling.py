"""The part of a cable whose nodes have come to rest."""

import numpy as np
import pandas as pd
import xarray as xr

from alternans._results import Array

WINDOW = 500  # [beats]
AT_REST = 0.02  # [cm] a node that has moved less than this in the window


def at_step_ends(data: xr.Dataset) -> xr.Dataset:
    return data.isel(beat=np.flatnonzero(data["ends_step"].values == 1))


def nodes_at_rest(data: xr.Dataset, beat: int) -> Array:
    """[cm] The nodes at that beat, up to the first that has moved."""
    x: Array = data["node_x"].sel(beat=beat).dropna("node").values
    then = data["node_x"].sel(beat=max(beat - WINDOW, data["beat"].values[0]), method="ffill")
    return x[: np.cumprod(np.abs(x - then.values[: x.size]) < AT_REST).sum()]


def settling(data: xr.Dataset, parameter: str) -> pd.DataFrame:
    """A row for each hold or ramp step of one run, and for its last record if it is unfinished.

    Nodes settle one after another from the pacing site, and those still moving are further apart.
    So the wavelength is twice the median spacing of the nodes before the first that moves. It
    leaves out the first node, whose place depends on the paced end. While fewer than three
    are at rest, it comes from the second and third, which may yet draw closer.
    """
    rows = []
    for beat in np.union1d(at_step_ends(data)["beat"], data["beat"][-1:]):
        now = data.sel(beat=beat)
        x = now["node_x"].dropna("node").values
        settled = nodes_at_rest(data, beat).size
        spacings = np.diff(x[1 : max(settled, 3)])
        rows.append(
            {
                parameter: now[parameter].item(),
                "beat": beat,
                "regime": now["regime"].item(),
                "c_max": now["c_max"].item(),
                "nodes": x.size,
                "settled": settled,
                "settled_to": x[settled - 1] if settled else np.nan,
                "wavelength": 2 * np.median(spacings) if spacings.size else np.nan,
                "wavelength_of_all": now["wavelength"].item(),
            }
        )
    return pd.DataFrame(rows)
