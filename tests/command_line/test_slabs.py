"""Slabs as a user meets them. tests/input has most refusals, and test_paraview.py their XDMF."""

import csv
import re

import h5py
import numpy as np
import pytest
import yaml
from folders import arrays_in, assert_same_results
from numpy.testing import assert_allclose, assert_array_equal

from alternans import load

SMALL = {"width": 0.3, "height": 0.2, "depth": 0.1}
SHAPE = (6, 11, 16)
FIBRES = {"diffusion_across": 3e-4, "fibre_angle": 60, "fibre_rotation": -120}
BALL = {"region": {"centre": [0, 0, 0], "radius": 0.12}}


def places(found):
    z, y, x = np.meshgrid(found["z"], found["y"], found["x"], indexing="ij")
    return x, y, z


def summary_of(folder):
    with (folder / "summary.csv").open() as file:
        return list(csv.DictReader(file))


def test_a_wave_leaves_a_ball_and_is_traced_where_it_passes(ionic, tmp_path):
    stimulus = {"region": {"centre": [0.3, 0, 0.1], "radius": 0.1}}
    traces = {"points": [[0, 0.2, 0.1], [0.3, 0.04, 0.02]], "beats": [1], "interval": 5}
    keys = {"slab": SMALL, "stimulus": stimulus, "output": {"traces": traces}}
    found = ionic(**keys, protocol=[{"beats": 1}], ranks=2)
    x, y, z = places(found)
    assert_allclose(found["z"], 0.02 * np.arange(6))
    assert found["apd"].shape == (1, *SHAPE)
    distance = np.sqrt((x - 0.3) ** 2 + y**2 + (z - 0.1) ** 2)
    activation = found["activation"][0]
    assert activation[distance < 0.1].max() < 1 < activation[distance > 0.16].min()
    assert np.corrcoef(distance[distance > 0.1], activation[distance > 0.1])[0, 1] > 0.99
    assert_allclose(found["traces/points/z"], [0.02, 0.1])
    assert_array_equal(
        found["traces/points/v"], found["traces/slab/v"][:, [1, 5], [2, 10], [15, 0]]
    )

    with h5py.File(tmp_path / "out/results.h5") as file:
        assert [axis[0].name for axis in file["apd"].dims] == ["/beat", "/z", "/y", "/x"]
    results = load(tmp_path / "out")
    assert results["activation"].sel(x=0, y=0.2, z=0.1, beat=1) == activation[5, 10, 0]


def test_every_kind_of_stage_has_the_same_bits_on_any_ranks_and_across_stops(
    alternans, ionic, tmp_path
):
    keys = {
        "slab": SMALL | {"dx": 0.025},
        "parameters": FIBRES,
        "stimulus": BALL,
        "heterogeneity": {"g_kr": {"shape": "noise", "sd": 0.001}},
        "output": {"traces": {"points": [[0.3, 0.2, 0.1], [0, 0.1, 0]], "interval": 20}},
    }
    protocol = [
        {"beats": 1},
        {"ramp": {"fibre_rotation": 0}, "steps": 2, "beats_per_step": 1},
        {"rest": 50},
        {"intervals": [310], "stimulus": {"region": {"z": [0.05, 0.1]}}},
        {"set": {"control_gain": 0.3, "bcl_noise": 2}, "beats": 2, "until_steady": 0.1},
    ]
    found = ionic(**keys, protocol=protocol, out="whole")
    assert_allclose(found["parameters/fibre_rotation"], [-120, -60, 0, 0, 0, 0])
    assert_allclose(np.diff(found["start"])[:4], [330, 330, 380, 310])
    assert found["activation"][3, -1].max() < 1 < found["activation"][3, 0].min()
    ionic(**keys, protocol=protocol[:2], ranks=3)
    ionic("--walltime", "0.01s", **keys, protocol=protocol, goes_on=True, status=75)
    alternans("run", "in.yaml", "-o", "out", ranks=2)
    assert_same_results(tmp_path / "out", tmp_path / "whole")


def test_parameters_vary_through_the_wall(ionic, tmp_path):
    (tmp_path / "wall.csv").write_text("z (mm);value\n0;28\n1;32,5\n")
    heterogeneity = {
        "tau_f": {"file": "wall.csv"},
        "p_ca": {"shape": "region", "centre": [0.3, 0.2, 0.1], "radius": 0.07, "value": 0.3},
    }
    keys = {"parameters": {"p_ca": 0.6}, "heterogeneity": heterogeneity}
    found = ionic(**keys, slab=SMALL, protocol=[{"beats": 2}])
    x, y, z = places(found)
    inside = (x - 0.3) ** 2 + (y - 0.2) ** 2 + (z - 0.1) ** 2 < 0.07**2
    assert_allclose(found["heterogeneity/tau_f/profile"], 28 + 45 * z)
    assert_array_equal(found["heterogeneity/p_ca/profile"], np.where(inside, 0.3, 0.6))
    peaks = found["ca_peak"][1]  # the first is the calcium that the cells start with
    assert peaks[inside].max() < peaks[~inside].min()


def test_a_sweep_may_turn_the_fibres_and_thin_the_wall_to_a_sheet(alternans, ionic, tmp_path):
    keys = {
        "parameters": {"diffusion_across": 3e-4, "fibre_angle": 60},
        "stimulus": {"region": {"centre": [0, 0], "radius": 0.1}},
        "protocol": [{"beats": 1}],
    }
    sheet = ionic(**keys, sheet={"width": 0.3, "height": 0.2}, out="sheet")
    sweep = {"slab.depth": [0, 0.1], "parameters.fibre_rotation": [0, -60]}
    text = yaml.safe_dump(keys | {"model": "ionic", "slab": SMALL, "sweep": sweep})
    (tmp_path / "sweep.yaml").write_text(text)
    assert "y = 0 to 0.2 and z = 0 to 0.1" in alternans("check", "sweep.yaml").stdout
    alternans("run", "sweep.yaml", "-o", "out")
    found = {
        (float(row["depth"]), float(row["fibre_rotation"])): arrays_in(
            tmp_path / f"out/runs/000{row['run']}/results.h5"
        )["activation"][0]
        for row in summary_of(tmp_path / "out")
    }
    for layer in [*found[0, 0], *found[0.1, 0]]:
        assert_allclose(layer, sheet["activation"][0], atol=0.02)
    # The fibres of the top layer point along x, and so bring the wave sooner to its far end.
    turned = found[0.1, -60]
    assert turned[-1, 0, -1] < turned[0, 0, -1] < sheet["activation"][0, 0, -1]


def test_a_scroll_has_one_straight_filament_through_the_wall(ionic, tmp_path):
    keys = {
        "on_block": "continue",
        "slab": {"width": 1.3, "height": 1.3, "depth": 0.04},
        "numerics": {"front": "grid"},
        "parameters": {"g_kr": 0.6, "p_ca": 0.1},
    }
    second = {"region": {"x": [0, 0.65], "y": [0, 0.65]}, "amplitude": 50}
    protocol = [
        {"intervals": [59]},
        {"stimulus": second, "intervals": [59]},
        {"rest": 20},
    ]
    found = ionic(**keys, protocol=protocol, out="whole")
    ionic(**keys, protocol=protocol[:2], ranks=3)
    ionic(**keys, protocol=protocol, goes_on=True)
    assert_same_results(tmp_path / "out", tmp_path / "whole")

    times = found["filaments/census/time"]
    turning = (times > 65) & (times < 135)
    assert_array_equal(found["filaments/census/count"][turning], 1)
    assert_allclose(found["filaments/census/length"][turning], 0.04, rtol=0.01)
    assert found["filaments/census/count"].sum() == len(found["filaments/length"])
    assert found["filaments/vertices"].sum() == len(found["filaments/vertex/z"])
    assert_allclose(
        sorted(found["filaments/vertex/z"][found["filaments/vertex/time"] == 100]),
        [0, 0.02, 0.04],
    )
    assert not found["filaments/is_closed"].any()
    assert found["activations/time"].shape[1:] == (3, 66, 66)


@pytest.mark.parametrize(("tissue", "name"), [("sheet", "tips"), ("slab", "filaments")])
def test_the_summary_ends_with_the_last_census(alternans, ionic, tmp_path, tissue, name):
    keys = {
        "on_block": "continue",
        tissue: {"width": 3, "height": 3} | ({"depth": 0.02} if tissue == "slab" else {}),
        "numerics": {"front": "grid"},
        "parameters": {"g_kr": 0.6, "p_ca": 0.1},
    }
    second = {"region": {"x": [0, 1.5], "y": [0, 1.5]}, "amplitude": 50}
    protocol = [{"intervals": [81]}, {"stimulus": second, "beats": 1}, {"rest": 100}]
    found = ionic(**keys, protocol=protocol)
    assert found[f"{name}/census/count"][-1] == 1
    rows = summary_of(tmp_path / "out")
    assert [row[f"{name}_at_end"] for row in rows] == ["", "1"]
    # A job that finds only the last checkpoint takes no census of its own.
    (tmp_path / "out/status.txt").unlink()
    alternans("run", "in.yaml", "-o", "out", ranks=2)
    assert summary_of(tmp_path / "out") == rows


def test_filaments_are_undefined_without_a_census(ionic, tmp_path):
    ionic(slab=SMALL, protocol=[{"beats": 1}])
    (row,) = summary_of(tmp_path / "out")
    assert row["filaments"] == row["filament_length"] == row["filaments_at_end"] == ""
    assert "mean distance" in load(tmp_path / "out")["x1"].attrs["long_name"]


def test_a_slab_of_one_point_has_no_front_to_warn_of(alternans, ionic):
    ionic(slab=dict.fromkeys(SMALL, 0), protocol=[{"beats": 1}])
    assert "slower" not in alternans("check", "in.yaml").stdout


def test_a_paced_cell_or_a_slab_starts_a_slab(ionic):
    cell = ionic(cable={"length": 0}, protocol=[{"beats": 9}], out="cell")
    ionic(cable={"length": 0}, protocol=[{"beats": 7}], out="cell")
    slab = {"width": 0.04, "height": 0, "depth": 0.06}
    keys = {"slab": slab, "protocol": [{"beats": 1}]}
    first = ionic(**keys, initial={"from": "cell"}, out="first")
    second = ionic(**keys, initial={"from": "first"})
    point = ionic(**keys | {"slab": dict.fromkeys(slab, 0)}, initial={"from": "cell"})
    assert_allclose(first["apd"], cell["apd"][7, 0], atol=0.5)
    assert_allclose(point["apd"], cell["apd"][7, 0], atol=0.5)
    assert_allclose(second["apd"], cell["apd"][8, 0], atol=0.5)
    sheet = {"sheet": {"width": 0.04, "height": 0.06}, "protocol": [{"beats": 1}]}
    assert "a slab of 3 by 1 by 4 points" in ionic(**sheet, initial={"from": "first"}, status=2)


def test_stability_of_a_uniformly_paced_slab_is_that_of_its_cell(ionic):
    keys = {"parameters": {"bcl": 400}, "stability": {"modes": 1}}
    cell = ionic(**keys, cable={"length": 0})
    slab = ionic(**keys, slab={"width": 0.02, "height": 0.04, "depth": 0.02})
    assert_allclose(slab["study/multiplier_real"], cell["study/multiplier_real"], atol=0.01)
    profiles = {array.shape for name, array in slab.items() if name.startswith("profiles/")}
    assert profiles == {(1, 2, 3, 2)}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"parameters": FIBRES | {"diffusion": 6e-3}}, "a ratio of at most 17"),
        ({"parameters": {"fibre_rotation": 30}}, "equals diffusion"),
        ({"slab": {"depth": 0}, "parameters": FIBRES}, "slab.depth is 0"),
        ({"output": {"traces": {"points": [[0.1, 0.1, 4]]}}}, "at most 0.1."),
    ],
)
def test_bad_input_is_refused_with_its_cause(ionic, keys, words):
    assert words in ionic(**{"slab": SMALL, "protocol": [{"beats": 1}]} | keys, status=2)


def test_check_allows_for_a_scroll_in_a_rest(alternans, tmp_path):
    (tmp_path / "in.yaml").write_text(
        "{model: ionic, slab: {depth: 0.1}, numerics: {front: grid},"
        " protocol: [{beats: 1}, {rest: 2000}]}"
    )

    def needs(on_block):
        shown = alternans("check", "in.yaml", "--set", f"on_block={on_block}").stdout
        return np.array(
            re.search(r"about (\d+) MB.*roughly ([\d.]+) s", shown, re.S).groups(), float
        )

    assert (needs("continue") > 1.5 * needs("stop")).all()
