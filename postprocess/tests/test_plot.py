import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import alternans
from alternans._command import main
from alternans._pictures import pictures_of
from alternans._pictures.nodes import legs


def pictures(folder):
    return dict(pictures_of(alternans.load(folder)))


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("ramp", {"profiles", "space_time", "history", "nodes_against_lambda"}),
        ("grid_sweep", {"sweep", "phase_diagram", "profiles"}),
        ("uneven_sweep", {"sweep", "profiles", "nodes_against_lambda"}),
        ("search", {"sweep"}),
        ("traced", {"profiles", "fields", "space_time", "history", "traces", "waves"}),
    ],
)
def test_the_pictures_suit_the_results(source, expected, request, tmp_path):
    written = alternans.plot(request.getfixturevalue(source), tmp_path, ["png"])
    assert {path.stem for path in written} == expected


def test_the_command_writes_png_and_pdf_beside_the_results(search, capsys):
    assert main([str(search)]) == 0
    png, pdf = search / "plots/sweep.png", search / "plots/sweep.pdf"
    assert capsys.readouterr().out.splitlines() == [str(png), str(pdf)]
    assert png.read_bytes().startswith(b"\x89PNG")
    assert pdf.read_bytes().startswith(b"%PDF")


def test_the_command_says_why_it_cannot_draw(search, tmp_path, capsys):
    assert main([str(tmp_path)]) == 2
    assert "holds no results" in capsys.readouterr().err
    assert main([str(search), "-o", str(search / "input.yaml")]) == 1
    assert "with -o" in capsys.readouterr().err


def test_profiles_keep_their_phase_on_odd_beats_and_mark_the_stored_nodes(ramp):
    record = alternans.load(ramp).sel(beat=2001)
    lines = {line.get_label(): line for line in pictures(ramp)["profiles"].axes[0].lines}
    assert_array_equal(lines["calcium, c"].get_ydata(), -record["c"])
    assert_array_equal(lines["nodes"].get_xdata(), record["node_x"].dropna("node"))


def test_arrows_follow_the_ramp_down_and_up(ramp):
    arrows = pictures(ramp)["nodes_against_lambda"].axes[1].texts
    assert [np.sign(arrow.xy[0] - arrow.xyann[0]) for arrow in arrows] == [-1, 1]


def test_a_pause_is_no_turning_point():
    parameter = np.array([1, 1, 2, 2, 3, 3, 2, 2, 4.0])
    assert legs(parameter) == [(slice(0, 6), True), (slice(5, 8), False), (slice(7, 9), True)]


def test_axes_carry_units(traced):
    drawn = pictures(traced)
    assert drawn["profiles"].axes[0].get_xlabel() == "x (cm)"
    assert "apd (ms)" in [panel.get_ylabel() for panel in drawn["fields"].axes]


def test_a_table_is_drawn_against_its_first_column_with_a_curve_for_each_kind():
    table = xr.Dataset(
        {
            "kind": ("row", ["p", "p", "q", "q", "q"]),
            "di": ("row", [80.0, 40, 90, 30, np.nan]),
            "apd": ("row", [200.0, 150, 210, 140, np.nan]),
        }
    )
    (panel,) = dict(pictures_of(table))["study"].axes
    curves = {line.get_label(): line.get_xydata().tolist() for line in panel.lines}
    assert curves == {"p": [[40, 150], [80, 200]], "q": [[30, 140], [90, 210]]}
