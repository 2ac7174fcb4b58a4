import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import alternans
from alternans._wave_maps import conduction_velocity

DX = 0.02
Y, X = DX * np.indices((30, 40))


@given(st.floats(0, 2 * np.pi), st.floats(0.005, 0.2))
def test_a_plane_wave_has_its_speed_up_to_edges_and_gaps(angle, speed):
    times = (X * np.cos(angle) + Y * np.sin(angle)) / speed
    times[10:15, 12:20] = np.nan
    assert_allclose(conduction_velocity(times[None], DX)[0], speed + 0 * times, rtol=1e-6)


def test_a_round_wave_and_a_collision_have_theirs():
    radius = np.hypot(X - 0.4, Y - 0.3)
    assert_allclose(conduction_velocity(radius[None] / 0.05, DX)[0, radius > 0.1], 0.05, rtol=0.02)
    meeting = np.minimum(X, 0.81 - X)[None] / 0.05
    assert_allclose(conduction_velocity(meeting, DX)[0, :, 20], 0.05)


def test_any_part_of_the_maps_can_be_loaded(traced):
    data = alternans.load(traced)
    assert_array_equal(data["repolarisation_time"], data["activation"] + data["apd"])
    travel = data["activation"].isel(x=[14, 16]).diff("x").squeeze()
    assert_allclose(data["cv"].isel(x=15), 2 * DX / travel)
