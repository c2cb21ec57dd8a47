//! Custom galaxies in motion: their equilibrium, AGORA's rotation curve, and the bar.

use trifid_core::analysis::{Bar, Centre, Rings, disk_stars, half_mass_radius};
use trifid_core::particles::{Bodies, Component, Kind};
use trifid_core::{Backend, Simulation};

use crate::common::{advance_to_myr, make_scenario_parameters};
use crate::scenarios::start_scenario;

/// The half-mass radii of the disk, the bulge and the halo.
fn measure_half_mass_radii(simulation: &Simulation) -> [f64; 3] {
    let particles = simulation.particles();
    let select_stars = |component| {
        Bodies::from_iter(particles.stars.iter().filter(|star| star.component == component).map(|star| star.body))
    };
    [&select_stars(Component::Disk), &select_stars(Component::Bulge), &particles.dark_matter].map(half_mass_radius)
}

#[test]
fn a_stable_galaxy_keeps_its_size_only_with_its_softening() {
    let settings = [
        ("disk.particles", "15000"),
        ("bulge.particles", "24000"),
        ("halo.particles", "30000"),
        ("gravity.softening", "600 pc"),
        ("gravity.dark_softening", "1 kpc"),
        ("time_step.maximum", "4 Myr"),
    ];
    let mut galaxy = start_scenario("custom-galaxy", &settings);
    let less_softened =
        make_scenario_parameters("custom-galaxy", &[&settings[..], &[("gravity.softening", "50 pc")]].concat());
    let mut control =
        Simulation::with_particles(less_softened, galaxy.particles().clone(), 0.0, Backend::best()).unwrap();
    let before = measure_half_mass_radii(&galaxy);
    advance_to_myr(&mut galaxy, 120.0);
    advance_to_myr(&mut control, 40.0);
    let changes = [&galaxy, &control].map(|simulation| {
        [0, 1, 2].map(|component| measure_half_mass_radii(simulation)[component] / before[component] - 1.0)
    });
    println!("{changes:?}");
    // The accuracy that the documentation promises. The bulge gets half as much again for its noise.
    assert!(changes[0][0].abs() < 0.03 && changes[0][1].abs() < 0.045 && changes[0][2].abs() < 0.03, "{changes:?}");
    assert!(changes[1][1] < -0.09, "{changes:?}");
}

#[test]
fn a_gas_disk_starts_without_rings_unless_its_rotation_is_wrong() {
    let settings = [
        ("gas_disk.mass", "3e9 Msun"),
        ("gas_disk.particles", "10000"),
        ("halo.kind", "static"),
        ("bulge.particles", "12000"),
        ("disk.mass", "0 Msun"),
    ];
    let balanced = start_scenario("custom-galaxy", &settings);
    let parameters = balanced.parameters().clone();
    let measure_radial_speed = |factor: f64| {
        let mut particles = balanced.particles().clone();
        particles.gas = particles
            .gas
            .iter()
            .map(|mut gas| {
                gas.body.velocity = gas.body.velocity * factor;
                gas
            })
            .collect();
        let mut simulation = Simulation::with_particles(parameters.clone(), particles, 0.0, Backend::best()).unwrap();
        // About a quarter of an epicycle at 6 kpc, when the radial motion that makes rings is fastest.
        advance_to_myr(&mut simulation, 40.0);
        let gas = simulation.particles().bodies(Kind::Gas);
        let compute_ring_mean = |ring: usize| {
            let members =
                Vec::from_iter(gas.iter().filter(|body| body.position.x.hypot(body.position.y) as usize == ring));
            members.iter().map(|body| body.velocity.dot(body.position) / body.position.length()).sum::<f64>()
                / members.len() as f64
        };
        (1..12).map(compute_ring_mean).fold(0.0, |max_speed, speed| speed.abs().max(max_speed))
    };
    let (actual, control) = (measure_radial_speed(1.0), measure_radial_speed(0.95));
    println!("{actual} {control}");
    // A tenth of the sound speed makes waves of a tenth of the density.
    assert!(actual < 1.0 && control > 5.0, "{actual} {control}");
}

/// The largest relative difference of the circular speed from these pairs of a radius and a speed. The speed is found
/// from the gravity on the gas, which lies close to the plane. The halo is static and the bulge has many particles, to
/// reduce their noise.
fn measure_agora_curve_error(reference: &[[f64; 2]], settings: &[(&str, &str)]) -> f64 {
    let galaxy =
        start_scenario("agora", &[&[("halo.kind", "static"), ("bulge.particles", "100000")], settings].concat());
    let compute_error = |&[radius, speed]: &[f64; 2]| {
        let gas = galaxy.particles().bodies(Kind::Gas).iter();
        let ring =
            Vec::from_iter(gas.filter(|body| (body.position.x.hypot(body.position.y) / radius - 1.0).abs() < 0.03));
        assert!(ring.len() > 10, "at {radius}");
        let squares: f64 = ring
            .iter()
            .map(|body| -body.position.x * body.acceleration.x - body.position.y * body.acceleration.y)
            .sum();
        ((squares / ring.len() as f64).sqrt() / speed - 1.0).abs()
    };
    reference.iter().map(compute_error).fold(0.0, f64::max)
}

#[test]
fn agoras_disk_has_its_rotation_curve_only_in_a_contracted_halo() {
    // From the AGORA project's table.
    let reference = [[2.486, 176.9], [4.952, 215.8], [11.527, 230.4], [18.103, 219.6]];
    // The accuracy that the documentation promises.
    assert!(measure_agora_curve_error(&reference, &[]) < 0.03);
    assert!(measure_agora_curve_error(&reference, &[("dark_halo.contraction", "false")]) > 0.1);
}

#[test]
#[ignore = "reads AGORA's whole rotation curve"]
fn agoras_disk_has_its_whole_rotation_curve() {
    let reference = crate::reference::read_rows("reference/agora_circular_speed.csv");
    let error = measure_agora_curve_error(&reference, &[]);
    println!("largest difference {error}");
    assert!(reference.len() > 30 && error < 0.03);
}

#[test]
fn a_heavy_disk_grows_a_bar_and_one_in_a_dense_halo_does_not() {
    let measure_bar = |settings: &[(&str, &str)]| {
        let coarse = [
            ("disk.particles", "15000"),
            ("bulge.particles", "1000"),
            ("halo.particles", "20000"),
            ("gravity.softening", "200 pc"),
            ("time_step.maximum", "3 Myr"),
        ];
        let mut galaxy = start_scenario("barred", &[&coarse, settings].concat());
        advance_to_myr(&mut galaxy, 540.0);
        let centred = Centre::of_galaxies(galaxy.particles(), galaxy.parameters())[0].rest_frame(galaxy.particles());
        Bar::of(disk_stars(&centred.stars), Rings::new(1.0, 12), 5.0)
    };
    let (barred, stable) = (
        measure_bar(&[]),
        measure_bar(&[
            ("halo.kind", "static"),
            ("disk.mass", "1e10 Msun"),
            ("disk.toomre_q", "2.5"),
            ("dark_halo.concentration", "20"),
        ]),
    );
    println!("{barred:?} {stable:?}");
    // The innermost ring has 900 particles, and so a noise of 0.03.
    assert!(barred.strength > 0.2 && stable.strength < 0.1, "{barred:?} {stable:?}");
    // A bar cannot reach beyond its corotation, and the disk rotates at under 200 km/s.
    assert!((50.0..220.0).contains(&(barred.pattern_speed * barred.radius)), "{barred:?}");
}
