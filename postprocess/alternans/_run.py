"""Runs the simulator from Python."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from alternans._folder import load

_STOPPED = 75
_CHECKOUT_PROGRAM = Path(__file__).resolve().parents[2] / "build/bin/alternans"


class RunError(RuntimeError):
    """The program did not finish. The text is its own message, and `status` its exit status."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


def _program() -> str:
    found = os.environ.get("ALTERNANS") or shutil.which("alternans")
    if not found and not _CHECKOUT_PROGRAM.exists():
        raise FileNotFoundError("the program is not on the path; set ALTERNANS to its file")
    return found or str(_CHECKOUT_PROGRAM)


def _plain(value: object) -> object:
    """For JSON, which the program reads as YAML."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, range):
        return list(value)
    if isinstance(value, xr.Dataset):
        value = value.to_dataframe()
    if isinstance(value, pd.DataFrame):
        is_numbered = value.index.name == "member"
        return (value.reset_index() if is_numbered else value).to_dict("list")
    if isinstance(value, np.ndarray) and value.dtype.names:
        return {name: value[name] for name in value.dtype.names}
    if isinstance(value, xr.DataArray):
        value = value.values
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"an input cannot hold {value!r}")


def _follow(command: list[str], quiet: bool) -> tuple[int, list[str]]:
    """The exit status, and the program's warnings and errors."""
    environment = {"ALTERNANS_PYTHON": sys.executable} | dict(os.environ)
    messages: list[str] = []
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=environment,
        text=True,
        errors="replace",
        start_new_session=True,  # so that an interrupt reaches it only as a request to stop
    ) as process:
        try:
            for line in process.stdout or ():
                if not quiet or line.startswith("alternans: "):
                    print(line, end="", flush=True)
                messages.append(line.rstrip())
        except KeyboardInterrupt:
            process.send_signal(signal.SIGUSR1)
            process.communicate()
            raise
    return process.returncode, messages


def run(
    input: str | os.PathLike[str] | Mapping[str, Any],
    folder: str | os.PathLike[str],
    ranks: int = 1,
    *,
    overwrite: bool = False,
    quiet: bool = False,
) -> xr.Dataset:
    """Runs an input file or a dict of its keys, or goes on with it, and returns what load() does.

    An interrupt stops the run with a checkpoint. Raises RunError if it does not finish.
    """
    if ranks < 1:
        raise ValueError("ranks must be at least 1")
    launcher = shlex.split(os.environ.get("ALTERNANS_LAUNCHER", "mpirun"))
    command = [*launcher, "-n", str(ranks)] if ranks > 1 else []
    with tempfile.TemporaryDirectory() as scratch:
        if isinstance(input, Mapping):
            path = Path(scratch, "input")
            text = json.dumps(dict(input), default=_plain, indent=1, ensure_ascii=False)
            path.write_text(text, encoding="utf-8")
        else:
            path = Path(input).absolute()
        command += [_program(), "run", str(path), "-o", str(Path(folder).absolute())]
        status, lines = _follow(command + ["--overwrite"] * overwrite + ["--quiet"] * quiet, quiet)
    if status == 0:
        return load(folder)
    own = [line.removeprefix("alternans: ") for line in lines if line.startswith("alternans: ")]
    message = own[-1] if own and status != _STOPPED else "\n".join(lines[-10:])
    raise RunError(message.replace(scratch + os.sep, ""), status)
