"""Tissue that beats by itself: a Fox cell with little I_K1 and a large sodium leak."""

import numpy as np
import pytest
from folders import assert_same_results
from fox_by_cvodes import crossings, fox_by_cvodes

PACEMAKER = {"g_k1": 0.2, "g_nab": 0.012, "g_kr": 0.1, "g_ks": 0.3}
KEYS = {"cell": "fox", "parameters": PACEMAKER, "measure": {"threshold": -45}}
UNPACED = KEYS | {"stimulus": {"amplitude": 0}}
TISSUES = {
    "cell": {"cable": {"length": 0}},
    "cable": {"cable": {"length": 0.6}},
    "ring": {"cable": {"length": 1, "ends": "ring"}},
    "sheet": {"sheet": {"width": 0.2, "height": 0.2}},
}


def crossings_of_pacemaker(level, stimuli=()):
    time = np.arange(0, 6000, 0.05)
    return crossings(time, fox_by_cvodes(time, stimuli, **PACEMAKER)[0], level)


@pytest.mark.parametrize("tissue", TISSUES)
def test_with_no_stimulus_each_beat_is_the_tissues_own(ionic, tissue):
    found = ionic(**UNPACED, **TISSUES[tissue], protocol=[{"beats": 3}])
    times = crossings_of_pacemaker(-45)
    rises, falls = times[:8:2], times[1:7:2]
    np.testing.assert_allclose(found["start"], rises[:3], rtol=0.002, atol=0.1)
    np.testing.assert_allclose(found["wait"], np.diff(rises), rtol=0.002)
    for apds in found["apd"].reshape(3, -1).T:
        np.testing.assert_allclose(apds, falls - rises[:3], atol=0.5)
    np.testing.assert_array_equal(found["analysis/conducted"], 1)


def test_the_default_threshold_serves_and_a_rest_may_come_first(ionic):
    keys = UNPACED | TISSUES["cell"] | {"measure": {}}
    found = ionic(**keys, protocol=[{"rest": 1200}, {"beats": 2}])
    times = crossings_of_pacemaker(-70)
    np.testing.assert_allclose(found["apd"][:, 0], times[3:7:2] - times[2:6:2], atol=0.5)


def test_an_action_potential_that_is_under_way_at_the_start_is_no_beat(ionic):
    times = crossings_of_pacemaker(-45)
    lead_in = [{"beats": 1}]  # which ends as the next begins
    ionic(**UNPACED, **TISSUES["cell"], protocol=lead_in, out="plateau")
    found = ionic(
        **UNPACED, **TISSUES["cable"], initial={"from": "plateau"}, protocol=[{"beats": 1}]
    )
    np.testing.assert_allclose(found["apd"], times[5] - times[4], atol=0.5)


@pytest.mark.parametrize("percentage", [50, 90])
def test_a_slow_upstroke_is_one_beat_at_a_level_of_its_own(ionic, percentage):
    keys = UNPACED | TISSUES["cell"] | {"measure": {"repolarisation": percentage}}
    found = ionic(**keys, protocol=[{"beats": 3}])
    cycles = np.diff(crossings_of_pacemaker(-20)[:8:2])
    np.testing.assert_allclose(found["wait"][1:], cycles[1:], rtol=0.002)
    np.testing.assert_allclose(found["activation"][1:], 0, atol=0.1)  # the first has a higher dome


def test_a_pacemaker_at_the_far_end_gives_early_activations(ionic, tmp_path):
    faster = {"g_ks": {"shape": "gradient", "mode": "add", "start": 0, "end": 0.1}}
    keys = UNPACED | {"cable": {"length": 3}, "heterogeneity": faster}
    found = ionic(**keys, protocol=[{"beats": 3}], out="whole")
    assert found["activation"][-1, -1] < -10
    assert np.isfinite(found["apd"]).all()
    ionic(**keys, protocol=[{"beats": 2}], ranks=2)
    ionic(**keys, protocol=[{"beats": 3}], goes_on=True)
    assert_same_results(tmp_path / "out", tmp_path / "whole")


def test_a_quiescent_cell_with_no_stimulus_says_so(ionic):
    keys = TISSUES["cell"] | {"stimulus": {"amplitude": 0}, "protocol": [{"beats": 1}]}
    assert "has not fired by itself" in ionic(**keys, status=3)


@pytest.mark.parametrize("tissue", ["cell", "cable", "sheet"])
def test_a_stimulus_on_a_spontaneous_plateau_is_not_credited_with_the_next_beat(ionic, tissue):
    rises, falls = crossings_of_pacemaker(-45, [0, 1500])[2:6].reshape(2, 2).T
    assert rises[0] < 1500 < falls[0] < rises[1] < 3000
    keys = KEYS | TISSUES[tissue] | {"protocol": [{"intervals": [1500, 1500]}]}
    found = ionic(**keys, on_block="continue")
    assert np.isfinite(found["activation"][0]).all()
    assert np.isnan(found["activation"][1]).all()
    assert found["analysis/conducted"][-1] == 0.5
    own = crossings_of_pacemaker(-45, [0, 1500])[2::2]
    extra = found["activation"][0].size * (own < 3000).sum()
    assert found["analysis/extra_activations"][-1] == extra
    assert "extra activation" in ionic(**keys, status=3)


def test_a_negligible_stimulus_is_credited_with_no_beat(ionic):
    keys = KEYS | TISSUES["cell"] | {"stimulus": {"amplitude": 0.01}, "on_block": "continue"}
    found = ionic(**keys, protocol=[{"intervals": [40] * 50}])
    assert found["analysis/extra_activations"][-1] > 0
    assert np.isnan(found["activation"]).all()


@pytest.mark.parametrize("front", ["grid", "resolved"])
def test_a_wave_is_not_credited_with_the_cells_that_fire_before_it_comes(ionic, front):
    keys = KEYS | {"cable": {"length": 6}, "numerics": {"front": front}, "protocol": [{"beats": 1}]}
    activation = ionic(**keys, on_block="continue")["activation"][0]
    speed = 0.4 / (activation[40] - activation[20])
    meeting = speed * crossings_of_pacemaker(-45)[0]
    assert np.isfinite(activation).sum() * 0.02 == pytest.approx(meeting, abs=0.8)
    assert "extra activation at beat 1" in ionic(**keys, status=3)
