import h5py
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import alternans
from alternans._pictures import pictures_of
from alternans._pictures.slabs import isosurface


@pytest.fixture(scope="module")
def discordant(simulate):
    return simulate("""
        model: ionic
        slab: {width: 1.7, height: 0.08, depth: 0.06}
        numerics: {front: grid}
        parameters: {u: 11.2, tau_j_scale: 9, diffusion: 2.5e-4}
        heterogeneity: {tau_f: {shape: gradient, axis: z, mode: add, start: 0, end: 4}}
        protocol: [{beats: 6}]
        output: {traces: {points: [[1, 0.04, 0.02]]}}
    """)


@pytest.fixture(scope="module")
def scroll(simulate):
    return simulate("""
        model: ionic
        on_block: continue
        slab: {width: 1.2, height: 0.5, depth: 0.05, dx: 0.025}
        numerics: {front: grid}
        parameters: {g_kr: 0.6, p_ca: 0.1}
        protocol:
          - {intervals: [66]}
          - {intervals: [40], stimulus: {region: {x: [0, 0.8], y: [0, 0.2]}, amplitude: 50}}
        output: {traces: {beats: [2], interval: 20}}
    """)


def test_a_thin_wall_is_stretched_and_its_labels_stay_apart(discordant):
    figures = dict(pictures_of(alternans.load(discordant)))
    face, _, cut = figures["maps"].axes[:3]
    assert face.get_aspect() == 1
    assert cut.get_aspect() == pytest.approx(1.7 / 4 / 0.06)
    assert 0 not in figures["view_3d"].axes[0].get_zticks()


def test_a_slab_loads_with_its_filaments(scroll):
    data = alternans.load(scroll)
    assert data["apd"].dims == ("beat", "z", "y", "x")
    assert data["slab_v"].dims == ("slab_time", "z", "y", "x")
    assert data["activations_time"].dims == ("layer", "z", "y", "x")
    assert data["filament_count"].sum() == data.sizes["filament"] > 0
    # In tissue that is the same in every layer, each filament goes straight through the wall.
    ends = data["filament_z"].groupby(data["vertex_filament"])
    assert_allclose(ends.max() - ends.min(), 0.05)
    assert_allclose(data["filament_arc_length"], 0.05, rtol=1e-3)
    assert_allclose(data["filament_total_length"], 0.05 * data["filament_count"], rtol=1e-3)
    assert {"view_3d", "filaments", "snapshots"} <= dict(pictures_of(data)).keys()


def test_the_drawn_surface_has_the_area_and_the_distance_that_the_program_found(discordant):
    record = alternans.load(discordant).isel(beat=-1)
    triangles = isosurface(record, record["c"].values, 0)
    sides = triangles[:, 1:] - triangles[:, :1]
    areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2
    assert record["node_area"].attrs["units"] == "cm^2"
    assert record["node_area"].item() == pytest.approx(areas.sum(), rel=0.01)
    distance = np.average(triangles[:, :, 0].mean(axis=1), weights=areas)
    assert record["node_distance"].item() == pytest.approx(distance, abs=0.002)


def test_a_gap_ends_a_drawn_surface():
    x = np.linspace(0, 1, 11)
    data = xr.Dataset(coords={"x": x, "y": x, "z": x})
    field = np.broadcast_to(x - 0.55, (11, 11, 11)).copy()
    field[:, 6:] = np.nan
    corners = isosurface(data, field, 0).reshape(-1, 3)
    assert_allclose([corners.min(axis=0), corners.max(axis=0)], [[0.55, 0, 0], [0.55, 0.5, 1]])


def test_maps_show_both_faces_and_a_cut_through_the_wall(discordant, tmp_path):
    pictures = dict(pictures_of(alternans.load(discordant)))
    assert pictures.keys() == {"heterogeneity", "maps", "conduction", "view_3d", "traces"}
    pictures["view_3d"].savefig(tmp_path / "view.png", dpi=30)
    with h5py.File(discordant / "results.h5") as file:
        activation = file["activation"][-1]
    cuts = (activation[0], activation[-1], activation[:, 2])
    for panel, cut in zip(pictures["maps"].axes, cuts, strict=False):
        assert_array_equal(panel.images[0].get_array(), cut)
        assert panel.images[0].get_clim() == (activation.min(), activation.max())


def test_a_sweep_of_unlike_slabs_is_padded_and_each_thin_one_is_drawn(simulate):
    folder = simulate("""
        model: ionic
        slab: {width: 0}
        protocol: [{beats: 2}]
        sweep: {slab.height: [0, 0.1], slab.depth: [0, 0.06]}
    """)
    data = alternans.load(folder)
    assert sorted(np.isfinite(data["apd"].isel(beat=-1)).sum(["z", "y", "x"])) == [1, 4, 6, 24]
    assert "maps" in dict(pictures_of(data))
    for run in sorted((folder / "runs").iterdir()):
        one = alternans.load(run)
        image = dict(pictures_of(one))["maps"].axes[0].images[0].get_array()
        assert_array_equal(image.ravel(), one["activation"].isel(beat=-1).values.ravel())


@pytest.mark.parametrize(
    ("tissue", "axes"),
    [
        ("sheet: {width: 0.14, height: 0.02}", "yx"),
        ("slab: {width: 0.14, height: 0.02, depth: 0.02}", "zyx"),
    ],
    ids=["sheet", "slab"],
)
def test_modes_load_and_are_drawn_as_maps(simulate, tissue, axes):
    data = alternans.load(simulate(f"model: ionic\n{tissue}\nstability: {{modes: 1}}\n"))
    assert data["mode_c_real"].dims == ("row", *axes)
    face = data["mode_c_real"].isel(row=0, z=0, missing_dims="ignore")
    assert_array_equal(dict(pictures_of(data))["modes"].axes[0].images[0].get_array(), face)
