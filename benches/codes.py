"""Adapters that give each gravity code one interface: build the tree and compute all forces, on one thread."""

import importlib
import json
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from particle_sets import Array, ParticleSet, Softening, compute_plummer_factor, compute_spline_factor

# Takes the particles and the opening angle, and returns the elapsed seconds and the accelerations.
Solve = Callable[[ParticleSet, float], tuple[float, Array]]


@dataclass(frozen=True)
class Code:
    name: str
    thetas: tuple[float, ...]
    solve: Solve
    softening: Softening = compute_plummer_factor
    # The code is skipped for larger sets, which would take minutes.
    max_particles: int = sys.maxsize


def time_best_of_two(compute: Callable[[], Array]) -> tuple[float, Array]:
    seconds = []
    for _ in range(2):
        start = time.perf_counter()
        accelerations = compute()
        seconds.append(time.perf_counter() - start)
    return min(seconds), accelerations


def make_angle_range(first: float, last: float, step: float) -> tuple[float, ...]:
    return tuple(round(first + index * step, 3) for index in range(round((last - first) / step) + 1))


def load_trifid(program: Path, directory: Path) -> Code:
    def solve(particles: ParticleSet, theta: float) -> tuple[float, Array]:
        table, forces = directory / f"{particles.name}.csv", directory / "forces.csv"
        if not table.exists():
            rows = np.column_stack([particles.masses, particles.positions])
            np.savetxt(table, rows, fmt="%.10g", delimiter=",", header="m,x,y,z", comments="")
        options = ["--softening", str(particles.softening), "--theta", str(theta), "--repeat", "2", "--threads", "1"]
        output = subprocess.check_output([program, "forces", table, "--out", forces, *options])
        return json.loads(output)["seconds"], np.loadtxt(forces, delimiter=",", skiprows=1, max_rows=10_000)[:, :3]

    return Code("Trifid", (0.5, *make_angle_range(0.55, 0.85, 0.01)), solve)


def load_falcon() -> Code | None:
    """Returns falcON, if its module `pyfalcon` is installed. PyPI's package of that name is unrelated."""
    try:
        gravity = importlib.import_module("pyfalcon").gravity
    except (ImportError, AttributeError):
        return None

    def solve(particles: ParticleSet, theta: float) -> tuple[float, Array]:
        positions, masses = particles.positions.astype(np.float32), particles.masses.astype(np.float32)
        return time_best_of_two(lambda: gravity(positions, masses, particles.softening, theta=theta, kernel=0)[0])

    return Code("falcON", (0.5, 0.6), solve)


def load_rakau() -> Code | None:
    """Returns rakau, if a module `rakau` is installed. rakau is a C++ library, and ships no Python binding.

    The module's `accelerations` must build an `octree<float>` and return the result of `accs_o`, with TBB limited to
    one thread. Coordinates and accelerations have the shape (3, N), and the keywords have rakau's own names.
    """
    try:
        accelerations = importlib.import_module("rakau").accelerations
    except (ImportError, AttributeError):
        return None

    def solve(particles: ParticleSet, theta: float) -> tuple[float, Array]:
        coordinates, masses = (
            np.ascontiguousarray(particles.positions.T, np.float32),
            particles.masses.astype(np.float32),
        )
        # At equal errors, this criterion and group size are faster than rakau's defaults.
        options = {"eps": particles.softening, "theta": theta, "mac": "bh_geom", "ncrit": 256}
        return time_best_of_two(lambda: accelerations(coordinates, masses, **options).T)

    return Code("rakau", (0.75, *make_angle_range(0.9, 1.4, 0.05)), solve)


def load_pytreegrav() -> Code:
    accel = importlib.import_module("pytreegrav").Accel

    def solve(particles: ParticleSet, theta: float) -> tuple[float, Array]:
        supports = np.full(len(particles.masses), 2.8 * particles.softening)
        # pytreegrav's parallel path is faster even on one thread.
        options = {"method": "tree", "parallel": True, "theta": theta}
        return time_best_of_two(lambda: accel(particles.positions, particles.masses, supports, **options))

    return Code("pytreegrav", (0.7, 1.0), solve, compute_spline_factor, 100_000)


def load_rebound() -> Code:
    module = importlib.import_module("rebound")

    def solve(particles: ParticleSet, theta: float) -> tuple[float, Array]:
        simulation = module.Simulation()
        simulation.root_size = 2.1 * np.abs(particles.positions).max()
        simulation.gravity, simulation.integrator = "tree", "leapfrog"
        simulation.softening, simulation.opening_angle2, simulation.dt = particles.softening, theta**2, 1e-9
        for mass, (x, y, z) in zip(particles.masses, particles.positions, strict=True):
            simulation.add(m=mass, x=x, y=y, z=z)
        # From rest, one tiny step leaves the velocities at acceleration times step.
        start = time.perf_counter()
        simulation.steps(1)
        seconds = time.perf_counter() - start
        velocities = np.empty_like(particles.positions)
        simulation.serialize_particle_data(vxvyvz=velocities)
        return seconds, velocities / 1e-9

    return Code("REBOUND", (0.7, 1.0), solve, max_particles=100_000)
