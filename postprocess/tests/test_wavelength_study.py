"""The wavelength study's measures and verdicts, on made-up results whose answers are known."""

import subprocess

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from conftest import PROGRAM

from reproduction.__main__ import main
from reproduction.scaling_up import scaled
from reproduction.scorecard import AGREES, DISAGREES, NOT_MEASURED
from reproduction.studies import long_cable, wavelength_series
from reproduction.studies.wavelength_series import FINER, JUMPS, LONGER, SERIES, TAU, with_roles

LAMBDAS = np.array([40, 32, 25, 20, 16, 13])
SCATTER = 1 + 0.005 * (-1) ** np.arange(6)


def cables(wavelengths, **columns):
    """A series, with both repeats of its first point."""
    table = {TAU: np.arange(6), "lambda": LAMBDAS, "wavelength": wavelengths, **columns}
    series = pd.DataFrame(table).assign(dx=0.01, length=20)
    first = series.head(1)
    return with_roles(pd.concat([first.assign(dx=0.005), first.assign(length=30), series]))


def verdicts(checks):
    return {check.claim.split(" (")[0]: check.verdict for check in checks}


def test_lambda_of_an_exponential_restitution_curve():
    di = np.arange(100.0, 180, 3)
    curve = pd.DataFrame({"di": di, "cv": 0.07 - 0.03 * np.exp(-di / 60)})
    cv, slope = 0.07 - 0.03 * np.exp(-140 / 60), 0.03 / 60 * np.exp(-140 / 60)
    expected = (cv, cv**2 / (2 * slope))
    assert wavelength_series.conduction_at(curve, 140) == pytest.approx(expected, rel=1e-4)


def test_repeats_are_told_from_the_series():
    roles = cables(LAMBDAS).groupby("role")[TAU].apply(list).to_dict()
    assert roles == {SERIES: list(range(6)), FINER: [0], LONGER: [0]}


@pytest.mark.parametrize(
    ("now", "expected"), [([3, 9, 15.2, 24], (3, 12.2)), ([3, 8, 15.2, 25], (1, np.nan))]
)
def test_only_nodes_at_rest_give_the_wavelength(now, expected):
    nodes = (("beat", "node"), [[3, 9, 15.21, 25], now])
    data = xr.Dataset({"node_x": nodes}, {"beat": [500, 1000]})
    assert wavelength_series.resting_wavelength(data) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(("exponent", "verdict"), [(1 / 3, AGREES), (0, DISAGREES)])
def test_the_smooth_law_is_judged_by_size_and_exponent(exponent, verdict):
    predicted = 10 * (LAMBDAS / 25) ** (1 / 3)
    measured = 10 * (LAMBDAS / 25) ** exponent * SCATTER
    found = verdicts(
        long_cable.smooth_checks(cables(measured, predicted=predicted, wavelength_error=0))
    )
    assert found["Smooth: wavelength at onset"] == found["Smooth: exponent"] == verdict


def test_a_cable_with_no_onset_is_not_left_out_of_the_verdicts():
    predicted = 10 * (LAMBDAS / 25) ** (1 / 3)
    measured = np.where(LAMBDAS == 20, np.nan, predicted)
    table = cables(measured, predicted=predicted, wavelength_error=0)
    found = verdicts(long_cable.smooth_checks(table))
    assert found["Smooth: wavelength at onset"] == DISAGREES
    assert found["Smooth: exponent"] == NOT_MEASURED


@pytest.mark.parametrize(("exponent", "verdict"), [(1, AGREES), (1.2, DISAGREES)])
def test_the_discontinuous_law_is_judged_by_its_exponent(exponent, verdict):
    same = {"regime": "discontinuous", "at_rest": 2, "c_max": 0.5, "lambda_as_paced": LAMBDAS}
    found = verdicts(long_cable.discontinuous_checks(cables(LAMBDAS**exponent * SCATTER, **same)))
    assert found["Discontinuous: exponent"] == verdict
    assert found["Discontinuous: c of 1 cm"] == AGREES


def test_one_setting_scales_the_lengths_and_the_beats():
    settings = scaled(JUMPS.path, JUMPS.scales, 2.5)
    command = [PROGRAM, "check", JUMPS.path, *(word for s in settings for word in ("--set", s))]
    full = yaml.safe_load(subprocess.run(command, check=True, capture_output=True).stdout)
    plain = yaml.safe_load(JUMPS.path.read_text())
    assert full["protocol"][3]["beats"] == 2.5 * plain["protocol"][3]["beats"]
    (rows,), (plain_rows,) = full["sweep"].values(), plain["sweep"].values()
    assert np.array(rows) == pytest.approx(np.array(plain_rows) * [1, 2.5, 1])


@pytest.mark.parametrize(
    "words",
    [["long_cable", "--scale=0"], ["long_cable", "--scale=2", "--quick"], ["4", "--scale=2"]],
)
def test_a_scale_that_cannot_apply_is_refused(words, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(words)
    assert "--scale" in capsys.readouterr().err.splitlines()[-1]
