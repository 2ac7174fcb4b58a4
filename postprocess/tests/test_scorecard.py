import math

import numpy as np
import pytest

from reproduction.fitting import power_law, power_law_with_offset
from reproduction.scorecard import AGREES, DISAGREES, NOT_MEASURED, between, near, write


def test_the_worst_value_decides_and_is_shown():
    check = near("x", [10, 1], [10.9, 1.2], relative=0.1)
    assert (check.paper, check.ours, check.verdict) == ("1", "1.2", DISAGREES)
    assert near("x", [10, 1], [10.9, 1.05], relative=0.1).verdict == AGREES
    assert between("x", "", [1, 3], low=1, high=2).verdict == DISAGREES
    assert between("x", "", [1, 2], low=1, high=2).verdict == AGREES


@pytest.mark.parametrize(
    ("ours", "verdict"), [([], NOT_MEASURED), (math.nan, NOT_MEASURED), ([1, math.nan], DISAGREES)]
)
def test_what_is_undefined_never_agrees(ours, verdict):
    assert near("x", 1, ours, absolute=1).verdict == verdict
    assert between("x", "", ours, low=0).verdict == verdict


def test_a_disagreement_stands_out_in_the_table(tmp_path):
    write(tmp_path, [("Fig. 1", near("|c|", 1, 2, absolute=0.5))], "")
    text = (tmp_path / "scorecard.md").read_text(encoding="utf-8")
    assert r"| Fig. 1 | \|c\| | 1 | 2 | ± 0.5 | **disagrees** |" in text
    assert "0 agree, 1 disagree" in text


def test_the_interval_of_an_exponent_covers_the_truth_95_times_in_100():
    random, x = np.random.default_rng(1), np.geomspace(100, 1000, 5)
    laws = [power_law(x, 3 * x**0.4 * random.lognormal(0, 0.05, 5)) for _ in range(400)]
    covered = np.mean([abs(law.exponent - 0.4) <= law.margin for law in laws])
    assert covered == pytest.approx(0.95, abs=0.025)


def test_an_offset_is_told_from_the_power():
    x = np.geomspace(30, 1000, 9)
    law = power_law_with_offset(x, 4 + 0.2 * x**0.9)
    assert (law.offset, law.prefactor, law.exponent) == pytest.approx((4, 0.2, 0.9))
