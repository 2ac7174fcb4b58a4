"""The maps with a made-up calibration, against their equations as dense matrices."""

import json

import numpy as np
import pytest
from folders import arrays_in

WIDTHS, LENGTH, DX = [0.4, 1.1], 12, 0.05
X = np.arange(round(LENGTH / DX) + 1) * DX


def point(bcl, r):
    return {
        **{"bcl": bcl, "r": r, "alpha": 1.5, "calcium_apd": 1.1, "node_feedback": -0.7},
        **{"cv_di": 0.05 * r, "cv_apd": 0.004, "cv_calcium": 0.001},
        **{"apd_memory": 0.05, "gamma_cubic": 0.3, "site_length": 0.1, "site_travel": 0.4},
        **{
            "end_length": -0.05,
            "site_r": 0.02,
            "site_reach": 0.33,
            "end_r": -0.03,
            "end_reach": 0.12,
        },
        **{"di_weights": [0.05, 0.1], "di_moments": [0.01, 0.02]},
        **{"calcium_weights": [0.02, 0.08], "calcium_moments": [0.003, 0.01]},
        **{"feedback_weights": [-0.01, 0.01], "feedback_moments": [0.001, 0]},
        **{"c_range": 0.6, "c_gains": [1, 0.95, 0.8], "a_range": 0.2, "a_gains": [1, 1.1]},
    }


def kernel(values, name):
    here, there = np.meshgrid(X, X, indexing="ij")
    s = np.array([there - here, -there - here, 2 * LENGTH - there - here])
    terms = zip(WIDTHS, values[f"{name}_weights"], values[f"{name}_moments"], strict=True)
    whole = sum(np.exp(-((s / xi) ** 2) / 2) * (g - m * s / xi**2) / xi for xi, g, m in terms)
    return whole.sum(axis=0) * DX / np.sqrt(2 * np.pi) * np.where(np.isin(X, X[[0, -1]]), 0.5, 1)


def saturated(values, name, y):
    limit, gains = values[f"{name}_range"], values[f"{name}_gains"]
    y = np.clip(y, -limit, limit)
    return y * np.interp((y / limit) ** 2, np.linspace(0, 1, len(gains)), gains)


def dense_beats(p, c, beats):
    here, there = np.meshgrid(X, X, indexing="ij")
    steps = np.tril(np.full(here.shape, DX)) - DX / 2 * (np.eye(X.size) + (there == 0))
    integral = steps * np.exp(p["cv_di"] * (there - here))
    by_di, by_calcium, feedback = (kernel(p, name) for name in ("di", "calcium", "feedback"))
    by_di[:, 0] *= 1 + 2 * p["site_length"] / DX
    by_di[:, -1] *= 1 + 2 * p["end_length"] / DX
    r = p["r"] + p["site_r"] * (p["site_reach"] > X) + p["end_r"] * (p["end_reach"] > LENGTH - X)
    a = 0 * c
    for _ in range(beats):
        d = integral @ ((p["cv_di"] + p["cv_apd"]) * a + p["cv_calcium"] * c) - a
        d += p["cv_di"] * p["site_travel"] * a[0] * np.exp(-p["cv_di"] * X)
        u = c + p["gamma_cubic"] * c**3
        s = saturated(p, "c", -r * c + p["alpha"] * d + p["calcium_apd"] * a + feedback @ c)
        c = s + p["node_feedback"] * s**2 * (by_calcium @ u - sum(p["calcium_weights"]) * u)
        u = c + p["gamma_cubic"] * c**3
        a = saturated(p, "a", by_di @ d + by_calcium @ u - p["apd_memory"] * a)
    return c, a


@pytest.fixture
def run(alternans, tmp_path):
    def call(*arguments, ranks=1, status=0, command="run", points=None):
        calibration = {"length_unit": 0.3, "widths": WIDTHS, "reference": {"bcl": 360}}
        keys = {
            "model": "amplitude",
            "cable": {"length": LENGTH, "dx": DX},
            "initial": {"shape": "cosine", "amplitude": 0.4, "wavelength": 7},
            "protocol": [{"beats": 12}],
            "calibration": calibration | {"points": points or [point(360, 1), point(320, 1.2)]},
        }
        (tmp_path / "in.yaml").write_text(json.dumps(keys))
        words = ("-o", "out", "--overwrite") * (command == "run")
        sets = (word for argument in arguments for word in ("--set", argument))
        result = alternans(command, "in.yaml", *words, *sets, ranks=ranks, status=status)
        return result.stderr if status else arrays_in(tmp_path / "out/results.h5")

    return call


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ((), point(360, 1)),
        (("parameters.bcl=330",), point(330, 1.15)),
        (("parameters.r=1.1",), point(360, 1) | {"r": 1.1}),
    ],
)
def test_they_follow_their_equations(run, settings, expected):
    found = run(*settings)
    c, a = dense_beats(expected, 0.4 * np.cos(2 * np.pi * X / 7), 12)
    np.testing.assert_allclose(found["c"][-1], c, atol=3e-4)
    np.testing.assert_allclose(found["a"][-1], a, atol=5e-5)


def test_ranks_keep_the_bits(run):
    alone = run("parameters.control_gain=0.2")
    np.testing.assert_array_equal(run("parameters.control_gain=0.2", ranks=3)["c"], alone["c"])


def test_what_the_calibration_does_not_cover_is_refused(run):
    assert "only from 320 to 360" in run("parameters.bcl=300", status=2)
    assert "lacks r" in run("calibration.points.0.r=null", status=2)
    assert "combination" in run(points=[point(360, 1)] * 2, status=2)
    assert "paper's maps" in run(command="theory", status=2)
