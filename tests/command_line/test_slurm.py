"""The batch scripts under a real SLURM, which these tests start on the loopback interface."""

import contextlib
import functools
import getpass
import os
import re
import shutil
import socket
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import pytest
from conftest import MPI_ENVIRONMENT, PROGRAM, ROOT
from folders import assert_same_results, status_of, wait_until

pytestmark = pytest.mark.slow

CONFIGURATION = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool.%n
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0,sched_min_interval=0
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=10
NodeName={host} NodeAddr=127.0.0.1 CPUs=4
NodeName=wide1 NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[2]} CPUs=32
NodeName=wide2 NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[3]} CPUs=32
NodeName=wide3 NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[4]} CPUs=32
NodeName=wide4 NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[5]} CPUs=32
PartitionName=wide Nodes=wide[1-4] State=UP
PartitionName=other Nodes={host} State=DOWN Default=YES
PartitionName=work Nodes={host} State=UP
"""
# Few slow beats, so that ranks which share a core seldom wait for each other.
RUN = """\
model: amplitude
cable: {length: 2000, dx: 0.02}
protocol:
  - {ramp: {lambda: 10}, steps: 3, beats_per_step: 300}
output: {every: 1000}
"""
CONSTANT_CHECKPOINTS = "checkpoint: {every: 0.001s}\n"
ENDLESS = "model: amplitude\nprotocol: [{beats: 1.0e+9}]\noutput: {every: 100000}\n"
SWEEP = RUN.replace("300", "10") + "sweep: {parameters.r: {from: 1.1, to: 1.3, count: 8}}\n"
HURRIED_AT_FIRST = """\
hurried() { srun --mpi="$SLURM_MPI_TYPE" "$@" --walltime=0.001s; }
[[ ${SLURM_RESTART_COUNT:-} ]] || ALTERNANS_LAUNCHER=hurried
"""
ENDED = ("COMPLETED", "FAILED", "CANCELLED", "TIMEOUT")


def free_ports(count: int) -> list[int]:
    with contextlib.ExitStack() as held:
        sockets = [held.enter_context(socket.socket()) for _ in range(count)]
        for each in sockets:
            each.bind(("127.0.0.1", 0))
        return [each.getsockname()[1] for each in sockets]


class Cluster:
    def __init__(self, home):
        self.home = home
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("SLURM", "SBATCH"))}
        inherited["SLURM_MPI_TYPE"] = os.environ.get("SLURM_MPI_TYPE", "pmix")
        self.environment = (
            inherited
            | MPI_ENVIRONMENT
            | {
                "PATH": os.environ["PATH"] + ":/usr/sbin",
                "SLURM_CONF": str(home / "slurm.conf"),
                "ALTERNANS": PROGRAM,
                "ALTERNANS_SITE": str(home / "site.sh"),
            }
        )

    def call(self, *command, check=True, cwd=None):
        result = subprocess.run(
            list(map(str, command)),
            env=self.environment,
            cwd=cwd,
            capture_output=True,
            text=True,
            timeout=120,
            check=False,
        )
        assert not check or result.returncode == 0, result.stderr
        return result.stdout.strip()

    def start(self, cleanup):
        home = self.home
        for name in ("munged", "slurmctld", "slurmd", "sbatch", "srun"):
            if not shutil.which(name, path=self.environment["PATH"]):
                pytest.skip(f"SLURM cannot start: {name} is not installed")
        host = socket.gethostname().split(".")[0]
        (home / "slurm.conf").write_text(
            CONFIGURATION.format(host=host, ports=free_ports(6), user=getpass.getuser(), home=home)
        )
        (home / "munge.key").write_bytes(os.urandom(128))
        (home / "munge.key").chmod(0o600)
        munged = ["munged", "--foreground", "--force", f"--socket={home}/munge.socket"]
        munged += [f"--{name}-file={home}/munge.{name}" for name in ("key", "pid", "seed")]
        log = cleanup.enter_context((home / "log").open("w"))
        daemons = []

        def is_idle(name):
            return self.call("sinfo", "-h", "-n", name, "-o", "%t", check=False) == "idle"

        def run(command, is_ready):
            daemon = subprocess.Popen(command, env=self.environment, stdout=log, stderr=log)
            cleanup.callback(daemon.wait)
            cleanup.callback(daemon.terminate)
            daemons.append(daemon)
            with contextlib.suppress(AssertionError):
                wait_until(lambda: any(d.poll() for d in daemons) or is_ready(), 30, 0.1)
            if any(d.poll() for d in daemons) or not is_ready():
                pytest.skip(f"SLURM cannot start: {(home / 'log').read_text()[-400:]}")

        run(munged, (home / "munge.socket").exists)
        run(["slurmctld", "-D", "-i"], (home / "state/clustername").exists)
        for name in (host, "wide1", "wide2", "wide3", "wide4"):
            run(["slurmd", "-D", "-N", name], functools.partial(is_idle, name))
        cleanup.callback(self.cancel_all)

    def cancel_all(self):
        self.call("scancel", "--user", getpass.getuser(), check=False)
        wait_until(lambda: not self.call("squeue", "-h"), pause=0.2)

    def submit(self, folder, *arguments, site=""):
        (self.home / "site.sh").write_text("export SBATCH_PARTITION=work\n" + site)
        return self.call(ROOT / "jobs/submit.sh", "--parsable", *arguments, cwd=folder)

    def finish(self, job):
        """Waits for every task of a job, and returns the state, status and restarts of each."""
        hastened = set()

        def ended():
            tasks = []
            for line in self.call("scontrol", "-o", "show", "job", job).splitlines():
                task = dict(re.findall(r"(\w+)=(\S*)", line))
                # SLURM holds a requeued job back for two minutes. Two seconds are enough to tell
                # its new credential from the revoked one.
                attempt = (task.get("ArrayTaskId"), task["Restarts"])
                is_held_back = task["JobState"] == "PENDING" and task["Restarts"] != "0"
                if is_held_back and attempt not in hastened:
                    hastened.add(attempt)
                    name = f"{job}_{task['ArrayTaskId']}" if "ArrayTaskId" in task else job
                    self.call("scontrol", "update", f"JobId={name}", "StartTime=now+2")
                tasks.append((task["JobState"], task["ExitCode"], int(task["Restarts"])))
            return all(task[0] in ENDED for task in tasks) and tasks

        return wait_until(ended, 300, 0.2)


@pytest.fixture(scope="module")
def slurm():
    with contextlib.ExitStack() as cleanup:
        # A short path, since it holds sockets.
        cluster = Cluster(Path(cleanup.enter_context(tempfile.TemporaryDirectory(dir="/tmp"))))
        cluster.start(cleanup)
        yield cluster


def log_of(folder):
    return "".join(path.read_text() for path in sorted(folder.glob("slurm-*.out")))


def has_saved(folder):
    return int(status_of(folder).get("beats_saved", 0)) > 0


def test_a_signalled_job_requeues_itself_and_gives_the_results_of_a_direct_run(
    slurm, alternans, tmp_path
):
    # Constant checkpoints keep even a fast machine busy until the signal comes.
    (tmp_path / "in.yaml").write_text(RUN + CONSTANT_CHECKPOINTS)
    job = slurm.submit(tmp_path, "-n", 2, "cable", "in.yaml", "out", "--overwrite")
    wait_until(lambda: has_saved(tmp_path / "out"))
    (tmp_path / "in.yaml").write_text(RUN)
    slurm.call("scancel", "--batch", "--signal=USR1", job)
    assert slurm.finish(job) == [("COMPLETED", "0:0", 1)], log_of(tmp_path)
    assert "stopped on SIGUSR1" in log_of(tmp_path)
    assert "continuing from the checkpoint" in log_of(tmp_path)
    alternans("run", "in.yaml", "-o", "direct")
    assert_same_results(tmp_path / "out", tmp_path / "direct")


def test_an_array_shares_one_sweep_across_requeues(slurm, alternans, tmp_path):
    (tmp_path / "in.yaml").write_text(SWEEP)
    arguments = ("-n", 1, "--array=0-1", "array", "in.yaml", "out")
    job = slurm.submit(tmp_path, *arguments, site=HURRIED_AT_FIRST)
    tasks = slurm.finish(job)
    assert [task[:2] for task in tasks] == [("COMPLETED", "0:0")] * 2, log_of(tmp_path)
    assert max(task[2] for task in tasks) == 1
    alternans("run", "in.yaml", "-o", "direct")
    assert_same_results(tmp_path / "out", tmp_path / "direct")


def test_a_study_requeues_itself_and_goes_on(slurm, alternans, tmp_path):
    study = "model: ionic\ncable: {length: 0}\nparameters: {bcl: 300}\nstability: {modes: 2}\n"
    (tmp_path / "in.yaml").write_text(study)
    job = slurm.submit(tmp_path, "-n", 1, "cable", "in.yaml", "out", site=HURRIED_AT_FIRST)
    assert slurm.finish(job) == [("COMPLETED", "0:0", 1)], log_of(tmp_path)
    assert "continuing from the study's checkpoint" in log_of(tmp_path)
    alternans("run", "in.yaml", "-o", "direct")
    assert_same_results(tmp_path / "out", tmp_path / "direct")


def test_a_failure_is_not_requeued(slurm, tmp_path):
    (tmp_path / "in.yaml").write_text(RUN + "sweep: {parameters.r: [9, 10]}\n")
    job = slurm.submit(tmp_path, "-n", 2, "farm", "in.yaml", "out")
    assert slurm.finish(job) == [("FAILED", "3:0", 0)], log_of(tmp_path)


def test_a_job_that_makes_no_progress_is_not_requeued_and_knows_its_end(slurm, tmp_path):
    (tmp_path / "in.yaml").write_text(RUN)
    site = "idle() { echo left $((SLURM_JOB_END_TIME - EPOCHSECONDS)); return 75; }\n"
    site += "ALTERNANS_LAUNCHER=idle\n"
    job = slurm.submit(tmp_path, "-n", 1, "--time=10", "cable", "in.yaml", "out", site=site)
    assert slurm.finish(job) == [("FAILED", "75:0", 0)], log_of(tmp_path)
    assert "made no progress" in log_of(tmp_path)
    assert 540 < int(re.search(r"left (\d+)", log_of(tmp_path))[1]) <= 600


def test_a_launcher_that_runs_nothing_is_no_success(slurm, tmp_path):
    (tmp_path / "in.yaml").write_text(RUN)
    site = "ALTERNANS_LAUNCHER=true\n"
    job = slurm.submit(tmp_path, "-n", 1, "cable", "in.yaml", "out", site=site)
    assert slurm.finish(job) == [("FAILED", "1:0", 0)], log_of(tmp_path)


def test_a_cancelled_job_stays_cancelled(slurm, tmp_path):
    (tmp_path / "in.yaml").write_text(ENDLESS + CONSTANT_CHECKPOINTS)
    (slurm.home / "site.sh").write_text("")
    # Plain sbatch, from outside the checkout, with a path among the arguments.
    job = slurm.call(
        *("sbatch", "--parsable", "-p", "work", "-n", 1, ROOT / "jobs/cable.sbatch"),
        *(tmp_path / "in.yaml", "out"),
        cwd=tmp_path,
    )
    wait_until(lambda: has_saved(tmp_path / "out"))
    slurm.call("scancel", job)
    [(state, _, restarts)] = slurm.finish(job)
    assert (state, restarts) == ("CANCELLED", 0)
    assert status_of(tmp_path / "out")["state"] == "stopped"


@pytest.mark.skipif("ALTERNANS_LONG_TESTS" not in os.environ, reason="set ALTERNANS_LONG_TESTS")
def test_a_job_stops_before_its_time_limit_and_requeues_itself(slurm, tmp_path):
    (tmp_path / "in.yaml").write_text(ENDLESS)
    # The shortest limit is a minute, most of which the job sleeps away.
    site = "[[ ! ${SLURM_JOB_ID:-} ]] || sleep 45\n"
    job = slurm.submit(tmp_path, "-n", 1, "--time=1", "cable", "in.yaml", "out", site=site)
    wait_until(lambda: "Restarts=1" in slurm.call("scontrol", "show", "job", job), pause=1)
    assert "stopped before the job's time limit" in log_of(tmp_path)
    assert has_saved(tmp_path / "out")


@pytest.mark.parametrize(("size", "beats"), [(3, 20), ("2x1.5", 3)])
def test_the_scaling_job_times_each_number_of_ranks(slurm, tmp_path, size, beats):
    job = slurm.submit(tmp_path, "-n", 2, "scaling", size, beats)
    assert slurm.finish(job) == [("COMPLETED", "0:0", 0)], log_of(tmp_path)
    rows = re.findall(r"^ +(\d+) +([\d.]+) +\S+ +\S+ +\S+$", log_of(tmp_path), re.MULTILINE)
    assert rows == [("1", "3.0"), ("2", "1.5")]
    assert not list(tmp_path.glob("scaling-*"))


# Stands in for the program, so that 128 tasks cost nothing. Each says where it was started.
ROLL_CALL = """\
#!/bin/sh
case $1 in
  compile) touch compiled ;;
  run) [ -e compiled ] && echo "task on $SLURMD_NODENAME" ;;
  status) echo "state: finished" ;;
esac
"""


@pytest.mark.parametrize(
    ("command", "tasks_on_hosts"),
    [
        ("submit.sh cable", [8]),
        ("submit.sh sheet", [32]),
        ("submit.sh --nodes=4 --ntasks-per-node=32 cable", [32] * 4),
        ("submit.sh -N 2 -n 6 --ntasks-per-node 3 farm", [3, 3]),
        ("submit.sh --ntasks=40 cable", [8, 32]),
        ("submit.sh --ntasks-per-node=3 farm", [3]),
        ("submit.sh -N2 --exclusive cable", [32, 32]),
        ("submit.sh -n3 --cpus-per-task=16 cable", [1, 2]),
        ("submit.sh --nodelist=wide[1-2] cable", [1, 7]),
        ("sbatch --nodes=3 --ntasks-per-node=2 farm.sbatch", [2, 2, 2]),
        ("sbatch --nodes=2 cable.sbatch", [1, 1]),
        ("sbatch --array=0 --nodes=2 --ntasks-per-node=2 array.sbatch", [2, 2]),
    ],
)
def test_a_job_starts_the_tasks_that_were_asked_for(
    slurm: Cluster, tmp_path: Path, command: str, tasks_on_hosts: list[int]
) -> None:
    program = tmp_path / "roll_call"
    program.write_text(ROLL_CALL)
    program.chmod(0o755)
    (slurm.home / "site.sh").write_text(f"export ALTERNANS={program} SLURM_MPI_TYPE=none\n")
    words = [ROOT / "jobs" / word if ".s" in word else word for word in command.split()]
    job = slurm.call(words[0], "--parsable", "-pwide", *words[1:], "in.yaml", "out", cwd=tmp_path)
    assert slurm.finish(job) == [("COMPLETED", "0:0", 0)], log_of(tmp_path)
    started = Counter(re.findall(r"task on (\w+)", log_of(tmp_path)))
    assert sorted(started.values()) == tasks_on_hosts, log_of(tmp_path)
