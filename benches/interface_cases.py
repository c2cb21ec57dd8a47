"""The commands and Python calls that interfaces.py times.

Each case prepares its input at a `scale` of 1 or 10 in the working directory, and returns the call to time.
"""

import pickle
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeAlias

import numpy as np
import trifid
from particle_sets import Array, sample_exponential_disk, sample_plummer_sphere

Call: TypeAlias = Callable[[], object]
Case: TypeAlias = Callable[[int], Call]

RANDOM = np.random.default_rng(2006)
# Particles of each kind at scale 1.
GAS_COUNT, STAR_COUNT = 10_000, 20_000


def get_galaxy_settings(scale: int) -> dict[str, object]:
    return {"gas_disk.particles": GAS_COUNT * scale, "disk.particles": STAR_COUNT * scale, "bulge.particles": 1000}


def make_galaxy(scale: int) -> trifid.Simulation:
    return trifid.Simulation("spiral", seed=5, parameters=get_galaxy_settings(scale), threads=1)


def make_tracers(count: int) -> trifid.Simulation:
    positions = RANDOM.normal(size=(count, 3)) + [8, 0, 0]
    return trifid.Simulation(
        stars={"position": positions, "velocity": [0, 220, 0], "mass": 0},
        parameters={"time_step.maximum": "1 Myr", "gravity.softening": "100 pc"},
        threads=1,
    )


def on_galaxy(call: Callable[[trifid.Simulation], object]) -> Case:
    return lambda scale: partial(call, make_galaxy(scale))


def on_tracers(call: Callable[[trifid.Simulation], object]) -> Case:
    return lambda scale: partial(call, make_tracers(scale))


def advance(simulation: trifid.Simulation, myr: float) -> None:
    simulation.run(until=simulation.time + myr, progress=False)


def boost_stars(galaxy: trifid.Simulation) -> None:
    with galaxy.edit() as now:
        now.stars.velocity *= 1.0001


def prepare_history(scale: int) -> Call:
    tracers = make_tracers(1).run(until=300 * scale, progress=False)
    return lambda: tracers.history


def prepare_gravity(source_count: int, point_count: int | None = None, is_direct: bool = False) -> Call:
    sources = sample_plummer_sphere(source_count, 20, RANDOM)
    points = None if point_count is None else sample_exponential_disk(point_count, RANDOM)
    return lambda: trifid.gravity(sources, 1.0, 0.01, at=points, solver="direct" if is_direct else None, threads=1)


def prepare_load(scale: int) -> Call:
    make_galaxy(scale).save("galaxy.hdf5")
    return lambda: trifid.load("galaxy.hdf5")


def attract_to_origin(position: Array, _time: float) -> tuple[Array, Array]:
    squared_radius = (position**2).sum(axis=1) + 1
    return -(220**2) * position / squared_radius[:, None], 0.5 * 220**2 * np.log(squared_radius)


def prepare_orbits(count: int, package: str) -> Call:
    tracers = make_tracers(count)
    if package == "gala":
        from gala.potential import NFWPotential
        from gala.units import galactic

        tracers.add_potential(NFWPotential(m=8e11, r_s=16, units=galactic))
    elif package == "galpy":
        from galpy.potential import MWPotential2014

        tracers.add_potential(MWPotential2014)
    else:
        tracers.add_potential(attract_to_origin)
    return lambda: advance(tracers, 20)


def prepare_process(scale: int) -> Call:
    galaxy = make_galaxy(scale)
    galaxy.add_process(lambda step: np.multiply(step.stars.velocity, 0.9999, out=step.stars.velocity))
    return lambda: advance(galaxy, 1)


PYTHON_CASES: dict[str, Case] = {
    "Simulation()": lambda scale: lambda: make_galaxy(scale),
    "run, 1 Myr": on_galaxy(lambda galaxy: advance(galaxy, 1)),
    "run with a process, 1 Myr": prepare_process,
    "run with a function, 1 star, 20 Myr": lambda scale: prepare_orbits(scale, "function"),
    "run with gala, 1 star, 20 Myr": lambda scale: prepare_orbits(scale, "gala"),
    "run with galpy, 1 star, 20 Myr": lambda scale: prepare_orbits(scale, "galpy"),
    "stars.position": on_galaxy(lambda galaxy: galaxy.stars.position),
    "history, 300 rows": prepare_history,
    "dict(parameters)": on_tracers(lambda tracers: dict(tracers.parameters)),
    "add, 1 star": on_tracers(lambda tracers: tracers.add("stars", position=RANDOM.normal(size=3), mass=0)),
    "copy, 1 star": on_tracers(lambda tracers: tracers.copy()),
    "copy": on_galaxy(lambda galaxy: galaxy.copy()),
    "pickle": on_galaxy(lambda galaxy: pickle.loads(pickle.dumps(galaxy))),
    "edit": on_galaxy(boost_stars),
    "save": on_galaxy(lambda galaxy: galaxy.save("galaxy.hdf5")),
    "load": prepare_load,
    "to_pynbody": on_galaxy(lambda galaxy: galaxy.to_pynbody()),
    "profile": on_galaxy(lambda galaxy: galaxy.profile()),
    "rotation_curve": on_galaxy(lambda galaxy: galaxy.rotation_curve()),
    "schmidt_law": on_galaxy(lambda galaxy: galaxy.schmidt_law()),
    "cloud_mass_spectrum": on_galaxy(lambda galaxy: galaxy.cloud_mass_spectrum()),
    "gas_phases": on_galaxy(lambda galaxy: galaxy.gas_phases()),
    "surface_density, 632 pixels": lambda scale: on_galaxy(
        lambda galaxy: galaxy.surface_density(pixels=round(632 * scale**0.5))
    )(1),
    "surface_density of gas": on_galaxy(lambda galaxy: galaxy.surface_density("gas")),
    "picture": on_galaxy(lambda galaxy: galaxy.picture()),
    "gravity, 100 particles": lambda scale: prepare_gravity(100 * scale),
    "gravity, 10,000 particles": lambda scale: prepare_gravity(10_000 * scale),
    "gravity of 100 at 10,000 points": lambda scale: prepare_gravity(100, 10_000 * scale),
    "direct gravity of 100 at 10,000 points": lambda scale: prepare_gravity(100, 10_000 * scale, is_direct=True),
    "gravity of 10,000 at 10,000 points": lambda scale: prepare_gravity(10_000 * scale, 10_000 * scale),
}


def make_command_cases(program: Path) -> dict[str, Case]:
    def execute(arguments: str) -> None:
        subprocess.run([program, *arguments.split()], check=True, capture_output=True)

    def format_run(scale: int) -> str:
        settings = " ".join(f"--set {key}={value}" for key, value in get_galaxy_settings(scale).items())
        return f"run spiral {settings} --set output.report=false --until 2Myr --threads 1"

    def after_run(arguments: str) -> Case:
        def prepare(scale: int) -> Call:
            execute(f"{format_run(scale)} --out run")
            return lambda: execute(arguments)

        return prepare

    def prepare_resume(scale: int) -> Call:
        execute(f"{format_run(scale)} --out run")
        ends = iter(range(3, 10**6))
        return lambda: execute(f"resume run --until {next(ends)}Myr --threads 1")

    def prepare_sweep(scale: int) -> Call:
        Path("base.toml").write_text('initial.model = "plummer"\nplummer.particles = 500\nrun.until = "5 Myr"\n')
        seeds = list(range(1, scale + 1))
        Path("study.toml").write_text(f'base = "base.toml"\nseeds = {seeds}\n[[variant]]\nname = "plain"\n')
        indices = iter(range(10**6))
        return lambda: execute(f"sweep study.toml --threads 1 --out study-{next(indices)}")

    snapshot = "run/snapshot_0001.hdf5"
    return {
        "trifid init": lambda _: lambda: execute("init spiral"),
        "trifid run, 2 Myr": lambda scale: lambda: execute(format_run(scale)),
        "trifid resume, 1 Myr": prepare_resume,
        "trifid report": after_run("report run"),
        "trifid info": after_run(f"info {snapshot}"),
        "trifid convert": after_run(f"convert {snapshot} galaxy.csv"),
        "trifid forces": after_run(f"forces {snapshot} --softening 0.1 --threads 1 --out forces.csv"),
        "trifid picture": after_run(f"picture {snapshot} --out galaxy.png"),
        "trifid film": after_run("film run --out galaxy.mp4"),
        "trifid sweep, 1 run": prepare_sweep,
    }
