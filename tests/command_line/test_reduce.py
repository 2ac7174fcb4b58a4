"""The maps of a cell, against the cable's own modes and jumps."""

import json

import pandas as pd
import pytest
import yaml
from folders import arrays_in

import alternans as package

FOX = {"cell": "fox", "parameters": {"tau_j_scale": 3, "diffusion": 3e-4}, "cable": {"length": 9}}
STEEP = {"parameters": {"u": 10.5, "tau_j_scale": 15}, "cable": {"length": 8}}


@pytest.fixture
def run(alternans, tmp_path):
    """Gives the last row of the summary, or a failure's message."""

    def call(command, out, keys, ranks=1, status=0):
        (tmp_path / "in.yaml").write_text(json.dumps({"model": "ionic"} | keys))
        result = alternans(command, "in.yaml", "-o", out, ranks=ranks, status=status)
        return result.stderr if status else pd.read_csv(tmp_path / out / "summary.csv").iloc[-1]

    return call


def expect_mode_of_cable(run, keys, maps):
    around = {"from": maps["onset_bcl"] + 1, "to": maps["onset_bcl"] - 1, "tolerance": 0.3}
    cable = run("stability", "cable", keys | {"stability": {"modes": 1, "onset": "bcl", **around}})
    assert cable["outcome"] == "found"
    assert maps["wavelength"] == pytest.approx(cable["wavelength"], rel=0.1)
    assert maps["drift"] == pytest.approx(cable["drift"], rel=0.15)


def test_the_fox_cells_maps_have_the_first_mode_of_its_cable(run, tmp_path):
    maps = run("reduce", "maps", FOX | {"reduce": {"from": 225, "to": 200, "vary": "none"}})
    assert maps["driver"] == "voltage"
    expect_mode_of_cable(run, FOX, maps)

    own = run("stability", "own", yaml.safe_load((tmp_path / "maps/maps.yaml").read_text())
              | {"protocol": None, "stability": {"modes": 1}})  # fmt: skip
    assert own["modulus"] == pytest.approx(1, abs=2e-3)
    assert own["wavelength"] * maps["xi"] == pytest.approx(maps["wavelength"], rel=0.02)
    keys = yaml.safe_load((tmp_path / "maps/maps.yaml").read_text())
    keys["parameters"]["bcl"] -= 5
    assert run("run", "paced", keys)["a_max"] > 0.05
    assert "kernels.png" in [path.name for path in package.plot(tmp_path / "maps", formats=["png"])]


@pytest.mark.slow
def test_the_maps_of_calcium_follow_a_ramp_from_the_cables_jump(run, tmp_path):
    reduce = {"from": 385, "to": 365, "vary_from": 15, "vary_to": 18}
    maps = run("reduce", "maps", STEEP | {"reduce": reduce}, ranks=2)
    assert (maps["driver"], maps["coupling"]) == ("calcium", "positive")
    assert maps["r_by_bcl"] < 0 and maps["lambda_by_varied"] < 0
    expect_mode_of_cable(run, STEEP, maps)

    def ramp(tau):
        return [{"ramp": {"tau_j_scale": tau}, "steps": 10, "beats_per_step": 20}, {"beats": 800}]

    short = {"cable": {"length": 6}, "parameters": {"u": 10.5, "tau_j_scale": 2, "bcl": 420}}
    formed = [{"beats": 40}, {"set": {"bcl": 335}, "beats": 60}, *ramp(15)]
    before = run("run", "before", short | {"protocol": formed}, ranks=2)
    short["parameters"] |= {"tau_j_scale": 15, "bcl": 335}
    start = {"initial": {"from": str(tmp_path / "before")}, "protocol": [{"beats": 800}, *ramp(18)]}
    after = run("run", "after", short | start, ranks=2)

    keys = yaml.safe_load((tmp_path / "maps/maps.yaml").read_text()) | start
    keys["parameters"]["bcl"] = 335
    keys["cable"]["length"] = 6 / maps["xi"]
    predicted = run("run", "predicted", keys)["x1"] * maps["xi"]
    assert before["x1"] - predicted == pytest.approx(before["x1"] - after["x1"], rel=0.4)
    assert arrays_in(tmp_path / "predicted/results.h5")["c"].max() == pytest.approx(
        after["c_max"], rel=0.05
    )
    assert package.plot(tmp_path / "predicted", formats=["png"], over=tmp_path / "after")


def test_a_range_with_no_onset_ends_with_status_3(run, tmp_path):
    for out, bcls, words in (("slow", (300, 280), "does not"), ("fast", (204, 200), "already")):
        reduce = {"reduce": dict(zip(("from", "to"), bcls, strict=True))}
        assert f"{words} alternate" in run("reduce", out, {"cell": "fox"} | reduce, 2, status=3)
        assert not (tmp_path / out / "maps.yaml").exists()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"model": "amplitude"}, "from a cell"),
        ({"cable": {"length": 0}}, "paced at its start"),
        ({"heterogeneity": {"u": {"shape": "noise", "sd": 0.1}}}, "uniform tissue"),
        ({"reduce": {"vary": "tau"}}, "no such parameter"),
        ({"reduce": {"vary_from": 2, "vary_to": 3}}, "must hold"),
    ],
)
def test_what_has_no_maps_is_refused(run, keys, words):
    assert words in run("reduce", "out", keys, status=2)


def test_a_users_own_maps_are_never_removed(alternans, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/maps.yaml").write_text("model: amplitude\nprotocol: [{beats: 1}]\n")
    (tmp_path / "cell.yaml").write_text("model: ionic\n")
    for _ in range(2):
        alternans("run", "out/maps.yaml", "-o", "out", "--overwrite")
    refusal = alternans("reduce", "cell.yaml", "-o", "out", "--overwrite", status=2)
    assert "maps.yaml is in the way" in refusal.stderr
