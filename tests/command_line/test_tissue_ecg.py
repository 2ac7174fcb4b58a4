"""The pseudo-ECG of sheets and slabs."""

import numpy as np
import pytest

GRID = {"numerics": {"front": "grid"}, "parameters": {"bcl": 300}, "protocol": [{"beats": 2}]}


def solid_angle(distance, width, height):
    """Of a rectangle, from a place in front of its middle."""
    diagonal = np.hypot(np.hypot(width, height), 2 * distance)
    return 4 * np.arctan(width * height / (2 * distance * diagonal))


# Each plane of a plane wave is a double layer, whose potential is its solid angle times its fall.
def test_a_plane_wave_in_a_slab_has_the_potential_of_its_solid_angles(ionic):
    output = {"ecg": {"at": [[1.5, 0.1, 0.05]]}, "traces": {"beats": [1]}}
    keys = GRID | {"protocol": [{"beats": 1}], "output": output}
    found = ionic(**keys, slab={"width": 1, "height": 0.2, "depth": 0.1})
    falls = -np.diff(found["traces/slab/v"][:, 0, 0], axis=1)
    expected = falls @ solid_angle(1.5 - (found["x"][1:] - 0.01), 0.2, 0.1)
    potential = found["ecg/potential"][: len(expected), 0]
    np.testing.assert_allclose(potential, expected, atol=1e-3 * expected.max())


def test_oblique_fibres_weigh_the_gradient(ionic):
    fibres = {"bcl": 300, "diffusion": 2e-3, "diffusion_across": 5e-4, "fibre_angle": 30}
    output = {"ecg": {"at": [[1, -0.5, 0.4]]}, "traces": {"beats": [1]}}
    keys = GRID | {"parameters": fibres, "protocol": [{"beats": 1}], "output": output}
    corner = {"region": {"centre": [0, 0], "radius": 0.2}}
    found = ionic(**keys, sheet={"width": 0.6, "height": 0.4}, stimulus=corner)
    v = found["traces/sheet/v"]
    rise_x, rise_y = np.diff(v, axis=2), np.diff(v, axis=1)
    gradient = np.stack([rise_x[:, 1:] + rise_x[:, :-1], rise_y[..., 1:] + rise_y[..., :-1]]) / 0.04
    away = np.stack(np.meshgrid(1 - (found["x"][1:] - 0.01), -0.5 - (found["y"][1:] - 0.01)))
    field = away / ((away**2).sum(axis=0) + 0.4**2) ** 1.5
    fibre = np.array([np.sqrt(3), 1]) / 2
    tensor = np.eye(2) / 4 + 0.75 * np.outer(fibre, fibre)
    expected = -np.einsum("atyx,ab,byx->t", gradient, tensor, field) * 0.02**2
    potential = found["ecg/potential"][: len(expected), 0]
    np.testing.assert_allclose(potential, expected, atol=3e-3 * np.abs(expected).max())


@pytest.mark.parametrize(
    "tissue",
    [{"sheet": {"width": 0.5, "height": 0.3}}, {"slab": {"width": 0.3, "height": 0, "depth": 0.1}}],
)
def test_a_lead_is_a_difference_with_the_same_bits_on_any_ranks(ionic, tissue):
    ecg = {"at": [[2, 0], [-1, 1, 1], [0, 0, -3]], "leads": [[0, 1], [2, 0]]}
    keys = GRID | tissue | {"output": {"ecg": ecg}}
    whole = ionic(**keys, out="whole")
    own = whole["ecg/potential"]
    np.testing.assert_array_equal(whole["ecg/leads/potential"], own[:, [0, 2]] - own[:, [1, 0]])
    sizes = whole["ecg/alternans/t_wave"][1]
    assert abs(sizes[0] - sizes[1]) <= whole["ecg/leads/t_wave"][1, 0] <= sizes[0] + sizes[1] + 1e-9
    ionic(**keys | {"protocol": [{"beats": 1}]})
    continued = ionic(**keys, goes_on=True, ranks=2)
    for name in (name for name in whole if name.startswith("ecg/")):
        np.testing.assert_array_equal(continued[name], whole[name], err_msg=name)


@pytest.mark.parametrize(
    ("ecg", "cause"),
    [
        ({"at": [[0.1, 0.1]]}, "touches the tissue"),
        ({"at": [1, 1, 1]}, "no position"),
        ({"at": [[1, 1]], "leads": [[0, 1]]}, "leads"),
        ({"at": [[1, 1], [2, 2]], "leads": [0, 1]}, "no lead"),
    ],
)
def test_impossible_electrodes_are_refused(ionic, ecg, cause):
    keys = GRID | {"sheet": {"width": 0.5, "height": 0.3}, "output": {"ecg": ecg}}
    assert cause in ionic(**keys, status=2)
