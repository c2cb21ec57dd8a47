//! The processes, one at a time, in small boxes without gravity.

mod chemistry;
mod cloud_formation;
mod collisions;
mod conservation;
mod gas_star_formation;
mod infall;
mod phases;
mod resolution;
mod stars;

use std::format;

use crate::particles::{Bodies, Body, Cloud, Gas, GasParticle};
use crate::units::{CM, MSUN, MYR};
use crate::{Backend, Parameters, Particles, Simulation, Vec3};

const SWITCHES: [&str; 12] = [
    "gravity.enabled",
    "gas.hydrodynamics",
    "cooling.enabled",
    "resampling.enabled",
    "collisions.enabled",
    "dissolution.enabled",
    "condensation.enabled",
    "drag.enabled",
    "star_formation.enabled",
    "fragmentation.enabled",
    "feedback.supernovae",
    "feedback.nebulae",
];

/// Parameters with only these processes switched on, and these further settings.
fn enable_only(switches: &[&str], settings: &[(&str, &str)]) -> Parameters {
    let mut parameters = Parameters::default();
    for (key, value) in [("halo.kind", "none"), ("gravity.softening", "100 pc"), ("time_step.maximum", "1 Myr")] {
        parameters.set(key, value).unwrap();
    }
    SWITCHES.iter().for_each(|key| parameters.set(key, &format!("{}", switches.contains(key))).unwrap());
    settings.iter().for_each(|(key, value)| parameters.set(key, value).unwrap());
    parameters
}

fn run_simulation(parameters: &Parameters, particles: &Particles, myr: f64) -> Simulation {
    let mut simulation =
        Simulation::with_particles(parameters.clone(), particles.clone(), 0.0, Backend::best()).unwrap();
    while !simulation.has_reached(myr * MYR) {
        simulation.step_until(myr * MYR).unwrap();
    }
    simulation
}

/// A cube of resting gas around the origin, 5 kpc wide, with this number density in cm^-3.
fn make_uniform_gas(number_density: f64, temperature: f64) -> Gas {
    let (gas, spacing) = (Parameters::default().gas, 0.5f64);
    let mass = number_density / CM.powi(3) * gas.molecule_mass() * spacing.powi(3);
    let sites = crate::testing::make_lattice(10).0.into_iter().map(|site| (site - Vec3::new(4.5, 4.5, 4.5)) * spacing);
    let bodies = sites.zip(1000..).map(|(position, id)| Body::new(id, mass, position, Vec3::ZERO));
    bodies.map(|body| GasParticle::new(body, gas.internal_energy(temperature))).collect()
}

/// Resting gas at 1e4 K that fills a cube around the origin, with `per_side` particles along each side.
fn make_gas_cube(number_density: f64, side: f64, per_side: usize) -> Gas {
    let (gas, spacing) = (Parameters::default().gas, side / per_side as f64);
    let density = number_density / CM.powi(3) * gas.molecule_mass();
    let centre = Vec3::from([0.5 * (per_side - 1) as f64; 3]);
    let sites = crate::testing::make_lattice(per_side).0.into_iter().map(|site| (site - centre) * spacing);
    let bodies = sites.zip(1..).map(|(position, id)| Body::new(id, density * spacing.powi(3), position, Vec3::ZERO));
    bodies.map(|body| GasParticle::new(body, gas.internal_energy(1e4))).collect()
}

/// The mass within 1 kpc of the origin along each axis. In a cube of 3.2 kpc, this excludes the underdense edge.
fn sum_inner_mass(bodies: &Bodies) -> f64 {
    bodies.iter().filter(is_inner).map(|body| body.mass).sum()
}

fn is_inner(body: &Body) -> bool {
    (0..3).all(|axis| body.position[axis].abs() < 1.0)
}

/// A cloud that is ready to form stars.
fn make_cloud(id: u64, solar_masses: f64, position: Vec3, velocity: Vec3) -> Cloud {
    Cloud::new(Body::new(id, solar_masses * MSUN, position, velocity), 0.0)
}

fn make_particles(gas: Gas, clouds: impl IntoIterator<Item = Cloud>) -> Particles {
    Particles { gas, clouds: clouds.into_iter().collect(), ..Particles::default() }
}

fn make_x_vector(x: f64) -> Vec3 {
    Vec3::new(x, 0.0, 0.0)
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() < tolerance, "found {found:e}, expected {expected:e}");
}
