"""Checks that swiftsimio loads what `trifid convert --for swift` writes, with the right masses and units.

Usage: check_initial_conditions.py PATH_TO_TRIFID
"""

import csv
import itertools
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import swiftsimio
from numpy.testing import assert_allclose

# A cubic lattice of gas with a few stars in it, whose state is known without Trifid.
SIDE = 12
SPACING_PC = 100.0
GAS_MASS_MSUN = 1e4
STAR_MASS_MSUN = 3e3
VELOCITY_KM_PER_S = (30.0, -40.0, 120.0)
ENERGY_KM2_PER_S2 = 200.0
METALLICITY = 0.01
AGES_MYR = (100.0, 2500.0, 9000.0)
POSITIONS_PC = SPACING_PC * np.array(list(itertools.product(range(SIDE), repeat=3)), dtype=np.float64)

HALO_PARTICLE_COUNT = 2000
# unyt's solar mass and year differ from Trifid's by less than this.
UNIT_TOLERANCE = 1e-4
# A kernel sum over 32 neighbours on a lattice.
DENSITY_TOLERANCE = 0.03


def convert_for_swift(trifid: str, source: Path, options: list[str]) -> Any:  # noqa: ANN401
    """Returns swiftsimio's dataset, whose attributes exist only at run time."""
    output_path = source.with_name("initial_conditions.hdf5")
    subprocess.run([trifid, "convert", source, output_path, "--for", "swift", *options], check=True)
    return swiftsimio.load(output_path)


def check_lattice(trifid: str, directory: Path) -> None:
    table = directory / "lattice.csv"
    gas = [[0, GAS_MASS_MSUN, *x, *VELOCITY_KM_PER_S, ENERGY_KM2_PER_S2, 0, METALLICITY] for x in POSITIONS_PC]
    stars = [[4, STAR_MASS_MSUN, age, 0, 0, 0, 0, 0, 0, age, METALLICITY] for age in AGES_MYR]
    header = "part_type,m,x,y,z,vx,vy,vz,u,age [Myr],metallicity"
    np.savetxt(table, gas + stars, delimiter=",", header=header, comments="")
    data = convert_for_swift(trifid, table, ["--units", "pc,Msun,km/s"])

    order = np.argsort(data.gas.particle_ids.value)
    centre_pc = 0.5 * data.metadata.boxsize.to_value("pc")
    for name, actual, expected in [
        ("gas masses", data.gas.masses.to_value("Msun"), GAS_MASS_MSUN),
        ("star masses", data.stars.masses.to_value("Msun"), STAR_MASS_MSUN),
        ("velocities", data.gas.velocities.to_value("km/s"), [VELOCITY_KM_PER_S] * SIDE**3),
        ("energies", data.gas.internal_energy.to_value("km**2/s**2"), ENERGY_KM2_PER_S2),
        ("metallicities", data.gas.metallicity.value, METALLICITY),
        ("ages", -data.stars.stellar_formation_time.to_value("Myr"), AGES_MYR),
    ]:
        assert_allclose(actual, np.asarray(expected), rtol=UNIT_TOLERANCE, err_msg=name)
    positions = data.gas.coordinates.to_value("pc")[order] - centre_pc
    assert_allclose(positions, POSITIONS_PC, atol=UNIT_TOLERANCE * SPACING_PC)
    # The densest particles are those inside; the surface has empty space within its kernels.
    density = data.gas.density.to_value("Msun/pc**3").max()
    assert_allclose(density, GAS_MASS_MSUN / SPACING_PC**3, rtol=DENSITY_TOLERANCE)
    print("lattice: ok")


def run_galaxy(trifid: str, output_directory: Path, settings: list[str]) -> dict[str, float]:
    """Returns the last row of the run's history."""
    options = [f"--set={setting}" for setting in ["output.report=false", *settings]]
    command = [trifid, "run", "milky-way-small", "--until", "2Myr", "--out", str(output_directory), *options]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    with (output_directory / "history.csv").open(newline="") as file:
        *_, last_row = csv.DictReader(file)
    return {name: float(value) for name, value in last_row.items() if name.startswith(("mass_", "count_"))}


def check_galaxy(trifid: str, directory: Path) -> None:
    static = run_galaxy(trifid, directory / "static", ["halo.kind=static"])
    live = run_galaxy(trifid, directory / "live", ["halo.kind=live", "halo.particles=100"])
    snapshot = max((directory / "static").glob("snapshot_*.hdf5"))
    data = convert_for_swift(trifid, snapshot, ["--halo-particles", str(HALO_PARTICLE_COUNT)])

    box_size = data.metadata.boxsize.to_value("kpc")
    gas_count, gas_mass = (
        static["count_gas"] + static["count_clouds"],
        static["mass_gas_msun"] + static["mass_clouds_msun"],
    )
    for name, expected_count, expected_mass in [
        ("gas", gas_count, gas_mass),
        ("stars", static["count_stars"], static["mass_stars_msun"]),
        ("dark_matter", HALO_PARTICLE_COUNT, live["mass_dark_matter_msun"]),
    ]:
        particles = getattr(data, name)
        masses, positions = particles.masses.to_value("Msun"), particles.coordinates.to_value("kpc")
        assert_allclose(len(masses), expected_count, rtol=0, err_msg=f"count of {name}")
        assert_allclose(masses.sum(), expected_mass, rtol=UNIT_TOLERANCE, err_msg=f"mass of {name}")
        assert_allclose(positions / box_size, 0.5, atol=0.25, err_msg=f"{name} in the central half of the box")
    print("galaxy: ok")


def main(trifid: str) -> None:
    with tempfile.TemporaryDirectory() as directory:
        check_lattice(trifid, Path(directory))
        check_galaxy(trifid, Path(directory))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
