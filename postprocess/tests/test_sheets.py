import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

import alternans
from alternans._pictures import pictures_of


@pytest.fixture(scope="module")
def sheet(simulate):
    """A nodal line, and then a premature beat that breaks."""
    return simulate("""
        model: ionic
        on_block: continue
        sheet: {width: 2.8, height: 0.2}
        numerics: {front: grid}
        parameters: {u: 11.2, tau_j_scale: 9}
        heterogeneity: {tau_f: {shape: gradient, axis: y, mode: add, start: 0, end: 0.1}}
        protocol:
          - {beats: 12}
          - {set: {tau_f: 30.1}, intervals: [330, 40]}
          - {stimulus: {region: {x: [1, 3], y: [0, 0.06]}}, beats: 1}
        output: {every: 1, traces: {points: [[1, 0.1]], beats: [15], interval: 60}}
    """)


def test_a_sheet_loads_with_its_lines_activations_and_tips(sheet):
    data = alternans.load(sheet)
    assert data["apd"].dims == data["local_tau_f"].dims == ("beat", "y", "x")
    assert data["sheet_v"].dims == ("sheet_time", "y", "x")
    assert data["activations_time"].dims == ("layer", "y", "x")
    assert data["tip_count"].sum() == data.sizes["tip"]
    assert_array_equal(
        (data["vertex_node"] == 1).sum("vertex"), data["node_vertices"].fillna(0)[:, 0]
    )
    with h5py.File(sheet / "results.h5") as file:
        assert_array_equal(data["c"].isel(beat=5, y=slice(1, 8, 3)), file["c"][5, 1:8:3])
        listed = file["analysis/vertex/x"][()][file["analysis/vertex/beat"][()] == 12]
    assert listed.size
    assert_array_equal(data["vertex_x"].sel(beat=12).dropna("vertex"), listed)


def test_maps_show_the_stored_lines_and_a_film_has_every_snapshot(sheet, tmp_path):
    data = alternans.load(sheet)
    written = {path.name: path for path in alternans.plot(sheet, tmp_path, ["png"])}
    assert {"maps.png", "nodal_lines.png", "snapshots.png", "heterogeneity.png"} <= written.keys()
    with Image.open(written["voltage.gif"]) as film:
        assert film.n_frames == data.sizes["sheet_time"]
    record = data.sel(beat=12)
    panel = dict(pictures_of(data.sel(beat=[12])))["maps"].axes[0]
    assert_array_equal(panel.images[0].get_array(), record["activation"])
    assert_array_equal(panel.lines[0].get_xdata(), record["vertex_x"].dropna("vertex"))


def test_a_sweep_of_unlike_sheets_is_padded(simulate, tmp_path):
    folder = simulate("""
        model: ionic
        sheet: {width: 0.3}
        protocol: [{beats: 2}]
        sweep: {sheet.height: [0.1, 0.2]}
    """)
    apd = alternans.load(folder)["apd"].isel(beat=-1)
    assert_array_equal(np.isfinite(apd).sum(["y", "x"]), [16 * 6, 16 * 11])
    assert {path.stem for path in alternans.plot(folder, tmp_path, ["png"])} == {"sweep", "maps"}
