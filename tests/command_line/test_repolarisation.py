"""APD90 and its kin, and the pseudo-ECG, against what the traces give."""

import numpy as np
import pytest
from folders import arrays_in


def apds_in(time, v, stimuli, percentage, least_rest=-np.inf):
    """Between the crossings of each beat's level, with its rest at the foot of its upstroke."""
    found = []
    for begin, end in zip(stimuli, [*stimuli[1:], np.inf], strict=True):
        t, own = (x[(time >= begin - 1e-6) & (time < end)] for x in (time, v))
        is_slow = (np.diff(own) < 0.05 * np.diff(t))[: np.argmax(own > -40)]
        rest = max(own[np.flatnonzero(is_slow)[-1] if is_slow.any() else 0], least_rest)

        def crossings(level, t=t, own=own):
            k = np.flatnonzero(np.diff(own >= level))
            return t[k] + (level - own[k]) / (own[k + 1] - own[k]) * (t[k + 1] - t[k])

        start, stop = (
            own.max() - p / 100 * (own.max() - rest) for p in (max(percentage, 50), percentage)
        )
        upstroke = crossings(start)[crossings(start) < t[np.argmax(own > start + 10)]][-1]
        found.append(crossings(stop)[-1] - upstroke)
    return found


@pytest.mark.slow
@pytest.mark.parametrize("cell", ["shiferaw_fox", "fox"])
@pytest.mark.parametrize("length", [0, 0.8])
def test_each_percentage_is_that_of_a_finely_sampled_trace(ionic, cell, length):
    keys = {"cell": cell, "cable": {"length": length}, "protocol": [{"intervals": [400, 290, 400]}]}
    traces = {"traces": {"points": [length / 2], "interval": 0.001}}
    fine = ionic(**keys, numerics={"stepper": "uniform", "refine": 2}, output=traces)
    time, v = fine["traces/points/time"], fine["traces/points/v"][:, 0]
    for percentage in (30, 50, 80, 90, 97):
        found = ionic(**keys, measure={"repolarisation": percentage})
        middle = found["x"].size // 2
        expected = apds_in(time, v, [0, 400, 690], percentage)
        np.testing.assert_allclose(found["apd"][:, middle], expected, atol=0.3, err_msg=percentage)
        cycle = found["apd"][:-1] + found["di"][1:] - np.diff(found["activation"], axis=0)
        np.testing.assert_allclose(cycle[:, middle], [400, 290])


@pytest.mark.parametrize("length", [0, 0.5])
def test_a_cell_with_another_rest_needs_no_threshold(ionic, length):
    keys = {"cable": {"length": length}, "parameters": {"k_o": 12}, "protocol": [{"beats": 4}]}
    keys |= {"stimulus": {"length": 0.5}, "output": {"traces": {"points": [0], "interval": 0.01}}}
    found = ionic(**keys, measure={"repolarisation": 90})
    fine = ionic(**keys, measure={"threshold": -50}, numerics={"stepper": "uniform"})
    time, v = fine["traces/points/time"], fine["traces/points/v"][:, 0]
    np.testing.assert_allclose(found["apd"][1:, 0], apds_in(time, v, [330, 660, 990], 90), atol=0.3)
    # The first beat starts far below the rest, which therefore takes the place of its own.
    first = apds_in(time, v, [0, 330], 90, least_rest=v[time < 330][-1])[0]
    assert found["apd"][0, 0] == pytest.approx(first, abs=1)


@pytest.mark.parametrize("cell", ["shiferaw_fox", "fox"])
def test_an_apd_that_is_shorter_than_the_delay_between_points_is_no_block(ionic, cell):
    keys = {"cell": cell, "cable": {"length": 1}, "measure": {"repolarisation": 3}}
    assert (ionic(**keys, protocol=[{"beats": 2}])["apd"] > 0).all()


def test_a_rest_that_jumps_above_the_level_names_the_key(ionic):
    protocol = [{"beats": 1}, {"set": {"k_o": 12}, "beats": 2}]
    keys = {"cable": {"length": 0}, "measure": {"repolarisation": 90}}
    assert "measure.repolarisation" in ionic(**keys, protocol=protocol, status=3)
    protocol[1:] = [{"set": {"k_o": 12}, "rest": 200}, {"beats": 2}]
    assert np.isfinite(ionic(**keys, protocol=protocol)["apd"]).all()


@pytest.mark.slow
def test_stability_gives_the_apd90_that_pacing_settles_on(ionic, alternans, tmp_path):
    keys = {"cell": "fox", "cable": {"length": 0}, "measure": {"repolarisation": 90}}
    paced = ionic(**keys, protocol=[{"beats": 300}])["apd"][-1, 0]
    alternans("stability", "in.yaml", "-o", "state")
    assert arrays_in(tmp_path / "state/results.h5")["study/apd"][0] == pytest.approx(
        paced, abs=0.05
    )


def test_the_ecg_is_the_integral_over_the_traced_cable_and_changes_no_result(ionic):
    keys = {
        "cell": "fox",
        "cable": {"length": 1.5},
        "protocol": [{"intervals": [350, 240, 240, 350]}],
    }
    traces = {"traces": {"beats": [1, 2, 3, 4]}}
    found = ionic(**keys, output=traces | {"ecg": {"at": [3.5, [0.5, 1]]}})
    np.testing.assert_array_equal(found["apd"], ionic(**keys)["apd"])
    x, v = found["x"], found["traces/cable/v"]
    middles = (x[1:] + x[:-1]) / 2
    for k, (along, aside) in enumerate([(3.5, 0), (0.5, 1)]):
        slope = (along - middles) / np.hypot(along - middles, aside) ** 3
        expected = -np.diff(v, axis=1) @ slope
        np.testing.assert_allclose(found["ecg/potential"][:, k], expected, atol=0.01)

        # The wave crosses this cable in 50 ms, so the T wave is all that comes after 80.
        late = [found["ecg/potential"][found["ecg/beat"] == n, k][80:239] for n in (2, 3, 4)]
        sizes = np.abs(np.diff(late, axis=0)).max(axis=1)
        np.testing.assert_allclose(found["ecg/alternans/t_wave"][2:, k], sizes, rtol=1e-9)
    assert np.isnan(found["ecg/alternans/t_wave"][0]).all()
