"""Sheets as a user meets them: their inputs, their files, and their restarts."""

import numpy as np
import pytest
import yaml
from folders import assert_same_results, status_of
from numpy.testing import assert_allclose, assert_array_equal

SMALL = {"width": 0.5, "height": 0.3}
# Short action potentials, and cross-field pacing.
SPIRAL = {
    "on_block": "continue",
    "sheet": {"width": 2, "height": 2},
    "parameters": {"g_kr": 0.6, "p_ca": 0.1},
    "protocol": [
        {"intervals": [50]},
        {
            "stimulus": {"region": {"x": [0, 1], "y": [0, 1]}, "amplitude": 50},
            "intervals": [59],
        },
        {"rest": 110},
    ],
    "output": {"traces": {"points": [[1.2, 0.1], [0.1, 1.2]], "beats": [1], "interval": 10}},
}


def test_fields_are_record_by_y_by_x(ionic):
    stimulus = {"region": {"x": [0.3, 9], "y": [0, 0.1]}}
    found = ionic(sheet=SMALL, stimulus=stimulus, protocol=[{"beats": 2}], ranks=2)
    assert_allclose(found["x"], 0.02 * np.arange(26))
    assert_allclose(found["y"], 0.02 * np.arange(16))
    assert found["apd"].shape == (2, 16, 26)
    assert (
        found["activation"][0, 0, -1]
        < 1
        < found["activation"][0, -1, -1]
        < found["activation"][0, -1, 0]
    )


def test_a_plane_wave_has_the_cables_node(ionic):
    keys = {"parameters": {"u": 11.2, "tau_j_scale": 9}, "protocol": [{"beats": 40}]}
    cable = ionic(cable={"length": 5}, **keys)
    sheet = ionic(sheet={"width": 5, "height": 0.06}, **keys)
    assert cable["analysis/nodes"][-1] == sheet["analysis/nodes"][-1] == 1
    assert_allclose(sheet["analysis/x1"][-1], cable["analysis/x1"][-1], atol=0.01)
    assert_allclose(sheet["analysis/line_length"][-1], 0.06, rtol=0.01)
    assert_allclose(sheet["analysis/vertex/x"][-4:], cable["analysis/x1"][-1], atol=0.01)


def test_reentry_is_the_same_on_any_ranks_and_when_extended(ionic, tmp_path):
    found = ionic(**SPIRAL, out="whole")
    ionic(**SPIRAL | {"protocol": SPIRAL["protocol"][:2]}, ranks=3)
    ionic(**SPIRAL, ranks=2, goes_on=True)
    assert_same_results(tmp_path / "out", tmp_path / "whole")
    assert found["tips/census/count"].sum() == len(found["tips/x"])
    assert_array_equal(found["tips/census/count"][found["tips/census/time"] > 65][:30], 1)
    assert_array_equal(found["traces/points/y"], [0.1, 1.2])
    # The activations of each beat are among all of them, and the others are the extra ones.
    times, beats = found["activations/time"], found["activations/beat"]
    for record, start in enumerate(found["start"]):
        own = np.fmax.reduce(np.where(beats == record + 1, times, np.nan))
        assert_allclose(own, start + found["activation"][record], atol=1e-9)
    assert (
        (np.isfinite(times) & np.isnan(beats)).sum() >= found["analysis/extra_activations"][-1] > 0
    )


def test_a_long_rest_is_saved_in_parts(alternans, ionic, tmp_path):
    keys = {"on_block": "continue", "sheet": SMALL, "protocol": [{"beats": 1}, {"rest": 40000}]}
    ionic(**keys, out="whole")
    for _ in range(2):
        alternans("run", "in.yaml", "-o", "out", "--walltime", "0.01s", status=75)
    assert 0 < int(status_of(tmp_path / "out")["rest_saved"]) < 40000
    rested = int(status_of(tmp_path / "out")["rest_saved"])
    shown = alternans("status", "out").stdout
    assert "rest saved: " in shown
    assert f"progress: {100 * (330 + rested) // 40330}%" in shown
    longer = ("--set", "protocol.1.rest=50000")
    assert (
        "append another {rest" in alternans("run", "in.yaml", "-o", "out", *longer, status=2).stderr
    )
    alternans("run", "in.yaml", "-o", "out")
    assert_same_results(tmp_path / "out", tmp_path / "whole")


def test_parameters_vary_in_x_and_y(ionic, tmp_path):
    rows = [f"{10 * y};{x};{30 + 4 * x + 10 * x * y}" for x in (1, 0, 0.2) for y in (0, 0.3)]
    (tmp_path / "map.csv").write_text("\n".join(["y (mm);x;value", *rows]))
    heterogeneity = {
        "tau_f": {"file": "map.csv"},
        "u": [
            {"shape": "gradient", "axis": "y", "start": 8, "end": 11},
            {"shape": "region", "x": [0.1, 0.2], "y": [0.2, 0.3], "value": 5},
        ],
    }
    found = ionic(sheet=SMALL, heterogeneity=heterogeneity, protocol=[{"beats": 2}])
    x, y = np.meshgrid(found["x"], found["y"])
    assert_allclose(found["heterogeneity/tau_f/profile"], 30 + 4 * x + 10 * x * y)
    inside = (abs(x - 0.15) < 0.051) & (y > 0.199)
    assert_allclose(found["heterogeneity/u/profile"], np.where(inside, 5, 8 + 10 * y))
    peaks = found["ca_peak"][1]
    assert peaks[-1, 7] < peaks[0, 7] < peaks[-1, 3]


def test_diffusion_across_follows_diffusion_until_it_is_given(ionic):
    protocol = [
        {"ramp": {"diffusion": 7e-4}, "steps": 2, "beats_per_step": 1},
        {"ramp": {"diffusion_across": 5e-4}, "steps": 2, "beats_per_step": 1},
        {"set": {"diffusion": 9e-4}, "beats": 1},
    ]
    found = ionic(sheet=SMALL, protocol=protocol)
    assert_allclose(found["parameters/diffusion_across"], [6e-4, 7e-4, 6e-4, 5e-4, 5e-4])


def test_a_paced_cell_or_a_sheet_starts_a_sheet(ionic):
    cell = ionic(cable={"length": 0}, protocol=[{"beats": 9}], out="cell")
    ionic(cable={"length": 0}, protocol=[{"beats": 7}], out="cell")
    keys = {"sheet": SMALL, "stimulus": {"length": 1}, "protocol": [{"beats": 1}]}
    first = ionic(**keys, initial={"from": "cell"}, out="first")
    second = ionic(**keys, initial={"from": "first"}, ranks=2)
    assert_allclose(first["apd"], cell["apd"][7, 0], atol=0.5)
    assert_allclose(second["apd"], cell["apd"][8, 0], atol=0.5)
    turned = {"sheet": {"width": 0.3, "height": 0.5}, "initial": {"from": "first"}}
    assert "26 by 16 points" in ionic(**keys | turned, status=2)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"numerics": {"front": "resolved", "stepper": "uniform"}}, "a small sheet.dx"),
        ({"cable": {"length": 2}}, "takes the place of `cable`"),
        ({"model": "amplitude"}, "does not apply to the model"),
        ({"sheet": {"height": 0.01}}, "more than the height"),
        ({"stimulus": {"region": {"x": [0.6, 0.7]}}}, "holds no point"),
        ({"stimulus": {"region": {"y": 0.1}}}, "both ends"),
        ({"stimulus": {"region": {"y": [0, 1]}, "length": 1}}, "takes the place of `length`"),
        (
            {"protocol": [{"stimulus": {"duration": 400}, "beats": 1}]},
            "longer than stimulus.duration",
        ),
        ({"protocol": None, "restitution": {"s1": 400}}, "study of a cable"),
        ({"output": {"traces": {"points": [0.1]}}}, "Give [x, y]"),
        ({"output": {"activations": "all"}}, "needs on_block: continue"),
        ({"heterogeneity": {"u": {"file": "holes.csv"}}}, "no row has x = 1, y = 1"),
        ({"sheet": None, "parameters": {"fibre_angle": 30}}, "needs a sheet"),
        ({"sheet": None, "stimulus": {"region": {"x": [0, 1]}}}, "needs a sheet"),
    ],
)
def test_bad_input_is_refused_with_its_cause(alternans, tmp_path, keys, words):
    keys = {"model": "ionic", "sheet": SMALL, "protocol": [{"beats": 1}]} | keys
    (tmp_path / "holes.csv").write_text("x,y,u\n0,0,9\n1,0,9\n0,1,9\n")
    (tmp_path / "in.yaml").write_text(yaml.safe_dump({k: v for k, v in keys.items() if v}))
    assert words in alternans("check", "in.yaml", status=2).stderr
