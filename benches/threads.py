"""Times a whole run on one thread and on several, and checks that both write the same bits."""

import filecmp
from pathlib import Path

from interleaved_runs import Run, run_interleaved


def time_threads(program: Path, arguments: list[str], thread_count: int, directory: Path) -> None:
    """Compares the wall times on 1 and `thread_count` threads, including set-up, output and report."""
    serial = Run(program, arguments, 1, directory / "serial")
    parallel = Run(program, arguments, thread_count, directory / "parallel")
    # Separate runs share no data and never wait for each other, so their throughput is the machine's upper limit.
    separate = [Run(program, arguments, 1, directory / f"separate-{index}") for index in range(thread_count)]
    run_interleaved([[serial], [parallel], separate])
    speed_up = serial.seconds / parallel.seconds
    throughput = sum(serial.seconds / run.seconds for run in separate)
    print(f"\nrun {' '.join(arguments)}\n  1 thread: {serial.seconds:.1f} s")
    print(f"  {thread_count} threads: {parallel.seconds:.1f} s, or {speed_up:.2f} times as fast")
    times = " and ".join(f"{run.seconds:.1f} s" for run in separate)
    print(f"  {thread_count} concurrent separate runs: {times}, or {throughput:.2f} times the throughput")
    print(f"  the threads' speed-up is {speed_up / throughput:.1%} of that throughput")
    check_identical_output(serial, parallel)


def check_identical_output(serial: Run, parallel: Run) -> None:
    names = ["history.csv", *sorted(path.name for path in serial.directory.glob("snapshot_*"))]
    identical, different, missing = filecmp.cmpfiles(serial.directory, parallel.directory, names, shallow=False)
    if different or missing:
        raise SystemExit(f"these files differ between the serial and parallel runs: {', '.join(different + missing)}")
    print(f"  the history and all {len(identical) - 1} snapshots have the same bits")
