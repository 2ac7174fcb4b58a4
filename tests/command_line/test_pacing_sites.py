"""Several sites in one beat. Until their waves meet, each is the wave of its site alone."""

import re

import numpy as np
import pytest

LEFT, RIGHT = {"region": {"x": [0, 0.1]}}, {"region": {"x": [0.9, 1]}}
TISSUES = [
    {"cable": {"length": 1}},
    {"cable": {"length": 1}, "numerics": {"front": "grid"}},
    {"cable": {"length": 1}, "numerics": {"stepper": "uniform"}},
    {"sheet": {"width": 1, "height": 0.06}},
]
PACED = {"parameters": {"bcl": 400}, "protocol": [{"rest": 2000}, {"beats": 1}]}


def along_x(field):
    return field[-1].reshape(-1, field.shape[-1])[0]


@pytest.mark.parametrize("tissue", TISSUES)
@pytest.mark.parametrize("delay", [0, 0.4, 2.3])
def test_waves_that_collide_are_one_beat_with_no_block(ionic, tissue, delay):
    alone = along_x(ionic(**PACED | tissue)["activation"])
    found = ionic(**PACED | tissue, stimulus={"sites": [RIGHT | {"delay": delay}, LEFT]})
    expected = np.minimum(alone, alone[::-1] + delay)
    is_apart = np.abs(np.arange(51) - expected.argmax()) > 2
    activation = along_x(found["activation"])
    np.testing.assert_allclose(activation[is_apart], expected[is_apart], rtol=0.003, atol=0.02)
    assert found["analysis/conducted"][-1] == 1


@pytest.mark.parametrize("tissue", [TISSUES[0], TISSUES[-1]])
def test_a_site_that_the_wave_has_reached_already_is_no_block(ionic, tissue):
    keys = PACED | tissue | {"protocol": [{"beats": 2}], "measure": {"biomarkers": ["apd90"]}}
    alone = ionic(**keys)
    found = ionic(**keys, stimulus={"sites": [LEFT, RIGHT | {"delay": 60}]})
    np.testing.assert_allclose(found["activation"][0], alone["activation"][0], rtol=0.003)
    assert np.isfinite(found["apd90"]).all()


def test_a_site_within_a_cable_sends_the_wave_of_an_end_both_ways(ionic):
    half = ionic(**PACED, cable={"length": 0.6}, stimulus={"length": 0.05})
    sites = [{"region": {"x": [0.55, 0.65]}}]
    whole = ionic(**PACED, cable={"length": 1.2}, stimulus={"sites": sites})
    for side in (whole["activation"][0, 30:], whole["activation"][0, 30::-1]):
        np.testing.assert_allclose(side, half["activation"][0], rtol=0.003, atol=0.01)


def test_waves_in_flight_keep_their_sites_across_a_restart(ionic):
    sites = [LEFT, {"region": {"x": [20, 20.2]}, "delay": 130}]
    keys = {"cable": {"length": 30}, "parameters": {"bcl": 400}}
    first = {"beats": 2, "stimulus": {"sites": sites}}
    last = {"beats": 1, "stimulus": {"length": 0.1}}
    whole = ionic(**keys, protocol=[first, last], out="whole")
    ionic(**keys, protocol=[first])
    continued = ionic(**keys, protocol=[first, last], goes_on=True, ranks=2)
    np.testing.assert_array_equal(continued["activation"], whole["activation"])
    assert whole["activation"][:2, 1005] == pytest.approx(130.3, abs=0.2)
    assert whole["activation"][2, 1005] > 250


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"stimulus": {"sites": [LEFT | {"delay": 1}]}}, "delay at every site"),
        ({"stimulus": {"sites": [LEFT, RIGHT | {"delay": 400}]}}, "bcl.*last site's delay"),
        ({"stimulus": {"sites": [LEFT], "length": 0.2}}, "takes the place of `length`"),
        ({"stimulus": {"sites": [{"region": {"x": [2, 3]}}]}}, "holds no point"),
        ({"stimulus": {"sites": [{"delay": 0}]}}, "region"),
        ({"stimulus": {"sites": [LEFT]}, "cable": {"length": 9, "ends": "ring"}}, "two ends"),
    ],
)
def test_impossible_sites_are_refused(ionic, keys, cause):
    message = ionic(**PACED | TISSUES[0] | keys, status=2)
    assert re.search(cause, message), message
