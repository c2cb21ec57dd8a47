//! Objects of any size stay in equilibrium with the softening and the system step that are chosen for them.

use trifid_core::analysis::half_mass_radius;
use trifid_core::particles::{Bodies, Body, Component};
use trifid_core::units::{self, G, MSUN, MYR, PC};
use trifid_core::{Backend, Parameters, Particles, Simulation, Vec3};

use crate::common::{advance_to_myr, make_scenario_parameters};
use crate::scenarios::start_scenario;

fn start_from(particles: Particles) -> Simulation {
    let mut parameters = Parameters::default();
    parameters.set("halo.kind", "none").unwrap();
    Simulation::with_particles(parameters, particles, 0.0, Backend::best()).unwrap()
}

fn measure_radius(simulation: &Simulation, component: Component) -> f64 {
    let stars = simulation.particles().stars.iter().filter(|star| star.component == component);
    half_mass_radius(&Bodies::from_iter(stars.map(|star| star.body)))
}

/// The largest relative change of the half-mass radius at ten times up to `duration`.
fn measure_max_size_change(simulation: &mut Simulation, component: Component, duration: f64) -> f64 {
    let initial = measure_radius(simulation, component);
    let changes = (1..=10).map(|tenth| {
        advance_to_myr(simulation, f64::from(tenth) / 10.0 * duration / MYR);
        (measure_radius(simulation, component) / initial - 1.0).abs()
    });
    changes.fold(0.0, f64::max)
}

#[test]
fn the_scenarios_get_the_scales_on_which_they_were_validated() {
    for (name, expected) in [
        ("milky-way-small", ["100 pc", "0 pc", "1 Myr"]),
        ("plummer", ["50 pc", "0 pc", "1 Myr"]),
        ("custom-galaxy", ["150 pc", "500 pc", "2 Myr"]),
        ("spiral", ["200 pc", "0 pc", "2 Myr"]),
        ("barred", ["150 pc", "0 pc", "2 Myr"]),
    ] {
        let simulation = start_scenario(name, &[]);
        assert_eq!(Parameters::SCALE_KEYS.map(|key| simulation.parameters().get(key).unwrap()), expected, "{name}");
    }
}

#[test]
fn spheres_from_a_cluster_to_a_group_keep_their_size_for_ten_crossing_times() {
    for (radius, mass) in [("1 pc", "1e3 Msun"), ("10 pc", "1e5 Msun"), ("100 kpc", "1e13 Msun")] {
        let settings = [("plummer.radius", radius), ("plummer.mass", mass), ("plummer.particles", "3000")];
        let built_in = start_scenario("plummer", &settings);
        let from_particles = start_from(built_in.particles().clone());
        // The crossing time is 2 sqrt(2 R^3 / G M), with the virial radius R = 16 a / 3 pi.
        let virial_radius = 1.698 * units::parse(radius, "pc").unwrap();
        let crossing_time = 2.0 * (2.0 * virial_radius.powi(3) / (G * units::parse(mass, "Msun").unwrap())).sqrt();
        for mut simulation in [built_in, from_particles] {
            let change = measure_max_size_change(&mut simulation, Component::Bulge, 10.0 * crossing_time);
            println!("{radius}: {change:.3}, {:?}", simulation.errors());
            // The bound that the manual promises. Shot noise alone moves the radius of 3,000 particles by 2%.
            assert!(change < 0.1, "{radius}: {change}");
            assert_eq!(simulation.accuracy_warning(), None);
        }
    }
}

#[test]
fn disks_from_a_dwarf_to_a_giant_keep_their_size_for_ten_crossing_times() {
    // The crossing time is the half-mass diameter over the circular speed there: 1 kpc at 20 km/s, 23 kpc at 330 km/s.
    for (mass, scale_length, halo_mass, crossing_myr) in
        [("1e7 Msun", "0.3 kpc", "1e10 Msun", 50.0), ("3e11 Msun", "7 kpc", "3.5e12 Msun", 70.0)]
    {
        let galaxy = [("disk.mass", mass), ("disk.scale_length", scale_length), ("dark_halo.mass", halo_mass)];
        let reduced = [("bulge.mass", "0 Msun"), ("halo.kind", "static"), ("disk.particles", "10000")];
        let mut simulation = start_scenario("custom-galaxy", &[galaxy, reduced].concat());
        let change = measure_max_size_change(&mut simulation, Component::Disk, 10.0 * crossing_myr * MYR);
        println!("{mass}: {change:.3}");
        // The bound that the manual promises. Shot noise alone moves the radius of 10,000 particles by 1%.
        assert!(change < 0.05, "{mass}: {change}");
    }
}

#[test]
fn a_dwarf_in_a_live_halo_starts_with_a_softening_below_its_size() {
    let galaxy = [("dark_halo.mass", "1e10 Msun"), ("disk.mass", "3e7 Msun"), ("disk.scale_length", "0.8 kpc")];
    let reduced = [("bulge.mass", "0 Msun"), ("disk.particles", "5000"), ("halo.particles", "10000")];
    let simulation = start_scenario("custom-galaxy", &[galaxy, reduced].concat());
    let softening = units::parse(&simulation.parameters().get("gravity.dark_softening").unwrap(), "pc").unwrap();
    assert!(softening < 200.0 * PC, "{softening}");
}

#[test]
fn a_hot_disk_does_not_oscillate() {
    let settings =
        [("halo.kind", "static"), ("bulge.particles", "3000"), ("disk.particles", "24000"), ("disk.toomre_q", "4")];
    let change = measure_max_size_change(&mut start_scenario("custom-galaxy", &settings), Component::Disk, 160.0 * MYR);
    // Gaussian velocities give 5%, and chance alone 0.7%.
    assert!(change < 0.03, "{change}");
}

#[test]
fn a_softening_that_erases_the_object_is_rejected() {
    let cluster = [("plummer.radius", "10 pc"), ("plummer.mass", "1e5 Msun"), ("gravity.softening", "50 pc")];
    let error =
        Simulation::new(make_scenario_parameters("plummer", &cluster), Backend::best()).err().unwrap().to_string();
    assert!(error.starts_with("gravity.softening: 5.00e1 pc would erase") && error.contains("`auto`"), "{error}");
}

#[test]
fn the_scales_follow_particles_that_are_added_before_the_first_step() {
    let cluster =
        start_scenario("plummer", &[("plummer.radius", "1 pc"), ("plummer.mass", "1e3 Msun")]).particles().clone();
    let mut particles = Particles::default();
    particles.dark_matter.push(Body::new(1, MSUN, Vec3::new(8.0, 0.0, 0.0), Vec3::ZERO));
    let mut simulation = start_from(particles);
    simulation.edit(|particles| particles.stars = cluster.stars.clone()).unwrap();
    assert_eq!(simulation.parameters().get("gravity.softening").unwrap(), "0.05 pc");
}

#[test]
fn light_particles_do_not_blur_the_point_mass_that_they_orbit() {
    let mut particles =
        start_scenario("plummer", &[("plummer.particles", "1000"), ("plummer.mass", "1e3 Msun")]).particles().clone();
    let mut point = particles.stars.iter().next().unwrap();
    point.body = Body::new(2000, 1e10 * MSUN, Vec3::ZERO, Vec3::ZERO);
    particles.stars.push(point);
    // The spacing alone would give 100 pc, and weaken the force at the half-mass radius by 1%.
    assert_eq!(start_from(particles).parameters().get("gravity.softening").unwrap(), "1 pc");
}

#[test]
fn the_default_number_of_neighbours_depends_on_the_scheme() {
    for (scheme, expected) in [("classic", "32"), ("sphenix", "57")] {
        let simulation = start_scenario("evrard", &[("evrard.particles", "300"), ("gas.scheme", scheme)]);
        assert_eq!(simulation.parameters().get("gas.neighbours").unwrap(), expected);
    }
}
