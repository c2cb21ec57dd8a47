//! Measurements in a galaxy's rest frame do not depend on its coordinates.

use core::f64::consts::{PI, TAU};
use std::sync::{LazyLock, OnceLock};
use std::vec::Vec;

use proptest::prelude::*;

use super::*;
use crate::math::rng::{Purpose, Rng};
use crate::particles::{Body, Component, Kind, Star};
use crate::units::{MSUN, MYR};
use crate::{Backend, Parameters, Particles, Simulation, Vec3, scenario};

/// Rotates by three Euler angles, and then adds `offset` and `boost`.
fn displace(particles: &Particles, angles: [f64; 3], offset: Vec3, boost: Vec3) -> Particles {
    let rotate = |vector: Vec3| {
        angles.iter().fold(vector, |Vec3 { x, y, z }, angle| {
            let (sin, cos) = angle.sin_cos();
            Vec3::new(z, cos * x - sin * y, sin * x + cos * y)
        })
    };
    let mut moved = particles.clone();
    for bodies in moved.all_bodies_mut() {
        for vectors in [&mut bodies.position, &mut bodies.velocity, &mut bodies.acceleration] {
            vectors.iter_mut().for_each(|vector| *vector = rotate(*vector));
        }
    }
    moved.shift(offset, boost);
    moved
}

/// Every measurement that depends on positions or velocities, by name.
fn measure_all(particles: &Particles, parameters: &Parameters, time: f64) -> Vec<(&'static str, Vec<f64>)> {
    let frame = RestFrame::of_first_galaxy(particles, parameters);
    let particles = &frame.transform_copy(particles);
    let rings = Rings::of_galaxy(particles, parameters, &frame);
    let kinds = Kind::ALL.iter().map(|&kind| particles.bodies(kind));
    let profiles = kinds.clone().flat_map(|bodies| DiskRing::profile(bodies.iter(), rings));
    let list_columns =
        |ring: DiskRing| [ring.surface_density, ring.height].into_iter().chain(ring.dispersion.to_array());
    let RotationCurve { circular, stars, clouds, gas } = RotationCurve::of(particles, rings);
    let modes = (1..=6).flat_map(|arms| FourierMode::of(disk_stars(&particles.stars), arms, rings).amplitudes);
    let bar = Bar::of(disk_stars(&particles.stars), rings, 8.0 * rings.width);
    let law = SchmidtLaw::of(particles, time, rings);
    let patches =
        Patch::all(particles, time).into_iter().flat_map(|patch| [patch.gas_density, patch.formation_density]);
    let phases = GasPhases::of(&particles.gas, parameters);
    std::vec![
        ("profiles", profiles.flat_map(list_columns).collect()),
        ("rotation", [circular, stars, clouds, gas].into_iter().flatten().flatten().collect()),
        ("modes", modes.collect()),
        ("bar", [bar.strength, bar.radius, bar.pattern_speed].into()),
        ("Schmidt law", law.points().flat_map(<[f64; 2]>::from).chain(law.fit.map(|fit| fit.slope)).collect()),
        ("patches", patches.collect()),
        ("gas disk", [phases.disk_share, phases.disk_radius, phases.disk_speed, phases.hot_filling_factor].into()),
        ("gas halo", [phases.halo_temperature, phases.halo_density].into()),
        ("half-mass radii", kinds.map(half_mass_radius).collect()),
    ]
}

/// A small Milky Way that has formed stars and heated some gas.
fn evolve_galaxy() -> (Particles, Parameters, f64) {
    let mut parameters = scenario::find("milky-way-small").unwrap().parameters();
    for (key, value) in [
        ("galaxy.disk_particles", "3000"),
        ("galaxy.bulge_particles", "500"),
        ("galaxy.gas_particles", "600"),
        ("galaxy.gas_radius", "10 kpc"),
        ("star_formation.pressure_rule", "floor"),
    ] {
        parameters.set(key, value).unwrap();
    }
    let mut simulation = Simulation::new(parameters.clone(), Backend::best()).unwrap();
    while simulation.time() < 30.0 * MYR {
        simulation.step_until(f64::INFINITY).unwrap();
    }
    (simulation.particles().clone(), parameters, simulation.time())
}

proptest! {
    #![proptest_config(crate::testing::make_seeded_config(32))]

    #[test]
    fn no_measurement_changes_when_a_galaxy_is_moved_boosted_and_rotated(
        angles in prop::array::uniform3(0.0..TAU),
        offset in prop::array::uniform3(-1e4..1e4),
        boost in prop::array::uniform3(-2e3..2e3),
    ) {
        static GALAXY: LazyLock<(Particles, Parameters, f64)> = LazyLock::new(evolve_galaxy);
        static EXPECTED: OnceLock<Vec<(&str, Vec<f64>)>> = OnceLock::new();
        let (particles, parameters, time) = &*GALAXY;
        let expected = EXPECTED.get_or_init(|| measure_all(particles, parameters, *time));
        let moved = displace(particles, angles, offset.into(), boost.into());
        let actual = measure_all(&moved, parameters, *time);
        for ((name, expected), (_, actual)) in expected.iter().zip(&actual) {
            prop_assert!(expected.iter().any(|value| value.is_normal()), "{} measures nothing", name);
            prop_assert_eq!(expected.len(), actual.len(), "{}", name);
            for (expected, actual) in expected.iter().zip(actual) {
                // The frame moves with the particles, so only rounding and the f32 kernel of the gas differ.
                let is_same = (actual - expected).abs() <= 1e-6 * expected.abs() || expected.is_nan() && actual.is_nan();
                prop_assert!(is_same, "{}: got {}, expected {}", name, actual, expected);
            }
        }
    }
}

const SPEED: f64 = 200.0;
const DISPERSION: f64 = 10.0;
const STAR_COUNT: usize = 10_000;

/// Stars with a flat rotation curve. `draw_radius` takes two uniform random numbers.
fn make_disk(mass: f64, draw_radius: fn(f64, f64) -> f64) -> Particles {
    let mut rng = Rng::new(1, 0, 0, Purpose::InitialPhaseSpace);
    let mut draw_uniform = move || rng.uniform();
    let stars = (0..STAR_COUNT).map(|_| {
        let (radius, (sin, cos)) = (draw_radius(draw_uniform(), draw_uniform()), (TAU * draw_uniform()).sin_cos());
        let [z, vx, vy, vz] = [(); 4].map(|()| (-2.0 * draw_uniform().ln()).sqrt() * (TAU * draw_uniform()).cos());
        let velocity = Vec3::new(-sin, cos, 0.0) * SPEED + Vec3::new(vx, vy, vz) * DISPERSION;
        Star::new(Body::new(0, mass, Vec3::new(radius * cos, radius * sin, 0.2 * z), velocity), Component::Disk, 0.0)
    });
    Particles { stars: stars.collect(), ..Particles::default() }
}

fn draw_exponential(first: f64, second: f64) -> f64 {
    -3.0 * (first * second).ln()
}

fn displace_far(particles: &Particles) -> Particles {
    displace(particles, [0.3, 1.0, 2.0], Vec3::new(300.0, -40.0, 7.0), Vec3::new(150.0, 0.0, -90.0))
}

fn find_frame(particles: &Particles) -> RestFrame {
    RestFrame::of_first_galaxy(particles, &Parameters::default())
}

#[test]
fn cold_disks_of_any_profile_and_mass_have_their_true_rotation_and_dispersion() {
    let profiles: [fn(f64, f64) -> f64; 3] = [draw_exponential, |u, _| 10.0 * u.sqrt(), |u, _| 8.0 + 2.0 * u];
    for (draw_radius, mass) in profiles.into_iter().flat_map(|profile| [(profile, 1e-4), (profile, 0.0)]) {
        let mut particles = displace_far(&make_disk(mass, draw_radius));
        let (frame, rings) = (find_frame(&particles), Rings::new(2.0, 5));
        frame.transform(&mut particles);
        let profile = DiskRing::profile(particles.stars.body.iter(), rings);
        let speeds = RotationCurve::of(&particles, rings).stars;
        assert!(frame.is_disk && profile.last().is_some_and(|ring| ring.radius == 9.0));
        for ring in profile {
            let count = ring.surface_density * 4.0 * PI * ring.radius / if mass > 0.0 { mass } else { MSUN };
            // Four standard errors of a mean; those of a dispersion are smaller by sqrt(2).
            let tolerance = 4.0 * DISPERSION / count.sqrt();
            assert!((speeds[(ring.radius / 2.0) as usize].unwrap() - SPEED).abs() < tolerance, "{speeds:?}");
            assert!((0..3).all(|axis| (ring.dispersion[axis] - DISPERSION).abs() < tolerance), "{ring:?}");
            assert!((10.0..1.001 * STAR_COUNT as f64).contains(&count));
        }
    }
}

#[test]
fn a_disk_without_velocities_has_the_axis_of_its_shape() {
    let mut disk = make_disk(1.0, draw_exponential);
    let expected = find_frame(&displace_far(&disk)).axes[2];
    disk.stars.body.velocity.fill(Vec3::ZERO);
    let frame = find_frame(&displace(&disk, [0.3, 1.0, 2.0], Vec3::ZERO, Vec3::ZERO));
    // The positions are the same, but for rounding.
    assert!(frame.is_disk && frame.axes[2].cross(expected).length() < 1e-9 && frame.position.is_finite());
}

#[test]
fn a_sphere_keeps_the_axes_of_its_coordinates() {
    let sphere = Particles { dark_matter: crate::workloads::create_plummer_sphere(4000), ..Particles::default() };
    let frame = find_frame(&displace_far(&sphere));
    assert!(!frame.is_disk && frame.axes == RestFrame::default().axes);
    // The mean of 3,000 positions within a few scale radii has an error of 0.02 along each axis.
    assert!((frame.position - Vec3::new(300.0, -40.0, 7.0)).length() < 0.1);
}

#[test]
fn the_heavier_of_two_galaxies_is_measured_and_both_are_in_view() {
    let mut pair = make_disk(1.0, draw_exponential);
    let companion = displace(&pair, [0.3, 1.0, 2.0], Vec3::new(60.0, 50.0, 0.0), Vec3::new(-200.0, 0.0, 0.0));
    companion.stars.iter().take(7000).for_each(|star| pair.stars.push(star));
    let frame = find_frame(&pair);
    // The errors are about 0.01 kpc, 0.3 km/s and 1e-3, while the means over both galaxies err by 30 kpc and 80 km/s.
    assert!(frame.position.length() < 0.05 && frame.velocity.length() < 1.0, "{frame:?}");
    assert!(!frame.is_disk && frame.axes[2].axial_distance() < 0.004);
    let view = Viewpoint::of(&pair, &Parameters::default(), BARYONS, None);
    let is_in_view = |star: &Star| {
        (0..2).all(|axis| view.frame.transform_position(star.body.position)[axis].abs() < 0.5 * view.width)
    };
    assert!(pair.stars.iter().filter(is_in_view).count() > 16_800 && view.width <= 120.0, "{view:?}");
}

#[test]
fn degenerate_sets_have_a_finite_frame() {
    let positions: [fn(f64) -> Vec3; 3] = [
        |_| Vec3::new(1.0, 2.0, 3.0),
        |step| Vec3::new(1.0, 2.0, 3.0) * step,
        |step| Vec3::new(if step < 90.0 { step } else { f64::NAN }, 0.0, 0.0),
    ];
    for position in positions {
        let dark_matter = (0..100).map(|step| Body::new(0, 1.0, position(step.into()), Vec3::ZERO)).collect();
        let frame = find_frame(&Particles { dark_matter, ..Particles::default() });
        assert!(frame.position.is_finite() && frame.velocity == Vec3::ZERO && frame.axes == RestFrame::default().axes);
    }
    assert_eq!(find_frame(&Particles::default()), RestFrame::default());
}

#[test]
fn rings_are_fitted_to_a_dwarf_but_not_to_a_matching_disk_or_a_pair() {
    let parameters = Parameters::default();
    let find_rings = |particles: &Particles| Rings::of_galaxy(particles, &parameters, &find_frame(particles));
    let mut disks = make_disk(1.0, draw_exponential);
    assert_eq!(find_rings(&disks), Rings::of_disk(&parameters));
    disks.append(&displace_far(&disks));
    assert_eq!(find_rings(&disks), Rings::of_disk(&parameters));
    // A quarter of the scale length of 0.45 kpc, rounded up.
    let fitted = find_rings(&make_disk(0.0, |first, second| 0.15 * draw_exponential(first, second)));
    assert!((fitted.width - 0.12).abs() < 1e-12 && fitted.count == 20, "{fitted:?}");
}
