"""Run clang-tidy on C++ sources: tidy.py BUILD_FOLDER SOURCE...

Most of its time goes to the headers that all sources share, so those of a folder are checked as
one translation unit. If their private names collide, they are split until they compile.
"""

import json
import os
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


def compiler_flags(build: Path) -> list[str]:
    """Every include folder and definition that the build uses."""
    flags = {"-std=c++20": None, "-Wall": None, "-Wextra": None}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
        flags.update((word, None) for word in words if word.startswith(("-I", "-isystem", "-D")))
    return list(flags)


def units(sources: list[Path]) -> list[list[Path]]:
    """The sources to check together, the largest groups first."""
    groups = defaultdict(list)
    for source in sources:
        includes_itself = "HWY_TARGET_INCLUDE" in source.read_text()
        groups[source if includes_itself else source.parent].append(source)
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
    name = (sources[0].parent if len(sources) > 1 else sources[0]).relative_to(ROOT)
    print(f"{name}: {time.monotonic() - started:.0f} s", flush=True)
    if len(sources) > 1 and "[clang-diagnostic-error]" in result.stdout:
        cause = next(line for line in result.stdout.splitlines() if "diagnostic-error" in line)
        print(f"  checking it again in halves: {cause}", flush=True)
        half = len(sources) // 2
        return findings(flags, sources[:half]) + findings(flags, sources[half:])
    return "" if result.returncode == 0 else f"{name}:\n{result.stdout}{result.stderr}"


def main() -> int:
    check = partial(findings, compiler_flags(Path(sys.argv[1])))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        report = "".join(pool.map(check, units([Path(name).resolve() for name in sys.argv[2:]])))
    print(report, end="")
    return 1 if report else 0


if __name__ == "__main__":
    sys.exit(main())
