"""The importer as the program runs it."""

import json
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .refusal import CannotLoadError, NoCompilerError, RefusalError

# importer/findings.cpp reads them.
_STATUSES: dict[type[Exception], int] = {
    RefusalError: 2,
    ImportError: 4,
    NoCompilerError: 5,
    CannotLoadError: 6,
}


def import_cell(
    content: bytes,
    given: dict[str, str],
    compiler: str,
    folder: Path,
    imports: Mapping[str, bytes] | None = None,
) -> dict[str, Any]:
    """`given` has the input's voltage, stimulus and calcium. `folder` is for scratch."""
    from .cell import plan_cell
    from .equations import make_equations
    from .findings import findings
    from .own_stimulus import own_stimulus
    from .plausibility import doubts_about
    from .reading import read
    from .roles import find_roles
    from .singularities import mend
    from .solution import solve

    try:
        source = read(content, imports)
        roles = find_roles(source, given)
        equations, mended = mend(make_equations(source, roles))
        try:
            solution = solve(equations, compiler, folder)
        except RefusalError as error:
            error.args = ("; ".join([str(error), *roles.guesses]),)  # one may be the cause
            raise
        roles.guesses += doubts_about(equations, solution)
        stimulus = own_stimulus(source, roles, equations.stimulus_gain)
        return findings(plan_cell(equations, solution), roles, mended) | {"own_stimulus": stimulus}
    except RecursionError as error:
        raise RefusalError("its equations are nested too deeply") from error


def main(arguments: list[str]) -> int:
    """The source lies in a folder that holds nothing else but the files that it imports."""
    source, target, compiler, *names = arguments
    folder, home = Path(target).parent, Path(source).parent
    files = {p.relative_to(home).as_posix(): p.read_bytes() for p in home.rglob("*") if p.is_file()}
    # Myokit writes to the home folder when it is imported, and the BLAS would start threads.
    os.environ.update(HOME=str(folder), OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    sys.setrecursionlimit(4000)
    given = dict(zip(("voltage", "stimulus", "calcium"), names, strict=True))
    try:
        found = import_cell(files.pop(Path(source).name), given, compiler, folder, files)
    except tuple(_STATUSES) as error:
        sys.stdout.buffer.write(str(error).encode())
        return next(status for kind, status in _STATUSES.items() if isinstance(error, kind))
    Path(target).write_text(json.dumps(found, allow_nan=False) + "\n", encoding="utf-8")
    return 0
