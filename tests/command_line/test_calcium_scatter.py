"""Noise in the release of calcium, and its diffusion, in both models."""

import json

import numpy as np
import pytest
from folders import arrays_in

CABLE = {"length": 3, "dx": 0.01}


@pytest.fixture
def maps(alternans, tmp_path):
    """The last c of maps whose points only change their sign."""

    def call(parameters, initial, beats, ranks=1, **keys):
        keys |= {"model": "amplitude", "cable": {"length": 100, "dx": 0.02}, "initial": initial}
        keys |= {"parameters": {"r": 1, "alpha": 0} | parameters, "protocol": [{"beats": beats}]}
        (tmp_path / "in.yaml").write_text(json.dumps(keys))
        alternans("run", "in.yaml", "-o", "out", "--overwrite", ranks=ranks)
        return arrays_in(tmp_path / "out/results.h5")["c"][-1]

    return call


def test_diffusion_damps_a_wave_of_the_maps(maps):
    wave = {"shape": "cosine", "amplitude": 1e-6, "wavelength": 2}
    c = maps({"calcium_diffusion": 2e-3}, wave, 50, ranks=2)
    expected = 1e-6 * np.exp(-2e-3 * np.pi**2 * 50) * np.cos(np.pi * np.linspace(0, 100, c.size))
    np.testing.assert_allclose(c, expected, atol=1e-9)


def test_noise_is_a_random_walk_of_each_point_of_the_maps(maps):
    walk = ({"calcium_noise": 1e-4}, {"shape": "uniform", "amplitude": 0}, 100)
    c = maps(*walk)
    assert c.std() == pytest.approx(1e-3, rel=0.04)
    assert abs(np.corrcoef(c[1:], c[:-1])[0, 1]) < 0.05
    assert (maps(*walk, ranks=2) == c).all()
    assert abs(np.corrcoef(maps(*walk, calcium={"seed": 1}), c)[0, 1]) < 0.05


def test_noise_scales_each_cells_release_anew_in_each_beat(ionic):
    def last_peaks(**changes):
        protocol = [{"beats": 10}, {"set": changes, "beats": 1} if changes else {"beats": 1}]
        keys = {"cable": CABLE, "parameters": {"bcl": 500}, "protocol": protocol}
        return ionic(**keys)["ca_peak"][-1]

    plain = last_peaks()
    per_release = (last_peaks(g_release=1.01 * 75 / 3.5) - plain) / 0.01
    factors = (last_peaks(calcium_noise=0.01) - plain) / per_release
    assert factors.std() == pytest.approx(0.01, rel=0.12)
    assert abs(factors.mean()) < 0.002

    keys = {"parameters": {"bcl": 500, "calcium_noise": 0.01}, "protocol": [{"beats": 2}]}
    first, second = np.diff(ionic(cable=CABLE, **keys)["ca_peak"])
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.9


def test_ranks_and_a_restart_keep_the_bits(ionic):
    parameters = {"bcl": 400, "calcium_diffusion": 1e-7}
    stages = [{"beats": 2}, {"set": {"calcium_noise": 0.02}, "beats": 2}, {"beats": 2}]
    keys = {"cable": {"length": 2, "dx": 0.05}, "parameters": parameters}
    whole = ionic(**keys, protocol=stages)
    ionic(**keys, protocol=stages[:2], ranks=2)
    parts = ionic(**keys, protocol=stages, goes_on=True)
    np.testing.assert_array_equal(parts["ca_peak"], whole["ca_peak"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"parameters": {"calcium_noise": 0.1}, "calcium": {"release": "ryr"}}, "needs the name"),
        ({"parameters": {"calcium_diffusion": 0.1}}, "within a millisecond"),
        ({"calcium": {"seed": 2}}, "calcium_noise is 0"),
    ],
)
def test_what_cannot_act_is_refused(ionic, keys, words):
    assert words in ionic(**keys, protocol=[{"beats": 1}], status=2)
