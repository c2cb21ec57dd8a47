"""Arrays and potentials of a user's own give a right run with the defaults."""

import pickle

import numpy as np
import pytest
import trifid


def attract_to_point(position, time):
    distance = np.linalg.norm(position, axis=1)
    potential = -trifid.G * 1e11 / distance
    return position * (potential / distance**2)[:, None], potential


def start_circular_orbit(mass=0):
    velocity = [0, (trifid.G * 1e11 / 8) ** 0.5, 0]
    return trifid.Simulation(stars={"position": [8, 0, 0], "velocity": velocity, "mass": mass}, threads=1)


def draw_sphere(radius, mass):
    settings = {"plummer.radius": radius, "plummer.mass": mass, "plummer.particles": 3000}
    stars = trifid.Simulation("plummer", parameters=settings).stars
    return {"position": stars.position, "velocity": stars.velocity, "mass": stars.mass}


def measure_half_mass_radius(galaxy):
    position = galaxy.stars.position
    return np.median(np.linalg.norm(position - np.median(position, axis=0), axis=1))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("radius", "mass"), [(1e-3, 1e3), (100, 1e13)])
def test_a_sphere_of_any_size_stays_for_ten_crossing_times(radius, mass):
    sphere = trifid.Simulation(stars=draw_sphere(radius, mass))
    initial = measure_half_mass_radius(sphere)
    crossing_myr = 2 * np.sqrt(2 * (1.698 * radius) ** 3 / (trifid.G * mass)) * 977.8
    # The bound that the manual promises.
    assert measure_half_mass_radius(sphere.run(10 * crossing_myr)) == pytest.approx(initial, rel=0.1)


def test_added_particles_set_the_scales_or_are_rejected():
    cluster = draw_sphere(1e-3, 1e3)
    automatic = trifid.Simulation()
    automatic.add("stars", **cluster)
    assert automatic.parameters["gravity.softening"] == trifid.Simulation(stars=cluster).parameters["gravity.softening"]
    with pytest.raises(ValueError, match="would erase"):
        trifid.Simulation(parameters={"gravity.softening": "100 pc"}).add("stars", **cluster)


def test_the_work_of_a_moving_potential_is_in_the_ledger():
    drift = np.array([0, 100.0, 0])
    speed = (trifid.G * 1e11 / 8) ** 0.5
    orbit = trifid.Simulation(stars={"position": [8, 0, 0], "velocity": [0, speed, 0] + drift, "mass": 1}, threads=1)
    orbit.add_potential(lambda position, time: attract_to_point(position - drift * time / 977.792, time))
    history = orbit.run(100).history
    change = history["energy_total_erg"][-1] - history["energy_total_erg"][0]
    assert abs(change) > history["energy_kinetic_erg"][0] / 2
    # The trapezoid rule errs by (omega dt)^2 / 12 = 7e-5 of the work.
    assert history["ledger_external_potential_energy_erg"][-1] == pytest.approx(change, rel=1e-3)
    assert np.abs(history["energy_error"]).max() < 1e-3
    assert np.abs(history["angular_momentum_error"]).max() < 1e-3


def test_an_inaccurate_run_warns_and_then_stops():
    orbit = start_circular_orbit(mass=1)
    orbit.add_potential(lambda position, time: (2 * attract_to_point(position, time)[0], np.zeros(len(position))))
    with (
        pytest.warns(trifid.TrifidWarning, match="the energy error is"),
        pytest.raises(trifid.SimulationError, match=r"minus its gradient.*run\.energy_error_limit"),
    ):
        orbit.run(50)
    orbit.parameters["run.energy_error_limit"] = 0
    assert orbit.run(50).time == 50


def test_a_given_metallicity_acts_and_a_missing_one_is_the_runs():
    position = np.random.default_rng(1).uniform(-1, 1, (500, 3))
    gas = {"position": position, "mass": 1e4, "temperature": 1e6}

    def radiate(galaxy):
        return galaxy.run(0.01).history["ledger_cooling_energy_erg"][-1]

    by_array = trifid.Simulation(gas={**gas, "metallicity": 0.0002})
    by_key, solar = trifid.Simulation(gas=gas, parameters={"stars.metallicity": 0.01}), trifid.Simulation(gas=gas)
    assert by_key.gas.metallicity == pytest.approx(0.0002)
    # Cooling is linear in the metallicity, but for the curvature of a 1% loss.
    assert radiate(by_array) == pytest.approx(radiate(by_key), rel=0.01)
    assert radiate(solar) / radiate(by_array) > 10

    solar.add("gas", position=[2, 0, 0], mass=1e4, metallicity=0.0002)
    by_array.add("gas", position=[2, 0, 0], mass=1e4)
    assert np.sort(solar.gas.metallicity) == pytest.approx([0.0002] + [0.02] * 500)
    assert np.sort(by_array.gas.metallicity) == pytest.approx([0.0002] * 500 + [0.02])


def test_a_snapshot_carries_potentials_and_processes():
    orbit, steps = start_circular_orbit(), []
    orbit.add_potential(attract_to_point)
    orbit.add_process(lambda step: steps.append(step.dt))
    again = trifid.Simulation(orbit.run(5).snapshot(), parameters={"gravity.softening": "50 pc"}).run(100)
    # With steps of 1 Myr, the leapfrog's radius swings by (omega dt)^2 / 2 = 4e-4.
    assert np.linalg.norm(again.stars.position) == pytest.approx(8, rel=1e-3)
    assert sum(steps) == pytest.approx(100)


def test_a_file_does_not_resume_without_its_potential(tmp_path, run_command):
    orbit = start_circular_orbit()
    orbit.add_potential(attract_to_point)
    orbit.run(5).save(path := tmp_path / "now.hdf5")
    for source in (path, pickle.loads(pickle.dumps(orbit.snapshot()))):
        again = trifid.Simulation(source)
        with pytest.raises(ValueError, match="add_potential"):
            again.run(10)
        again.add_potential(attract_to_point)
        assert np.linalg.norm(again.run(10).stars.position) == pytest.approx(8, rel=1e-3)
    assert trifid.Simulation(path, parameters={"python.potentials": 0}).run(10).time == 10
    for scenario in ([], ["milky-way"]):
        assert "python.potentials" in run_command("run", *scenario, "--from", path, status=2).stderr

    orbit.remove_potential(attract_to_point)
    orbit.save(path)
    assert trifid.Simulation(path).run(10).time == 10
