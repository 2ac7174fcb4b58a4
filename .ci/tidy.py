"""Run clang-tidy on C++ sources: tidy.py BUILD_FOLDER SOURCE...

Most of its time goes to the headers that all sources share, so the product is checked as one
translation unit and the tests as another. Sources whose private names collide get another round.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FLAGS = [
    "-std=c++20",
    "-Wall",
    "-Wextra",
    "-ferror-limit=0",
    "-DHWY_COMPILE_ONLY_STATIC",  # reads vector code once, and not for each instruction set
]


def compiler_flags(commands: list[dict[str, str]]) -> list[str]:
    """Every include folder and definition that the build uses."""
    flags = dict.fromkeys(FLAGS)
    for entry in commands:
        words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
        flags.update((word, None) for word in words if word.startswith(("-I", "-isystem", "-D")))
    return list(flags)


def units(sources: list[Path], commands: list[dict[str, str]]) -> list[list[Path]]:
    """The sources to check together, the largest groups first."""
    groups = defaultdict(list)
    for source in sources:
        if source.name == "plug_in.cpp":  # needs a generated cell; its kernels are kernels.cpp's
            continue
        if "PMPI_" in source.read_text():  # defines names that PETSc's headers make into macros
            groups[source] = [source]
            continue
        if "HWY_TARGET_INCLUDE" not in source.read_text():
            groups[ROOT / "tests" if source.is_relative_to(ROOT / "tests") else ROOT].append(source)
            continue
        # Vector code stands alone, and may be compiled only through sources that include it.
        for compiled in (Path(entry["file"]) for entry in commands):
            if compiled == source or f'{source.parent.name}/{source.name}"' in compiled.read_text():
                groups[compiled] = [compiled]
    return sorted(groups.values(), key=lambda group: -sum(path.stat().st_size for path in group))


def findings(flags: list[str], sources: list[Path]) -> str:
    """What clang-tidy objects to; empty if nothing."""
    started = time.monotonic()
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        for index, source in enumerate(sources):
            unit.write(f'#define main main_{index}\n#include "{source}"\n#undef main\n')
        unit.flush()
        checked = unit.name if len(sources) > 1 else str(sources[0])
        command = ["clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy", checked, "--"]
        result = subprocess.run(command + flags, capture_output=True, text=True, check=False)
    print(f"{sources[0].name} and {len(sources) - 1} more: {time.monotonic() - started:.0f} s")
    if result.returncode == 0:
        return ""
    messages = re.split(r"(?m)^(?=\S+: error: )", result.stdout)
    errors = [message for message in messages if "[clang-diagnostic-error]" in message]
    if not errors or len(sources) == 1:
        return result.stdout + result.stderr
    print(*(error.splitlines()[0] for error in errors[:3]), sep="\n")
    names = tuple(f"{source}:" for source in sources)
    again = [source for source in sources if any(e.startswith(f"{source}:") for e in errors)]
    if len(again) == len(sources) or not all(error.startswith(names) for error in errors):
        half = len(sources) // 2
        return findings(flags, sources[:half]) + findings(flags, sources[half:])
    postponed = tuple(f"{source}:" for source in again)
    kept = "".join(message for message in messages if not message.startswith(postponed))
    return kept + findings(flags, again)


def main() -> int:
    commands = json.loads(Path(sys.argv[1], "compile_commands.json").read_text())
    sources = [Path(name).resolve() for name in sys.argv[2:]]
    check = partial(findings, compiler_flags(commands))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        report = "".join(pool.map(check, units(sources, commands)))
    print(report, end="")
    return 1 if report else 0


if __name__ == "__main__":
    sys.exit(main())
