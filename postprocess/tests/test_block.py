import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from numpy.testing import assert_allclose, assert_array_equal

import alternans
from alternans._pictures import pictures_of
from alternans._pictures.style import GREY

# From beat 2 on, each second wave dies where the cells start to recover late.
FAR_BLOCK = """
    model: ionic
    cell: fox
    on_block: continue
    cable: {length: 2}
    parameters: {bcl: 230}
    heterogeneity:
      g_Kr: {shape: region, value: 0, from: 1}
      g_Ks: {shape: region, value: 0, from: 1}
      g_K1: {shape: region, mode: multiply, value: 0.4, from: 1}
    protocol: [{beats: 4}]
    output: {every: 1}
"""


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


def test_the_pictures_show_where_waves_died(simulate):
    data = alternans.load(simulate(FAR_BLOCK))
    drawn = dict(pictures_of(data))
    for name, field in (("profiles", "c"), ("fields", "apd")):
        start = data["x"][np.isnan(data[field][-1])].min() - 0.01
        assert 0.5 < start < 1.5
        assert_allclose(bands(drawn[name].axes[0]), [[start, 2]])
    assert_allclose(bands(drawn["history"].axes[0]), [[1.5, 4]])
    waves, shares = drawn["block"].axes[:2]
    assert waves.get_facecolor() == drawn["space_time"].axes[0].get_facecolor() == to_rgba(GREY)
    gaps = waves.collections[0].get_array().mask
    assert_array_equal(gaps.any(axis=1), [0, 1, 0, 1])
    assert waves.lines[0].get_xydata().tolist() == [[data["x"][gaps[1]].min(), 2]]
    assert_allclose(shares.lines[0].get_ydata(), [1, 1 / 2, 2 / 3, 1 / 2])


def test_a_sweep_draws_the_share_conducted(simulate):
    """A stimulus that is too weak excites nothing, so no field has any value."""
    sweep = ("--set", "sweep.stimulus.amplitude=[1, 80]", "--set", "parameters.bcl=600")
    folder = simulate(FAR_BLOCK, *sweep)
    panels = dict(pictures_of(alternans.load(folder)))["sweep"].axes
    (share,) = [panel for panel in panels if panel.get_ylabel() == "conducted_in_step"]
    assert share.lines[0].get_xydata().tolist() == [[1, 0], [80, 1]]
    profile = dict(pictures_of(alternans.load(folder / "runs/0000")))["profiles"].axes[0]
    assert_allclose(bands(profile), [[0, 2]])
    assert profile.get_xlim()[0] <= 0 < 2 <= profile.get_xlim()[1]
