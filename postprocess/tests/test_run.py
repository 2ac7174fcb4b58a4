"""alternans.run(), with the real program."""

import numpy as np
import pytest

import alternans

FLAT = {
    "model": "amplitude",
    "parameters": {"r": 1.2, "lambda": float("inf")},
    "initial": {"shape": "uniform"},
    "protocol": [{"beats": 500}],
}


def test_it_runs_a_dict_and_returns_the_results(tmp_path, capsys):
    data = alternans.run(FLAT | {"sweep": {"parameters.r": np.array([1.1, 1.2])}}, tmp_path / "out")
    # Far from any node, |c| = sqrt(r - 1 + alpha gamma).
    assert data["c_max"].values[:, -1] == pytest.approx(np.sqrt([0.4, 0.5]))
    assert "finished" in capsys.readouterr().out


def test_it_runs_a_file_on_two_ranks(tmp_path, monkeypatch, capsys):
    for name in ("ALLOW_RUN_AS_ROOT", "ALLOW_RUN_AS_ROOT_CONFIRM", "MCA_rmaps_base_oversubscribe"):
        monkeypatch.setenv(f"OMPI_{name}", "1")
    alone = alternans.run(FLAT, tmp_path / "alone", quiet=True)
    split = alternans.run(tmp_path / "alone/input.yaml", tmp_path / "split", ranks=2, quiet=True)
    assert split["c"].equals(alone["c"])
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("keys", "status", "words"),
    [({"modle": 1}, 2, "^input:.*Did you mean 'model'"), ({"parameters": {"r": 9}}, 3, "^diverg")],
)
def test_it_raises_the_programs_own_message(tmp_path, keys, status, words):
    with pytest.raises(alternans.RunError, match=words) as caught:
        alternans.run(FLAT | keys, tmp_path / "out")
    assert caught.value.status == status
