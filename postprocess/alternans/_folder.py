"""An output folder, of a single run or of a sweep."""

import csv
import os
from pathlib import Path

import pandas as pd
import xarray as xr

from alternans._dataset import run_dataset, sweep_dataset
from alternans._results import OutputError, Reader

__all__ = ["OutputError", "load", "load_summary"]

MOST_BYTES_READ_AT_ONCE = 256 * 2**20


def load(folder: str | os.PathLike[str]) -> xr.Dataset:
    """The results in `folder`: a run, a study or a sweep, finished or as far as it has got.

    A run has the dimensions `beat`, `x` and `node`, a sheet adds `y`, and a slab `z` too.
    A population has `beat` and `member`, a study has `row`, and a sweep adds `run`.
    Results of more than 256 MiB stay on disk, and only the parts that are indexed are read.
    """
    dataset = open_folder(Path(folder))
    return dataset.load() if dataset.nbytes <= MOST_BYTES_READ_AT_ONCE else dataset


def load_summary(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """The folder's summary.csv, with exact numbers, NaN where undefined, and names as given."""
    path = Path(folder) / "summary.csv"
    if not path.is_file():
        raise _nothing_in(Path(folder))
    return _read_table(path)


def open_folder(folder: Path) -> xr.Dataset:
    """As load(), with every field left on disk."""
    if (folder / "runs.csv").is_file():
        return _open_sweep(folder)
    path = folder if folder.is_file() else folder / "results.h5"
    if not path.is_file():
        raise _nothing_in(folder)
    return run_dataset(Reader().read(path)).assign_attrs(state=_state(path.parent))


def _open_sweep(folder: Path) -> xr.Dataset:
    table = _read_table(folder / "runs.csv")
    folders = [folder / "runs" / f"{run:04d}" for run in table["run"]]
    # States first: a run that is called finished then has all its records.
    states = [_state(run) for run in folders]
    reader, files = Reader(), [run / "results.h5" for run in folders]
    runs = [reader.read(file) if file.is_file() else None for file in files]
    labels = table.drop(columns=["run", "beats", "cost"])
    return sweep_dataset(runs, labels).assign_coords(state=("run", states))


def _state(folder: Path) -> str:
    try:
        lines = (folder / "status.txt").read_text(errors="replace").splitlines()
    except FileNotFoundError:
        return "unknown" if (folder / "results.h5").exists() else "waiting"
    states = (line.removeprefix("state:").strip() for line in lines if line.startswith("state:"))
    return next(states, "unknown")


def _nothing_in(folder: Path) -> OutputError:
    if (folder / "input.yaml").is_file():
        return OutputError(f"{folder} has no results yet. They appear at the first checkpoint.")
    problem = "holds no results" if folder.exists() else "does not exist"
    return OutputError(f"{folder} {problem}. Give the folder that `alternans run -o` wrote.")


def _read_table(path: Path) -> pd.DataFrame:
    try:
        table = pd.read_csv(
            path, dtype=str, keep_default_na=False, encoding_errors="replace", index_col=False
        )
    except (OSError, ValueError, csv.Error) as error:
        raise OutputError(f"{path} cannot be read: {error}") from error
    return pd.DataFrame({name: _typed(name, table[name].tolist()) for name in table.columns})


def _typed(name: str, cells: list[str]) -> "pd.Series[int] | pd.Series[float] | pd.Series[str]":
    # A case may well be called "nan" or "inf".
    if name not in ("case", "failure", "regime"):
        try:
            if name in ("run", "stage", "step", "beat", "member") and all(cells):
                return pd.Series([int(cell) for cell in cells])
            return pd.Series([float(cell or "nan") for cell in cells])
        except ValueError:
            pass
    return pd.Series([cell.removeprefix("'") for cell in cells])
