"""Times Trifid and other gravity codes on the same particles, and plots time against force error."""

import argparse
import csv
import json
import math
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import codes
from compare_builds import compare_builds
from force_plot import plot_results
from force_tables import print_results, print_summary
from forces import FALCON_THETA, measure_forces
from particle_sets import make_clumpy_disk, make_disk, make_plummer_sphere
from threads import time_threads


def time_run(program: Path, arguments: list[str], falcon: codes.Code | None, directory: Path) -> None:
    """Prints the CPU time of a single-threaded run, in units of falcON's time for 100,000 particles."""
    sphere = make_plummer_sphere(100_000)
    seconds_before = falcon.solve(sphere, FALCON_THETA)[0] if falcon else math.nan
    start = os.times().children_user
    options = ["--threads", "1", "--set", "output.report=false", "--out", str(directory)]
    subprocess.run([program, "run", *arguments, *options], check=True, capture_output=True)
    seconds = os.times().children_user - start
    falcon_seconds = (seconds_before + falcon.solve(sphere, FALCON_THETA)[0]) / 2 if falcon else math.nan
    with (directory / "history.csv").open() as history:
        rows = list(csv.DictReader(history))
    per_update = seconds / float(rows[-1]["particle_updates"])
    energy_error = max(abs(float(row["energy_error"])) for row in rows)
    print(f"\nrun {' '.join(arguments)}")
    print(f"  {seconds:.1f} s: {seconds / falcon_seconds:.0f} times falcON's {1e3 * falcon_seconds:.0f} ms")
    print(
        f"  {1e9 * per_update:.0f} ns per update: {1e5 * per_update / falcon_seconds:.2f} of falcON's time per particle"
    )
    print(f"  largest energy error {energy_error:.2%}")


def time_sph(program: Path, falcon: codes.Code | None) -> None:
    """Prints the time per particle of both SPH passes and their neighbour search, relative to falcON's gravity."""
    sphere = make_plummer_sphere(100_000)
    seconds_before = falcon.solve(sphere, FALCON_THETA)[0] if falcon else math.nan
    output = subprocess.run([program, "bench", "--json"], check=True, capture_output=True).stdout
    falcon_seconds = min(seconds_before, falcon.solve(sphere, FALCON_THETA)[0]) / 1e5 if falcon else math.nan
    rows = json.loads(output)["results"]
    passes = [[row["per_second"] for row in rows if row["kernel"] == name] for name in ["SPH density", "SPH force"]]
    seconds = sum(1 / max(rates) for rates in passes)
    ratio = seconds / falcon_seconds
    print(f"SPH: {1e9 * seconds:.0f} ns per particle, {ratio:.2f} of falcON's {1e9 * falcon_seconds:.0f} ns")


def find_executable(name: str) -> Path:
    if path := shutil.which(name):
        return Path(path).absolute()
    raise argparse.ArgumentTypeError(f"{name} is not an executable program")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trifid", type=find_executable, required=True, metavar="PROGRAM", help="the build to time")
    parser.add_argument("--out", type=Path, required=True, help="the directory for the plot")
    parser.add_argument("--rounds", type=int, default=2, help="how often each code is timed at each angle")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--sph", action="store_true", help="time the SPH kernels instead")
    mode.add_argument("--threads", type=int, metavar="N", help="before --run: time 1 thread, N threads and N runs")
    mode.add_argument("--beside", type=find_executable, metavar="PROGRAM", help="before --run: compare with this build")
    parser.add_argument("--run", nargs=argparse.REMAINDER, help="time `trifid run` with these arguments instead")
    arguments = parser.parse_args()
    if arguments.threads is not None:
        if not arguments.run:
            parser.error("--threads needs a run to time, as in --threads 2 --run milky-way-small")
        if arguments.threads < 2:
            parser.error(f"--threads must be at least 2, not {arguments.threads}")
        with tempfile.TemporaryDirectory() as temporary_directory:
            time_threads(arguments.trifid, arguments.run, arguments.threads, Path(temporary_directory))
        return
    if arguments.beside:
        if not arguments.run:
            parser.error("--beside needs a run to time, as in --beside PROGRAM --run milky-way-small")
        with tempfile.TemporaryDirectory() as temporary_directory:
            compare_builds(arguments.trifid, arguments.beside, arguments.run, Path(temporary_directory))
        return

    falcon = codes.load_falcon()
    if not falcon:
        print("falcON is left out, since its module pyfalcon cannot be imported.")

    if arguments.sph:
        time_sph(arguments.trifid, falcon)
        return
    with tempfile.TemporaryDirectory() as temporary_directory:
        if arguments.run:
            time_run(arguments.trifid, arguments.run, falcon, Path(temporary_directory) / "run")
            return
        rakau = codes.load_rakau()
        if not rakau:
            print("rakau is left out, since no binding of it can be imported. benches/codes.py describes one.")
        solvers = [
            codes.load_trifid(arguments.trifid, Path(temporary_directory)),
            falcon,
            rakau,
            codes.load_pytreegrav(),
            codes.load_rebound(),
        ]
        results = {}
        for particles in [
            make_plummer_sphere(35_000),
            make_disk(35_000),
            make_clumpy_disk(70_000),
            make_plummer_sphere(100_000),
            make_plummer_sphere(1_000_000),
        ]:
            results[particles.name] = measure_forces(particles, [code for code in solvers if code], arguments.rounds)
            print_results(particles.name, results[particles.name])
    print_summary(results)
    arguments.out.mkdir(parents=True, exist_ok=True)
    plot_results(results, arguments.out / "forces.png")
    print(f"\nPlot: {arguments.out / 'forces.png'}")


if __name__ == "__main__":
    main()
