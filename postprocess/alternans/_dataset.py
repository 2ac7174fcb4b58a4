"""The columns of one run, or of many, as an xarray dataset."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from alternans._results import Array, Column, Deferred, OutputError, Results

# The coordinate that gives its name to each axis of the file.
SCALES = {
    "record": "beat",
    "point": "x",
    "sample": "trace_time",
    "site": "trace_x",
    "frame": "cable_time",
    "ecg_sample": "ecg_time",
    "ecg_beat": "twa_beat",
    "electrode": "electrode",
    "member": "member",
    "traced_member": "trace_member",
    "member_frame": "population_time",
    "lead": "lead",
    "node": "node",
    "row": "row",
    "point_y": "y",
    "point_z": "z",
    "sheet_site": "trace_site",
    "snapshot": "sheet_time",
    "slab_snapshot": "slab_time",
    "vertex": "vertex",
    "layer": "layer",
    "census": "census_time",
    "tip": "tip",
    "filament": "filament",
    "filament_vertex": "filament_vertex",
}


class Stack(BackendArray):
    """Deferred tables along a first axis of runs, padded with NaN, and read only where indexed."""

    def __init__(self, parts: Sequence[Deferred | None], shape: tuple[int, ...]) -> None:
        self.parts = parts
        self.shape = shape
        self.dtype = np.dtype(float)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[int | slice, ...]) -> Array:
        spans = [slice(k, k + 1) if not isinstance(k, slice) else k for k in key]
        runs, *ranges = (range(n)[span] for n, span in zip(self.shape, spans, strict=True))
        block = np.full((len(runs), *map(len, ranges)), np.nan)
        for target, run in zip(block, runs, strict=True):
            part = self.parts[run]
            if part is not None and block.size:
                values = part.read(*(slice(r.start, r.stop, r.step) for r in ranges))
                target[tuple(map(slice, values.shape))] = values
        return block[tuple(slice(None) if isinstance(k, slice) else 0 for k in key)]


def _stacked(columns: Sequence[Column | None], shape: tuple[int, ...]) -> Any:
    parts = [column.values if column else None for column in columns]
    deferred = [None if isinstance(part, np.ndarray) else part for part in parts]
    if any(deferred):
        return indexing.LazilyIndexedArray(Stack(deferred, shape))
    arrays = {run: part for run, part in enumerate(parts) if isinstance(part, np.ndarray)}
    if len(arrays) == shape[0] and all(array.shape == shape[1:] for array in arrays.values()):
        return np.stack(list(arrays.values()))
    kind = np.result_type(*{array.dtype for array in arrays.values()})
    table = np.full(shape, "", kind) if kind.kind == "U" else np.full(shape, np.nan)
    for run, array in arrays.items():
        table[run][tuple(slice(n) for n in array.shape)] = array
    return table


def _shared_scale(columns: Sequence[Column | None]) -> Array | None:
    """The longest of these coordinates, if each of the others is its beginning."""
    scales = [np.asarray(column.values) for column in columns if column]
    longest = max(scales, key=len)
    shared = all(np.array_equal(scale, longest[: len(scale)]) for scale in scales)
    return longest if shared else None


def _combine(runs: Sequence[Results | None]) -> xr.Dataset:
    """Every column along a first dimension `run`. A run that has not begun is all padding."""
    examples: dict[str, Column] = {}
    sizes: dict[str, int] = {}
    for results in filter(None, runs):
        for name, column in results.columns.items():
            if len(examples.setdefault(name, column).axes) != len(column.axes):
                raise OutputError(
                    "This sweep mixes cables, sheets or slabs. Give the folder of one of its runs."
                )
            for axis, size in zip(column.axes, column.values.shape, strict=True):
                sizes[axis] = max(size, sizes.get(axis, 0))

    def of_each_run(name: str) -> list[Column | None]:
        return [results.columns.get(name) if results else None for results in runs]

    coordinates: dict[str, xr.Variable] = {}
    variables: dict[str, xr.Variable] = {}
    dimensions = {axis: "member_row" if axis == "member" else axis for axis in sizes}
    for axis in sizes:
        name = SCALES[axis]
        if (scale := _shared_scale(of_each_run(name))) is not None:
            dimensions[axis] = name
            coordinates[name] = xr.Variable(name, scale, examples.pop(name).attrs)
    for name, column in examples.items():
        values = _stacked(of_each_run(name), (len(runs), *(sizes[axis] for axis in column.axes)))
        dims = ("run", *(dimensions[axis] for axis in column.axes))
        target = coordinates if column.is_coordinate else variables
        target[name] = xr.Variable(dims, values, column.attrs)
    return xr.Dataset(variables, coordinates)


def _attributes(results: Results) -> dict[str, Any]:
    return results.attrs | {f"parameter_{k}": value for k, value in results.parameters.items()}


def run_dataset(results: Results) -> xr.Dataset:
    dataset = _combine([results]).isel(run=0)
    labels = {f"label_{name}": value for name, value in results.labels.items()}
    return dataset.assign_attrs(_attributes(results) | labels)


def sweep_dataset(runs: Sequence[Results | None], labels: pd.DataFrame) -> xr.Dataset:
    """`labels` has a row for each run, and a column for each thing that the sweep varies."""
    dataset = _combine(runs).assign_coords(run=np.arange(len(runs)))
    units = next((results.units for results in runs if results), {})
    names = []
    for label in labels.columns:
        names.append(f"swept_{label}" if label in dataset.variables else label)
        values = labels[label].to_numpy()
        values = values.astype(str) if values.dtype == "O" else values
        attrs = {"units": units[label]} if label in units else {}
        dataset.coords[names[-1]] = ("run", values, attrs)

    each = [_attributes(results) for results in filter(None, runs)]
    first = each[0] if each else {}
    common = {k: value for k, value in first.items() if all(a.get(k) == value for a in each)}
    return dataset.assign_attrs(common | {"swept": " ".join(names)})
