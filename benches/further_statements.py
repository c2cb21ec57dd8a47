"""Measures the paper's further statements, which docs/validation.md lists, on runs of 3 Gyr.

It needs the packages in requirements.txt.
"""

import argparse
import csv
import statistics
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from measure import History
from numpy.typing import NDArray
from scipy import ndimage

Array = NDArray[np.float64]

SETTLED_MYR = 500.0
WARM_KELVIN = 2e4
BUBBLE_KELVIN = 1e5
# The paper describes the centre's hot gas apart from the bubbles.
CENTRE_KPC = 2.0
# Half the width of the Gaussian that smooths the paper's maps.
NUCLEUS_KPC = 0.5
DISK_HALF_THICKNESS_KPC = 1.0
PIXEL_KPC = 0.1
PROTONS_PER_CM3_IN_MSUN_PER_KPC3 = 4.046e-8


@dataclass
class Gas:
    """The diffuse gas of one snapshot, in kpc, Msun, kelvin and cm^-3."""

    time_myr: float
    ids: NDArray[np.uint64]
    position: Array
    mass: Array
    temperature: Array
    number_density: Array
    support: Array

    @classmethod
    def read(cls, path: Path, molecular_weight: float) -> "Gas":
        with h5py.File(path) as file:
            gas = file["PartType0"]
            return cls(
                time_myr=round(file["Header"].attrs["Time_GYR"] * 1e3, 6),
                ids=gas["ParticleIDs"][:],
                position=gas["Coordinates"][:],
                mass=gas["Masses"][:] * 1e10,
                temperature=gas["Temperature"][:],
                number_density=gas["Density"][:] * 1e10 * PROTONS_PER_CM3_IN_MSUN_PER_KPC3 / molecular_weight,
                support=gas["SmoothingLength"][:],
            )

    def compute_radii(self) -> Array:
        return np.asarray(np.hypot(self.position[:, 0], self.position[:, 1]))

    def is_in_plane(self) -> NDArray[np.bool_]:
        return np.abs(self.position[:, 2]) < DISK_HALF_THICKNESS_KPC

    def compute_warm_disk_quantile(self, values: Array, fraction: float) -> float:
        warm = self.is_in_plane() & (self.temperature < WARM_KELVIN)
        return float(np.quantile(values[warm], fraction, weights=self.mass[warm], method="inverted_cdf"))

    def compute_disk_radius(self) -> float:
        return self.compute_warm_disk_quantile(self.compute_radii(), 0.9)


def read_gas_snapshots(directory: Path) -> Iterator[Gas]:
    parameters = (directory / "parameters.toml").read_text().splitlines()
    weight = next(line for line in parameters if line.startswith("mean_molecular_weight")).split("=")[1].split("#")[0]
    return (Gas.read(path, float(weight)) for path in sorted(directory.glob("snapshot_*.hdf5")))


def measure_bubble_diameters(gas: Gas) -> list[float]:
    """Returns for each hot patch in the midplane the diameter in kpc of a circle with the same area."""
    edge = gas.compute_disk_radius()
    axis = np.arange(-edge, edge, PIXEL_KPC)
    x, y = np.meshgrid(axis, axis, indexing="ij")
    excess_heat = np.zeros_like(x)
    for index in np.flatnonzero(np.abs(gas.position[:, 2]) < gas.support):
        (px, py, pz), support = gas.position[index], gas.support[index]
        window = tuple(slice(*np.searchsorted(axis, [centre - support, centre + support])) for centre in (px, py))
        q = np.sqrt((x[window] - px) ** 2 + (y[window] - py) ** 2 + pz**2) / support
        spline = np.clip(1 - q, 0, None) ** 3 - 4 * np.clip(0.5 - q, 0, None) ** 3
        excess_heat[window] += gas.mass[index] * spline / support**3 * (gas.temperature[index] - BUBBLE_KELVIN)
    labels, count = ndimage.label((excess_heat > 0) & (np.hypot(x, y) < edge))
    patches = (labels == label for label in range(1, count + 1))
    outer = (patch for patch in patches if np.hypot(x[patch].mean(), y[patch].mean()) > CENTRE_KPC)
    return [2 * PIXEL_KPC * float(np.sqrt(patch.sum() / np.pi)) for patch in outer]


def measure_bubble_lifetimes(directory: Path) -> list[float]:
    """Returns how many Myr each particle stays hot in the disk, if the snapshots show both its start and its end."""
    heated_at: dict[int, float] = {}
    cool: set[int] = set()
    lifetimes = []
    for gas in read_gas_snapshots(directory):
        is_hot = gas.temperature > BUBBLE_KELVIN
        hot = set(gas.ids[is_hot & gas.is_in_plane()].tolist())
        lifetimes += [gas.time_myr - heated_at.pop(particle) for particle in heated_at.keys() - hot]
        outer = (
            gas.is_in_plane() & (gas.compute_radii() > CENTRE_KPC) & (gas.compute_radii() < gas.compute_disk_radius())
        )
        heated_at |= dict.fromkeys(hot & cool, gas.time_myr)
        cool = set(gas.ids[~is_hot & outer].tolist())
    return lifetimes


def measure_bubble_sizes(snapshots: list[Gas]) -> dict[str, float]:
    diameters = [diameter for gas in snapshots for diameter in measure_bubble_diameters(gas)]
    return {
        "diameter of the bubbles, kpc": float(np.quantile(diameters, 0.9)) if diameters else np.nan,
        "their median diameter, kpc": float(np.median(diameters)) if diameters else np.nan,
        "bubbles in a snapshot": len(diameters) / len(snapshots) if snapshots else np.nan,
    }


def measure_nuclear_disk_mass(path: Path) -> float:
    """Returns the mass of the disk's stars, old and new, that are seen face-on near the bulge's centre."""
    with h5py.File(path) as file:
        stars = file["PartType4"]
        position, mass, is_bulge = stars["Coordinates"][:, :2], stars["Masses"][:], stars["Component"][:] == 1
    radius = np.linalg.norm(position - np.median(position[is_bulge], axis=0), axis=1)
    return float(mass[~is_bulge & (radius < NUCLEUS_KPC)].sum())


def read_chart_series(directory: Path, figure: str) -> dict[str, dict[float, float]]:
    """Returns the points of each series in the report's chart `figure`."""
    lines: dict[str, dict[float, float]] = defaultdict(dict)
    with (directory / "figures" / f"{figure}.csv").open(newline="", encoding="utf-8") as file:
        for name, x, y in list(csv.reader(file))[1:]:
            lines[name][float(x)] = float(y)
    return lines


def read_rings(directory: Path, figure: str, part: str, inner: float, outer: float) -> list[tuple[float, float, float]]:
    """Returns the radius, initial value and final value of each ring of `part` from `inner` to `outer` kpc."""
    lines = read_chart_series(directory, figure)
    start, end = lines[f"{part} at the start"], lines[part]
    return [(radius, start[radius], end[radius]) for radius in start if inner < radius < outer and radius in end]


def measure_heating_rates(directory: Path) -> dict[str, float]:
    return {
        f"heating, km/s/Gyr: {name}": 1e3 * statistics.linear_regression(list(line), list(line.values())).slope
        for name, line in read_chart_series(directory, "heating").items()
    }


def measure_initial_star_heating(directory: Path) -> float:
    """Returns the report's heating at 8 kpc in km/s/Gyr, but without the stars that formed in the run."""
    times, dispersions = [], []
    for path in sorted(directory.glob("snapshot_*.hdf5")):
        with h5py.File(path) as file:
            stars = file["PartType4"]
            initial = stars["Component"][:] == 0
            (x, y, _), (vx, vy, vz) = stars["Coordinates"][:][initial].T, stars["Velocities"][:][initial].T
            times.append(file["Header"].attrs["Time_GYR"])
        radius = np.hypot(x, y)
        velocity = np.array([(x * vx + y * vy) / radius, (x * vy - y * vx) / radius, vz])
        in_rings = (velocity[:, np.floor(radius) == inner] for inner in (7, 8))
        dispersions.append(statistics.mean(float(np.linalg.norm(ring.std(axis=1))) for ring in in_rings))
    return statistics.linear_regression(times, dispersions).slope


def measure_statements(directory: Path) -> dict[str, float]:
    history = History(directory, None, None)

    def measure_condensation(start: float, end: float) -> float:
        return History(directory, start, end).compute_time_average("condensation_msun_per_yr")

    def measure_thickening(inner: float, outer: float) -> float:
        _, start, end = zip(*read_rings(directory, "thickness", "Clouds", inner, outer), strict=True)
        return float(sum(end) / sum(start))

    settled = [gas for gas in read_gas_snapshots(directory) if gas.time_myr >= SETTLED_MYR]
    first, *_, last = sorted(directory.glob("snapshot_*.hdf5"))
    centre = read_rings(directory, "surface_density", "Disk stars", 0, CENTRE_KPC)
    outskirts = read_rings(directory, "surface_density", "Clouds", 10, 18)
    return {
        "diffuse gas, end over start": history.interpolate("mass_gas_msun", history.until)
        / history.interpolate("mass_gas_msun", 0),
        "early condensation, Msun/yr": measure_condensation(200, SETTLED_MYR),
        "late condensation, Msun/yr": measure_condensation(history.until - 200, history.until),
        "density of the gas disk, cm^-3": statistics.mean(
            gas.compute_warm_disk_quantile(gas.number_density, 0.5) for gas in settled
        ),
        **measure_bubble_sizes(settled),
        "rise of the stars' central density": max(end / start for _, start, end in centre),
        "the same within 0.5 kpc": measure_nuclear_disk_mass(last) / measure_nuclear_disk_mass(first),
        "clouds' z95 within 5 kpc, start over end": 1 / measure_thickening(0, 5),
        "clouds' z95 from 5 to 11 kpc, end over start": measure_thickening(5, 11),
        "clouds' z95 from 11 to 16 kpc, end over start": measure_thickening(11, 16),
        "clouds beyond 10 kpc, end over start": sum(radius * end for radius, _, end in outskirts)
        / sum(radius * start for radius, start, _ in outskirts),
        "heating, km/s/Gyr: the initial disk stars": measure_initial_star_heating(directory),
    } | measure_heating_rates(directory)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directories", nargs="+", type=Path, metavar="DIR", help="a run directory with its report")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--bubble-life", action="store_true", help="measure only this, on snapshots a few Myr apart")
    mode.add_argument("--bubble-size", nargs=2, type=float, metavar="MYR", help="measure only this, between two times")
    arguments = parser.parse_args()
    if arguments.bubble_life:
        runs = [
            {"life of the bubbles, Myr": float(np.quantile(measure_bubble_lifetimes(run), 0.9))}
            for run in arguments.directories
        ]
    elif arguments.bubble_size:
        start, end = arguments.bubble_size
        runs = [
            measure_bubble_sizes([gas for gas in read_gas_snapshots(run) if start <= gas.time_myr <= end])
            for run in arguments.directories
        ]
    else:
        runs = [measure_statements(directory) for directory in arguments.directories]
    for name in runs[0]:
        values = [run[name] for run in runs]
        scatter = f" +- {np.std(values, ddof=1):.2g}" if len(values) > 1 else ""
        print(f"{name}: {np.mean(values):.3g}{scatter}")


if __name__ == "__main__":
    main()
