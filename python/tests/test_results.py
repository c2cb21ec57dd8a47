import csv
import io
import pickle
import subprocess
import sys

import matplotlib.image
import numpy as np
import pytest
import trifid


def test_the_measurements_are_those_of_the_report(run_command, tmp_path):
    run_command("run", "milky-way-small", "--until=3Myr", "--out=run")
    run = trifid.load(tmp_path / "run")

    def read_series(table, name):
        with (tmp_path / f"run/figures/{table}.csv").open() as file:
            return np.array([row[1:3] for row in csv.reader(file) if row[0] == name], float).T

    radius, density = read_series("surface_density", "Clouds")
    profile, curve = run.profile("clouds"), run.rotation_curve()
    # The tables have six digits.
    assert profile.radius == pytest.approx(radius) and profile.surface_density == pytest.approx(1e6 * density, rel=1e-5)
    assert curve.stars[:5] == pytest.approx(read_series("rotation", "Disk stars")[1][:5], rel=1e-5)
    assert run.gas_phases().warm_fraction == pytest.approx(
        run.gas.mass[run.gas.temperature < 2e4].sum() / run.gas.mass.sum()
    )


def test_the_schmidt_law_and_the_spectrum_have_their_units(make_tiny_galaxy):
    galaxy = make_tiny_galaxy().run(until=12)
    law, new = galaxy.schmidt_law(radius=100, rings=1), galaxy.stars.is_new
    assert law.cloud_density * np.pi * 100**2 == pytest.approx([galaxy.clouds.mass.sum()])
    # The stars have returned a few per cent of their mass.
    assert law.formation_density * np.pi * 100**2 * 12 == pytest.approx([galaxy.stars.mass[new].sum()], rel=0.1)
    spectrum = galaxy.cloud_mass_spectrum()
    ratio = spectrum.mass[1] / spectrum.mass[0]
    count = (spectrum.number_per_mass * spectrum.mass * (ratio**0.5 - ratio**-0.5)).sum()
    assert count == pytest.approx(galaxy.clouds.multiplicity.sum())


def test_pictures_and_films_are_those_of_the_command(run_command, tiny_options, tmp_path):
    run_command("run", *tiny_options, "--until=9Myr", "--out=run")
    options = ["--view=50", "--azimuth=20", "--size=96", "--height=64", "--width=30kpc", "--exposure=2"]
    run_command("picture", "run", "--out=a.png", *options)
    run_command("film", "run", "--out=a.mp4", *options)
    run, choices = trifid.load(tmp_path / "run"), {"azimuth": 20, "pixels": (96, 64), "width": 30, "exposure": 2}
    pixels = run.picture(50, **choices).pixels
    assert pixels.max() > 200 and np.array_equal(np.round(255 * matplotlib.image.imread(tmp_path / "a.png")), pixels)
    run.film(tmp_path / "b.mp4", 50, **choices)
    assert (tmp_path / "a.mp4").read_bytes() == (tmp_path / "b.mp4").read_bytes()
    with pytest.raises(ValueError, match="dark-matter"):
        run.picture(show="dust")


def test_a_map_holds_the_mass_and_a_picture_has_up_at_the_top():
    positions = [[0, 0, 0]] * 5 + [[2, 3, 0]]
    galaxy = trifid.Simulation(stars={"position": positions, "mass": 1e6})
    density = galaxy.surface_density(width=10, pixels=100, smoothing=0.3)
    assert density.sum() * 0.1**2 == pytest.approx(6e6) and density[80, 70] > 0 == density[20, 70]
    picture = galaxy.picture(width=10, pixels=100)
    assert picture.pixels[20, 70].any() and not picture.pixels[80, 70].any()
    assert galaxy.picture("edge-on", width=10, pixels=(100, 40)).pixels[20, 70].any()
    decoded = matplotlib.image.imread(io.BytesIO(picture._repr_png_()))
    assert np.array_equal(np.round(255 * decoded), picture.pixels)
    assert not trifid.Simulation().picture().pixels.any()


def test_pynbody_gets_each_kind_with_its_units(make_tiny_galaxy):
    import pynbody

    galaxy = make_tiny_galaxy().run(until=2)
    galaxy.add("dark", position=[0, 0, 30], mass=1e9)
    snapshot = galaxy.to_pynbody()
    for kind, family in [("stars", "star"), ("gas", "gas"), ("dark", "dm"), ("clouds", "cloud")]:
        particles, converted = getattr(galaxy, kind), snapshot[pynbody.family.get_family(family)]
        assert np.asarray(converted["pos"].in_units("pc")) == pytest.approx(1e3 * particles.position)
        assert np.asarray(converted["mass"].in_units("1e10 Msol")) == pytest.approx(1e-10 * particles.mass)
        assert np.array_equal(converted["iord"], particles.id)
    assert np.asarray(snapshot.star["age"].in_units("Gyr")) == pytest.approx(1e-3 * galaxy.stars.age)
    assert np.asarray(snapshot.gas["temp"].in_units("K")) == pytest.approx(galaxy.gas.temperature)

    back = trifid.Simulation(dark={"position": snapshot.dm["pos"].in_units("pc"), "mass": snapshot.dm["mass"]})
    assert back.dark.position == pytest.approx(galaxy.dark.position)
    assert back.run(until=pynbody.array.SimArray(0.002, "Gyr")).time == 2
    with pytest.raises(ValueError, match="cannot be converted"):
        trifid.gravity(snapshot["vel"], 1)


def test_load_reads_what_was_saved_and_other_codes_files(make_tiny_galaxy, tmp_path):
    galaxy = make_tiny_galaxy().run(until=1)
    galaxy.save(tmp_path / "a.hdf5")
    with pytest.warns(trifid.TrifidWarning, match="reads back as dark matter"):
        galaxy.save(tmp_path / "a.csv")
    with pytest.raises(OSError, match="cannot write"):
        galaxy.save(tmp_path / "absent/a.hdf5")
    for again in (trifid.load(tmp_path / "a.hdf5"), trifid.Simulation(tmp_path / "a.hdf5")):
        assert again.time == 1 and np.array_equal(again.clouds.mass, galaxy.clouds.mass)
    assert np.array_equal(trifid.load(tmp_path / "a.csv", units="kpc,1e10 Msun,km/s").gas.velocity, galaxy.gas.velocity)
    with pytest.raises(ValueError, match="needs its units"):
        trifid.load(tmp_path / "a.csv")
    with pytest.raises(FileNotFoundError):
        trifid.load(tmp_path / "absent")


def test_the_command_rejects_bad_input_and_starts_the_runs_of_a_sweep(run_command, tmp_path):
    assert "nearest is `plummer`" in run_command("run", "plumer", status=2).stderr
    study = 'base = "plummer"\nset = { run.until = "2 Myr", plummer.particles = 50 }\n[[variant]]\nname = "a"'
    (tmp_path / "study.toml").write_text(study)
    (tmp_path / "trifid.py").write_text("raise SystemExit('this is not the package')")
    assert "1 of 1 runs are finished" in run_command("sweep", "study.toml").stdout


def test_the_optional_packages_are_not_imported(tmp_path):
    script = "import sys, trifid; trifid.Simulation('plummer', parameters={'plummer.particles': 9}).run(1).picture()"
    check = "assert not {'astropy', 'galpy', 'gala', 'pynbody', 'matplotlib'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", f"{script}; {check}"], check=True, cwd=tmp_path)


def test_every_stored_field_is_an_array_in_the_packages_units(make_tiny_galaxy, tmp_path):
    import h5py

    galaxy = make_tiny_galaxy().run(until=5)
    galaxy.save(tmp_path / "galaxy.hdf5")
    with h5py.File(tmp_path / "galaxy.hdf5") as file:
        # The file's units are 1e10 Msun and kpc / (km/s), which is 977.79222 Myr to eight digits.
        assert galaxy.stars.initial_mass == pytest.approx(1e10 * file["PartType4/InitialMass"][:], rel=1e-12)
        assert galaxy.clouds.event_time == pytest.approx(977.79222 * file["PartType5/EventTime"][:], rel=1e-7)
        assert np.array_equal(galaxy.stars.component, file["PartType4/Component"][:])
    assert galaxy.gas.iron == pytest.approx(galaxy.gas.metallicity * 0.00127 / 0.02)
    assert not hasattr(galaxy.stars, "acceleration")
    assert "birth_radius" in dir(galaxy.stars)
    assert np.array_equal(pickle.loads(pickle.dumps(galaxy.stars)).age, galaxy.stars.age)
