"""The stability study, against CVODES, dense matrices and direct runs."""

import json

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from folders import arrays_in

PAPER = {"u": 10.2, "tau_j_scale": 9}


@pytest.fixture
def run(alternans, tmp_path):
    """Runs an input that is given by its keys, and returns the summary."""

    def call(command="stability", ranks=1, status=0, **keys):
        (tmp_path / "in.yaml").write_text(json.dumps(keys))
        arguments = (command, "in.yaml", "-o", "out", "--overwrite")
        result = alternans(*arguments, ranks=ranks, status=status)
        return result.stderr if status else pd.read_csv(tmp_path / "out/summary.csv")

    return call


def multipliers(table):
    return (table["multiplier_real"] + 1j * table["multiplier_imag"]).to_numpy()


# From Newton's method on CVODES. The largest multiplier at 230 ms is not that of alternans.
@pytest.mark.parametrize(
    ("bcl", "apd", "expected"),
    [(230, 149.342, [0.9576, -0.7901, 0.6894]), (200, 135.515, [-1.0279, 0.9602, 0.7224])],
)
def test_the_fox_cell_has_the_multipliers_of_cvodes(run, bcl, apd, expected):
    table = run(model="ionic", cell="fox", cable={"length": 0}, parameters={"bcl": bcl})
    np.testing.assert_allclose(multipliers(table)[:3], expected, atol=1e-3)
    np.testing.assert_allclose(table["apd"], apd, atol=0.02)
    assert (table["error"] < 1e-3).all()


def dense_multipliers(length, dx, r, beta, w, lambda_):
    """Of the maps' linear part, with both integrals as trapezoidal sums."""
    x = np.arange(round(length / dx) + 1) * dx
    one = np.eye(len(x))
    here, there = np.meshgrid(x, x, indexing="ij")
    weights = np.tril(np.full(one.shape, dx)) - dx / 2 * (one + (there == 0))
    d = weights * np.exp((there - here) / lambda_) / lambda_ - one
    images = np.array([there - here, -there - here, 2 * length - there - here])
    kernel = np.exp(-(images**2) / 2) / np.sqrt(2 * np.pi) * (1 + w * images / 2 * (1 - images**2))
    green = kernel.sum(axis=0) * dx * np.where((x == 0) | (x == x[-1]), 0.5, 1)
    coupling = np.sqrt(0.3)
    c_next = np.hstack([-r * one, coupling * d])
    a_next = green @ (beta * np.hstack([0 * one, d]) + coupling * c_next)
    values = np.linalg.eigvals(np.vstack([c_next, a_next]))
    return values[np.lexsort((-values.imag, -np.abs(values).round(12)))]


@pytest.mark.parametrize(
    ("ranks", "r", "beta", "w", "lambda_"), [(1, 0.74, 0, 0, 15), (2, 0.7, 0.2, 0.4, 30)]
)
def test_the_maps_have_the_dense_eigenvalues(run, ranks, r, beta, w, lambda_):
    parameters = {"r": r, "beta": beta, "w": w, "lambda": lambda_}
    cable = {"length": 30, "dx": 0.2}
    table = run(
        ranks=ranks, model="amplitude", cable=cable, parameters=parameters, stability={"modes": 6}
    )
    expected = dense_multipliers(30, 0.2, r, beta, w, lambda_)[:6]
    np.testing.assert_allclose(multipliers(table), expected, rtol=0, atol=1e-8)


# An endless cable has r 0.74036, a wavelength of 17.945 and a drift of 0.1510. This mode grows by
# exp(60) along the cable.
def test_a_long_cable_of_the_maps_has_the_onset_of_theory(run):
    search = {"modes": 2, "onset": "r", "from": 0.7, "to": 0.8, "tolerance": 1e-6}
    cable = {"length": 300, "dx": 0.25}
    row = run(model="amplitude", cable=cable, parameters={"lambda": 15}, stability=search).iloc[0]
    assert row["outcome"] == "found"
    assert row["onset"] == pytest.approx(0.74036, abs=2e-4)
    assert row["wavelength"] == pytest.approx(17.945, rel=0.01)
    assert row["drift"] == pytest.approx(0.1510, rel=0.01)


def test_the_voltage_equation_has_the_onset_that_its_own_search_finds(run):
    keys = {"model": "voltage_amplitude", "cable": {"length": 30, "dx": 0.2}}
    paced = run("run", **keys, find_r1={"parameter": "sigma"})["r1"][0]
    found = run(**keys, stability={"modes": 1, "onset": "sigma", "from": 0, "to": 1})["onset"][0]
    assert found == pytest.approx(paced, abs=3e-4)


def watch_growth(run, tmp_path, keys, longer_bcl, beats):
    """The c of each beat, in phase, after a ramp so gentle that alternans starts small."""
    bcl = keys["parameters"]["bcl"]
    keys = keys | {"parameters": keys["parameters"] | {"bcl": longer_bcl}}
    stages = [{"beats": 300}]
    stages += [{"ramp": {"bcl": bcl}, "steps": 150, "beats_per_step": 1}, {"beats": beats}]
    run("run", **keys, protocol=stages, output={"every": 1})
    c = arrays_in(tmp_path / "out/results.h5")["c"][-beats:]
    return c * (-1) ** np.arange(beats)[:, np.newaxis]


def test_a_short_cable_grows_at_the_leading_multiplier_and_with_its_profile(run, tmp_path):
    keys = {"model": "ionic", "cable": {"length": 1}, "parameters": PAPER | {"bcl": 364}}
    # So near the onset, the default steps leave a ripple in both profiles.
    keys |= {"numerics": {"front": "grid", "refine": 3}}
    table = run(**keys, stability={"modes": 1})
    mode = arrays_in(tmp_path / "out/results.h5")["profiles/mode_c_real"][0]
    c = watch_growth(run, tmp_path, keys, 372, 1500)
    sizes = np.abs(c).max(axis=1)
    assert sizes[0] < 0.015 < 0.06 < sizes[-1]
    first, last = np.argmax(sizes > 0.015), np.argmax(sizes > 0.06)
    growth = (sizes[last] / sizes[first]) ** (1 / (last - first))
    assert multipliers(table)[0] == pytest.approx(-growth, abs=5e-4)
    np.testing.assert_allclose(c[last] / c[last, mode.argmax()], mode, atol=0.03)


# A wave is in flight at each stimulus, and it lies in the local range of the second rank.
@pytest.mark.slow
def test_ranks_agree_with_a_front_in_flight(run):
    keys = {"model": "ionic", "cell": "fox", "cable": {"length": 7, "dx": 0.025}}
    keys |= {"parameters": {"bcl": 195}, "numerics": {"front": "grid"}, "stability": {"modes": 2}}
    alone, split = run(**keys), run(ranks=2, **keys)
    np.testing.assert_allclose(multipliers(split), multipliers(alone), atol=2e-4)
    np.testing.assert_allclose(split["apd"], alone["apd"], atol=0.01)


@pytest.mark.slow
def test_a_travelling_mode_grows_and_drifts_as_in_a_direct_run(run, tmp_path):
    keys = {"model": "ionic", "cell": "fox", "cable": {"length": 6}}
    keys |= {"parameters": {"tau_j_scale": 6, "bcl": 236.5}, "numerics": {"front": "grid"}}
    row = run(**keys, stability={"modes": 2}).iloc[0]
    c = watch_growth(run, tmp_path, keys, 240, 400)
    # Dynamic mode decomposition of rank two, once the other modes have faded.
    c = c[np.abs(c).max(axis=1) < 0.02][-100:]
    shapes = np.linalg.svd(c, full_matrices=False)[2][:2]
    parts = c @ shapes.T
    factors, vectors = np.linalg.eig(np.linalg.lstsq(parts[:-1], parts[1:], rcond=None)[0].T)
    first = factors.imag.argmin()
    assert -factors[first] == pytest.approx(multipliers(row.to_frame().T)[0], abs=1e-3)
    phase = np.unwrap(np.angle(vectors[:, first] @ shapes))[75:225]
    wavenumber = np.median(np.diff(phase)) / 0.02
    assert row["wavelength"] == pytest.approx(2 * np.pi / abs(wavenumber), rel=0.03)
    assert row["drift"] == pytest.approx(np.angle(factors[first]) / wavenumber, rel=0.03)
    assert 0 < row["wavelength_error"] < 0.03 * row["wavelength"]


def test_it_finds_a_state_that_pacing_from_rest_cannot_reach(run):
    keys = {"model": "ionic", "cell": "fox", "cable": {"length": 2}}
    keys |= {"parameters": {"bcl": 190, "tau_j_scale": 6}, "numerics": {"front": "grid"}}
    assert "beat" in run("run", status=3, **keys, protocol=[{"beats": 20}])
    row = run(**keys, stability={"modes": 1}).iloc[0]
    assert row["multiplier_real"] < -1
    assert row["apd"] + row["di"] == pytest.approx(190, abs=0.01)


def test_no_period_one_state_is_a_failure_with_advice(run):
    keys = {"model": "ionic", "cable": {"length": 0.6}}
    blocked = run(status=3, **keys, parameters={"g_na": 0.5})
    assert "one action potential a beat" in blocked
    assert "Try" in run(status=3, **keys, parameters={"bcl": 40})


# Far from the ends, a mode does not depend on the cable's length.
@pytest.mark.slow
def test_a_mode_that_grows_by_many_orders_is_still_found(run):
    keys = {"model": "amplitude", "parameters": {"lambda": 4, "r": 0.8}, "stability": {"modes": 2}}
    short, long = (run(**keys, cable={"length": n, "dx": 0.5}).iloc[0] for n in (150, 800))
    assert long["modulus"] == pytest.approx(short["modulus"], abs=2e-4)
    assert long["wavelength"] == pytest.approx(short["wavelength"], rel=0.01)
    assert long["drift"] == pytest.approx(short["drift"], rel=0.01)


# With no CV restitution, the second mode is exp(w x / 2) times a cosine, and the first is uniform.
def test_a_mode_of_another_steepness_than_the_first_owns_its_error(run):
    parameters = {"lambda": float("inf"), "w": 1, "sigma": 0.1}
    cable = {"length": 100, "dx": 0.2}
    row = run(model="voltage_amplitude", cable=cable, parameters=parameters).iloc[1]
    assert abs(row["modulus"] - np.exp(0.1 - 1 / 4 - (np.pi / 100) ** 2)) < row["error"] + 1e-3


def test_petsc_takes_its_options(run, monkeypatch):
    monkeypatch.setenv("PETSC_OPTIONS", "-eps_max_it 1 -eps_ncv 6")
    message = run(status=3, model="amplitude")
    assert "no convergence: only 0 of 4 multipliers" in message


def test_an_onset_outside_the_range_is_an_outcome(run):
    table = run(model="amplitude", stability={"onset": "r", "from": 0.1, "to": 0.5})
    assert table["outcome"][0] == "stable throughout"
    assert table["onset"].isna().all()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"stability": {"onset": "blc", "from": 1, "to": 2}}, "no such parameter"),
        ({"stability": {"onset": "bcl"}}, "give stability.from and stability.to"),
        ({"stability": {"from": 300, "to": 400}}, "stability.onset"),
        ({"stability": {"onset": "u", "from": -1, "to": 9}}, "stability.from"),
        ({"numerics": {"stepper": "uniform"}}, "needs the default stepper"),
    ],
)
def test_what_cannot_be_searched_is_refused(run, keys, words):
    assert words in run(status=2, model="ionic", **keys)


@pytest.mark.parametrize("tissue", ["sheet", "slab"])
def test_a_plane_wave_has_the_cables_leading_mode(run, tmp_path, tissue):
    keys = {"model": "ionic", "cell": "fox", "parameters": {"bcl": 190}, "stability": {"modes": 1}}
    cable = run(**keys, cable={"length": 1})
    expected = arrays_in(tmp_path / "out/results.h5")["profiles/mode_a_real"][0]
    sides = {"width": 1, "height": 0.04} | ({"depth": 0.02} if tissue == "slab" else {})
    found = run(**keys, **{tissue: sides}, ranks=2)
    np.testing.assert_allclose(multipliers(found)[0], multipliers(cable)[0], atol=2e-3)
    np.testing.assert_allclose(found["apd"][0], cable["apd"][0], atol=0.1)
    for line in arrays_in(tmp_path / "out/results.h5")["profiles/mode_a_real"][0].reshape(-1, 51):
        np.testing.assert_allclose(line, expected, atol=0.03 * np.abs(expected).max())


@pytest.mark.slow
def test_the_derivative_feels_a_jump_in_the_equations_or_is_refused(run, ionic):
    def keys(switch, jump=0.25):
        cell = {"cell": str(ROOT / "tests/command_line/cells/switching.mmt")}
        parameters = {"bcl": 330, "cell.switch": switch, "cell.jump": jump}
        return cell | {"cable": {"length": 0}, "parameters": parameters, "numerics": {"refine": 4}}

    for switch in (-55, -52.3):  # at the end of a segment of the tables, and within one
        delay = [{"beats": 40}, {"intervals": [335]}, {"beats": 2}]
        settled, first, second = ionic(**keys(switch), protocol=delay)["apd"][-3:, 0]
        table = run(model="ionic", **keys(switch), stability={"modes": 1})
        expected = (second - settled) / (first - settled)
        assert table["multiplier_real"][0] == pytest.approx(expected, abs=0.04)
    assert "jump near its resting" in run(model="ionic", **keys(-75), status=3)
