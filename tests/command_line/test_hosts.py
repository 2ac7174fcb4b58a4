"""Jobs across two hosts, which are network namespaces joined only to each other."""

import contextlib
import json
import os
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pytest
from conftest import MPI_ENVIRONMENT, PROGRAM
from folders import assert_same_results, wait_until

pytestmark = pytest.mark.slow

# From the range that is reserved for tests. Each host has its address as its name.
ADDRESSES = ("198.18.0.1", "198.18.0.2")
IP = shutil.which("ip", path=os.environ["PATH"] + ":/usr/sbin") or "ip"
# Stands in for ssh. Each host has a /dev/shm of its own, so MPI cannot go round the network.
REMOTE_SHELL = """\
#!/bin/sh
while [ "${{1#-}}" != "$1" ]; do shift; done
host=$1
shift
exec {ip} netns exec {prefix}$host unshare --uts --ipc --mount \\
  sh -c "hostname $host && mount -t tmpfs tmpfs /dev/shm && $*"
"""
CABLE = """\
model: ionic
cable: {length: 6, dx: 0.02}
parameters: {bcl: 330}
output: {every: 1}
protocol:
  - {beats: 2}
"""
MAPS = """\
model: amplitude
cable: {length: 20, dx: 0.02}
output: {every: 10}
protocol:
  - {beats: 50}
"""


@dataclass
class Hosts:
    prefix: str
    remote_shell: Path

    def wire_at(self, address: str) -> Any:
        command = [IP, "-n", self.prefix + address, "-json", "-stats", "link", "show", "wire"]
        return json.loads(subprocess.check_output(command))[0]

    def are_connected(self) -> bool:
        return all(self.wire_at(address)["operstate"] == "UP" for address in ADDRESSES)

    def bytes_exchanged(self) -> int:
        counts = self.wire_at(ADDRESSES[0])["stats64"]
        return int(counts["rx"]["bytes"] + counts["tx"]["bytes"])

    def run(self, folder: Path, *arguments: str, program: str = PROGRAM) -> str:
        """Calls a program with one rank on each host."""
        settings = {
            "OMPI_MCA_plm_rsh_agent": str(self.remote_shell),  # Open MPI 4
            "PRTE_MCA_plm_ssh_agent": str(self.remote_shell),  # Open MPI 5
            "PRTE_MCA_rmaps_default_mapping_policy": "node",
            "HYDRA_LAUNCHER": "ssh",  # MPICH
            "HYDRA_LAUNCHER_EXEC": str(self.remote_shell),
            "UCX_TLS": "tcp,self",
            "UCX_NET_DEVICES": "wire",
            "FI_PROVIDER": "tcp",
        }
        launcher = ["mpirun", "-host", ",".join(ADDRESSES), "-n", "2"]
        result = subprocess.run(
            [self.remote_shell, ADDRESSES[0], "exec", *launcher, f"'{program}'", *arguments],
            cwd=folder,
            env=os.environ | MPI_ENVIRONMENT | settings,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=120,
            check=False,
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout


@pytest.fixture(scope="module")
def hosts(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Hosts]:
    def ip(command: str) -> None:
        subprocess.run([IP, *command.split()], check=True)

    prefix = f"alternans-{os.getpid()}-"
    with contextlib.ExitStack() as cleanup:
        try:
            for address in ADDRESSES:
                ip(f"netns add {prefix}{address}")
                cleanup.callback(ip, f"netns delete {prefix}{address}")
        except (FileNotFoundError, subprocess.CalledProcessError):
            pytest.skip("network namespaces need root and iproute2")
        first, second = (prefix + address for address in ADDRESSES)
        ip(f"link add wire netns {first} type veth peer name wire netns {second}")
        for address in ADDRESSES:
            ip(f"-n {prefix}{address} address add {address}/24 dev wire")
            ip(f"-n {prefix}{address} link set wire up")
            ip(f"-n {prefix}{address} link set lo up")
        remote_shell = tmp_path_factory.mktemp("hosts") / "remote_shell"
        remote_shell.write_text(REMOTE_SHELL.format(ip=IP, prefix=prefix))
        remote_shell.chmod(0o755)
        pair = Hosts(prefix, remote_shell)
        wait_until(pair.are_connected)
        assert sorted(pair.run(remote_shell.parent, program="hostname").split()) == [*ADDRESSES]
        yield pair


@pytest.mark.parametrize("text", [CABLE, MAPS], ids=["ionic", "amplitude"])
def test_a_cable_and_its_restart_have_the_bits_of_one_rank(
    hosts: Hosts, alternans, tmp_path: Path, text: str
) -> None:
    (tmp_path / "short.yaml").write_text(text)
    (tmp_path / "long.yaml").write_text(text + "  - {beats: 2}\n")
    before = hosts.bytes_exchanged()
    hosts.run(tmp_path, "run", "short.yaml", "-o", "out")
    assert hosts.bytes_exchanged() - before > 100_000
    alternans("run", "short.yaml", "-o", "short")
    assert_same_results(tmp_path / "out", tmp_path / "short")

    assert "continuing from" in hosts.run(tmp_path, "run", "long.yaml", "-o", "out")
    alternans("run", "long.yaml", "-o", "long")
    assert_same_results(tmp_path / "out", tmp_path / "long")


def test_a_sweep_has_the_bits_of_one_rank(hosts: Hosts, alternans, tmp_path: Path) -> None:
    (tmp_path / "in.yaml").write_text(MAPS + "sweep: {parameters.r: [1.1, 1.2, 1.3, 1.4, 1.5]}\n")
    hosts.run(tmp_path, "run", "in.yaml", "-o", "out")
    alternans("run", "in.yaml", "-o", "direct")
    assert_same_results(tmp_path / "out", tmp_path / "direct")
