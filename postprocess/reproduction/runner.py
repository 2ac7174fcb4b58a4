"""Runs inputs side by side on the cores at hand."""

import signal
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from reproduction.registry import Input
from reproduction.scaling_up import scaled

FINISHED, SYSTEM_FAILED, SIMULATION_FAILED, STOPPED = 0, 1, 3, 75
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)


@dataclass
class Runner:
    program: str
    launcher: Sequence[str]  # takes "-n RANKS" and a command
    ranks: int
    folder: Path
    quick: bool = False
    overwrite: bool = False
    scale: float = 1

    def theory(self, source: Input) -> str:
        command = [self.program, "theory", str(source.path), *self._settings(source), "--json"]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

    def run(self, inputs: Sequence[Input]) -> dict[Input, int]:
        """The exit status of each. After a signal or a stop, those not begun count as stopped."""
        (self.folder / "logs").mkdir(parents=True, exist_ok=True)
        waiting = sorted(inputs, key=lambda source: -source.ranks)
        running: dict[Input, subprocess.Popen[bytes]] = {}
        statuses: dict[Input, int] = {}
        signals: list[int] = []
        handlers = {s: signal.signal(s, lambda n, _: signals.append(n)) for s in STOP_SIGNALS}
        while running or (waiting and not signals and STOPPED not in statuses.values()):
            for source, process in list(running.items()):
                if (status := process.poll()) is not None:
                    # A process that has only just begun cannot yet catch the signal.
                    statuses[source] = STOPPED if signals and status else status
                    # srun can exit with 0 after failing to launch its tasks.
                    if status == FINISHED and not self._is_finished(source):
                        statuses[source] = STOPPED if signals else SYSTEM_FAILED
                    self._report(source, statuses[source])
                    del running[source]
                elif signals:
                    # Launchers pass this one on, where they would answer the others with a kill.
                    process.send_signal(signal.SIGUSR1)
            if signals or STOPPED in statuses.values():
                time.sleep(1)
                continue
            for source in list(waiting):
                if source.parent and source.parent not in statuses:
                    continue
                if source.parent and statuses[source.parent] != FINISHED:
                    statuses[source] = statuses[source.parent]
                    waiting.remove(source)
                elif sum(map(self._ranks, [source, *running])) <= self.ranks:
                    running[source] = self._start(source)
                    waiting.remove(source)
            time.sleep(0.05)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        return statuses | dict.fromkeys(waiting, STOPPED)

    def _is_finished(self, source: Input) -> bool:
        command = [self.program, "status", str(self.folder / "runs" / source.name)]
        return "state: finished" in subprocess.run(command, capture_output=True, text=True).stdout

    def _ranks(self, source: Input) -> int:
        return min(source.ranks, self.ranks)

    def _settings(self, source: Input) -> list[str]:
        settings = [*source.settings, *(source.quick if self.quick else ())]
        if self.scale != 1 and source.scales:
            settings += scaled(source.path, source.scales, self.scale)
        if source.start:
            settings.append(f"initial.from={self.folder / 'runs' / source.start.name}")
        return [word for setting in settings for word in ("--set", setting)]

    def _log(self, source: Input) -> Path:
        return self.folder / "logs" / f"{source.name}.log"

    def _start(self, source: Input) -> "subprocess.Popen[bytes]":
        launch = [*self.launcher, "-n", str(self._ranks(source))] if self.launcher else []
        output = self.folder / "runs" / source.name
        maps = source.maps_of and self.folder / "runs" / source.maps_of.name / "maps.yaml"
        command = [
            *launch,
            self.program,
            source.command,
            str(maps or source.path),
            "-o",
            str(output),
        ]
        command += self._settings(source) + ["--overwrite"] * self.overwrite
        print(f"{source.name}: running", flush=True)
        with self._log(source).open("w") as log:
            # In a session of its own, so that Ctrl-C reaches it only by way of us.
            return subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True
            )

    def _report(self, source: Input, status: int) -> None:
        if status in (FINISHED, STOPPED):
            print(f"{source.name}: {'stopped' if status else 'finished'}", flush=True)
            return
        print(f"{source.name}: ended with status {status}. From {self._log(source)}:")
        lines = self._log(source).read_text(errors="replace").splitlines()
        print(*(f"  {line}" for line in lines[-15:]), sep="\n", flush=True)
