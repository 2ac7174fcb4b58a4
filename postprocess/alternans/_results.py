"""One results.h5, as named columns on the file's own axes."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

FORMAT_VERSION = 1
Array = NDArray[Any]


class OutputError(Exception):
    """A folder holds no results that can be read. The message says what to do."""


def open_results(path: Path) -> h5py.File:
    # The program replaces the file in one step, so a reader needs no lock, and Lustre gives none.
    return h5py.File(path, "r", locking=False)


@dataclass(frozen=True)
class Stored:
    """A large two-dimensional dataset, left in its file until it is asked for."""

    path: Path
    name: str
    shape: tuple[int, int]
    fingerprint: int

    @staticmethod
    def of(path: Path, dataset: h5py.Dataset) -> "Stored":
        return Stored(path, dataset.name, dataset.shape, _fingerprint(dataset, len(dataset)))

    def read(self, rows: slice, columns: slice) -> Array:
        with open_results(self.path) as file:
            dataset = file.get(self.name)
            # A running job only appends, which leaves the rows that we know of as they were.
            if dataset is None or _fingerprint(dataset, self.shape[0]) != self.fingerprint:
                raise OutputError(
                    f"{self.path} was overwritten after it was loaded. Load it again."
                )
            rows = slice(*rows.indices(self.shape[0]))
            return np.asarray(dataset[rows, columns])


def _fingerprint(dataset: h5py.Dataset, rows: int) -> int:
    return int(np.sum(dataset[max(rows - 1, 0) : rows].view(np.uint64)))


@dataclass
class Column:
    axes: tuple[str, ...]
    values: Array | Stored
    attrs: dict[str, Any] = field(default_factory=dict)
    is_coordinate: bool = False


@dataclass
class Results:
    columns: dict[str, Column]
    attrs: dict[str, Any]
    parameters: dict[str, float]  # before the protocol starts
    labels: dict[str, float | str]


def read_results(path: Path) -> Results:
    try:
        with open_results(path) as file:
            return _read(path.absolute(), file)
    except (OSError, KeyError) as error:
        raise OutputError(f"{path} is damaged, or is no file of results: {error}") from error


def _read(path: Path, file: h5py.File) -> Results:
    version = int(_plain(file.attrs["format_version"]))
    if version > FORMAT_VERSION:
        raise OutputError(
            f"{path} has format version {version}, and this package reads up to "
            f"{FORMAT_VERSION}. Install the package that came with the program."
        )
    attrs = _attributes(file)
    columns = {"x": _column(file["x"], "point", is_coordinate=True)}
    if "study" in file:
        columns |= _study(path, file["study"])
    if "beat" in file:
        columns |= _records(path, file, attrs["fields"].split())
    if "traces" in file:
        columns |= _traces(path, file["traces"])
    labels = _attributes(file["labels"]) if "labels" in file else {}
    return Results(columns, attrs, _attributes(file["parameters"]), labels)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray) and value.size == 1:
        value = value.item()
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _attributes(group: h5py.Group) -> dict[str, Any]:
    return {name: _plain(value) for name, value in group.attrs.items()}


def _description(dataset: h5py.Dataset) -> dict[str, Any]:
    attrs = dataset.attrs
    return {name: _plain(attrs[name]) for name in ("units", "long_name") if name in attrs}


def _column(dataset: h5py.Dataset, axis: str, is_coordinate: bool = False) -> Column:
    is_text = dataset.dtype.kind in "OS"
    values = dataset.asstr("utf-8")[()].astype(str) if is_text else dataset[()]
    return Column((axis,), values, _description(dataset), is_coordinate)


def _study(path: Path, group: h5py.Group) -> dict[str, Column]:
    # HDF5 lists the columns by name. The summary has them in the study's own order.
    summary = path.with_name("summary.csv")
    header = summary.read_text(errors="replace").partition("\n")[0] if summary.is_file() else ""
    names = [name for name in [*header.split(","), *group] if name in set(group) - {"row"}]
    columns = {name: _column(group[name], "row") for name in dict.fromkeys(names)}
    return columns | {"row": _column(group["row"], "row", is_coordinate=True)}


def _records(path: Path, file: h5py.File, fields: list[str]) -> dict[str, Column]:
    columns = {
        name: _column(file[name], "record", is_coordinate=True)
        for name in ("beat", "stage", "step", "ends_step")
    }
    for name in fields:
        columns[name] = Column(
            ("record", "point"), Stored.of(path, file[name]), _description(file[name])
        )
    columns |= _analysis(file["analysis"])
    for name, dataset in file["parameters"].items():
        column = _column(dataset, "record", is_coordinate=True)
        column.attrs["parameter"] = name
        columns[f"parameter_{name}" if name in columns else name] = column
    return columns


def _analysis(group: h5py.Group) -> dict[str, Column]:
    columns = {name: _column(item, "record") for name, item in group.items() if name != "node"}
    meanings = np.array(_plain(group["regime"].attrs["flag_meanings"]).split())
    columns["regime"].values = meanings[group["regime"][()]]

    # The file lists the nodes of all records in a row. Give each record a line of its own.
    counts = np.nan_to_num(group["nodes"][()]).astype(int)
    order = np.arange(1, counts.max(initial=0) + 1)
    present = order <= counts[:, np.newaxis]
    for name, dataset in group["node"].items():
        if name == "beat":
            continue
        table = np.full(present.shape, np.nan)
        table[present] = dataset[()]
        columns[f"node_{name}"] = Column(("record", "node"), table, _description(dataset))
    meaning = {"units": "1", "long_name": "order of the node from the pacing site"}
    return columns | {"node": Column(("node",), order, meaning, is_coordinate=True)}


def _traces(path: Path, group: h5py.Group) -> dict[str, Column]:
    columns = {}
    for kind, prefix, axes in (
        ("points", "trace", ("sample", "site")),
        ("cable", "cable", ("frame", "point")),
    ):
        for name, dataset in group.get(kind, {}).items():
            if dataset.ndim == 2:
                column = Column(axes, Stored.of(path, dataset), _description(dataset))
            else:
                column = _column(dataset, axes[name == "x"], is_coordinate=True)
            columns[f"{prefix}_{name}"] = column
    return columns
