"""How waits, rings, APD90 and the ECG are loaded and drawn, and the study of block."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import alternans
from alternans._pictures import pictures_of
from reproduction.scorecard import AGREES, DISAGREES
from reproduction.studies import block

FOX = "model: ionic\ncell: fox\noutput: {every: 1}\n"


def test_regular_pacing_has_no_picture_of_its_waits(traced):
    data = alternans.load(traced)
    assert_array_equal(data["start"], [0, 330, 660, 990])
    assert not {"pacing", "ring", "ecg"} & set(dict(pictures_of(data)))


def test_listed_waits_are_drawn_with_the_apd_under_its_own_name(simulate):
    keys = "cable: {length: 0}\nmeasure: {repolarisation: 90}\nprotocol: [{intervals: [400, 300]}]"
    waits, durations = dict(pictures_of(alternans.load(simulate(FOX + keys))))["pacing"].axes
    assert_array_equal(waits.lines[0].get_ydata(), [400, 300])
    assert durations.get_ylabel() == "APD90 (ms)"


def test_a_ring_is_drawn_unrolled_and_its_sweep_by_period_and_t_wave(simulate):
    keys = "cable: {ends: ring}\nprotocol: [{beats: 3}]\nsweep: {cable.length: [8, 9]}"
    folder = simulate(FOX + keys, "--set", "output.ecg.at=[5, [0, 3]]")
    sweep, data = alternans.load(folder), alternans.load(folder / "runs/0001")
    drawn = dict(pictures_of(data))
    assert_array_equal(drawn["ring"].axes[1].lines[0].get_ydata(), data["apd"].values.ravel())
    assert data["ecg"].dims == ("ecg_time", "electrode")
    assert_array_equal(data["electrode_y"], [0, 3])
    assert_array_equal(drawn["ecg"].axes[0].lines[1].get_ydata(), data["ecg"][:, 1])
    curves = {
        p.get_ylabel(): p.lines[0].get_ydata() for p in dict(pictures_of(sweep))["sweep"].axes
    }
    assert curves["wait (ms)"][1] == data["wait"][-1]
    assert curves["t_wave_alternans (mV/cm²)"][1] == data["t_wave_alternans"][-1, 0]


def premature_beats(block_at):
    """Nodes at 2.5 and 7.5 cm. A beat after the long APD at x = 0 blocks if it comes by 260 ms."""
    x = np.linspace(0, 10, 501)
    phase, coupling = (a.ravel() for a in np.meshgrid([1, 2], np.arange(200.0, 301, 10)))
    apd = 200 + 20 * np.cos(np.pi * (x + 0.01) / 5) * np.array([[1], [-1], [1], [-1]])
    activation = np.zeros((phase.size, 4, x.size))
    for run in range(phase.size):
        reach = -1 if coupling[run] < 230 else block_at if phase[run] == 2 else 10
        activation[run, phase[run] + 1, x > (reach if coupling[run] <= 260 else 10) + 1e-9] = np.nan
    dims = ("run", "record", "x")
    return xr.Dataset(
        {"apd": (dims, np.broadcast_to(apd, activation.shape)), "activation": (dims, activation)},
        {"x": x, block.PHASE: ("run", phase), block.COUPLING: ("run", coupling)},
    )


@pytest.mark.parametrize(("block_at", "verdict"), [(2.7, AGREES), (5, DISAGREES)])
def test_the_study_tells_block_from_failure_to_capture_and_measures_its_place(block_at, verdict):
    found = block.outcomes_of(premature_beats(block_at))
    assert_allclose(found.nodes, [2.5, 7.5], atol=0.03)
    assert found.window() == 40
    assert set(found.blocks["follows"]) == {"long"}
    assert block.checks_of(dict.fromkeys(block.CABLES, found))[-1].verdict == verdict
