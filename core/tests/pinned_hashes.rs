//! The final states of three small runs on the scalar back end, whose arithmetic is the same on every machine.
//!
//! A refactoring must leave these hashes unchanged. A commit that changes the physics, or the order of a sum, updates
//! them and says why. The values come from Trifid itself, so they show that nothing changed, and not that it is right.

use trifid_core::particles::Kind;
use trifid_core::{Backend, Simulation, scenario};

fn run_scenario(name: &str, settings: &[(&str, &str)], step_count: usize) -> Simulation {
    let mut parameters = scenario::find(name).unwrap().parameters();
    settings.iter().for_each(|(key, value)| parameters.set(key, value).unwrap());
    let mut simulation = Simulation::new(parameters, Backend::SCALAR).unwrap();
    (0..step_count).for_each(|_| simulation.step_until(f64::MAX).unwrap());
    simulation
}

/// The CRC-32 of the particles, in their stored order.
fn compute_hash(simulation: &Simulation) -> u32 {
    let (particles, mut hasher) = (simulation.particles(), crc32fast::Hasher::new());
    let mut add = |values: &[f64]| values.iter().for_each(|value| hasher.update(&value.to_le_bytes()));
    for body in Kind::ALL.iter().flat_map(|&kind| particles.bodies(kind).iter()) {
        add(&[f64::from_bits(body.id), body.mass, body.potential]);
        add(&[body.metals.total, body.metals.oxygen, body.metals.iron]);
        for vector in [body.position, body.velocity, body.acceleration] {
            add(&[vector.x, vector.y, vector.z]);
        }
    }
    for gas in particles.gas.iter() {
        add(&[gas.internal_energy, gas.density, gas.support_radius, gas.viscosity_alpha, gas.conduction_alpha]);
    }
    for cloud in particles.clouds.iter() {
        add(&[cloud.multiplicity, cloud.event_time, cloud.shell_radius, cloud.shell_speed]);
    }
    for star in particles.stars.iter() {
        add(&[star.formation_time, star.initial_mass, star.disruption_time, star.efficiency]);
    }
    hasher.finalize()
}

#[test]
fn the_full_model_with_chemistry_keeps_its_hash() {
    // These settings make every process of the paper act within 18 steps.
    let settings = [
        ("galaxy.disk_particles", "7000"),
        ("galaxy.bulge_particles", "3000"),
        ("galaxy.gas_particles", "1500"),
        ("galaxy.gas_radius", "6 kpc"),
        ("galaxy.gas_mass", "2e8 Msun"),
        ("clouds.inactivity_time", "15 Myr"),
        ("star_formation.pressure_rule", "floor"),
        ("dissolution.mass_limit", "1e6 Msun"),
        ("resampling.upper_limit", "2"),
        ("resampling.lower_limit", "0.45"),
        ("chemistry.enabled", "true"),
        ("infall.rate", "0.5 Msun/yr"),
        ("resolution.max_clouds", "1500"),
        ("resolution.max_formed_stars", "400"),
        ("resolution.max_gas", "1520"),
    ];
    assert_eq!(compute_hash(&run_scenario("milky-way-small", &settings, 18)), 2_088_434_001);
}

#[test]
fn a_merger_keeps_its_hash() {
    let settings = [
        ("galaxy.disk_particles", "2000"),
        ("galaxy.bulge_particles", "700"),
        ("galaxy.gas_particles", "400"),
        ("halo.particles", "4200"),
        ("gravity.dark_softening", "900 pc"),
    ];
    assert_eq!(compute_hash(&run_scenario("merger", &settings, 6)), 3_521_701_357);
}

#[test]
fn a_gas_disk_with_sphenix_keeps_its_hash() {
    let settings = [
        ("disk.particles", "1500"),
        ("bulge.particles", "500"),
        ("gas_disk.particles", "3000"),
        ("gas.scheme", "sphenix"),
        ("gas_star_formation.enabled", "true"),
        ("gas_star_formation.density_threshold", "0.01 cm^-3"),
        ("gas_star_formation.efficiency", "0.3"),
        ("feedback.supernova_timing", "burst"),
    ];
    assert_eq!(compute_hash(&run_scenario("spiral", &settings, 8)), 1_144_970_707);
}
