"""XDMF files. $ALTERNANS_VTK_PYTHON names a Python whose VTK has the Xdmf3 reader."""

import json
import os
import subprocess
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

SHEET = {"width": 0.5, "height": 0.3}
CORNER = {"region": {"x": [0.3, 9], "y": [0, 0.1]}}
# Prints the bounds and the arrays that one of ParaView's readers gives at each time.
READER = """
import json, sys
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader
from vtkmodules.vtkIOXdmf3 import vtkXdmf3Reader

def frames(reader, path):
    reader.SetFileName(path)
    reader.UpdateInformation()
    for time in reader.GetOutputInformation(0).Get(Pipeline.TIME_STEPS()):
        reader.UpdateTimeStep(time)
        image = reader.GetOutputDataObject(0)
        data = image.GetPointData()
        arrays = map(data.GetArray, range(data.GetNumberOfArrays()))
        yield time, image.GetBounds(), {a.GetName(): vtk_to_numpy(a).tolist() for a in arrays}

spatial = vtkXdmf3Reader()
spatial.SetFileSeriesAsTime(False)
readers = vtkXdmfReader(), vtkXdmf3Reader(), spatial
json.dump([list(frames(reader, sys.argv[1])) for reader in readers], sys.stdout)
"""


def series_of(found):
    tissue = "slab" if "z" in found else "sheet"
    return {
        "results": ("", "beat", {"a", "activation", "apd", "c", "ca_peak", "di"}),
        "snapshots": (f"traces/{tissue}/", "time", {"ca", "v"}),
    }


@pytest.fixture(params=[{"sheet": SHEET}, {"slab": SHEET | {"depth": 0.04}}], ids=["sheet", "slab"])
def moved(ionic, tmp_path, request):
    """The arrays of a run that was extended on two ranks, and whose folder was then moved."""
    output = {"traces": {"beats": [2], "interval": 100}}
    keys = request.param | {"stimulus": CORNER, "output": output}
    ionic(**keys, protocol=[{"beats": 2}])
    found = ionic(**keys, protocol=[{"beats": 3}], goes_on=True, ranks=2)
    (tmp_path / "out").rename(tmp_path / "moved")
    return found


def test_each_frame_is_a_whole_dataset(moved, tmp_path):
    for name, (group, times, fields) in series_of(moved).items():
        grids = ElementTree.parse(tmp_path / f"moved/{name}.xdmf").findall("Domain/Grid/Grid")
        assert [float(grid.find("Time").get("Value")) for grid in grids] == list(
            moved[group + times]
        )
        for row, grid in enumerate(grids):
            items = {part.get("Name"): part.find("DataItem") for part in grid.iter("Attribute")}
            assert items.keys() == fields
            for field, item in items.items():
                path, dataset = item.text.split(":")
                with h5py.File(tmp_path / "moved" / path) as file:
                    assert item.get("Dimensions") == " ".join(map(str, file[dataset].shape))
                    assert_array_equal(np.squeeze(file[dataset]), moved[group + field][row])


@pytest.mark.skipif("ALTERNANS_VTK_PYTHON" not in os.environ, reason="needs ALTERNANS_VTK_PYTHON")
def test_all_three_readers_of_paraview_show_the_data(moved, tmp_path):
    # Another run's results lie in the working folder.
    with h5py.File(tmp_path / "results.h5", "w") as other:
        other["apd"] = np.zeros_like(moved["apd"])
    for name, (group, times, fields) in series_of(moved).items():
        command = [
            os.environ["ALTERNANS_VTK_PYTHON"],
            "-I",
            "-c",
            READER,
            f"moved/{name}.xdmf",
        ]
        for frames in json.loads(subprocess.check_output(command, cwd=tmp_path)):
            assert_allclose([frame[0] for frame in frames], moved[group + times])
            for row, (_, bounds, arrays) in enumerate(frames):
                assert_allclose(bounds, [0, 0.5, 0, 0.3, 0, moved.get("z", [0])[-1]])
                assert arrays.keys() == fields
                for field, values in arrays.items():
                    assert_array_equal(values, moved[group + field][row].ravel())


def test_overwriting_removes_only_its_own_files(ionic, tmp_path):
    ionic(sheet=SHEET, protocol=[{"beats": 1}])
    theirs = [tmp_path / "out/snapshots.xdmf.h5", tmp_path / "out/snapshots.xdmf"]
    for path in theirs:
        path.write_text("mine")
        ionic(
            sheet=SHEET,
            protocol=[{"beats": 1}],
            output={"traces": {"beats": [1], "interval": 99}},
        )
    ionic(cable={"length": 0.2}, protocol=[{"beats": 1}])
    assert {path: path.read_text() for path in tmp_path.glob("out/*.xdmf*")} == dict.fromkeys(
        theirs, "mine"
    )
