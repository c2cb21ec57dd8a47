//! Galaxies on orbits around each other.

use trifid_core::analysis::Centre;
use trifid_core::particles::{Body, Component, Kind};
use trifid_core::units::G;
use trifid_core::{Backend, Particles, Simulation, Vec3};

use crate::common::{advance_to_myr, make_scenario_parameters};

/// IDs up to this are the first galaxy's.
const LAST_HOST_ID: u64 = 1500 + 500 + 100 + 2000;

fn start_encounter(settings: &[(&str, &str)]) -> Result<Simulation, String> {
    let small = [
        ("galaxy.disk_particles", "1500"),
        ("galaxy.bulge_particles", "500"),
        ("galaxy.gas_particles", "100"),
        ("halo.particles", "2000"),
    ];
    Simulation::new(make_scenario_parameters("merger", &[&small, settings].concat()), Backend::best())
        .map_err(|error| error.to_string())
}

/// Mass, centre of mass and its velocity.
fn compute_centre_of_mass(bodies: impl Iterator<Item = Body>) -> (f64, Vec3, Vec3) {
    let zero = (0.0, Vec3::ZERO, Vec3::ZERO);
    let (mass, x, v) = bodies.fold(zero, |(m, x, v), b| (m + b.mass, x + b.position * b.mass, v + b.velocity * b.mass));
    (mass, x / mass, v / mass)
}

fn select_galaxy(particles: &Particles, is_host: bool) -> impl Iterator<Item = Body> {
    Kind::ALL
        .iter()
        .flat_map(|&kind| particles.bodies(kind).iter())
        .filter(move |body| (body.id <= LAST_HOST_ID) == is_host)
}

/// The direction of the disk's spin, and its mean radius and speed.
fn measure_disk(particles: &Particles, is_host: bool) -> (Vec3, f64, f64) {
    let (_, centre, mean_velocity) = compute_centre_of_mass(select_galaxy(particles, is_host));
    let stars = particles
        .stars
        .iter()
        .filter(|star| star.component == Component::Disk && (star.body.id <= LAST_HOST_ID) == is_host);
    let phases = Vec::from_iter(stars.map(|star| (star.body.position - centre, star.body.velocity - mean_velocity)));
    let spin: Vec3 = phases.iter().map(|(x, v)| x.cross(*v)).sum();
    let compute_mean =
        |quantity: fn(&(Vec3, Vec3)) -> f64| phases.iter().map(quantity).sum::<f64>() / phases.len() as f64;
    (spin / spin.length(), compute_mean(|(x, _)| x.length()), compute_mean(|(_, v)| v.length()))
}

#[test]
fn orbit_scale_and_angles_are_as_requested() {
    for (eccentricity, distance) in [(0.5, "50 kpc"), (1.0, "100 kpc"), (3.0, "200 kpc")] {
        let simulation = start_encounter(&[
            ("companion.pericentre", "20 kpc"),
            ("companion.eccentricity", &eccentricity.to_string()),
            ("companion.distance", distance),
            ("companion.mass_ratio", "0.25"),
            ("companion.refinement", "4"),
            ("companion.inclination", "70 deg"),
            ("companion.argument", "40 deg"),
            ("companion.host_inclination", "25 deg"),
            ("companion.host_argument", "-60 deg"),
        ]);
        let simulation = simulation.unwrap();
        let [(m1, x1, v1), (m2, x2, v2)] =
            [true, false].map(|is_host| compute_centre_of_mass(select_galaxy(simulation.particles(), is_host)));
        let (x, v, gm) = (x2 - x1, v2 - v1, G * (m1 + m2));
        let (spin, to_pericentre) = (x.cross(v), v.cross(x.cross(v)) / gm - x / x.length());
        let pericentre = spin.length_squared() / gm / (1.0 + eccentricity);
        for error in
            [m2 / m1 - 0.25, to_pericentre.length() - eccentricity, pericentre - 20.0, (x1 * m1 + x2 * m2).length()]
        {
            assert!(error.abs() < 1e-9, "{error}");
        }
        assert!(x.dot(v) < 0.0);

        let (orbit, apse) = (spin / spin.length(), to_pericentre / eccentricity);
        let [first, second] = [true, false].map(|is_host| measure_disk(simulation.particles(), is_host));
        for (normal, inclination, argument) in [(first.0, 25.0, -60.0), (second.0, 70.0, 40.0)] {
            let node = orbit.cross(normal);
            // 1200 stars fix a disk's plane to a quarter of a degree.
            assert!((normal.dot(orbit).acos().to_degrees() - inclination).abs() < 1.0);
            assert!((node.cross(apse).dot(orbit).atan2(node.dot(apse)).to_degrees() - argument).abs() < 2.0);
        }
        // The stars' mean radius has a noise of 2%, and their mean speed one of 1%.
        assert!(
            (second.1 / first.1 / 0.5 - 1.0).abs() < 0.08 && (second.2 / first.2 / 0.5_f64.sqrt() - 1.0).abs() < 0.04
        );
    }
}

#[test]
fn two_galaxies_of_stars_form_tidal_tails_and_merge() {
    let no_gas = [("galaxy.cloud_fraction", "0"), ("companion.cloud_fraction", "0"), ("galaxy.gas_particles", "0")];
    // With a tenth of the particles, encounters need more softening.
    let mut simulation = start_encounter(&[&no_gas[..], &[("gravity.softening", "600 pc")]].concat()).unwrap();
    let mut measure_separation = |myr| {
        advance_to_myr(&mut simulation, myr);
        let [first, second] = Centre::of_galaxies(simulation.particles(), simulation.parameters())[..] else {
            panic!()
        };
        let is_far =
            |body: &Body| [first, second].iter().all(|centre| (body.position - centre.position).length() > 35.0);
        (
            (first.position - second.position).length(),
            simulation.particles().bodies(Kind::Stars).iter().filter(is_far).count(),
        )
    };
    let [start, apart, end] = [0.0, 650.0, 1600.0].map(&mut measure_separation);
    assert!((start.0 - 100.0).abs() < 1.0 && start.1 == 0, "{start:?}");
    assert!(apart.0 > 20.0 && apart.1 > 100, "{apart:?}");
    assert!(end.0 < 1.0, "{end:?}");
    // The bound that the full scenario is held to.
    assert!(simulation.errors().energy.abs() < 0.005, "{:?}", simulation.errors());
}

#[test]
fn a_third_galaxy_has_its_own_model_and_ids() {
    let third = [
        ("second_companion.enabled", "true"),
        ("second_companion.model", "kd95-b"),
        ("second_companion.host_argument", "180 deg"),
    ];
    let simulation = start_encounter(&third).unwrap();
    let ids = std::collections::BTreeSet::from_iter(select_galaxy(simulation.particles(), false).map(|body| body.id));
    assert_eq!(ids.len() as u64, 2 * LAST_HOST_ID);
    let get_halo_particle_mass =
        |id| simulation.particles().dark_matter.iter().find(|body| body.id == id).unwrap().mass;
    assert!(get_halo_particle_mass(3 * LAST_HOST_ID) > 1.5 * get_halo_particle_mass(2 * LAST_HOST_ID));
    assert_eq!(Centre::of_galaxies(simulation.particles(), simulation.parameters()).len(), 3);
}

#[test]
fn an_invalid_encounter_is_rejected_by_key() {
    let get_error = |settings: &[(&str, &str)]| start_encounter(settings).err().unwrap();
    assert!(get_error(&[("halo.kind", "static")]).starts_with("halo.kind"));
    assert!(get_error(&[("companion.distance", "5 kpc")]).ends_with("is 10.0000 kpc"));
    assert!(get_error(&[("companion.eccentricity", "0.5")]).ends_with("is 30.0000 kpc"));
}
