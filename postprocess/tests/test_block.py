import numpy as np
import pytest
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from numpy.testing import assert_allclose, assert_array_equal

import alternans
from alternans._pictures import pictures_of
from alternans._pictures.style import GREY


def with_block(data: xr.Dataset, beat: int, x: float) -> xr.Dataset:
    """As if the wave of `beat` had died at `x`."""
    beats, beyond = data["beat"], data["x"] >= x
    has_gap = beats.isin([beat, beat + 1])
    data = data.copy()
    for name in ("apd", "di", "ca_peak", "activation"):
        data[name] = data[name].where(~((beats == beat) & beyond))
    for name in ("c", "a"):
        data[name] = data[name].where(~(has_gap & beyond))
    data["regime"] = data["regime"].where(~has_gap, "blocked")
    data["first_block_beat"] = xr.where(beats >= beat, beat, np.nan)
    data["first_block_x"] = xr.where(beats >= beat, x, np.nan)
    data["conducted"] = data["conducted_in_step"] = 1 - (beats >= beat) / beats
    return data


def bands(panel: Axes) -> list[list[float]]:
    paths = [path for shading in panel.collections for path in shading.get_paths()]
    return [[path.vertices[:, 0].min(), path.vertices[:, 0].max()] for path in paths]


def test_a_run_without_block_has_conducted_every_beat_and_draws_no_gap(traced):
    data = alternans.load(traced)
    assert_array_equal(data["conducted"], 1)
    assert np.isnan(data["first_block_beat"]).all()
    drawn = dict(pictures_of(data))
    assert "block" not in drawn
    assert bands(drawn["profiles"].axes[0]) == []


@pytest.mark.parametrize(("x", "start"), [(0.39, 0.39), (0, 0)])
def test_the_pictures_show_the_gaps(traced, x, start):
    drawn = dict(pictures_of(with_block(alternans.load(traced), 3, x)))
    for name in ("profiles", "fields"):
        panel = drawn[name].axes[0]
        assert_allclose(bands(panel), [[start, 0.6]])
        assert panel.get_xlim()[0] <= 0 < 0.6 <= panel.get_xlim()[1]
    assert_allclose(bands(drawn["history"].axes[0]), [[2.5, 4]])
    waves, shares = drawn["block"].axes[:2]
    assert waves.get_facecolor() == drawn["space_time"].axes[0].get_facecolor() == to_rgba(GREY)
    assert_array_equal(waves.collections[0].get_array().mask.any(axis=1), [0, 0, 1, 0])
    assert waves.lines[0].get_xydata().tolist() == [[x, 3]]
    assert_allclose(shares.lines[0].get_ydata(), [1, 1, 2 / 3, 3 / 4])
