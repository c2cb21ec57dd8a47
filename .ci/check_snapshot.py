"""Checks that pynbody and yt load Trifid's snapshots and converted files with the right physical units.

Usage: check_snapshot.py PATH_TO_TRIFID
"""

import csv
import itertools
import shutil
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
import pynbody
import yt
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

# A cubic lattice of gas, whose state is known without Trifid.
SIDE = 12
SPACING_PC = 100.0
MASS_MSUN = 1e4
VELOCITY_KM_PER_S = (30.0, -40.0, 120.0)
ENERGY_KM2_PER_S2 = 200.0
MOLECULAR_WEIGHT = 1.3  # The default, which `convert` uses.
POSITIONS_PC = SPACING_PC * np.array(list(itertools.product(range(SIDE), repeat=3)), dtype=np.float64)
PROTON_MASS_OVER_BOLTZMANN = 1.67262192e-27 / 1.380649e-23  # K s^2/m^2
TEMPERATURE_K = 2 / 3 * ENERGY_KM2_PER_S2 * 1e6 * MOLECULAR_WEIGHT * PROTON_MASS_OVER_BOLTZMANN

END_MYR = 2.0
SOFTENING_PC = 70.0
METALLICITY = 0.01  # Half the Sun's.
# Stars whose ages are known without Trifid.
AGES_MYR = (100.0, 2500.0, 9000.0)
# The programs differ in the solar mass and the year by up to 3e-4.
UNIT_TOLERANCE = 1e-3
# A kernel sum over 32 neighbours on a lattice.
DENSITY_TOLERANCE = 0.03

# Each kind as a pynbody family and as a yt particle type.
KINDS = {"gas": ("gas", "PartType0"), "stars": ("star", "PartType4"), "clouds": ("bh", "PartType5")}


class Field(NamedTuple):
    """One quantity and one physical unit, as each program spells them."""

    pynbody_name: str
    pynbody_unit: str
    yt_name: str
    yt_unit: str


MASS = Field("mass", "Msol", "Masses", "Msun")
POSITION = Field("pos", "pc", "Coordinates", "pc")
VELOCITY = Field("vel", "km s^-1", "Velocities", "km/s")
DENSITY = Field("rho", "Msol pc^-3", "Density", "Msun/pc**3")
TEMPERATURE = Field("temp", "K", "Temperature", "K")
ENERGY = Field("u", "km^2 s^-2", "InternalEnergy", "km**2/s**2")
METALS = Field("metals", "1", "Metallicity", "dimensionless")


class PynbodyReader:
    def __init__(self, path: Path) -> None:
        self.snapshot = pynbody.load(str(path))

    def read(self, kind: str, field: Field) -> Array:
        family, _ = KINDS[kind]
        particles = self.snapshot[pynbody.family.get_family(family)]
        return np.asarray(particles[field.pynbody_name].in_units(field.pynbody_unit))

    def read_time_myr(self) -> float:
        return float(self.snapshot.properties["time"].in_units("Myr"))

    def read_ages_myr(self) -> Array:
        return np.asarray(self.snapshot.star["age"].in_units("Myr"))


class YtReader:
    def __init__(self, path: Path) -> None:
        self.dataset = yt.load(str(path), bounding_box=[[-1000, 1000]] * 3)

    def read(self, kind: str, field: Field) -> Array:
        _, particle_type = KINDS[kind]
        return np.asarray(self.dataset.all_data()[particle_type, field.yt_name].to(field.yt_unit))

    def read_time_myr(self) -> float:
        return float(self.dataset.current_time.to("Myr"))

    def read_ages_myr(self) -> Array:
        births = self.dataset.all_data()["PartType4", "creation_time"]
        return np.asarray((self.dataset.current_time - births).to("Myr"))


Reader = PynbodyReader | YtReader


def assert_close(label: str, actual: ArrayLike, expected: ArrayLike, tolerance: float = UNIT_TOLERANCE) -> None:
    np.testing.assert_allclose(np.asarray(actual), np.asarray(expected), rtol=tolerance, err_msg=label)
    print(f"  {label}: ok")


def run_lattice(trifid: str, directory: Path, settings: list[str]) -> Path:
    table = directory / "lattice.csv"
    rows = [[MASS_MSUN, *position, *VELOCITY_KM_PER_S, ENERGY_KM2_PER_S2] for position in POSITIONS_PC]
    np.savetxt(table, rows, delimiter=",", header="m,x,y,z,vx,vy,vz,u", comments="")
    options = ["--units", "pc,Msun,km/s", "--set", f"gas.mean_molecular_weight={MOLECULAR_WEIGHT}"]
    return run_simulation(trifid, directory / "lattice", ["--from", str(table), "--until", "0Myr", *options, *settings])


def run_stars(trifid: str, directory: Path, settings: list[str]) -> Path:
    table = directory / "stars.csv"
    rows = [[MASS_MSUN, index, 0, 0, 0, 0, 0, age] for index, age in enumerate(AGES_MYR)]
    np.savetxt(table, rows, delimiter=",", header="m,x,y,z,vx,vy,vz,age [Myr]", comments="")
    options = ["--units", "kpc,Msun,km/s", "--until", f"{END_MYR}Myr"]
    return run_simulation(trifid, directory / "stars", ["--from", str(table), *options, *settings])


def run_simulation(trifid: str, output_directory: Path, arguments: list[str]) -> Path:
    command = [trifid, "run", *arguments, "--out", str(output_directory), "--set", "output.report=false"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return output_directory


def check_lattice(reader: Reader) -> None:
    positions = reader.read("gas", POSITION)
    assert_close("lengths", np.sort(positions, axis=0), np.sort(POSITIONS_PC, axis=0))
    assert_close("masses", reader.read("gas", MASS), MASS_MSUN)
    assert_close("velocities", reader.read("gas", VELOCITY), [VELOCITY_KM_PER_S] * SIDE**3)
    assert_close("temperature", reader.read("gas", TEMPERATURE), TEMPERATURE_K)
    assert_close("energies", reader.read("gas", ENERGY), ENERGY_KM2_PER_S2)
    # The densest particles are those inside; the surface has empty space within its kernels.
    density = reader.read("gas", DENSITY).max()
    assert_close("density", density, MASS_MSUN / SPACING_PC**3, DENSITY_TOLERANCE)


def check_galaxy(reader: Reader, history: Path) -> None:
    with history.open(newline="") as file:
        last_row = list(csv.DictReader(file))[-1]
    assert_close("time", reader.read_time_myr(), END_MYR)
    for kind in KINDS:
        masses = reader.read(kind, MASS)
        assert_close(f"count of {kind}", len(masses), int(last_row[f"count_{kind}"]), tolerance=0)
        assert_close(f"mass of {kind}", masses.sum(), float(last_row[f"mass_{kind}_msun"]))


def check_conversions(trifid: str, directory: Path, galaxy: Path) -> None:
    for name in ("converted.hdf5", "converted.gadget"):
        command = [trifid, "convert", str(directory / "lattice.csv"), str(directory / name), "--units", "pc,Msun,km/s"]
        subprocess.run(command, check=True)
    print("converted to HDF5")
    check_lattice(PynbodyReader(directory / "converted.hdf5"))

    print("converted to a Gadget binary")
    subprocess.run([trifid, "convert", str(galaxy), str(directory / "galaxy.gadget")], check=True)
    lattice, evolved_galaxy = PynbodyReader(directory / "converted.gadget"), PynbodyReader(directory / "galaxy.gadget")
    for reader in (lattice, evolved_galaxy):
        # The format states no units. This is the line that the manual gives.
        reader.snapshot.set_units_system(distance="kpc")
    assert_close("time", evolved_galaxy.read_time_myr(), END_MYR)
    assert_close("lengths", lattice.read("gas", POSITION), POSITIONS_PC)
    assert_close("masses", lattice.read("gas", MASS), MASS_MSUN)
    assert_close("velocities", lattice.read("gas", VELOCITY), [VELOCITY_KM_PER_S] * SIDE**3)
    assert_close("energies", lattice.read("gas", ENERGY), ENERGY_KM2_PER_S2)
    assert_close("IDs", lattice.snapshot.gas["iord"], np.arange(SIDE**3) + 1, tolerance=0)


def check_checksums(trifid: str, snapshot: Path) -> None:
    edited = Path(shutil.copy(snapshot, snapshot.with_name("edited.hdf5")))
    with h5py.File(edited, "r+") as file:
        datasets = [dataset for _, group in KINDS.values() for dataset in file[group].values()]
        computed = [zlib.crc32(dataset[...].tobytes()) for dataset in datasets]
        assert_close("checksums", [dataset.attrs["CRC32"] for dataset in datasets], computed, tolerance=0)
        file["PartType4/Masses"][...] *= 2
    result = subprocess.run([trifid, "info", str(edited)], check=False, capture_output=True, text=True)
    assert_close("checksum errors after an edit", result.stderr.count("/PartType4/Masses: checksum mismatch"), 1)
    # This is the manual's way to edit a snapshot.
    with h5py.File(edited, "r+") as file:
        del file["PartType4/Masses"].attrs["CRC32"]
    subprocess.run([trifid, "info", str(edited)], check=True, stdout=subprocess.DEVNULL)


def find_last_snapshot(directory: Path) -> Path:
    return max(directory.glob("snapshot_*.hdf5"))


def check_runs(trifid: str, directory: Path, has_chemistry: bool) -> None:
    values = {"chemistry.enabled": has_chemistry, "stars.metallicity": 0.5, "gravity.softening": f"{SOFTENING_PC}pc"}
    settings = [f"--set={key}={str(value).lower()}" for key, value in values.items()]
    lattice, stars = run_lattice(trifid, directory, settings), run_stars(trifid, directory, settings)
    galaxy = run_simulation(trifid, directory / "galaxy", ["milky-way-small", "--until", f"{END_MYR}Myr", *settings])
    for reader in (PynbodyReader, YtReader):
        print(f"{reader.__name__}, with chemistry {'on' if has_chemistry else 'off'}")
        check_lattice(reader(find_last_snapshot(lattice)))
        check_galaxy(reader(find_last_snapshot(galaxy)), galaxy / "history.csv")
        assert_close("ages", np.sort(reader(find_last_snapshot(stars)).read_ages_myr()) - END_MYR, AGES_MYR)
        if has_chemistry:
            assert_close("metals", reader(find_last_snapshot(lattice)).read("gas", METALS), METALLICITY)
    assert_close(
        "softening in pynbody", PynbodyReader(find_last_snapshot(galaxy)).snapshot["eps"].in_units("pc"), SOFTENING_PC
    )
    check_checksums(trifid, find_last_snapshot(galaxy))
    if not has_chemistry:
        check_conversions(trifid, directory, find_last_snapshot(galaxy))


def main(trifid: str) -> None:
    yt.set_log_level("error")
    for has_chemistry in (False, True):
        with tempfile.TemporaryDirectory() as temporary_directory:
            check_runs(trifid, Path(temporary_directory), has_chemistry)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
