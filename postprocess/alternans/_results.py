"""One results.h5, as named columns on the file's own axes."""

import contextlib
import errno
import functools
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from alternans._wave_maps import Derived, conduction_velocity

FORMAT_VERSION = 2
HDF5_ATTRIBUTES = ("CLASS", "NAME", "DIMENSION_LIST", "DIMENSION_LABELS", "REFERENCE_LIST")
# In the order of a field's.
SPACE_AXES = {"z": "point_z", "y": "point_y", "x": "point", "member": "member"}
Array = NDArray[Any]


class OutputError(Exception):
    """A folder holds no results that can be read. The message says what to do."""


def open_results(path: Path) -> h5py.File:
    # Opening the folder makes NFS check whether the name still means the same file.
    with contextlib.suppress(OSError):
        os.close(os.open(path.parent, os.O_RDONLY))
    try:
        return _open_unlocked(path)
    except OSError as error:
        if obstacle := _obstacle(path, error):
            raise OutputError(obstacle) from error
        raise


def _open_unlocked(path: Path) -> h5py.File:
    try:
        # The program replaces the file in one step, so a reader needs no lock.
        return h5py.File(path, "r", locking=False)
    except OSError as error:
        # HDF5 wants the same setting as before for a file that this process has open already.
        if "locking" not in str(error) or "don't match" not in str(error):
            raise
    return h5py.File(path, "r")


def _obstacle(path: Path, error: OSError) -> str | None:
    """What keeps a file from opening, with the remedy, unless the file itself is at fault."""
    if "is already open for" in str(error):
        return (
            f"{path} is locked: another program has it open for writing. Close it there. "
            f"If that program has crashed, run 'h5clear -s {path}'."
        )
    if "unable to lock" in str(error):
        problem = (
            "is locked by another program. Close it there, or set"
            if error.errno == errno.EWOULDBLOCK
            else "cannot be locked on its file system. Set"
        )
        return f"{path} {problem} HDF5_USE_FILE_LOCKING=FALSE before Python starts, which is safe."
    if isinstance(error, PermissionError):
        return f"{path} cannot be read: permission denied."
    return None


@dataclass(frozen=True)
class Stored:
    """A large dataset, left in its file until it is asked for."""

    path: Path
    name: str
    shape: tuple[int, ...]
    fingerprint: int

    @staticmethod
    def of(path: Path, dataset: h5py.Dataset) -> "Stored":
        return Stored(path, dataset.name, dataset.shape, _fingerprint(dataset, len(dataset)))

    def read(self, rows: slice, *others: slice) -> Array:
        with open_results(self.path) as file:
            dataset = file.get(self.name)
            # A running job only appends, which leaves the rows that we know of as they were.
            if dataset is None or _fingerprint(dataset, self.shape[0]) != self.fingerprint:
                raise OutputError(
                    f"{self.path} was overwritten after it was loaded. Load it again."
                )
            rows = slice(*rows.indices(self.shape[0]))
            return np.asarray(dataset[(rows, *others)])


def _fingerprint(dataset: h5py.Dataset, rows: int) -> int:
    return int(np.sum(dataset[max(rows - 1, 0) : rows].view(np.uint64)))


@dataclass(frozen=True)
class LocalValues:
    """A heterogeneous parameter at each record and point, worked out when it is asked for."""

    profile: Array
    slope: Array
    changes: Array  # of the nominal value since the start, at each record

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.changes), *self.profile.shape

    def read(self, rows: slice, *others: slice) -> Array:
        shifts = np.multiply.outer(self.changes[rows], self.slope[others])
        return np.asarray(self.profile[others] + shifts)


Deferred = Stored | LocalValues | Derived


@dataclass
class Column:
    axes: tuple[str, ...]
    values: Array | Deferred
    attrs: dict[str, Any] = field(default_factory=dict)
    is_coordinate: bool = False


@dataclass
class Results:
    columns: dict[str, Column]
    attrs: dict[str, Any]
    parameters: dict[str, float]  # before the protocol starts
    labels: dict[str, float | str]
    units: dict[str, str]  # of the parameters, and of the grid's lengths


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray) and value.size == 1:
        value = value.item()
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _by_record(listed: Array, counts: Array) -> Array:
    """A row for each record, which has this many of the values. NaN pads it."""
    present = np.arange(counts.max(initial=0)) < counts[:, np.newaxis]
    table = np.full(present.shape, np.nan)
    table[present] = listed
    return table


def _numbering(axis: str, count: int) -> Column:
    return Column((axis,), np.arange(count), {"units": "1", "long_name": axis}, is_coordinate=True)


def _wave_maps(columns: dict[str, Column]) -> dict[str, Column]:
    scales = [np.asarray(columns[axis].values) for axis in "xyz" if axis in columns]
    spacings = [scale[1] for scale in scales if len(scale) > 1]
    activation, apd = (getattr(columns.get(name), "values", None) for name in ("activation", "apd"))
    if not (spacings and isinstance(activation, Stored) and isinstance(apd, Stored)):
        return {}
    axes = columns["apd"].axes
    velocity = Derived(functools.partial(conduction_velocity, dx=spacings[0]), (activation,))
    return {
        "cv": Column(axes, velocity, {"units": "cm/ms", "long_name": "conduction velocity"}),
        "repolarisation_time": Column(
            axes,
            Derived(np.add, (activation, apd)),
            {"units": "ms", "long_name": "end of the action potential, after the stimulus"},
        ),
    }


class Reader:
    """Reads the files of one folder. They describe their datasets alike, so it asks only once:
    in a sweep of thousands of runs, the attributes would take longer than the data."""

    def __init__(self) -> None:
        self._descriptions: dict[str, dict[str, Any]] = {}

    def read(self, path: Path) -> Results:
        try:
            with open_results(path) as self._file:
                self._path = path.absolute()
                return self._results()
        except (OSError, KeyError) as error:
            raise OutputError(f"{path} is damaged, or is no file of results: {error}") from error

    def _results(self) -> Results:
        attrs = self._attributes("/")
        if attrs["format_version"] > FORMAT_VERSION:
            raise OutputError(
                f"{self._path} has format version {attrs['format_version']}, and this package "
                f"reads up to {FORMAT_VERSION}. Install the package that came with the program."
            )
        space = {name: axis for name, axis in SPACE_AXES.items() if name in self._file}
        columns = {
            name: self._column(name, space[name], is_coordinate=True) for name in reversed(space)
        }
        self._field_axes = tuple(space.values())
        if "study" in self._file:
            columns |= self._study()
        if "beat" in self._file:
            columns |= self._records(attrs["fields"].split())
            if "repolarisation" in attrs:
                columns["apd"].attrs["symbol"] = f"APD{attrs['repolarisation']:g}"
            columns |= _wave_maps(columns)
        if "ecg" in self._file:
            columns |= self._ecg()
        if "analysis/vertex" in self._file:
            columns |= self._lines(np.nan_to_num(self._values("analysis/nodes")).astype(int))
        if "activations" in self._file:
            columns |= self._activations()
        if "tips" in self._file:
            columns |= self._tips()
        if "filaments" in self._file:
            columns |= self._filaments()
        site = "sheet_site" if "y" in space else "site" if "x" in space else "traced_member"
        columns |= self._traces("traces/points", "trace", ("sample", site))
        columns |= self._traces("traces/cable", "cable", ("frame", "point"))
        columns |= self._traces("traces/sheet", "sheet", ("snapshot", *self._field_axes))
        columns |= self._traces("traces/slab", "slab", ("slab_snapshot", *self._field_axes))
        columns |= self._traces("traces/population", "population", ("member_frame", "member"))
        lengths = ("length", "width", "height", "depth", "dx")
        units = dict.fromkeys(lengths, columns["x"].attrs["units"]) if "x" in space else {}
        units |= self._description("units") if "units" in self._file else {}
        parameters, labels = self._attributes("parameters"), self._attributes("labels")
        columns |= self._heterogeneity(parameters)
        return Results(columns, attrs, parameters, labels, units)

    def _attributes(self, name: str) -> dict[str, Any]:
        attrs = self._file[name].attrs
        return {key: _plain(attrs[key]) for key in attrs if key not in HDF5_ATTRIBUTES}

    def _description(self, name: str) -> dict[str, Any]:
        if name not in self._descriptions:
            self._descriptions[name] = self._attributes(name)
        return dict(self._descriptions[name])

    def _names_in(self, group: str) -> list[str]:
        return list(self._file.get(group, ()))

    def _values(self, name: str) -> Array:
        dataset = h5py.h5d.open(self._file.id, name.encode())  # a fifth of the time of file[name]
        if dataset.dtype.kind in "OS":
            return np.asarray(self._file[name].asstr("utf-8")[()], str)
        values = np.empty(dataset.shape, dataset.dtype)
        dataset.read(h5py.h5s.ALL, h5py.h5s.ALL, values)
        return values

    def _column(self, name: str, axis: str, is_coordinate: bool = False) -> Column:
        return Column((axis,), self._values(name), self._description(name), is_coordinate)

    def _stored(self, name: str, axes: tuple[str, ...]) -> Column:
        return Column(axes, Stored.of(self._path, self._file[name]), self._description(name))

    def _study(self) -> dict[str, Column]:
        # HDF5 lists the columns by name. The summary has them in the study's own order.
        summary = self._path.with_name("summary.csv")
        header = summary.read_text(errors="replace").partition("\n")[0] if summary.is_file() else ""
        members = self._names_in("study")
        names = dict.fromkeys(name for name in [*header.split(","), *members] if name in members)
        columns = {name: self._column(f"study/{name}", "row", name == "row") for name in names}
        for name in self._names_in("profiles"):
            columns[name] = self._stored(f"profiles/{name}", ("row", *self._field_axes))
        return columns

    def _records(self, fields: list[str]) -> dict[str, Column]:
        counters = ("beat", "stage", "step", "ends_step")
        columns = {name: self._column(name, "record", is_coordinate=True) for name in counters}
        columns |= {name: self._stored(name, ("record", *self._field_axes)) for name in fields}
        columns |= {
            name: self._column(name, "record") for name in ("start", "wait") if name in self._file
        }
        if "analysis" in self._file:
            columns |= self._analysis()
        taken = [*columns, *(self._names_in("heterogeneity") if "member" in self._file else ())]
        for name in self._names_in("parameters"):
            column = self._column(f"parameters/{name}", "record", is_coordinate=True)
            column.attrs["parameter"] = name
            columns[f"parameter_{name}" if name in taken else name] = column
        return columns

    def _analysis(self) -> dict[str, Column]:
        names = [name for name in self._names_in("analysis") if name not in ("node", "vertex")]
        columns = {name: self._column(f"analysis/{name}", "record") for name in names}
        regime = columns["regime"]
        meanings = np.array(regime.attrs.pop("flag_meanings").split())
        regime.values, regime.attrs = meanings[np.asarray(regime.values)], {"long_name": "regime"}
        return columns | self._nodes(np.nan_to_num(np.asarray(columns["nodes"].values)).astype(int))

    def _nodes(self, counts: Array) -> dict[str, Column]:
        """The file lists the nodes of all records in a row. Give each record a line of its own."""
        order = np.arange(1, counts.max(initial=0) + 1)
        meaning = {"units": "1", "long_name": "order of the node from the pacing site"}
        columns = {"node": Column(("node",), order, meaning, is_coordinate=True)}
        for name in self._names_in("analysis/node"):
            if name != "beat":
                listed = self._column(f"analysis/node/{name}", "node")
                table = _by_record(np.asarray(listed.values), counts)
                columns[f"node_{name}"] = Column(("record", "node"), table, listed.attrs)
        return columns

    def _lines(self, lines: Array) -> dict[str, Column]:
        """The vertices of a sheet's nodal lines, of which each record has this many."""
        sizes = np.nan_to_num(_by_record(self._values("analysis/node/vertices"), lines)).astype(int)
        counts = sizes.sum(axis=1)
        owners = np.repeat(np.indices(sizes.shape)[1] + 1, sizes.ravel())
        meaning = {"units": "1", "long_name": "nodal line to which the vertex belongs"}
        columns = {
            "vertex": _numbering("vertex", counts.max(initial=0)),
            "vertex_node": Column(("record", "vertex"), _by_record(owners, counts), meaning),
        }
        for axis in "xy":
            name = f"analysis/vertex/{axis}"
            table = _by_record(self._values(name), counts)
            columns[f"vertex_{axis}"] = Column(("record", "vertex"), table, self._description(name))
        return columns

    def _activations(self) -> dict[str, Column]:
        axes = ("layer", *self._field_axes)
        return {
            "layer": _numbering("layer", len(self._file["activations/paced"])),
            "layer_paced": self._column("activations/paced", "layer", is_coordinate=True),
        } | {
            f"activations_{name}": self._stored(f"activations/{name}", axes)
            for name in ("time", "apd", "ca_peak", "beat")
        }

    def _tips(self) -> dict[str, Column]:
        return {
            "census_time": self._column("tips/census/time", "census", is_coordinate=True),
            "tip_count": self._column("tips/census/count", "census"),
            "tip": _numbering("tip", len(self._file["tips/time"])),
        } | {
            f"tip_{name}": self._column(f"tips/{name}", "tip")
            for name in ("time", "id", "x", "y", "chirality")
        }

    def _filaments(self) -> dict[str, Column]:
        """`filament_length` is the analysis's, so the other lengths have longer names."""
        sizes = self._values("filaments/vertices").astype(int)
        owners = np.repeat(np.arange(len(sizes)), sizes)
        meaning = {"units": "1", "long_name": "filament to which the vertex belongs"}
        return {
            "census_time": self._column("filaments/census/time", "census", is_coordinate=True),
            "filament_count": self._column("filaments/census/count", "census"),
            "filament_total_length": self._column("filaments/census/length", "census"),
            "filament": _numbering("filament", len(sizes)),
            "filament_time": self._column("filaments/time", "filament"),
            "filament_arc_length": self._column("filaments/length", "filament"),
            "filament_is_closed": self._column("filaments/is_closed", "filament"),
            "filament_vertex": _numbering("filament_vertex", len(owners)),
            "vertex_filament": Column(("filament_vertex",), owners, meaning),
        } | {
            f"filament_{axis}": self._column(f"filaments/vertex/{axis}", "filament_vertex")
            for axis in "xyz"
        }

    def _heterogeneity(self, parameters: dict[str, float]) -> dict[str, Column]:
        columns = {}
        for name in self._names_in("heterogeneity"):
            group = f"heterogeneity/{name}"
            profile = self._column(f"{group}/profile", "point", is_coordinate=True)
            profile.axes = self._field_axes
            columns[name if "member" in self._file else f"profile_{name}"] = profile
            if name in self._names_in("parameters"):
                changes = self._values(f"parameters/{name}") - parameters[name]
                slope = self._values(f"{group}/slope")
                local = LocalValues(np.asarray(profile.values), slope, changes)
                axes = ("record", *self._field_axes)
                columns[f"local_{name}"] = Column(axes, local, dict(profile.attrs))
        return columns

    def _ecg(self) -> dict[str, Column]:
        coordinates = {
            "ecg_time": ("time", "ecg_sample"),
            "ecg_beat": ("beat", "ecg_sample"),
            "twa_beat": ("alternans/beat", "ecg_beat"),
            "electrode": ("electrode", "electrode"),
            "electrode_x": ("x", "electrode"),
            "electrode_y": ("y", "electrode"),
            "electrode_z": ("z", "electrode"),
            "lead": ("leads/lead", "lead"),
            "lead_positive": ("leads/positive", "lead"),
            "lead_negative": ("leads/negative", "lead"),
        }
        potentials = {
            "ecg": ("potential", "ecg_sample", "electrode"),
            "t_wave_alternans": ("alternans/t_wave", "ecg_beat", "electrode"),
            "lead_ecg": ("leads/potential", "ecg_sample", "lead"),
            "lead_t_wave_alternans": ("leads/t_wave", "ecg_beat", "lead"),
        }
        return {
            name: self._column(f"ecg/{path}", axis, is_coordinate=True)
            for name, (path, axis) in coordinates.items()
            if f"ecg/{path}" in self._file
        } | {
            name: self._stored(f"ecg/{path}", (rows, channels))
            for name, (path, rows, channels) in potentials.items()
            if f"ecg/{path}" in self._file
        }

    def _traces(self, group: str, prefix: str, axes: tuple[str, ...]) -> dict[str, Column]:
        scales = {"time": axes[0], "beat": axes[0]} | dict.fromkeys((*SPACE_AXES, "site"), axes[1])
        return {
            f"{prefix}_{name}": self._column(f"{group}/{name}", scales[name], is_coordinate=True)
            if name in scales
            else self._stored(f"{group}/{name}", axes)
            for name in self._names_in(group)
        }
