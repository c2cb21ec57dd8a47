"""Interleaves runs in time slices, so that a drift of the machine's speed affects all of them equally."""

import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

# Much shorter than the drift of a shared machine's speed, and much longer than a refill of its caches.
TIME_SLICE_SECONDS = 1.0


class Run:
    """A `trifid run` process that is suspended between its time slices."""

    def __init__(self, program: Path, arguments: list[str], threads: int, directory: Path) -> None:
        self.command = [str(program), "run", *arguments, "--threads", str(threads), "--out", str(directory)]
        self.directory = directory
        self.seconds = 0.0
        self.process: subprocess.Popen[str] | None = None
        self.messages = ""

    def get_history_size(self) -> int:
        history = self.directory / "history.csv"
        return history.stat().st_size if history.exists() else 0

    def is_running(self) -> bool:
        return self.process is None or self.process.returncode is None

    def run_time_slice(self) -> None:
        start = time.perf_counter()
        if self.process is None:
            self.process = subprocess.Popen(self.command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        self.process.send_signal(signal.SIGCONT)
        with suppress(subprocess.TimeoutExpired):
            self.messages = self.process.communicate(timeout=TIME_SLICE_SECONDS)[1]
        self.process.send_signal(signal.SIGSTOP)
        self.seconds += time.perf_counter() - start
        if self.process.returncode:
            raise SystemExit(f"{' '.join(self.command)} failed:\n{self.messages}")

    def kill(self) -> None:
        if self.process:
            self.process.kill()


def run_interleaved(groups: list[list[Run]]) -> None:
    """Gives each time slice to all runs of the group with the least progress, so that all groups stay at one step."""
    try:
        # Each run of a group has its own waiting thread, so that its timer stops when it exits.
        with ThreadPoolExecutor(max(map(len, groups))) as executor:
            while unfinished_groups := [
                unfinished for group in groups if (unfinished := [run for run in group if run.is_running()])
            ]:
                slowest_group = min(unfinished_groups, key=lambda group: min(map(Run.get_history_size, group)))
                list(executor.map(Run.run_time_slice, slowest_group))
    finally:
        for group in groups:
            for run in group:
                run.kill()
