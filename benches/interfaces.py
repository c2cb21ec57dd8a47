"""Times each command and each Python call, at a usual size and at ten times that size.

The package trifid must be importable. With --baseline, every case also runs with another build, in turns.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from interface_cases import PYTHON_CASES, Call, Case, make_command_cases

SCALES = (1, 10)
SECONDS_PER_CASE = 0.5


def list_cases(program: Path) -> dict[str, Case]:
    return make_command_cases(program) | PYTHON_CASES


def read_cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def measure_cpu_seconds(call: Call) -> float:
    """The shortest CPU time of the calls that fit into `SECONDS_PER_CASE`. There are at least two."""
    samples: list[float] = []
    while len(samples) < 2 or sum(samples) < SECONDS_PER_CASE and len(samples) < 200:
        start = read_cpu_seconds()
        call()
        samples.append(read_cpu_seconds() - start)
    return min(samples)


def measure_in_subprocess(program: Path, package_directory: Path | None, name: str, scale: int) -> float:
    """A fresh process for each case keeps one case's caches and allocations from helping the next."""
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "RAYON_NUM_THREADS": "1"}
    if package_directory:
        environment["PYTHONPATH"] = str(package_directory.resolve())
    command = [sys.executable, "-W", "ignore", __file__, str(program.resolve()), "--worker", name, str(scale)]
    with tempfile.TemporaryDirectory() as directory:
        return float(subprocess.check_output(command, cwd=directory, env=environment))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the trifid program")
    parser.add_argument(
        "--baseline",
        type=Path,
        nargs=2,
        metavar=("PROGRAM", "DIRECTORY"),
        help="another build's program, and the directory that holds its Python package",
    )
    parser.add_argument("--only", nargs="+", default=[""], metavar="TEXT", help="run the cases whose names contain it")
    parser.add_argument("--worker", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.worker:
        name, scale = arguments.worker
        print(measure_cpu_seconds(list_cases(arguments.program)[name](int(scale))))
        return

    columns = ["case", "CPU ms", "at ten times the size", "growth"]
    columns += ["speed-up", "speed-up at ten times the size"] if arguments.baseline else []
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    for name in list_cases(arguments.program):
        if any(text in name for text in arguments.only):
            seconds, speed_ups = [], []
            for scale in SCALES:
                seconds.append(measure_in_subprocess(arguments.program, None, name, scale))
                if arguments.baseline:
                    baseline_program, baseline_package = arguments.baseline
                    speed_ups.append(
                        measure_in_subprocess(baseline_program, baseline_package, name, scale) / seconds[-1]
                    )
            values = [1e3 * seconds[0], 1e3 * seconds[1], seconds[1] / seconds[0], *speed_ups]
            cells = [np.format_float_positional(value, 3, fractional=False, trim="-") for value in values]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
