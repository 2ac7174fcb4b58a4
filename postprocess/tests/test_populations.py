import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import alternans
from alternans._pictures import pictures_of
from alternans._pictures.influence import rank_regression

FOX = {"model": "ionic", "cell": "fox", "parameters": {"bcl": 300}, "protocol": [{"beats": 4}]}
SAMPLED = {"size": 24, "scale": {"g_k1": [0.8, 2], "g_na": [0.5, 2]}, "keep": {"apd90": [0, 150]}}


@pytest.fixture(scope="module")
def calibrated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("population")
    output = {"traces": {"beats": [4], "points": [2], "variables": ["i_kr"]}}
    alternans.run(FOX | {"population": SAMPLED, "output": output}, folder, quiet=True)
    return folder


@pytest.mark.parametrize(
    "form", [pd.DataFrame.copy, pd.DataFrame.to_records, pd.DataFrame.to_xarray]
)
def test_a_table_goes_in_and_comes_out_with_its_numbers(form, tmp_path):
    table = pd.DataFrame({"g_kr": [0.03, 0.01, 0.02]}, pd.Index([7, 3, 40], name="member"))
    data = alternans.run(FOX | {"population": {"table": form(table)}}, tmp_path, quiet=True)
    assert data["apd90"].dims == ("beat", "member")
    assert_array_equal(data["g_kr"].sel(member=table.index), table["g_kr"])
    assert data["apd90"].isel(beat=-1).idxmax() == 3
    rows = alternans.load_summary(tmp_path).set_index("member")
    pd.testing.assert_frame_equal(rows[["g_kr"]], table)
    assert_array_equal(rows["apd90"], data["apd90"].isel(beat=-1))


def test_the_pictures_tell_the_kept_from_the_rejected_and_find_what_matters(calibrated):
    data = alternans.load(calibrated)
    figures = dict(pictures_of(data))
    assert set(figures) == {"biomarkers", "influence", "members", "traces"}
    kept = int(data["kept"].sum())
    groups = figures["members"].axes[0].collections
    assert [len(lines.get_segments()) for lines in groups] == [24 - kept, kept]
    panel = figures["influence"].axes[0]
    rows = [text.get_text().split()[0] for text in panel.get_yticklabels()]
    weights = pd.DataFrame(panel.images[0].get_array(), rows, ["g_k1", "g_na"])
    assert weights.loc["apd90", "g_k1"] < -0.9
    assert weights.loc["dvdt_max", "g_na"] > 0.9


def test_a_sweep_of_doses_and_a_ramp_give_responses_and_shares(calibrated, tmp_path):
    keys = FOX | {"population": {"members": "kept"}, "initial": {"from": calibrated}}
    keys |= {"drug": {"g_kr": {"ic50": 1}}, "sweep": {"parameters.dose": [0, 1, 10]}}
    keys["protocol"] = [{"ramp": {"bcl": 190}, "steps": 2, "beats_per_step": 20}]
    data = alternans.run(keys, tmp_path, quiet=True)
    figures = dict(pictures_of(data))
    table = alternans.load_summary(tmp_path).query("status == 'ok'")
    shares = 100 * table.groupby(["dose", "bcl"])["alternates"].mean()
    for line, dose in zip(figures["shares"].axes[0].lines, (0, 1, 10), strict=True):
        assert_allclose(line.get_ydata(), shares[dose])
    (panel,) = (each for each in figures["response"].axes if each.get_ylabel() == "apd90 (ms)")
    assert_allclose(
        panel.lines[0].get_ydata(), table.query("step == 0").groupby("dose")["apd90"].median()
    )


def test_populations_of_different_sizes_load_and_draw(tmp_path):
    keys = FOX | {"population": SAMPLED, "sweep": {"population.size": [5, 9]}}
    data = alternans.run(keys, tmp_path, quiet=True)
    assert data["apd"].count(["beat", "member"]).values.tolist() == [5, 9]
    assert "biomarkers" in dict(pictures_of(data))


def test_a_sampled_sweep_of_cells_is_scattered_and_has_no_nodes(tmp_path):
    factors = np.random.default_rng(0).uniform(0.8, 1.5, (12, 3)) * [2.8, 12.8, 0.0136]
    sweep = {"parameters.g_k1, parameters.g_na, parameters.g_kr": factors}
    data = alternans.run(FOX | {"cable": {"length": 0}, "sweep": sweep}, tmp_path, quiet=True)
    figures = dict(pictures_of(data))
    assert set(figures) == {"sweep", "influence", "phase_diagram"}
    for figure, panels in ((figures["sweep"], 18), (figures["phase_diagram"], 3)):
        dots = [sum(len(line.get_xdata()) for line in panel.lines) for panel in figure.axes]
        assert dots == [12] * panels


def test_rank_regression_finds_a_monotonic_effect_whatever_its_form():
    causes = np.random.default_rng(0).uniform(size=(500, 3))
    coefficients, explained = rank_regression(causes, np.exp(-20 * causes[:, 1]))
    assert_allclose([*coefficients, explained], [0, -1, 0, 1], atol=1e-9)
    assert rank_regression(causes, np.ones(500)) is None
