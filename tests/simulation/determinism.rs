//! One seed and one back end give one result.

use crate::common::{advance_to_myr, make_tiny_galaxy};
use trifid_core::{Backend, Particles, Simulation};

fn evolve_galaxy(thread_count: usize, seed: &str) -> Particles {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(thread_count).build().unwrap();
    pool.install(|| {
        // Enough of each kind that every loop is split into several tasks.
        let settings = [("run.seed", seed), ("galaxy.disk_particles", "10000"), ("galaxy.cloud_fraction", "0.5")];
        let mut simulation = Simulation::new(make_tiny_galaxy(&settings), Backend::best()).unwrap();
        advance_to_myr(&mut simulation, 12.0);
        let tally = simulation.tally();
        assert!(tally.collisions > 0 && tally.formation_events > 0 && tally.supernova_energy > 0.0);
        simulation.particles().clone()
    })
}

#[test]
fn the_thread_count_changes_no_bit_but_the_seed_does() {
    let single = evolve_galaxy(1, "1");
    assert!(single == evolve_galaxy(2, "1") && single == evolve_galaxy(5, "1"));
    assert!(single != evolve_galaxy(2, "2"));
}

#[test]
fn back_ends_agree_over_a_few_steps() {
    let evolve_gas = |backend| {
        let mut simulation = Simulation::new(make_tiny_galaxy(&[]), backend).unwrap();
        advance_to_myr(&mut simulation, 3.0);
        simulation.particles().gas.clone()
    };
    let reference = evolve_gas(Backend::SCALAR);
    for backend in Backend::available() {
        let gas = evolve_gas(backend);
        let differences = gas.iter().zip(reference.iter()).map(|(a, b)| (a.body.velocity - b.body.velocity).length());
        // Speeds change by some 20 km/s. Rounding is 1e-6 of that, but may change an opening decision or a time step,
        // which gives 1e-3.
        assert!(differences.sum::<f64>() / (gas.len() as f64) < 0.02, "{backend}");
    }
}
