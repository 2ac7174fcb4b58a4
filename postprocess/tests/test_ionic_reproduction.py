"""The choice of ionic figures, and the measure of settling behind their wavelengths."""

import numpy as np
import pytest
import xarray as xr

from reproduction import registry
from reproduction.ionic.settling import settling


def test_every_ionic_figure_is_there_and_the_study_runs_only_when_named():
    names = {entry.name for entry in registry.select(["ionic"])}
    assert names == {f"fig{number:02d}" for number in (3, *range(16, 23))}
    assert "long_cable" not in {entry.name for entry in registry.select([])}
    assert [entry.name for entry in registry.select(["studies"])] == [
        "block",
        "long_cable",
        "pinning",
    ]


def test_the_wavelength_is_that_of_the_nodes_at_rest():
    # Four nodes rest 2 cm apart. The fifth moves, the sixth only pauses, and the seventh is new.
    then = [1, 3, 5, 7, 12.5, 18, np.nan]
    now = [1, 3, 5.01, 7, 12, 18, 25]
    data = xr.Dataset(
        {
            "node_x": (("beat", "node"), [then, now, now]),
            "regime": ("beat", ["smooth"] * 3),
            "c_max": ("beat", [0.4] * 3),
            "wavelength": ("beat", [7.0] * 3),
        },
        {"beat": [500, 750, 1000], "ends_step": ("beat", [0, 0, 1]), "tau": ("beat", [9] * 3)},
    )
    (row,) = settling(data, "tau").itertuples()
    assert (row.nodes, row.settled, row.settled_to) == (7, 4, 7)
    assert row.wavelength == pytest.approx(4)
