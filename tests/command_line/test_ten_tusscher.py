"""The shipped cell of ten Tusscher and Panfilov (2006), and Niederer's benchmark."""

import numpy as np
import pytest
from conftest import ROOT
from folders import arrays_in
from myokit_peer import Peer

pytestmark = pytest.mark.slow

CELL = ROOT / "input/cells/ten_tusscher_2006.mmt"


def single_cell(ionic, layer, beats):
    parameters = {"bcl": 600, "cell.type": layer}
    keys = {"cable": {"length": 0}, "parameters": parameters, "protocol": [{"beats": beats}]}
    return ionic(cell=str(CELL), **keys)


# The values are those of the authors' model in CellML, by CVODES.
def test_the_epicardial_cell_is_the_published_one(ionic):
    found = single_cell(ionic, 1, 10)
    np.testing.assert_allclose(found["apd"][[1, 8, 9], 0], [294.587, 295.403, 295.496], atol=0.05)
    peaks = [0.989446, 1.11028, 1.12153]
    np.testing.assert_allclose(found["ca_peak"][[1, 8, 9], 0], peaks, rtol=0.001)


def test_each_layer_agrees_with_cvodes_and_the_middle_one_lasts_longest(ionic):
    peer = Peer(CELL, "membrane.V", "membrane.i_stim", "calcium.ca_i")
    apds = []
    for layer in range(3):
        found = single_cell(ionic, layer, 5)
        truth, _ = peer.pace_cell({"cell.type": layer}, 600, 5)
        np.testing.assert_allclose(found["apd"], truth.apd, atol=0.5)
        np.testing.assert_allclose(found["ca_peak"], truth.ca_peak, rtol=0.005)
        apds.append(found["apd"][-1, 0])
    assert apds[2] > max(apds[:2]) + 40


# The range is that of the benchmark's three most accurate codes, at their finest grid.
def test_the_far_corner_of_niederers_slab_activates_as_published(alternans, tmp_path):
    alternans("run", ROOT / "input/niederer.yaml", "-o", "out", ranks=2)
    assert 42.3 < arrays_in(tmp_path / "out/results.h5")["activation"][0, -1, -1, -1] < 43.4
