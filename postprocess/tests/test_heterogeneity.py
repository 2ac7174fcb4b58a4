import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import alternans
from alternans._pictures import pictures_of

# Without feedback from voltage each cell settles where c^2 = r - 1, so c shows the applied r.
VARIED = """
    model: amplitude
    cable: {length: 6, dx: 0.05}
    parameters: {r: 1.3, alpha: 0}
    heterogeneity:
      r:
        - {shape: gradient, mode: multiply, start: 1, end: 1.12}
        - {shape: noise, sd: 0.02}
        - {shape: region, value: 1.25, from: 2, to: 3}
    protocol: [{beats: 400}]
    output: {every: 400}
"""
RAMP = ("--set", "protocol.1={ramp: {r: 1.2}, steps: 2, beats_per_step: 400}")


@pytest.fixture(scope="module")
def ramped(simulate):
    return simulate(VARIED, *RAMP, folder=simulate(VARIED))


def test_the_stored_values_are_those_that_the_cells_had(ramped):
    data = alternans.load(ramped)
    assert_array_equal(data["r"], [1.3, 1.25, 1.2])
    assert_allclose(data["local_r"], 1 + data["c"] ** 2, rtol=1e-9)
    assert_array_equal(data["profile_r"], data["local_r"].sel(beat=400))
    assert (data["local_r"].sel(x=slice(2.01, 2.99)) == 1.25).all()


def test_each_run_of_a_sweep_has_its_own_profile_with_units(simulate):
    data = alternans.load(
        simulate("""
            model: ionic
            cable: {length: 0.2}
            protocol: [{beats: 1}]
            cases:
              uniform: {}
              graded: {heterogeneity.u: {shape: gradient, start: 2, end: 4}}
        """)
    )
    assert np.isnan(data["profile_u"][0]).all()
    assert_allclose(data["profile_u"][1], 2 + 10 * data["x"])
    assert data["profile_u"].attrs["units"] == "1/ms"
    assert "local_u" not in data


def test_results_without_profiles_open_and_gain_them_when_continued(simulate, ramped):
    folder = simulate(VARIED)
    with h5py.File(folder / "results.h5", "r+") as file:
        for dataset in file["heterogeneity/r"].values():
            dataset.dims[0].detach_scale(file["x"])
        del file["heterogeneity"]
    assert "profile_r" not in alternans.load(folder)
    simulate(VARIED, *RAMP, folder=folder)
    assert_array_equal(alternans.load(folder)["local_r"], alternans.load(ramped)["local_r"])


def test_the_picture_shows_the_first_and_the_last_profile(ramped):
    data = alternans.load(ramped)
    first, last = dict(pictures_of(data))["heterogeneity"].axes[0].lines
    assert_allclose(first.get_ydata(), 1 + data["c"][0] ** 2, rtol=1e-9)
    assert_allclose(last.get_ydata(), 1 + data["c"][-1] ** 2, rtol=1e-9)


@pytest.mark.parametrize(
    ("sweep", "expected"), [("", {"heterogeneity", "outcome"}), ("[10, 12]", {"sweep"})]
)
def test_a_study_keeps_its_profile_out_of_its_table(simulate, sweep, expected):
    text = """
        model: amplitude
        cable: {length: 40, dx: 0.25}
        find_r1: {tolerance: 1.0e-3}
        heterogeneity: {r: {shape: gradient, mode: add, start: 0, end: 0.04}}
    """
    flags = ["--set", f"sweep.parameters.lambda={sweep}"] if sweep else []
    data = alternans.load(simulate(text, *flags))
    assert_allclose(data["profile_r"] - data["x"] / 1000, data.attrs["parameter_r"])
    assert dict(pictures_of(data)).keys() == expected
