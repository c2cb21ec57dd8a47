"""Measures the fraction of a run's work that is done outside all parallel loops. It needs Linux and the profiler perf.

The run has two threads. A sample of a thread's stack counts as serial if no frame in it spawns or executes a task.
"""

import argparse
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator

PARALLEL = re.compile(r"join_context|parallel::join|yield_now|spin_wait")
# Samples of idle threads do not count as work. These patterns must follow the names of the Rust functions.
WAITING = re.compile(r"yield_now|spin_wait|wait_until|sched_yield")
TASK = re.compile(r"Job>::execute")
STEP = re.compile(r"Simulation::step_until")
MAX_FUNCTIONS_SHOWN = 10


def sample_stacks(command: list[str], rate: int) -> Iterator[list[str]]:
    """Profiles `command` at `rate` Hz, and yields the function names of each sample, innermost first."""
    with tempfile.TemporaryDirectory() as directory:
        record = ["perf", "record", "--quiet", "-e", "cpu-clock", "-F", str(rate), "--call-graph", "dwarf,32768"]
        run = [*command, "--threads", "2", "--out", f"{directory}/run"]
        subprocess.run([*record, "-o", f"{directory}/data", *run], check=True, stdout=subprocess.DEVNULL)
        script = ["perf", "script", "-i", f"{directory}/data", "--no-inline", "-F", "ip,sym"]
        text = subprocess.run(script, check=True, capture_output=True, text=True).stdout
    for sample in text.strip().split("\n\n"):
        if stack := [line.split(maxsplit=1)[-1] for line in sample.splitlines() if line.strip()]:
            yield stack


def is_waiting(stack: list[str]) -> bool:
    return next((not TASK.search(name) for name in stack if WAITING.search(name) or TASK.search(name)), False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rate", type=int, default=50, help="samples per second and thread, of 32 kB each")
    parser.add_argument("program")
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="the arguments of `trifid run`")
    arguments = parser.parse_args()
    samples = list(sample_stacks([arguments.program, "run", *arguments.arguments], arguments.rate))
    work = [stack for stack in samples if not is_waiting(stack)]
    serial = [stack for stack in work if not any(map(PARALLEL.search, stack))]
    in_steps = [stack for stack in serial if any(map(STEP.search, stack))]
    print(f"{len(samples)} samples, {1 - len(work) / len(samples):.1%} of them waiting")
    print(f"serial work: {len(serial) / len(work):.2%} in all, {len(in_steps) / len(work):.2%} in the steps")
    function_counts = Counter(next((name for name in stack if "trifid" in name), stack[0]) for stack in serial)
    for name, count in function_counts.most_common(MAX_FUNCTIONS_SHOWN):
        print(f"{count / len(work):7.2%}  {name}")


if __name__ == "__main__":
    main()
