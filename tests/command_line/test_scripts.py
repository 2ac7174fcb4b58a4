"""The scripts in jobs/, where they need no SLURM."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import MPI_ENVIRONMENT, PROGRAM, ROOT


@pytest.mark.parametrize(
    "script", ["benchmark", "conda", "population", "reproduce", "run", "submit", "test"]
)
def test_help_installs_and_builds_nothing(tmp_path: Path, script: str) -> None:
    for folder in ("jobs", "postprocess/reproduction"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    # Any script that sets something up reads this file, and then calls one of these.
    tools = ("apt-get", "dpkg-query", "cmake", "cksum")
    (tmp_path / "site.sh").write_text(
        "".join(f"{tool}() {{ touch {tmp_path}/called_{tool}; exit 1; }}\n" for tool in tools)
    )
    before = sorted(tmp_path.rglob("*"))
    shown = subprocess.check_output(
        [tmp_path / f"jobs/{script}.sh", "--help"],
        env={"PATH": os.environ["PATH"], "ALTERNANS_SITE": str(tmp_path / "site.sh")},
        text=True,
    )
    assert f"usage: jobs/{script}.sh" in shown.lower()
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    ("name", "length", "ranks"),
    [
        ("ionic_cable", 15, 1),
        ("ionic_cable", 40, 3),
        ("ionic_cable", 130, 4),
        ("amplitude_pinning", 40, 1),
        ("amplitude_pinning", 2000, 2),
    ],
)
def test_four_cores_are_used_as_far_as_the_cable_keeps_them_busy(
    name: str, length: int, ranks: int
) -> None:
    command = f"source jobs/setup.sh; useful_ranks input/{name}.yaml --set cable.length={length}"
    settings = {"ALTERNANS": PROGRAM, "SLURM_NTASKS": "4"}
    said = subprocess.check_output(
        ["bash", "-c", command], cwd=ROOT, env=os.environ | MPI_ENVIRONMENT | settings
    )
    assert int(said) == ranks
