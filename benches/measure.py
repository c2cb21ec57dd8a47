"""Prints the figures that the manual quotes, from the history.csv of run directories. It needs no packages."""

import argparse
import csv
import math
import statistics
from bisect import bisect_left
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

YEARS_PER_MYR = 1e6
# Two galaxies count as merged once their centres stay within this distance.
MERGED_KPC = 1.0
# A minimum of the distance counts only after a rise by this much, which exceeds the noise of the centres.
MIN_RISE_KPC = 1.0


class History:
    """The columns of one run's history.csv, and the span of time that is measured."""

    def __init__(self, directory: Path, start: float | None, until: float | None) -> None:
        self.directory = directory
        try:
            with (directory / "history.csv").open(newline="") as file:
                names, *rows = csv.reader(file)
            self.columns = {name: [float(row[index]) for row in rows] for index, name in enumerate(names)}
            self.times = self.columns["time_myr"]
            first, last = self.times[0], self.times[-1]
        except (OSError, ValueError, LookupError) as error:
            raise SystemExit(f"{directory} has no readable history.csv: {error}") from error
        self.start = first if start is None else start
        self.until = last if until is None else until
        if not first <= self.start < self.until <= last:
            raise SystemExit(f"{directory} covers {first:g} to {last:g} Myr, not {self.start:g} to {self.until:g} Myr")

    def interpolate(self, column: str, time: float) -> float:
        """Returns the value of `column` at `time` in Myr, interpolated linearly between two rows."""
        upper_index = max(bisect_left(self.times, time), 1)
        values, weight = (
            self.columns[column],
            (self.times[upper_index] - time) / (self.times[upper_index] - self.times[upper_index - 1]),
        )
        return weight * values[upper_index - 1] + (1 - weight) * values[upper_index]

    def get_measured_times(self) -> list[float]:
        return [self.start, *(time for time in self.times if self.start < time < self.until), self.until]

    def compute_time_average(self, column: str) -> float:
        points = [(time, self.interpolate(column, time)) for time in self.get_measured_times()]
        return sum((t1 - t0) * (y0 + y1) / 2 for (t0, y0), (t1, y1) in pairwise(points)) / (self.until - self.start)

    def compute_interval_edges(self, interval: float) -> list[float]:
        """Returns the edges in Myr. The last interval is shorter if the span is no multiple of `interval`."""
        count = math.ceil((self.until - self.start) / interval - 1e-9)
        return [*(self.start + index * interval for index in range(count)), self.until]

    def compute_star_formation_rate(self, start: float, end: float) -> float:
        formed = self.interpolate("mass_formed_msun", end) - self.interpolate("mass_formed_msun", start)
        return formed / ((end - start) * YEARS_PER_MYR)

    def compute_interstellar_mass(self, time: float) -> float:
        return self.interpolate("mass_clouds_msun", time) + self.interpolate("mass_gas_msun", time)


def divide_or_nan(value: float, reference: float) -> float:
    return value / reference if reference else math.nan


def print_star_formation(history: History, interval: float) -> None:
    """the star formation rate in each interval, and how steady it is"""
    rates = {
        span: history.compute_star_formation_rate(*span) for span in pairwise(history.compute_interval_edges(interval))
    }
    for (start, end), rate in rates.items():
        print(f"  {start:g} to {end:g} Myr: {rate:.2f} Msun/yr")
    mean = history.compute_star_formation_rate(history.start, history.until)
    print(f"  mean: {mean:.2f} Msun/yr")
    print(
        f"  largest deviation from the mean: {max(abs(divide_or_nan(rate, mean) - 1) for rate in rates.values()):.0%}"
    )
    change = (
        divide_or_nan(
            history.compute_interstellar_mass(history.until), history.compute_interstellar_mass(history.start)
        )
        - 1
    )
    print(f"  change of the mass in clouds and diffuse gas: {change:+.0%}")


def print_enrichment(history: History, interval: float) -> None:
    """the mean metallicities at the end of each interval"""
    if not any(any(history.columns[f"metallicity_{kind}_solar"]) for kind in ["stars", "clouds", "gas"]):
        raise SystemExit(f"{history.directory} has no metals; it needs chemistry.enabled=true")
    for time in history.compute_interval_edges(interval)[1:]:
        stars, clouds, gas = (
            history.interpolate(f"metallicity_{kind}_solar", time) for kind in ["stars", "clouds", "gas"]
        )
        metals = clouds * history.interpolate("mass_clouds_msun", time) + gas * history.interpolate(
            "mass_gas_msun", time
        )
        both = divide_or_nan(metals, history.compute_interstellar_mass(time))
        print(f"  {time:g} Myr: stars {stars:.2f}, clouds {clouds:.2f}, gas {gas:.2f}, clouds and gas {both:.2f} solar")


def find_first_minimum(values: list[float]) -> int | None:
    """Returns the index of the lowest value before the first rise by MIN_RISE_KPC, if there is such a rise."""
    minimum_index = 0
    for index, value in enumerate(values):
        if value < values[minimum_index]:
            minimum_index = index
        elif value > values[minimum_index] + MIN_RISE_KPC:
            return minimum_index
    return None


def print_encounter(history: History, _interval: float) -> None:
    """the orbit of the first two galaxies, and the energy error"""
    if "galaxy_2_x_kpc" not in history.columns:
        raise SystemExit(f"{history.directory} has only one galaxy")
    times = history.get_measured_times()

    def get_centre(galaxy: int, time: float) -> list[float]:
        return [history.interpolate(f"galaxy_{galaxy}_{axis}_kpc", time) for axis in "xyz"]

    distances = [math.dist(get_centre(1, time), get_centre(2, time)) for time in times]
    if passage := find_first_minimum(distances):
        print(f"  first passage: {distances[passage]:.1f} kpc, at {times[passage]:.0f} Myr")
        print(f"  largest distance after it: {max(distances[passage:]):.1f} kpc")
    else:
        print("  first passage: not within this time")
    last_separated_index = max(
        (index for index, distance in enumerate(distances) if not distance <= MERGED_KPC), default=-1
    )
    merged = (
        f"from {times[last_separated_index + 1]:.0f} Myr"
        if last_separated_index + 1 < len(times)
        else "not within this time"
    )
    print(f"  centres stay within {MERGED_KPC:g} kpc: {merged}")
    errors = [abs(history.interpolate("energy_error", time)) for time in times]
    print(f"  energy that the ledger does not explain: at most {max(errors):.2%}, and {errors[-1]:.2%} at the end")


def print_means(histories: list[History]) -> None:
    """the means over time and over all the runs, such as the seeds of one variant"""
    quantities = {
        "star formation rate, Msun/yr": [run.compute_star_formation_rate(run.start, run.until) for run in histories],
        "mass of the clouds, 1e9 Msun": [run.compute_time_average("mass_clouds_msun") / 1e9 for run in histories],
        "mass of the diffuse gas, 1e9 Msun": [run.compute_time_average("mass_gas_msun") / 1e9 for run in histories],
    }
    for name, values in quantities.items():
        scatter = f" +- {statistics.stdev(values):.2f}" if len(values) > 1 else ""
        print(f"{name}: {statistics.mean(values):.2f}{scatter}")


def parse_positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"expected a finite number above 0, not {text}")
    return float(text)


def main() -> None:
    per_run_printers: dict[str, Callable[[History, float], None]] = {
        "star-formation": print_star_formation,
        "enrichment": print_enrichment,
        "encounter": print_encounter,
    }
    figures = {name: function.__doc__ for name, function in per_run_printers.items()} | {"means": print_means.__doc__}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figure", choices=figures, help="; ".join(f"{name}: {text}" for name, text in figures.items()))
    parser.add_argument("directories", nargs="+", type=Path, metavar="DIR", help="a run directory")
    parser.add_argument("--start", type=float, metavar="MYR", help="measure from this time; by default the run's start")
    parser.add_argument("--until", type=float, metavar="MYR", help="measure up to this time; by default the run's end")
    parser.add_argument("--interval", type=parse_positive, default=500.0, metavar="MYR", help="500 by default")
    arguments = parser.parse_args()
    histories = [History(directory, arguments.start, arguments.until) for directory in arguments.directories]
    if arguments.figure == "means":
        print_means(histories)
        return
    for history in histories:
        print(history.directory)
        per_run_printers[arguments.figure](history, arguments.interval)


if __name__ == "__main__":
    main()
