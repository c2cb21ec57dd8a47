"""Measurements and pictures follow a galaxy, wherever it is and however small or faint."""

import csv
from dataclasses import astuple

import numpy as np
import pytest
import trifid

TILT = np.array([[1, 0, 0], [0, 0.5, -(0.75**0.5)], [0, 0.75**0.5, 0.5]])


def make_disk(scale_length=3.0, mass=4e6, count=5000):
    """Exponential, with a rotation of 200 km/s and a dispersion of 10 km/s."""
    random = np.random.default_rng(1)
    radius, angle = random.gamma(2, scale_length, count), random.uniform(0, 2 * np.pi, count)
    height = random.normal(0, scale_length / 15, count)
    velocity = 200 * np.c_[-np.sin(angle), np.cos(angle), 0 * angle] + random.normal(0, 10, (count, 3))
    return {
        "position": np.c_[radius * np.cos(angle), radius * np.sin(angle), height],
        "velocity": velocity,
        "mass": mass,
    }


def displace(disk):
    return disk | {"position": disk["position"] @ TILT.T + 300, "velocity": disk["velocity"] @ TILT.T + [150, 0, 0]}


def measure_lit_radius(picture):
    """In kpc. The exposure lights the three scale lengths that hold 80% of a disk's mass."""
    return picture.width * np.sqrt((picture.pixels.max(axis=2) > 30).mean() / np.pi)


@pytest.mark.parametrize("mass", [4e6, 0])
def test_a_displaced_disk_has_the_same_profiles_maps_and_pictures(mass):
    original, displaced = (
        trifid.Simulation(stars=disk) for disk in (make_disk(mass=mass), displace(make_disk(mass=mass)))
    )
    profile = displaced.profile(radius=10, rings=5)
    # Four standard errors for the 600 stars of the emptiest ring.
    assert displaced.rotation_curve(radius=10, rings=5).stars == pytest.approx(np.full(5, 200), abs=1.7)
    assert profile.dispersion == pytest.approx(np.full((5, 3), 10), abs=1.2)
    # Only rounding.
    for found, expected in zip(astuple(profile), astuple(original.profile(radius=10, rings=5)), strict=True):
        assert found == pytest.approx(expected, rel=1e-6)
    # The two frames differ in azimuth by about the error of the fitted axis, which is 1e-3 rad.
    found, expected = (galaxy.surface_density(width=200, pixels=50) for galaxy in (displaced, original))
    assert np.abs(found - expected).sum() < 0.01 * expected.sum()
    assert found.sum() * 4**2 == pytest.approx(5000 * (mass or 1))
    face_on, edge_on = (displaced.picture(view, pixels=64) for view in ("face-on", "edge-on"))
    assert 30 <= face_on.width <= 40 and measure_lit_radius(face_on) > 9
    assert edge_on.pixels[28:36].sum() > 0.95 * edge_on.pixels.sum()


def test_the_report_measures_a_displaced_disk(run_command, tmp_path):
    trifid.Simulation(stars=displace(make_disk())).save(tmp_path / "disk.hdf5")
    run_command("run", "--from=disk.hdf5", "--until=0Myr", "--out=run")

    def read_series(table, name):
        with (tmp_path / f"run/figures/{table}.csv").open() as file:
            return [float(row[2]) for row in csv.reader(file) if row[0] == name][2:8]

    # Four standard errors for the 300 stars of the emptiest ring.
    assert read_series("rotation", "Disk stars") == pytest.approx([200] * 6, abs=2.3)
    assert read_series("dispersions", "Radial") == pytest.approx([10] * 6, abs=1.7)


@pytest.mark.parametrize("offset", [[25, 27, 0], [50, 50, 0], [40, 0, 0]])
def test_two_imported_galaxies_are_both_in_the_picture(offset):
    disk = make_disk()["position"]
    picture = trifid.Simulation(stars={"position": np.r_[disk + offset, disk - offset], "mass": 1e7}).picture(
        pixels=100
    )
    for sign in (1, -1):
        column, row = (50 + sign * np.array([offset[0], -offset[1]]) / picture.width * 100).astype(int)
        assert 5 < column < 95 and picture.pixels[row, column].max() > 150


def test_a_dwarf_fills_its_picture_and_its_rings_whatever_its_gas():
    gas = {"position": np.random.default_rng(2).normal(0, 20, (300, 3)), "mass": 1e6}
    with pytest.warns(trifid.TrifidWarning, match="no clouds"):
        dwarf = trifid.Simulation(stars=make_disk(0.5, 2e3), gas=gas)
    picture = dwarf.picture(pixels=64)
    assert picture.width <= 6 and measure_lit_radius(picture) > 1.5
    assert len(dwarf.profile().radius) == 20


@pytest.mark.parametrize(("kind", "mass"), [("stars", 10), ("stars", 0), ("dark", 10)])
def test_a_faint_stream_is_visible_in_its_own_coordinates(kind, mass):
    random = np.random.default_rng(1)
    angle = random.uniform(-1, 1, 2000)
    position = 20 * np.c_[np.sin(angle), 0 * angle, np.cos(angle)] + random.normal(0, 0.2, (2000, 3))
    velocity = 200 * np.c_[np.cos(angle), 0 * angle, -np.sin(angle)]
    stream = trifid.Simulation(**{kind: {"position": position, "velocity": velocity, "mass": mass}})
    is_lit = stream.picture(pixels=100).pixels.max(axis=2) > 30
    # Seen along the z axis, the arc is a horizontal line.
    assert is_lit.any(axis=0).sum() > 60 and is_lit.any(axis=1).sum() < 10


def test_tracers_show_beside_a_massive_particle():
    galaxy = trifid.Simulation(stars=make_disk(mass=0))
    galaxy.add("stars", position=[0, 0, 0], mass=1e9)
    assert galaxy.picture(pixels=64).width >= 30 and galaxy.picture(pixels=64).pixels[:, :24].max() > 30
    # Four standard errors for the 600 stars of the emptiest ring.
    assert galaxy.rotation_curve(radius=10, rings=5).stars[1:] == pytest.approx(np.full(4, 200), abs=1.7)


def test_a_run_has_the_schmidt_index_of_its_report(run_command, tiny_options, tmp_path):
    options = ["--until=520Myr", "--set=output.snapshot_interval=10Myr", "--set=time_step.maximum=2Myr"]
    run_command("run", *tiny_options, *options, "--set=clouds.inactivity_time=500Myr", "--out=run")
    with (tmp_path / "run/figures/findings.csv").open() as file:
        expected = float(dict(csv.reader(file))["schmidt_index"])
    run = trifid.load(tmp_path / "run")
    # The table has six digits.
    assert run.schmidt_law().index == pytest.approx(expected, rel=1e-5)
    assert trifid.load(run.snapshot_paths[-1]).schmidt_law().index != pytest.approx(expected, rel=1e-5)
