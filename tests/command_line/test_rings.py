"""One wave going round a ring."""

import numpy as np
import pytest
from folders import assert_same_results

FRONTS = pytest.mark.parametrize("front", ["grid", "resolved"])
GRID = {"front": "grid"}


def ring(length, beats, dx=0.02, **keys):
    cable = {"length": length, "dx": dx, "ends": "ring"}
    return {"cell": "fox", "cable": cable, "protocol": [{"beats": beats}]} | keys


# The lengths leave 1, 8 and 16 cells in the last block.
@FRONTS
@pytest.mark.slow
@pytest.mark.parametrize("length", [12.82, 12.96, 13.12])
def test_the_seam_leaves_no_mark_on_a_steady_wave(ionic, length, front):
    found = ionic(**ring(length, 40, numerics={"front": front}))
    x, period = found["x"], found["wait"][-1]
    assert x[-1] == pytest.approx(length - 0.02)
    np.testing.assert_allclose(found["activation"][-1], period * x / length, atol=0.05)
    np.testing.assert_allclose(found["apd"][-1] + found["di"][-1], period, atol=0.15)
    assert np.ptp(found["apd"][-1]) < 0.15
    np.testing.assert_allclose(np.diff(found["start"]), found["wait"][:-1])


@pytest.mark.slow
def test_the_wave_is_that_of_a_cable_paced_at_its_period(ionic):
    found = ionic(**ring(13, 150))
    period = float(found["wait"][-1])
    keys = {"cell": "fox", "cable": {"length": 4}, "parameters": {"bcl": period}}
    paced = ionic(**keys, protocol=[{"beats": 150}])
    travel = paced["activation"][-1, 125] - paced["activation"][-1, 75]
    assert period / 13 == pytest.approx(travel, rel=0.001)
    assert found["apd"][-1, 100] == pytest.approx(paced["apd"][-1, 100], abs=0.1)


@pytest.mark.slow
def test_it_agrees_with_uniform_steps_where_a_parameter_jumps_at_the_seam(ionic):
    varied = {"g_kr": {"shape": "gradient", "start": 0.03, "end": 0.06}}
    keys = ring(6, 3, heterogeneity=varied, parameters={"diffusion": 3e-4})
    found = ionic(**keys, numerics=GRID)
    truth = ionic(**keys, numerics={"stepper": "uniform"}, ranks=2)
    np.testing.assert_allclose(found["wait"], truth["wait"], rtol=0.005)
    np.testing.assert_allclose(found["apd"], truth["apd"], atol=0.5)
    np.testing.assert_allclose(found["ca_peak"], truth["ca_peak"], rtol=0.005)


@FRONTS
@pytest.mark.slow
def test_its_bits_depend_on_neither_ranks_nor_restarts(ionic, tmp_path, front):
    keys = {"numerics": {"front": front}, "stimulus": {"count": 2}}
    keys |= {"output": {"ecg": {"at": [14]}}, "measure": {"repolarisation": 90}}
    ionic(**ring(10.26, 5, **keys), out="whole")
    for beats, ranks in ((1, 1), (3, 2), (4, 3), (5, 1)):
        ionic(**ring(10.26, beats, **keys), ranks=ranks, goes_on=True)
    assert_same_results(tmp_path / "out", tmp_path / "whole")


def test_another_run_takes_over_the_wave(ionic):
    whole = ionic(**ring(10, 5), out="whole")
    ionic(**ring(10, 3), out="first")
    rest = ionic(**ring(10, 2, initial={"from": "first"}))
    np.testing.assert_allclose(rest["apd"], whole["apd"][3:], atol=1e-9)


@pytest.mark.parametrize(
    ("length", "pulse"), [(7.8, {}), (12.5, {"duration": 170, "amplitude": 6})]
)
def test_the_ends_are_joined_in_time(ionic, length, pulse):
    assert np.isfinite(ionic(**ring(length, 3, stimulus=pulse))["apd"]).all()


@pytest.mark.slow
@pytest.mark.parametrize("measure", [{"repolarisation": 50}, {"threshold": -40}])
def test_a_wave_that_is_taken_over_with_another_measure_has_no_false_values(ionic, measure):
    whole = ionic(**ring(10, 5, measure=measure), out="whole")
    ionic(**ring(10, 3), out="first")
    rest = ionic(**ring(10, 2, measure=measure, initial={"from": "first"}))
    for name in ("apd", "di"):
        is_known = np.isfinite(rest[name])
        assert is_known[-1].mean() > 0.9
        np.testing.assert_allclose(rest[name][is_known], whole[name][3:][is_known], atol=0.05)


@pytest.mark.slow
def test_paced_beats_prepare_a_ring_that_is_too_short_from_rest(ionic):
    assert "did not come round" in ionic(**ring(6.3, 3), status=3)
    gaps = ionic(**ring(6.3, 3, on_block="continue"))
    assert list(np.isnan(gaps["apd"]).mean(axis=1)) == [0, 1, 1]
    assert "conduction block at beat 2" in ionic(**ring(7, 3), status=3)
    ramp = {"ramp": {"bcl": 215}, "steps": 10, "beats_per_step": 3}
    found = ionic(**ring(7, 1, stimulus={"count": 31}) | {"protocol": [ramp, {"beats": 10}]})
    assert found["wait"][29] == 215
    assert 150 < found["wait"][-1] < 214
    assert found["analysis/extra_activations"][-1] == 0


def test_a_weak_stimulus_fails_to_capture(ionic):
    message = ionic(**ring(10, 2, stimulus={"amplitude": 5}), status=3)
    assert "failure to capture at beat 1" in message
