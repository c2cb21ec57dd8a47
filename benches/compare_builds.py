"""Times the same run with two builds of Trifid at once, each on one thread and one core. It needs Linux."""

import os
import subprocess
import time
from contextlib import suppress
from pathlib import Path

from interleaved_runs import TIME_SLICE_SECONDS


class PinnedRun:
    """A single-threaded `trifid run` process that can be pinned to a core."""

    def __init__(self, program: Path, arguments: list[str], directory: Path) -> None:
        self.command = [str(program), "run", *arguments, "--threads", "1", "--out", str(directory)]
        # Standard error goes to a file, because an unread pipe would fill up and block the run.
        self.log_path = directory.with_suffix(".log")
        with self.log_path.open("w") as log:
            self.process = subprocess.Popen(self.command, stdout=subprocess.DEVNULL, stderr=log)
        self.cpu_seconds = 0.0

    def pin_to_core(self, core: int) -> None:
        # Affinity is per thread, and the work may be on any thread. A thread may exit during this loop.
        for thread in Path(f"/proc/{self.process.pid}/task").iterdir():
            with suppress(ProcessLookupError):
                os.sched_setaffinity(int(thread.name), {core})

    def is_running(self) -> bool:
        if self.process.returncode is None:
            exited_pid, status, usage = os.wait4(self.process.pid, os.WNOHANG)
            if exited_pid:
                self.process.returncode = os.waitstatus_to_exitcode(status)
                self.cpu_seconds = usage.ru_utime + usage.ru_stime
        if self.process.returncode:
            raise SystemExit(f"{' '.join(self.command)} failed:\n{self.log_path.read_text()}")
        return self.process.returncode is None

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


def compare_builds(program: Path, baseline: Path, arguments: list[str], directory: Path) -> None:
    """Compares the user and system CPU time of `program` and `baseline`, including set-up, output and report."""
    cores = sorted(os.sched_getaffinity(0))[:2] if hasattr(os, "sched_getaffinity") else []
    if len(cores) < 2:
        raise SystemExit(f"--beside needs Linux and 2 cores, but {len(cores)} can be pinned")
    runs: list[PinnedRun] = []
    try:
        runs.append(PinnedRun(baseline, arguments, directory / "baseline"))
        runs.append(PinnedRun(program, arguments, directory / "program"))
        while running := [(run, core) for run, core in zip(runs, cores, strict=True) if run.is_running()]:
            for run, core in running:
                run.pin_to_core(core)
            time.sleep(TIME_SLICE_SECONDS)
            # Swap the cores, since one core of a shared machine can be slower than the other for minutes.
            cores.reverse()
    finally:
        for run in runs:
            run.kill()
    baseline_seconds, program_seconds = (run.cpu_seconds for run in runs)
    print(f"\nrun {' '.join(arguments)}\n  {baseline}: {baseline_seconds:.1f} s of CPU time")
    print(
        f"  {program}: {program_seconds:.1f} s of CPU time, or {baseline_seconds / program_seconds:.2f} times as fast"
    )
