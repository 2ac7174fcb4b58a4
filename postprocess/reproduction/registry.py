"""Which figures there are, and the inputs that each needs."""

import importlib
import json
import pkgutil
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

import alternans
from reproduction.scorecard import Check

INPUTS = Path(__file__).resolve().parents[2] / "input" / "paper"
PAPER = ("maps", "ionic")
PARTS = (*PAPER, "studies")


@dataclass(frozen=True)
class Input:
    """The file input/paper/NAME.yaml, and how to run it."""

    name: str
    quick: tuple[str, ...] = ()  # each KEY=VALUE, for --set, in the quick form
    settings: tuple[str, ...] = ()  # the same, in every form
    scales: tuple[str, ...] = ()  # the keys that --scale multiplies
    ranks: int = 1  # the most that it can put to use
    start: "Input | None" = None  # a single run, whose final state this one starts from
    simulate: bool = True  # false if only its theory is wanted
    command: Literal["run", "restitution", "stability"] = "run"
    file: str = ""  # in place of NAME, where several inputs share one
    maps_of: "Input | None" = None  # a reduction, whose maps.yaml is the file

    @property
    def path(self) -> Path:
        """Of the file, or of the reduction's that it comes from."""
        return self.maps_of.path if self.maps_of else INPUTS / f"{self.file or self.name}.yaml"

    @property
    def parent(self) -> "Input | None":
        """What must have finished before it."""
        return self.start or self.maps_of


@dataclass(frozen=True)
class Results:
    """The output of one reproduction, as the figures read it."""

    folder: Path
    quick: bool
    ask_theory: Callable[[Input], str]

    def of(self, source: Input) -> Path:
        return self.folder / "runs" / source.name

    def load(self, source: Input) -> xr.Dataset:
        return alternans.load(self.of(source))

    def summary(self, source: Input) -> pd.DataFrame:
        return alternans.load_summary(self.of(source))

    def theory(self, source: Input) -> list[dict[str, Any]]:
        """What `alternans theory --json` says of each run."""
        return [json.loads(line) for line in self.ask_theory(source).splitlines()]


def step_ends(sweep: xr.Dataset, run: int) -> list[xr.Dataset]:
    """One run's records at the end of each hold or ramp step, whether or not runs share beats."""
    records = sweep.isel(run=run)
    ends = records["ends_step"]
    return [records.isel({ends.dims[0]: i}) for i, flag in enumerate(ends.values) if flag == 1]


Draw = Callable[[Results], tuple[Figure, list[Check]]]


@dataclass(frozen=True)
class Entry:
    name: str  # as on the command line, and the stem of its picture: fig07, table1, scaling
    title: str
    part: str
    inputs: tuple[Input, ...]
    draw: Draw

    @property
    def heading(self) -> str:
        words = self.name.capitalize().replace("_", " ")
        return re.sub(r"^Fig0*", "Fig. ", words).replace("Table1", "Table I")


_entries: dict[str, Entry] = {}


def figure(name: int | str, title: str, *inputs: Input) -> Callable[[Draw], Draw]:
    """Registers a function that draws one of the paper's figures and checks its claims."""

    def register(draw: Draw) -> Draw:
        part = draw.__module__.split(".")[1]
        entry = Entry(_stem(str(name)), title, part, inputs, draw)
        if _entries.setdefault(entry.name, entry) is not entry:
            raise ValueError(f"{entry.name} is registered twice")
        return draw

    return register


def _stem(name: str) -> str:
    number = re.fullmatch(r"(?:fig)?(\d+)", name)
    return f"fig{int(number[1]):02d}" if number else name


def entries() -> list[Entry]:
    for part in PARTS:
        package = importlib.import_module(f"reproduction.{part}")
        for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
    return sorted(_entries.values(), key=lambda entry: entry.name)


def select(wanted: Sequence[str]) -> list[Entry]:
    """The entries named, by part, name or number; the paper's if none is. Raises ValueError."""
    known = entries()
    stems = {_stem(name.lower()) for name in wanted or PAPER}
    if unknown := stems - {*PARTS, *(entry.name for entry in known)}:
        raise ValueError(f"there is no figure {min(unknown)!r}; --list shows them all")
    return [entry for entry in known if stems & {entry.name, entry.part}]


def inputs_of(chosen: Sequence[Entry]) -> list[Input]:
    """What must be simulated, each input once and after the one that it starts from."""

    def lineage(source: Input | None) -> list[Input]:
        return [*lineage(source.parent), source] if source and source.simulate else []

    return list(dict.fromkeys(i for e in chosen for source in e.inputs for i in lineage(source)))
