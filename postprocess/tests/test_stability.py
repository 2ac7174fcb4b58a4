import numpy as np
import pytest

import alternans

MAPS = "model: amplitude\ncable: {length: 30, dx: 0.2}\n"
ONSET = "stability: {modes: 2, onset: r, from: 0.6, to: 0.9}\n"
GRID = "stability: {}\nsweep: {parameters.r: [0.7, 0.8], parameters.lambda: [10, 20]}\n"


def test_the_modes_load_by_row_and_place(simulate):
    data = alternans.load(simulate(MAPS + "stability: {modes: 2}\n"))
    assert data["mode_c_real"].dims == ("row", "x")
    mode = (data["mode_c_real"] + 1j * data["mode_c_imag"]).values
    np.testing.assert_allclose(np.abs(mode).max(axis=1), 1)
    np.testing.assert_allclose(mode[1], mode[0].conj(), atol=1e-12)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (MAPS + ONSET, {"spectrum", "modes"}),
        ("model: ionic\ncable: {length: 0}\nstability: {}\n", {"spectrum"}),
        (
            MAPS + ONSET + "sweep: {parameters.lambda: [10, 20]}\n",
            {"spectrum", "boundary", "sweep"},
        ),
        (MAPS + GRID, {"spectrum", "boundary", "sweep"}),
    ],
    ids=["cable", "cell", "onsets", "grid"],
)
def test_the_pictures_suit_the_study(simulate, tmp_path, text, expected):
    assert {path.stem for path in alternans.plot(simulate(text), tmp_path, ["png"])} == expected
