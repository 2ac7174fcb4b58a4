import shutil

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import alternans
from alternans import _folder

SHORT = "{model: amplitude, cable: {length: 5, dx: 0.1}, protocol: [{beats: 300}]}"


def stored(folder, name):
    with h5py.File(folder / "results.h5") as file:
        return file[name][()]


def test_a_run_is_labelled_by_beat_and_position(ramp):
    data = alternans.load(ramp)
    assert data["c"].dims == ("beat", "x")
    for name in ("c", "a", "x", "beat"):
        assert_array_equal(data[name], stored(ramp, name))
    assert data["lambda"].sel(beat=2001 + 301) == 15
    assert data["c"].attrs["units"] == "1"
    assert (data.attrs["parameter_r"], data.attrs["state"]) == (1.2, "finished")


def test_the_analysis_agrees_with_the_summary(ramp):
    summary = alternans.load_summary(ramp)
    steps = alternans.load(ramp).sel(beat=summary["beat"].to_numpy())
    assert len(summary) == 11
    assert list(steps["regime"].values) == list(summary["regime"])
    assert_array_equal(steps["node_x"].count("node"), summary["nodes"])
    assert_array_equal(steps["node_x"].sel(node=1), summary["x1"])
    assert_array_equal(steps["node_x"].sel(node=2), summary["x2"])


def test_a_sweep_adds_the_run_and_its_keys(grid_sweep):
    data = alternans.load(grid_sweep)
    assert data["c"].dims == ("run", "beat", "x")
    assert_array_equal(data["c"][5], stored(grid_sweep / "runs/0005", "c"))
    assert list(data["state"].values) == ["finished"] * 6 + ["failed"] * 2
    table = data.set_index(run=["r", "lambda"]).unstack("run").sel(beat=1500)
    assert table["regime"].sel({"r": 0.6, "lambda": 20}) == "none"
    assert table["regime"].sel({"r": 1.2, "lambda": 10}) == "discontinuous"
    assert np.isnan(table["c"].sel(r=4)).all()


def test_runs_that_differ_are_padded(uneven_sweep):
    data = alternans.load(uneven_sweep)
    assert data["c"].dims == ("run", "record", "point")
    assert list(data["case"].values) == ["=1+$^$", "nan"]
    assert set(alternans.load_summary(uneven_sweep)["case"]) == {"=1+$^$", "nan"}
    for run in (0, 1):
        c = data["c"][run].dropna("record", how="all").dropna("point", how="all")
        for name, values in (("c", c), ("x", c["x"]), ("beat", c["beat"])):
            assert_array_equal(values, stored(uneven_sweep / f"runs/000{run}", name))


def picks(size):
    index = st.integers(-size, size - 1)
    bound = st.none() | st.integers(0, size)
    return index | st.builds(slice, bound, bound, st.integers(1, 5)) | st.lists(index, min_size=1)


@pytest.fixture(scope="module")
def on_disk_and_in_memory(uneven_sweep):
    return _folder.open_folder(uneven_sweep)["c"], alternans.load(uneven_sweep)["c"]


@given(st.data())
def test_any_part_read_from_disk_is_that_part_of_the_whole(on_disk_and_in_memory, choices):
    on_disk, in_memory = on_disk_and_in_memory
    part = {name: choices.draw(picks(size)) for name, size in in_memory.sizes.items()}
    assert_array_equal(on_disk.isel(part), in_memory.isel(part))


def test_large_results_outlive_an_extension_but_not_an_overwrite(simulate, monkeypatch):
    monkeypatch.setattr(_folder, "MOST_BYTES_READ_AT_ONCE", 0)
    folder = simulate(SHORT)
    data, before = alternans.load(folder), stored(folder, "c")
    simulate(SHORT.replace("300", "600"), folder=folder)
    assert_array_equal(data["c"][:], before)
    simulate(SHORT, "--overwrite", "--set", "parameters.r=1.1", folder=folder)
    with pytest.raises(alternans.OutputError, match="overwritten"):
        data["a"].to_numpy()


def test_a_sweep_loads_before_all_its_runs_have_begun(grid_sweep, tmp_path):
    folder = shutil.copytree(grid_sweep, tmp_path / "sweep")
    shutil.rmtree(folder / "runs/0000")
    data = alternans.load(folder)
    assert data["state"][0] == "waiting"
    assert np.isnan(data["c"][0]).all()
    assert np.isfinite(data["c"][1]).all()
    shutil.rmtree(folder / "runs")
    assert alternans.load(folder).sizes == {"run": 8}


def test_a_study_is_its_table(search):
    data = alternans.load(search)
    assert data["r1"].dims == ("run", "row")
    assert_array_equal(data["r1"][:, 0], alternans.load_summary(search)["r1"])


def test_traces_have_their_own_times(traced):
    data = alternans.load(traced)
    assert data["apd"].attrs["units"] == "ms"
    assert data["trace_v"].dims == ("trace_time", "trace_x")
    assert data["cable_v"].dims == ("cable_time", "x")
    assert_array_equal(data["trace_v"], stored(traced, "traces/points/v"))


def test_what_cannot_be_read_is_named(ramp, tmp_path):
    with pytest.raises(alternans.OutputError, match="does not exist"):
        alternans.load(tmp_path / "absent")
    shutil.copy(ramp / "input.yaml", tmp_path)
    with pytest.raises(alternans.OutputError, match="first checkpoint"):
        alternans.load(tmp_path)
    (tmp_path / "results.h5").write_bytes((ramp / "results.h5").read_bytes()[:5000])
    with pytest.raises(alternans.OutputError, match="damaged"):
        alternans.load(tmp_path)
    with h5py.File(tmp_path / "results.h5", "w") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(alternans.OutputError, match="format version 99"):
        alternans.load(tmp_path)
