"""Runs the built program as a user does. $ALTERNANS names another one than build/bin/alternans."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("ALTERNANS", str(ROOT / "build/bin/alternans"))
# Lets Open MPI run as root and with more ranks than cores, and start and end without delay.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OMPI_MCA_pml": "ob1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: runs only with jobs/test.sh --all")


@pytest.fixture
def alternans(tmp_path):
    """Calls the program in an empty folder, and checks its exit status."""

    def call(*arguments, ranks=1, status=0):
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        result = subprocess.run(
            [*launcher, PROGRAM, *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | MPI_ENVIRONMENT,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=300,
            check=False,
        )
        assert result.returncode == status, result.stdout + result.stderr
        return result

    return call
