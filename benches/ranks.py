"""Measures a run on several MPI ranks: its speed, its memory, and what the ranks send each other.

The program must be built with the feature `mpi`. Each rank has one thread, and all run on this machine.
"""

import argparse
import os
import re
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass

BYTES_PER_UNIT = {"KiB": 2**10, "MiB": 2**20, "GiB": 2**30}


@dataclass
class Run:
    """A finished run, with the summary that it printed."""

    wall_seconds: float
    summary: str

    def parse_numbers(self, label: str) -> list[float]:
        """Returns the numbers in the summary's row `label`."""
        row = re.search(rf"^  {label}  +(.*)$", self.summary, re.MULTILINE)
        if row is None:
            raise SystemExit(f"the summary has no row `{label}`:\n{self.summary}")
        return [float(number) for number in re.findall(r"\d[\d.]*(?:e-?\d+)?", row[1])]

    def parse_step_seconds(self) -> float:
        """Returns the wall time without the set-up and the output."""
        return self.parse_numbers("wall time")[0] - self.parse_numbers("set-up")[0] - self.parse_numbers("output")[0]

    def parse_peak_bytes(self) -> float:
        """Returns the peak memory of the largest rank."""
        unit = next(
            size for name, size in BYTES_PER_UNIT.items() if re.search(rf"peak memory +[\d.]+ {name}", self.summary)
        )
        return self.parse_numbers("peak memory")[0] * unit


def build_run_arguments(model: str, particles: int) -> list[str]:
    """Returns the arguments that scale `model` to `particles`. A galaxy keeps its proportions of each kind."""
    if model == "plummer":
        # Fixed scales keep the time steps independent of the particle count.
        steps = ["gravity.softening=50pc", "time_step.maximum=1Myr", "time_step.accuracy=2"]
        return ["plummer", *(f"--set={setting}" for setting in [f"plummer.particles={particles}", *steps])]
    weights = {"disk": 20, "bulge": 10, "gas": 5}
    return [model, *(f"--set=galaxy.{part}_particles={particles * weight // 35}" for part, weight in weights.items())]


def run_concurrently(command: list[str], ranks: int, copies: int = 1) -> list[Run]:
    """Runs `copies` instances of `command` at once, each on `ranks` ranks."""
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "plm", "isolated", "-n", str(ranks)]
    directory, start = tempfile.mkdtemp(), time.monotonic()
    commands = [[*(launcher if ranks > 1 else []), *command, "--out", f"{directory}/{copy}"] for copy in range(copies)]
    children = [subprocess.Popen(argv, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) for argv in commands]
    runs = []
    for child in children:
        summary, messages = child.communicate()
        if child.returncode != 0:
            raise SystemExit(f"{' '.join(command)} failed with status {child.returncode}:\n{messages}")
        runs.append(Run(time.monotonic() - start, summary))
    shutil.rmtree(directory)
    return runs


def measure_speed(command: list[str], ranks: list[int]) -> None:
    """Compares the throughput of each count in `ranks` with that of as many separate runs."""
    print("| ranks | times | one run, s | separate runs, s | on the ranks, s | efficiency |")
    for count in ranks:
        [single], separate, [distributed] = (
            run_concurrently(command, 1),
            run_concurrently(command, 1, count),
            run_concurrently(command, count),
        )
        for name, seconds in [("steps", Run.parse_step_seconds), ("total", lambda run: run.wall_seconds)]:
            times = [seconds(single), sum(map(seconds, separate)) / count, seconds(distributed)]
            efficiency = times[1] / (count * times[2])
            print(
                f"| {count} | {name} | {' | '.join(f'{value:.1f}' for value in times)} | {efficiency:.0%} |", flush=True
            )


def measure_memory(command: list[str], ranks: list[int]) -> None:
    """Compares the peak memory of the largest rank with that of a single process."""
    single = run_concurrently(command, 1)[0].parse_peak_bytes()
    print(f"| ranks | peak memory, MiB | fraction |\n| 1 | {single / 2**20:.0f} | 100% |", flush=True)
    for count in ranks:
        peak = run_concurrently(command, count)[0].parse_peak_bytes()
        print(f"| {count} | {peak / 2**20:.0f} | {peak / single:.1%} |", flush=True)


def measure_traffic(command: list[str], ranks: list[int]) -> None:
    """Prints the work and the communication of a rank in one system step, as "mean; maximum" over the ranks."""
    labels = ["work", "work of the slowest", "exchanges", "messages sent", "data received"]
    print(f"| ranks | {' | '.join(labels)} |")
    for count in ranks:
        [run] = run_concurrently(command, count)
        cells = ["; ".join(f"{number:g}" for number in run.parse_numbers(label)) for label in labels]
        print(f"| {count} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    """Makes the measurement that the command line names."""
    measurements = {"speed": measure_speed, "memory": measure_memory, "traffic": measure_traffic}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("measurement", choices=measurements)
    parser.add_argument("--model", default="milky-way", help="plummer, or a scenario of the paper's galaxy")
    parser.add_argument("--particles", type=float, default=1e6)
    parser.add_argument("--until", default="8Myr")
    parser.add_argument("--ranks", type=int, nargs="+", default=[2])
    arguments = parser.parse_args()
    command = [
        os.path.abspath(arguments.program),
        "run",
        *build_run_arguments(arguments.model, int(arguments.particles)),
    ]
    command += ["--until", arguments.until, "--threads", "1", "--set", "output.report=false"]
    measurements[arguments.measurement](command, arguments.ranks)


if __name__ == "__main__":
    main()
