"""Quick versions of the paper's main results. Expected values are from theory, or from an
independent implementation of the maps with dense sums."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from conftest import PROGRAM

import alternans
from reproduction import registry
from reproduction.__main__ import main
from reproduction.registry import Input
from reproduction.runner import Runner

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    assert main(["--quick", "4", "6", "10", "11", "-n", "2", "-o", str(folder)]) == 0
    return folder


def stage_ends(paper, name):
    return alternans.load_summary(paper / "runs" / name).groupby(["run", "stage"]).last()


def test_onset(paper):
    r1 = alternans.load_summary(paper / "runs/fig04_onset").set_index("lambda")["r1"]
    assert r1[15] == pytest.approx(0.74036 + 0.0003, abs=3e-4)
    assert r1[30] == pytest.approx(0.72480 + 0.0003, abs=3e-4)


def test_normal_jump(paper):
    jump = stage_ends(paper, "fig06_jump").iloc[0]
    fold = np.sqrt(0.15 / 3)
    assert jump["regime"] == "discontinuous"
    assert [jump["c_minus"], jump["c_plus"]] == pytest.approx([-fold, 2 * fold], rel=0.05)


def test_unidirectional_pinning(paper):
    ends = stage_ends(paper, "fig10_zigzag")
    assert list(ends["x1"]) == pytest.approx([2.987, 2.988, 2.987, 2.287, 2.288], abs=0.02)
    assert list(ends["asymmetry"]) == pytest.approx([0.97, 0.64, 0.97, 0.93, 0.56], abs=0.05)


def test_path_dependence(paper):
    ends = stage_ends(paper, "fig11_paths").xs(2, level="stage")
    assert list(ends["x1"]) == pytest.approx([3.488, 2.209], abs=0.02)
    assert list(ends["asymmetry"]) == pytest.approx([0.78, 0.34], abs=0.05)


def test_each_figure_is_drawn_and_scored(paper):
    card = pd.read_csv(paper / "scorecard.csv")
    assert set(card["figure"]) == {"Fig. 4", "Fig. 6", "Fig. 10", "Fig. 11"}
    assert set(card["verdict"]) == {"agrees"}
    assert len(list((paper / "figures").glob("fig*.p[nd][gf]"))) == 8


def test_missing_results_are_scored_as_such(tmp_path):
    assert main(["10", "--draw-only", "-o", str(tmp_path)]) == 1
    assert list(pd.read_csv(tmp_path / "scorecard.csv")["verdict"]) == ["not measured"]


def test_figures_are_chosen_by_number_name_or_part():
    chosen = registry.select(["7", "Fig08", "table1"])
    assert [entry.heading for entry in chosen] == ["Fig. 7", "Fig. 8", "Table I"]
    assert [source.name for source in registry.inputs_of(chosen)] == ["fig01_survey", "fig01_jumps"]
    numbers = {1, 2, *range(4, 16), *range(23, 27)}
    expected = {f"fig{number:02d}" for number in numbers} | {"table1", "scaling"}
    assert {entry.name for entry in registry.select(["maps"])} == expected
    with pytest.raises(ValueError, match="fig27"):
        registry.select(["27"])


def test_an_input_waits_for_its_start_and_shares_its_failure(tmp_path):
    good = Input("fig06_jump", ("cable.dx=0.1", "protocol=[{beats: 1000}]"))
    bad = Input("fig12_wells", ("parameters.r=4",))
    branch = Input("fig10_zigzag", ("cable.dx=0.1", "protocol=[{beats: 2}]"), start=good)
    orphan = Input("fig09_symmetrizing", start=bad)
    statuses = Runner(PROGRAM, [], 2, tmp_path, quick=True).run([branch, orphan, good, bad])
    assert statuses == {good: 0, branch: 0, bad: 3, orphan: 3}
    x1 = [stage_ends(tmp_path, source.name)["x1"].item() for source in (good, branch)]
    assert x1[1] == pytest.approx(x1[0], abs=0.1)


def test_a_launcher_that_reports_success_but_ran_nothing_is_not_believed(tmp_path):
    source = Input("fig10_zigzag")
    assert Runner(PROGRAM, ["true"], 1, tmp_path).run([source]) == {source: 1}


def test_a_signal_stops_the_script_with_checkpoints(tmp_path):
    script = registry.INPUTS.parents[1] / "jobs/reproduce.sh"
    environment = os.environ | {"ALTERNANS_PYTHON": sys.executable}
    with subprocess.Popen([script, "scaling", "-n", "1", "-o", tmp_path], env=environment) as job:
        while job.poll() is None and not any(tmp_path.glob("runs/*/runs.csv")):
            time.sleep(0.05)
        job.send_signal(signal.SIGTERM)
    assert job.returncode == 75
    (begun,) = (tmp_path / "runs").iterdir()
    assert set(alternans.load(begun)["state"].values) <= {"stopped", "finished", "waiting"}
