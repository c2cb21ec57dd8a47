import subprocess
import sysconfig
from pathlib import Path

import pytest
import trifid

# A tiny galaxy in which every process acts within a few steps.
TINY = {
    "galaxy.disk_particles": 400,
    "galaxy.bulge_particles": 100,
    "galaxy.gas_particles": 200,
    "galaxy.gas_radius": "8 kpc",
    "resolution.clouds_per_particle": 50,
    "clouds.inactivity_time": "10 Myr",
    "output.snapshot_interval": "4.5 Myr",
}


@pytest.fixture
def make_tiny_galaxy():
    return lambda **options: trifid.Simulation("milky-way-small", seed=7, parameters=TINY, **options)


@pytest.fixture
def tiny_options():
    return ["milky-way-small", "--seed=7", *(f"--set={key}={value}" for key, value in TINY.items())]


@pytest.fixture
def run_command(tmp_path):
    """Runs the command that the package installs."""

    def run(*arguments, status=0):
        program = Path(sysconfig.get_path("scripts")) / "trifid"
        result = subprocess.run(
            [program, *map(str, arguments)], cwd=tmp_path, capture_output=True, text=True, check=False
        )
        assert result.returncode == status, result.stderr
        return result

    return run


@pytest.fixture
def encode_state(tmp_path):
    """The bytes of a galaxy's snapshot."""

    def encode(galaxy):
        galaxy.save(tmp_path / "bits.hdf5")
        return (tmp_path / "bits.hdf5").read_bytes()

    return encode
