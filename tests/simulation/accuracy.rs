//! Runs with parameters far from the scenarios' conserve energy, and a run that does not is stopped.

use trifid_core::particles::{Body, GasParticle, Kind, Metals};
use trifid_core::units::{G, MSUN, MYR};
use trifid_core::{Backend, Particles, Simulation, Vec3};

use crate::common::{advance_to_myr, make_scenario_parameters, make_tiny_galaxy};
use crate::scenarios::start_scenario;

const SPARSE_STARS: &[(&str, &str)] = &[("galaxy.disk_particles", "300"), ("galaxy.bulge_particles", "100")];

fn measure_max_energy_error(simulation: &mut Simulation, myr: f64) -> f64 {
    let mut max_error = 0.0_f64;
    while !simulation.has_reached(myr * MYR) {
        simulation.step_until(myr * MYR).unwrap();
        max_error = max_error.max(simulation.errors().energy.abs());
    }
    println!("largest energy error: {max_error:.2e}");
    max_error
}

#[test]
fn gas_that_collapses_within_the_softening_conserves_energy() {
    let mut simulation = start_scenario("evrard", &[("evrard.particles", "300"), ("cooling.enabled", "true")]);
    let initial = simulation.balance().energy();
    let drift = measure_max_energy_error(&mut simulation, 3.7) * initial.abs();
    let radiated = initial - simulation.balance().energy();
    // The sphere radiates several times its initial energy. Steps that ignore the kernels err by 3% of that.
    assert!(radiated > 3.0 * initial.abs() && drift < 0.01 * radiated, "{drift} {radiated}");
}

#[test]
fn strong_gradual_supernovae_conserve_a_dwarfs_energy() {
    let settings = [
        ("dark_halo.mass", "1e10 Msun"),
        ("bulge.mass", "0 Msun"),
        ("disk.mass", "1e8 Msun"),
        ("disk.scale_length", "1 kpc"),
        ("disk.particles", "2000"),
        ("gas_disk.mass", "2e8 Msun"),
        ("gas_disk.scale_length", "1.5 kpc"),
        ("gas_disk.particles", "4000"),
        ("stars.supernova_energy", "1e52 erg"),
    ];
    let mut simulation = start_scenario("spiral", &settings);
    let initial = simulation.balance().energy();
    // Sudden heating, whose steps follow the heat, errs by 0.2% here.
    assert!(measure_max_energy_error(&mut simulation, 100.0) < 2e-3);
    assert!(simulation.tally().supernova_energy > 0.1 * initial.abs(), "the supernovae are too weak to matter");
}

#[test]
fn a_galaxy_of_few_particles_conserves_energy_for_a_hubble_time() {
    assert!(
        measure_max_energy_error(&mut start_scenario("milky-way-stars", SPARSE_STARS), 13_000.0)
            < Simulation::ENERGY_WARNING_LEVEL
    );
}

#[test]
fn a_dominant_point_mass_conserves_energy_and_angular_momentum() {
    for (position, velocity) in [(Vec3::ZERO, Vec3::ZERO), (Vec3::new(8.0, 0.0, 0.0), Vec3::new(0.0, 200.0, 0.0))] {
        let galaxy = start_scenario("milky-way-stars", &[SPARSE_STARS, &[("gravity.softening", "100 pc")]].concat());
        let mut particles = galaxy.particles().clone();
        particles.dark_matter.push(Body::new(1000, 1e11 * MSUN, position, velocity));
        let parameters = galaxy.parameters().clone();
        let mut simulation = Simulation::with_particles(parameters, particles, 0.0, Backend::best()).unwrap();
        assert!(measure_max_energy_error(&mut simulation, 100.0) < Simulation::ENERGY_WARNING_LEVEL);
        assert!(simulation.errors().angular_momentum.abs() < 0.01, "{:?}", simulation.errors());
    }
}

#[test]
fn heat_without_a_source_counts_as_an_error() {
    let settings = [("evrard.particles", "3000"), ("gas.energy_equation", "symmetric")];
    let mut simulation = start_scenario("evrard", &settings);
    let initial = simulation.balance().energy();
    advance_to_myr(&mut simulation, 14.0);
    let (_, floor) = simulation.ledger().find(|(name, _)| *name == "temperature floor").unwrap();
    assert!(floor.energy > 1e-3 * initial.abs(), "the floor has not acted");
    // Nothing cools, so the error is the plain drift, to rounding.
    assert!((simulation.errors().energy - (simulation.balance().energy() - initial) / initial.abs()).abs() < 1e-12);

    let settings = [("condensation.evaporated_gas", "ambient"), ("galaxy.gas_temperature", "3e6 K")];
    let mut simulation = Simulation::new(make_tiny_galaxy(&settings), Backend::best()).unwrap();
    simulation.change("condensation.rate", "3e6 g/s").unwrap();
    while simulation.accuracy_warning().is_none() && !simulation.has_reached(50.0 * MYR) {
        simulation.step_until(50.0 * MYR).unwrap();
    }
    assert!(simulation.accuracy_warning().unwrap().contains("condensation.evaporated_gas"));
}

#[test]
fn a_parabolic_orbit_has_a_small_error_although_it_has_no_energy() {
    let (mass, mut particles) = (1e10 * MSUN, Particles::default());
    // Each body has half of the escape speed at 10 kpc, and they pass each other at 3.6 kpc.
    let velocity = Vec3::new(-0.8, 0.6, 0.0) * (G * mass / 10.0).sqrt();
    for (id, sign) in [(1, 1.0), (2, -1.0)] {
        particles.dark_matter.push(Body::new(id, mass, Vec3::new(5.0 * sign, 0.0, 0.0), velocity * sign));
    }
    let parameters = make_scenario_parameters("milky-way", &[("halo.kind", "none"), ("gravity.softening", "10 pc")]);
    let mut simulation = Simulation::with_particles(parameters, particles, 0.0, Backend::best()).unwrap();
    let initial = simulation.balance();
    assert!(initial.energy().abs() < 1e-5 * initial.kinetic_energy);
    // The leapfrog errs by about (omega dt)^2, with steps of under a hundredth of the passage.
    assert!(measure_max_energy_error(&mut simulation, 200.0) < 1e-4);
}

#[test]
fn a_run_stops_at_the_energy_error_limit_and_continues_without_it() {
    let coarse = [("plummer.particles", "500"), ("time_step.accuracy", "2"), ("time_step.maximum", "20 Myr")];
    let mut simulation = start_scenario("plummer", &coarse);
    let failure = (0..1000).find_map(|_| simulation.step_until(f64::INFINITY).err()).unwrap();
    assert!(failure.is_inaccuracy && simulation.errors().energy.abs() > 0.1);
    assert!(["run.energy_error_limit", "time_step.accuracy"].iter().all(|key| failure.to_string().contains(key)));
    simulation.change("run.energy_error_limit", "0").unwrap();
    simulation.step_until(f64::INFINITY).unwrap();
}

#[test]
fn gas_cools_by_its_own_metallicity_without_chemistry_and_after_a_resume() {
    let hot_sphere = [("evrard.particles", "300"), ("evrard.mass", "1e7 Msun"), ("evrard.thermal_energy", "10")];
    let settings = [&hot_sphere[..], &[("cooling.enabled", "true"), ("gravity.enabled", "false")]].concat();
    let measure_radiated_energy = |particle_metallicity: Option<f64>, key_metallicity: &str| {
        let parameters =
            make_scenario_parameters("evrard", &[&settings[..], &[("stars.metallicity", key_metallicity)]].concat());
        let mut particles = start_scenario("evrard", &settings).particles().clone();
        let metals = Metals::SOLAR * particle_metallicity.unwrap_or(0.0);
        // About a million kelvin, where metals do nearly all the cooling.
        let heat_particle = |mut gas: GasParticle| {
            (gas.body.metals, gas.internal_energy) = (metals, 1e4);
            gas
        };
        particles.gas = particles.gas.iter().map(heat_particle).collect();
        let first = Simulation::with_particles(parameters, particles, 0.0, Backend::best()).unwrap();
        let mut simulation =
            Simulation::resume(first.parameters().clone(), first.checkpoint(), Backend::best()).unwrap();
        advance_to_myr(&mut simulation, 0.001);
        let expected_metallicity = particle_metallicity.unwrap_or(key_metallicity.parse().unwrap());
        assert!((simulation.mean_metallicity(Kind::Gas) / expected_metallicity - 1.0).abs() < 1e-12);
        -simulation.ledger().find(|(name, _)| *name == "cooling").unwrap().1.energy
    };
    let (by_particle, by_key, solar) = (
        measure_radiated_energy(Some(0.01), "1"),
        measure_radiated_energy(None, "0.01"),
        measure_radiated_energy(None, "1"),
    );
    // The interpolation between two metallicities is exact for a short step, but for the curvature of a 1% loss.
    assert!((by_particle / by_key - 1.0).abs() < 0.01 && solar > 10.0 * by_particle, "{by_particle} {by_key} {solar}");
}

#[test]
fn a_companion_that_would_start_too_fast_is_rejected() {
    let orbit = [("companion.pericentre", "0.01 kpc"), ("companion.eccentricity", "1.5"), ("halo.particles", "500")];
    let error = Simulation::new(make_scenario_parameters("merger", &orbit), Backend::best()).err().unwrap().to_string();
    assert!(error.starts_with("companion.pericentre") && error.contains("km/s"), "{error}");
}
