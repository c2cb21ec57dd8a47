//! Helpers for the tests of whole simulations.

use trifid_core::units::MYR;
use trifid_core::{Parameters, Simulation, scenario};

pub fn make_scenario_parameters(name: &str, settings: &[(&str, &str)]) -> Parameters {
    let mut parameters = scenario::find(name).unwrap().parameters();
    settings.iter().for_each(|(key, value)| parameters.set(key, value).unwrap());
    parameters
}

/// A galaxy of 4,000 particles in which all processes are active from the first step.
pub fn make_tiny_galaxy(settings: &[(&str, &str)]) -> Parameters {
    let tiny = [
        ("galaxy.disk_particles", "2000"),
        ("galaxy.bulge_particles", "500"),
        ("galaxy.gas_particles", "1500"),
        ("galaxy.gas_radius", "8 kpc"),
        ("resolution.clouds_per_particle", "10"),
        ("star_formation.pressure_rule", "floor"),
    ];
    make_scenario_parameters("milky-way-small", &[&tiny, settings].concat())
}

pub fn advance_to_myr(simulation: &mut Simulation, myr: f64) {
    while !simulation.has_reached(myr * MYR) {
        simulation.step_until(myr * MYR).unwrap();
    }
}
