"""The importer as the program runs it."""

import json
import os
import sys
from pathlib import Path
from typing import Any

from .refusal import NoCompilerError, RefusalError

REFUSED, LACKS_MODULE, LACKS_COMPILER = 2, 4, 5


def import_cell(
    content: bytes, given: dict[str, str], compiler: str, folder: Path
) -> dict[str, Any]:
    """`given` has the input's voltage, stimulus and calcium. `folder` is for scratch."""
    from .cell import plan_cell
    from .equations import make_equations
    from .findings import findings
    from .plausibility import doubts_about
    from .reading import read
    from .roles import find_roles
    from .singularities import mend
    from .solution import solve

    try:
        source = read(content)
        roles = find_roles(source, given)
        equations, mended = mend(make_equations(source, roles))
        try:
            solution = solve(equations, compiler, folder)
        except RefusalError as error:
            error.args = ("; ".join([str(error), *roles.guesses]),)  # one may be the cause
            raise
        roles.guesses += doubts_about(equations, solution)
        return findings(plan_cell(equations, solution), roles, mended)
    except RecursionError as error:
        raise RefusalError("its equations are nested too deeply") from error


def main(arguments: list[str]) -> int:
    source, target, compiler, *names = arguments
    folder = Path(target).parent
    # Myokit writes to the home folder when it is imported, and the BLAS would start threads.
    os.environ.update(HOME=str(folder), OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    sys.setrecursionlimit(4000)
    given = dict(zip(("voltage", "stimulus", "calcium"), names, strict=True))
    try:
        found = import_cell(Path(source).read_bytes(), given, compiler, folder)
    except (RefusalError, ImportError, NoCompilerError) as error:
        sys.stdout.buffer.write(str(error).encode())
        if isinstance(error, RefusalError):
            return REFUSED
        return LACKS_MODULE if isinstance(error, ImportError) else LACKS_COMPILER
    Path(target).write_text(json.dumps(found, allow_nan=False) + "\n", encoding="utf-8")
    return 0
