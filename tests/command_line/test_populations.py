"""Populations, drugs, biomarkers and a cell's own variables, on the built-in Fox cell."""

import csv
import re
import signal

import numpy as np
import pytest
import yaml
from folders import arrays_in, assert_same_results, start, status_of, wait_until

G_KR, G_K1, P_CA = 0.0136, 2.8, 2.26e-5  # Fox et al. (2002)
SCALE = {"g_kr": [0.5, 2], "g_k1": [0.8, 1.5], "p_ca": [0.6, 1.2]}
PACED = {"cell": "fox", "parameters": {"bcl": 300}, "protocol": [{"beats": 3}]}
BIOMARKERS = ["apd50", "apd90", "v_rest", "v_peak", "dvdt_max", "ca_amplitude", "ca_duration"]


def summary(folder):
    with (folder / "summary.csv").open() as file:
        return list(csv.DictReader(file))


def test_each_stratum_of_each_factor_has_one_member(ionic):
    found = ionic(**PACED, population={"size": 50, "scale": SCALE})
    factors = {"g_kr": G_KR, "g_k1": G_K1, "p_ca": P_CA}
    strata = {}
    for name, (low, high) in SCALE.items():
        factor = found[f"heterogeneity/{name}/profile"] / factors[name]
        strata[name] = np.floor(50 * (factor - low) / (high - low))
        assert sorted(strata[name]) == list(range(50))
    assert abs(np.corrcoef(strata["g_kr"], strata["p_ca"])[0, 1]) < 0.4
    fewer = {"size": 50, "scale": {"g_kr": SCALE["g_kr"]}}
    profile = "heterogeneity/g_kr/profile"
    assert (ionic(**PACED, population=fewer)[profile] == found[profile]).all()
    assert (ionic(**PACED, population=fewer | {"seed": 1})[profile] != found[profile]).all()


def test_a_member_is_the_single_cell_with_its_parameters(ionic, tmp_path):
    (tmp_path / "members.csv").write_text("g_kr;P_Ca (cm/ms)\n0,02;2e-5\n0,007;2,5e-5\n")
    found = ionic(**PACED, population={"table": "members.csv"})
    row = summary(tmp_path / "out")[1]
    assert (row["member"], row["g_kr"], row["status"]) == ("1", "0.007", "ok")
    assert float(row["apd90"]) == found["apd90"][-1, 1]
    keys = PACED | {"parameters": {"bcl": 300, "g_kr": 0.007, "p_ca": 2.5e-5}}
    cell = ionic(**keys, cable={"length": 0}, numerics={"stepper": "uniform", "refine": 2})
    for name in ["apd", "ca_peak", *BIOMARKERS]:
        np.testing.assert_allclose(found[name][:, 1], cell[name][:, 0], rtol=2e-3, err_msg=name)
    assert {"apd", "apd90", "ead"} <= set(summary(tmp_path / "out")[0])
    assert not {"nodes", "x1"} & set(summary(tmp_path / "out")[0])


def test_each_member_fails_alone_with_its_own_cause(ionic, tmp_path):
    table = {"g_k1": [G_K1, 0.3, 500, G_K1], "g_na": [12.8, 12.8, 0.01, 12.8]}
    table["p_ca"] = [P_CA, P_CA, P_CA, 1e3]
    found = ionic(**PACED, population={"table": table})
    rows = summary(tmp_path / "out")
    assert [row["status"] for row in rows] == ["ok", "failed", "failed", "failed"]
    assert "repolarise" in rows[1]["failure"]
    assert "no action potential" in rows[2]["failure"]
    alone = ionic(**PACED, cable={"length": 0})
    np.testing.assert_allclose(found["apd"][:, 0], alone["apd"][:, 0], atol=0.1)
    assert np.isnan(found["apd"][-1, 1:]).all()


def test_a_stiff_member_leaves_the_other_blocks_their_steps(ionic):
    usual, mixed = (
        ionic(**PACED, population={"table": {"g_na": [g_na] + [12.8] * 31}}) for g_na in (12.8, 90)
    )
    assert (usual["apd"][:, 16:] == mixed["apd"][:, 16:]).all()


def test_a_member_that_skips_beats_goes_on_if_asked(ionic):
    keys = PACED | {"parameters": {"bcl": 150}, "protocol": [{"beats": 12}]}
    found = ionic(**keys, on_block="continue", population={"table": {"g_k1": [6, 2]}})
    assert (found["failure_code"][-1] == 0).all()
    assert found["missed_beats"][-1, 0] == 0 < found["missed_beats"][-1, 1]


# The Fox cell alternates at BCLs from 150 to 210 ms (Fox et al. 2002).
def test_alternans_is_told_from_drift(ionic):
    protocol = [{"beats": 20}, {"ramp": {"bcl": 180}, "steps": 6, "beats_per_step": 30}]
    found = ionic(**PACED | {"protocol": protocol}, population={"size": 1})
    assert (found["alternates"][10:20] == 0).all()
    assert found["alternates"][-1] == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "tissue",
    [
        {
            "population": {
                "size": 37,
                "scale": SCALE | {"g_na": [0.1, 4]},
                "keep": {"apd": [0, 180]},
            }
        },
        {"cable": {"length": 2}, "measure": {"biomarkers": [*BIOMARKERS, "ead"]}},
        {"sheet": {"width": 0.4, "height": 0.2}, "measure": {"biomarkers": ["apd90", "dvdt_max"]}},
    ],
    ids=lambda keys: next(iter(keys)),
)
def test_the_bits_depend_on_neither_the_ranks_nor_a_stop(alternans, tmp_path, tissue):
    beats = 200 if "population" in tissue else 20
    keys = PACED | tissue | {"model": "ionic", "drug": {"g_kr": {"ic50": 2}}}
    keys["protocol"] = [{"ramp": {"dose": 3, "bcl": 250}, "steps": beats // 5, "beats_per_step": 5}]
    keys["output"] = {"every": 2, "traces": {"beats": [3, beats], "variables": ["i_kr"]}}
    keys["checkpoint"] = {"every": "0.01s"}
    (tmp_path / "in.yaml").write_text(yaml.safe_dump(keys))
    alternans("run", "in.yaml", "-o", "whole", "--set", "checkpoint.every=1h")
    process = start(tmp_path, "run", "in.yaml", "-o", "out")
    wait_until(lambda: int(status_of(tmp_path / "out").get("beats_saved", 0)) > 3, pause=0.002)
    process.send_signal(signal.SIGUSR1)
    assert process.wait() == 75, process.stdout.read()
    alternans("run", "in.yaml", "-o", "out", ranks=2)
    assert_same_results(tmp_path / "out", tmp_path / "whole")


@pytest.mark.parametrize(
    "tissue",
    [
        {"population": {"size": 3, "scale": {"g_kr": [0.5, 2]}}},
        {"cable": {"length": 0}},
        {
            "cable": {"length": 0.5},
            "heterogeneity": {
                "g_kr": {"shape": "gradient", "mode": "multiply", "start": 1, "end": 2}
            },
        },
    ],
)
def test_a_drug_multiplies_the_local_value(ionic, tissue):
    keys = PACED | tissue | {"drug": {"g_kr": {"ic50": 4, "hill": 0.5}}}
    dosed = ionic(**keys | {"protocol": [{"set": {"dose": 36}, "beats": 3}]})
    scaled = ionic(**PACED | tissue | {"parameters": {"bcl": 300, "g_kr": G_KR / 4}})
    np.testing.assert_allclose(dosed["apd"], scaled["apd"], atol=0.05)
    assert (dosed["apd"] > ionic(**keys)["apd"] + 3).all()


def test_later_runs_start_from_the_kept_members(ionic, tmp_path):
    population = {"size": 20, "scale": SCALE, "keep": {"apd90": [130, 170]}}
    first = ionic(**PACED, population=population, out="first")
    kept = np.flatnonzero((first["apd90"][-1] >= 130) & (first["apd90"][-1] <= 170))
    assert 2 < len(kept) < 18
    assert (np.flatnonzero(first["kept"][-1]) == kept).all()
    longer = ionic(**PACED | {"protocol": [{"beats": 6}]}, population=population)

    later = ionic(**PACED, population={"members": "kept"}, initial={"from": "first"}, ranks=2)
    assert (later["member"] == kept).all()
    np.testing.assert_allclose(later["apd"], longer["apd"][3:, kept], atol=0.05)

    member = {"from": "first", "member": int(kept[1])}
    cable = ionic(**PACED, cable={"length": 0.1}, initial=member)  # all of it is stimulated
    np.testing.assert_allclose(cable["apd"][:, 0], longer["apd"][3:, kept[1]], atol=0.5)
    np.testing.assert_allclose(cable["ca_peak"][:, 0], longer["ca_peak"][3:, kept[1]], rtol=0.01)


def test_swept_keys_take_no_column_from_the_members(ionic, alternans, tmp_path):
    keys = PACED | {"model": "ionic", "population": {"size": 2, "scale": {"g_kr": [0.5, 2]}}}
    keys["sweep"] = {"population.keep.apd90": [[1, 999]], "parameters.g_kr": [0.01, 0.02]}
    (tmp_path / "in.yaml").write_text(yaml.safe_dump(keys))
    alternans("run", "in.yaml", "-o", "out")
    rows = summary(tmp_path / "out")
    assert [row["parameters.g_kr"] for row in rows] == ["0.01", "0.01", "0.02", "0.02"]
    assert float(rows[2]["g_kr"]) == 2 * float(rows[0]["g_kr"])
    assert float(rows[0]["apd90"]) > float(rows[2]["apd90"]) > 100


def test_a_calibration_that_keeps_nobody_says_so_and_loses_nothing(alternans, ionic, tmp_path):
    keys = PACED | {"model": "ionic", "population": {"size": 5, "keep": {"apd90": [1, 2]}}}
    (tmp_path / "none.yaml").write_text(yaml.safe_dump(keys))
    message = alternans("run", "none.yaml", "-o", "none").stderr
    assert re.search(r"keeps none of 5 .*theirs run from 1\d\d", message)
    assert len(summary(tmp_path / "none")) == 5
    later = PACED | {"initial": {"from": "none"}}
    assert "kept none" in ionic(**later, population={"members": "kept"}, status=2)
    assert len(ionic(**later, population={"members": "all"})["member"]) == 5


@pytest.mark.parametrize(
    ("keys", "table", "cause"),
    [
        ({}, "g_kr,g_nq\n1,2\n", "'g_nq' is no parameter.*Did you mean 'g_na'"),
        ({}, "g_kr,g_na\n0.01,12\n0.01,\n", r"members.csv:3"),
        ({}, "g_kr\n0.01\n-1\n", "row 2 .* out of range"),
        ({}, "member,g_kr\n4,0.01\n4,0.02\n", "member 4"),
        ({}, "g_kr,g_na\nNA,NA\n0.01,12\n", "members.csv:2: 'NA'"),
        ({}, "0.01,12\n", "no headings"),
        ({}, "g_kr\n", "members.csv"),
        ({"population": {"size": 2, "scale": {"g_rk": [1, 2]}}}, "", "g_rk"),
        ({"population": {"size": 2, "scale": {"g_kr": [2, 1]}}}, "", "lower end first"),
        ({"population": {"size": 2, "keep": {"adp90": [1, 2]}}}, "", "apd90"),
        ({"population": {"size": 2}, "cable": {"length": 1}}, "", "does not go with"),
        ({"drug": {"g_rk": {"ic50": 1}}}, "g_kr\n1\n", "g_rk"),
        ({"parameters": {"dose": 1}}, "g_kr\n1\n", "no `drug`"),
        ({"output": {"traces": {"points": [0], "variables": ["ikr"]}}}, "g_kr\n1\n", "'i_kr'"),
        ({"output": {"traces": {"points": [7]}}}, "g_kr\n1\n", "no member"),
        ({"initial": {"state": {"c_rs": 1}}}, "g_kr\n1\n", "c_sr"),
        ({"measure": {"biomarkers": ["apd100"]}}, "g_kr\n1\n", "no biomarker"),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(ionic, tmp_path, keys, table, cause):
    (tmp_path / "members.csv").write_text(table)
    message = ionic(**PACED | {"population": {"table": "members.csv"}} | keys, status=2)
    assert re.search(cause, message), message
    assert not (tmp_path / "out").exists()


def test_the_traced_currents_add_up_to_the_slope_and_change_nothing(alternans, ionic, tmp_path):
    keys = PACED | {"cable": {"length": 0}, "initial": {"state": {"c_sr": 250}}}
    plain = ionic(**keys)
    listed = alternans("check", "in.yaml").stdout.partition("# others:")[2]
    currents = re.findall(r"(i_\w+) \[uA/uF\]", listed)
    assert len(currents) == 13  # Fox et al. (2002), Eq. (1)
    traces = {"points": [0], "interval": 0.1, "variables": [*currents, "c_sr"]}
    found = ionic(**keys, output={"traces": traces})
    assert (found["apd"] == plain["apd"]).all()
    assert found["traces/points/c_sr"][0, 0] == 250
    total = sum(found[f"traces/points/{name}"][:, 0] for name in currents)
    slope = np.gradient(found["traces/points/v"][:, 0], 0.1)
    np.testing.assert_allclose(total[50:2990], -slope[50:2990], atol=0.01, rtol=0.01)


@pytest.mark.slow
def test_a_resolved_cable_has_the_biomarkers_of_a_fine_grid(ionic, tmp_path):
    keys = PACED | {"measure": {"biomarkers": BIOMARKERS}, "protocol": [{"beats": 1}]}
    found = ionic(**keys, cable={"length": 0.6})
    traces = {"points": [0.3], "interval": 0.002}
    fine = {"cable": {"length": 0.6, "dx": 0.001}, "numerics": {"front": "grid", "refine": 2}}
    truth = ionic(**keys, **fine, output={"traces": traces})
    for name in BIOMARKERS:
        rtol = 0.03 if name in ("dvdt_max", "v_peak") else 0.005
        np.testing.assert_allclose(found[name][:, 15], truth[name][:, 300], rtol, err_msg=name)
    steepest = np.diff(arrays_in(tmp_path / "out/results.h5")["traces/points/v"][:, 0]).max()
    assert truth["dvdt_max"][:, 300].max() == pytest.approx(steepest / 0.002, rel=0.01)
