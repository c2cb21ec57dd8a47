import pickle
import sys

import astropy.units as u
import numpy as np
import pytest
import trifid

KPC_PER_KM_S_IN_MYR = 977.79222


def point_mass(position, time):
    distance = np.linalg.norm(position, axis=1)
    potential = -trifid.G * 1e11 / distance
    return position * (potential / distance**2)[:, None], potential


def make_lone_star(position, velocity):
    return trifid.Simulation(stars={"position": position, "velocity": velocity, "mass": 0})


def test_an_orbit_in_mwpotential2014_is_galpys_own_over_ten_turns():
    from galpy.orbit import Orbit
    from galpy.potential import MWPotential2014

    orbit, times = Orbit([1, 0.1, 1.1, 0, 0.1, 0], ro=8, vo=220), np.linspace(0, 2800, 29)
    orbit.integrate(times * u.Myr, MWPotential2014, method="dop853")
    expected = np.column_stack([axis(times * u.Myr, quantity=False) for axis in (orbit.x, orbit.y, orbit.z)])
    assert np.unwrap(np.arctan2(expected[:, 1], expected[:, 0]))[-1] > 20 * np.pi

    star = make_lone_star([8, 0, 0], [22, 242, 22])
    star.add_potential(MWPotential2014)
    found = np.array([star.run(until=time).stars.position[0] for time in times])
    error = (np.linalg.norm(found - expected, axis=1) / np.linalg.norm(expected, axis=1)).max()
    print(f"largest error of the orbit: {error:.1e}")
    assert error < 1e-3


def test_galpy_gala_and_a_function_agree_on_a_point_mass():
    import gala.potential
    import gala.units
    from galpy.potential import KeplerPotential

    speed = np.sqrt(trifid.G * 1e11 / 5)
    for potential in [
        point_mass,
        lambda position, time: tuple(
            part * unit
            for part, unit in zip(point_mass(position, time), (u.km**2 / u.s**2 / u.kpc, u.km**2 / u.s**2), strict=True)
        ),
        KeplerPotential(1e11 * u.Msun, ro=7, vo=200),
        gala.potential.KeplerPotential(1e11 * u.Msun, units=gala.units.galactic),
    ]:
        star = make_lone_star([3, 0, 4], [0, speed, 0])
        star.add_potential(potential)
        star.run(until=np.pi * 5 / speed * KPC_PER_KM_S_IN_MYR)
        # The leapfrog's error is (omega dt)^2, or 1e-5, of the radius.
        assert star.stars.position[0] == pytest.approx([-3, 0, -4], abs=5e-4)


def test_a_galpy_potential_gets_its_own_time_and_angle_even_if_it_takes_no_arrays():
    from galpy.orbit import Orbit
    from galpy.potential import LogarithmicHaloPotential, SolidBodyRotationWrapperPotential, TriaxialHernquistPotential

    bar = SolidBodyRotationWrapperPotential(pot=TriaxialHernquistPotential(amp=1, a=0.3, b=0.3), omega=2)
    parts = [LogarithmicHaloPotential(), bar]
    orbit = Orbit([0.5, 0, 1, 0.1, 0, 1], ro=8, vo=220)
    orbit.integrate(np.linspace(0, 20) * u.Myr, parts[0] + parts[1], method="dop853")

    def compute_state(time):
        return np.array(
            [of(time * u.Myr, quantity=False) for of in (orbit.x, orbit.y, orbit.z, orbit.vx, orbit.vy, orbit.vz)]
        )

    stars = make_lone_star([compute_state(0)[:3]] * 2, compute_state(0)[3:])
    stars.add_potential(parts)
    # The leapfrog errs by 1e-5 of the radius. A bar that stood still would move the stars by 0.05 kpc.
    assert stars.run(until=20).stars.position[1] == pytest.approx(compute_state(20)[:3], abs=5e-4)


def test_a_potential_that_comes_later_is_no_error_and_survives_a_pickle(make_tiny_galaxy, encode_state):
    galaxy = make_tiny_galaxy().run(until=2)
    galaxy.add_potential(lambda position, time: (position * -1000, 500 * (position**2).sum(axis=1)))
    history = galaxy.run(until=4).history
    assert abs(history["energy_total_erg"][-1] / history["energy_total_erg"][0] - 1) > 0.05
    # A few steps drift by under 0.1%.
    assert abs(history["energy_error"][-1]) < 1e-3

    star = make_lone_star([5, 0, 0], [0, 200, 0])
    star.add_potential(point_mass)
    clone = pickle.loads(pickle.dumps(star.run(until=3)))
    assert encode_state(clone.run(until=6)) == encode_state(star.run(until=6))


class FailingPotential:
    """A weak spring, which goes wrong at one of its calls."""

    def __init__(self, bad_call=None, failure=None):
        self.calls, self.bad_call, self.failure = 0, bad_call, failure

    def __call__(self, position, time):
        self.calls += 1
        return self.failure(position) if self.calls == self.bad_call else (-position, 0.5 * (position**2).sum(axis=1))


def test_an_exception_at_any_call_of_a_potential_leaves_the_state_intact(make_tiny_galaxy, encode_state):
    expected, counted = make_tiny_galaxy(), FailingPotential()
    expected.add_potential(counted)
    expected.run(until=1)
    for bad_call in [*range(1, 8), *range(counted.calls - 4, counted.calls + 1)]:
        galaxy, potential = make_tiny_galaxy(), FailingPotential(bad_call, lambda _: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            galaxy.add_potential(potential)
            galaxy.run(until=1)
        assert galaxy.time == 0 and len(galaxy.history["time_myr"]) == 1
        if not galaxy._potentials:
            galaxy.add_potential(potential)
        assert encode_state(galaxy.run(until=1)) == encode_state(expected)
        assert galaxy.history["energy_error"][-1] == pytest.approx(expected.history["energy_error"][-1], abs=1e-14)


@pytest.mark.parametrize(
    ("failure", "error", "cause"),
    [
        (lambda position: None, ValueError, "as a pair"),
        (lambda position: (position[:, :2], 0), ValueError, "shape"),
        (lambda position: (position * np.nan, 0), ValueError, "is nan"),
        (lambda position: (position * 1e300, 0), trifid.SimulationError, "time step|not a number"),
        (lambda position: sys.exit(), SystemExit, None),
    ],
)
def test_a_bad_result_of_a_potential_is_named(failure, error, cause):
    star = make_lone_star([5, 0, 0], [0, 200, 0])
    star.add_potential(FailingPotential(5, failure))
    with pytest.raises(error, match=cause):
        star.run(until=3)
    assert np.isfinite(star.run(until=3).stars.position).all()


def test_a_function_cannot_run_its_own_simulation():
    star = make_lone_star([5, 0, 0], [0, 200, 0])
    with pytest.raises(RuntimeError, match="its own simulation"):
        star.add_potential(lambda position, time: star.stars)
    star.add_process(lambda step: star.run(until=5))
    with pytest.raises(RuntimeError, match="being run"):
        star.run(until=5)
    with pytest.raises(TypeError):
        star.add_potential("NFW")


def test_a_process_is_called_once_for_each_step_and_changes_the_arrays():
    star, steps = make_lone_star([0, 0, 0], [100, 0, 0]), []

    def apply_friction(step):
        steps.append((step.time, step.dt))
        step.stars.velocity *= np.exp(-step.dt / 10)

    star.add_process(apply_friction)
    star.run(until=1.5).run(until=3)
    assert steps == [(0, 1), (1, 0.5), (1.5, 0.5), (2, 1)]
    assert star.stars.velocity[0, 0] == pytest.approx(100 * np.exp(-0.3), rel=1e-12)
    star.remove_process(apply_friction)
    assert star.run(until=5).stars.velocity[0, 0] == pytest.approx(100 * np.exp(-0.3), rel=1e-12)


def test_a_process_that_only_reads_or_fails_changes_nothing(make_tiny_galaxy, encode_state):
    galaxy, failures = make_tiny_galaxy(), [ZeroDivisionError, np.nan, -1]

    def process(step):
        assert step.gas.temperature.min() > 0
        if step.time == 2 and failures:
            step.stars.velocity[:] = 0
            step.gas.mass[0] = 1 / 0 if failures[0] is ZeroDivisionError else failures[0]

    galaxy.add_process(process)
    while failures:
        with pytest.raises((ZeroDivisionError, ValueError)):
            galaxy.run(until=4)
        failures.pop(0)
    galaxy.run(until=4).remove_process(process)
    assert encode_state(galaxy) == encode_state(make_tiny_galaxy().run(until=4))


def test_an_edit_heats_and_removes_gas(make_tiny_galaxy):
    galaxy = make_tiny_galaxy()
    before = galaxy.gas
    with galaxy.edit() as now:
        now.gas.internal_energy *= 2
        now.gas.mass[now.gas.position[:, 2] > 0] = 0
    kept = np.isin(before.id, galaxy.gas.id)
    assert np.array_equal(kept, before.position[:, 2] <= 0)
    assert sorted(galaxy.gas.internal_energy) == sorted(2 * before.internal_energy[kept])
    assert abs(galaxy.run(until=1).history["mass_error"][-1]) < 1e-12


def test_a_star_at_the_centre_of_a_cusp_stays_there():
    from galpy.potential import MWPotential2014

    star = make_lone_star([0, 0, 0], [0, 0, 0])
    star.add_potential(MWPotential2014)
    assert not star.run(until=1).stars.velocity.any()


@pytest.mark.filterwarnings("ignore:the potential raised")
def test_a_potential_can_be_removed_even_if_it_keeps_failing():
    def fail_after_2_myr(position, time):
        return point_mass(position, time) if time <= 2 and not has_failed else 1 / 0

    star, has_failed = make_lone_star([5, 0, 0], [0, 200, 0]), False
    star.add_potential(fail_after_2_myr)
    with pytest.raises(ZeroDivisionError):
        star.run(until=5)
    has_failed, velocity = True, star.stars.velocity
    star.remove_potential(fail_after_2_myr)
    assert velocity[0, 0] < 0 and np.array_equal(star.run(until=5).stars.velocity, velocity)
