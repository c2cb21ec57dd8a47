"""Potentials of galpy and gala, and the quantities of pint and unyt."""

import astropy.units as u
import numpy as np
import pytest
import trifid

KPC_PER_KM_S_IN_MYR = 977.79222


def make_tracers(positions):
    return trifid.Simulation(stars={"position": positions, "mass": 0}, threads=1)


def measure_acceleration(potential):
    """At x = 20 kpc, in (km/s)^2 / kpc, from a time so short that the particle moves by 1e-10 of its radius."""
    tracers, duration = make_tracers([20, 0, 0]), 1e-3
    tracers.add_potential(potential)
    return tracers.run(until=duration).stars.velocity[0, 0] / duration * KPC_PER_KM_S_IN_MYR


def test_each_part_of_a_sum_keeps_its_own_scales():
    import gala.potential
    import gala.units
    from galpy.potential import CompositePotential, MWPotential2014, PlummerPotential, evaluateRforces

    host, ball = MWPotential2014, PlummerPotential(amp=1e11 * u.Msun, b=2 * u.kpc, ro=8.3, vo=240.0)
    other_ball = PlummerPotential(amp=5e10 * u.Msun, b=2 * u.kpc, ro=7.0, vo=200.0)
    gala_ball = gala.potential.PlummerPotential(5e10, 2, units=gala.units.galactic)
    expected = evaluateRforces(host, 20 / 8, 0) * 220**2 / 8 - trifid.G * 1e11 * 20 / (20**2 + 2**2) ** 1.5
    # The packages' values of G and of the solar mass agree to 1e-4. The first part's scales would err by 7%.
    for potential in [
        [host, ball],
        host + ball,
        ball + host,
        [other_ball, [host, gala_ball]],
        [gala_ball, gala.potential.Hamiltonian(gala_ball), host],
    ]:
        assert measure_acceleration(potential) == pytest.approx(expected, rel=1e-4)
    rescaled = CompositePotential(*host, ro=10.0, vo=250.0)
    assert measure_acceleration(rescaled) == pytest.approx(evaluateRforces(host, 2, 0) * 250**2 / 10, rel=1e-4)


@pytest.mark.filterwarnings("ignore")
def test_an_unusable_potential_is_named_with_its_cause():
    import gala.potential as gala
    import galpy.potential as galpy
    from gala.units import galactic
    from galpy.orbit import Orbit

    class TruncatedPotential(galpy.PlummerPotential):
        def _Rforce(self, R, z, phi=0.0, t=0.0):
            if np.any(R > 0.9):
                raise IndexError("outside the table")
            return super()._Rforce(R, z, phi, t)

    host, ball = galpy.MWPotential2014, gala.PlummerPotential(1e11, 2, units=galactic)
    past_orbit = Orbit([5.0, 0.1, 0.8, 1.0, 0, 0])
    past_orbit.integrate(np.linspace(0, -10, 200), host)
    rotating = gala.ConstantRotatingFrame([0, 0, 40] * u.km / u.s / u.kpc, units=galactic)
    for potential, message in [
        (
            host + galpy.NonInertialFrameForce(a0=[0.1, 0, 0]),
            "NonInertialFrameForce depends on the velocity.*add_process",
        ),
        (host + galpy.SteadyLogSpiralPotential(), r"SteadyLogSpiralPotential\) has 2 dimensions"),
        (galpy.MovingObjectPotential(past_orbit), "MovingObjectPotential raised .* Myr; it must be defined"),
        (host + TruncatedPotential(), r"TruncatedPotential raised IndexError.* at \(8, 1, 0\) kpc at 0 Myr"),
        (gala.Hamiltonian(ball, rotating), "Hamiltonian has a ConstantRotatingFrame.*add_process"),
        (gala.PlummerPotential(1, 1), "PlummerPotential has no units.*galactic"),
        ([ball, gala.NFWPotential(1e12, 20, units=galactic)], r"NFWPotential is nan for the particle at \(0, 0, 0\)"),
    ]:
        tracers = make_tracers([[3, 0, 1], [8, 1, 0], [0, 0, 0] if isinstance(potential, list) else [4, 0, 0]])
        with pytest.raises(ValueError, match=message):
            tracers.add_potential(potential)
            tracers.run(until=2)
        assert tracers.time == 0


@pytest.mark.parametrize("package", ["pint", "unyt"])
def test_quantities_are_converted(package):
    import pint
    import unyt

    quantity = {"pint": pint.UnitRegistry().Quantity, "unyt": unyt.unyt_array}[package]
    stars = {
        "position": quantity([[8000.0, 0, 0]], "pc"),
        "velocity": [quantity(2e5, "m/s"), 0, 0],
        "mass": quantity(1.98841e30, "kg"),
    }
    galaxy = trifid.Simulation(stars=stars, parameters={"gravity.softening": quantity(50.0, "pc")})
    # The solar mass above has six digits, and the packages' parsecs agree to 1e-9.
    assert [*galaxy.stars.position[0], *galaxy.stars.velocity[0]] == pytest.approx([8, 0, 0, 200, 0, 0], rel=1e-8)
    assert galaxy.stars.mass == pytest.approx([1], rel=1e-5)
    assert trifid._core.convert(galaxy.parameters["gravity.softening"], "pc") == pytest.approx(50, rel=1e-8)
    galaxy.add_potential(lambda position, _: (quantity(0 * position, "m/s**2"), quantity(0.0, "erg/g")))
    assert galaxy.run(until=quantity(2e6, "yr")).time == pytest.approx(2, rel=1e-8)
    galaxy.add("stars", position=np.eye(3), mass=1)
    angles = (90, quantity(np.pi / 2, "rad"), 0)
    degrees, radians, unrotated = (galaxy.picture(azimuth=angle, pixels=16).pixels for angle in angles)
    assert np.array_equal(degrees, radians) and not np.array_equal(degrees, unrotated)
    with pytest.raises(ValueError, match="position: "):
        make_tracers(quantity([1.0, 0, 0], "s"))


def test_an_array_with_an_unknown_kind_of_unit_is_rejected():
    class LabelledArray(np.ndarray):
        units = "pc"

    with pytest.raises(ValueError, match="position: the unit pc of a LabelledArray .* plain numbers in kpc"):
        make_tracers(np.ones(3).view(LabelledArray))
