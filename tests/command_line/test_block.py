"""The analysis of real runs with `on_block: continue`, against the gaps in their own fields."""

import numpy as np
from folders import arrays_in, assert_same_results

# Each second wave dies some way along the cable, in a stretch that recovers late.
CABLE = """\
model: ionic
cell: fox
on_block: continue
cable: {length: 2}
heterogeneity:
  g_Kr: {shape: region, value: 0, from: 1}
  g_Ks: {shape: region, value: 0, from: 1}
  g_K1: {shape: region, mode: multiply, value: 0.4, from: 1}
protocol: [{set: {bcl: 600}, beats: 4}, {set: {bcl: 230}, beats: 11}]
output: {every: 4}
"""


def test_sparse_records_count_every_gap_on_any_ranks_and_across_a_restart(alternans, tmp_path):
    (tmp_path / "in.yaml").write_text(CABLE)
    run = ("run", "in.yaml", "-o")
    alternans(*run, "dense", "--set", "output.every=1")
    dense = arrays_in(tmp_path / "dense/results.h5")
    gaps = np.isnan(dense["activation"])
    is_conducted = ~gaps.any(axis=1)
    first = np.argmin(is_conducted)
    assert first >= 4
    assert not gaps[:, dense["x"] < 0.5].any()
    assert (~is_conducted).sum() > 2

    assert f"first block is at beat {first + 1}," in alternans(*run, "sparse").stdout
    sparse = arrays_in(tmp_path / "sparse/results.h5")
    shares = np.cumsum(is_conducted) / dense["beat"]
    np.testing.assert_array_equal(sparse["analysis/conducted"], shares[sparse["beat"] - 1])
    assert sparse["analysis/conducted_in_step"][-1] == is_conducted[4:].mean()
    assert sparse["analysis/first_block_beat"][-1] == first + 1
    assert sparse["analysis/first_block_x"][-1] == dense["x"][np.argmax(gaps[first])]
    assert sparse["analysis/c_max"][-1] == np.nanmax(np.abs(dense["c"][-1]))

    alternans(*run, "broken", "--set", "protocol.1.beats=6", ranks=2)
    alternans(*run, "broken", ranks=3)
    assert_same_results(tmp_path / "broken", tmp_path / "sparse")
