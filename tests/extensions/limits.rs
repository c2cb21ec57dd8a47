//! Proposals that cannot all be granted.

use trifid::particles::Kind::{Clouds, Gas};
use trifid::process::{Sites, Transfer};
use trifid::{Parameters, Simulation};

use crate::support::*;

/// The rounding of sums of 500 terms, and of a gain against the whole mass.
const TOLERANCE: f64 = 1e-11;

/// Takes one step with enough particles for several batches and blocks.
fn run_one_step(parameters: &Parameters, thread_count: usize) -> Simulation {
    let mut simulation = start_simulation(parameters.clone(), make_rows(1000));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(thread_count).build().unwrap();
    pool.install(|| advance_to(&mut simulation, 1.0)).unwrap();
    simulation
}

#[test]
fn sites_with_excess_demand_share_the_donor_and_the_others_are_granted_in_full() {
    // The even clouds ask one particle for five times its mass, and it keeps a tenth. The odd ones have a particle
    // each.
    let parameters = scripted!(Sites::Each(Clouds), |_, cloud, proposals| {
        proposals.take((Clouds, cloud), Gas, [(if cloud.is_multiple_of(2) { 0 } else { cloud }, 1.0)], 0.01 * MASS);
        proposals.state_energy(-MASS);
        proposals.count(&COUNTED, 0.01);
    });
    let simulation = run_one_step(&parameters, 1);
    for (index, cloud) in simulation.particles().clouds.iter().enumerate() {
        assert_close(cloud.body.mass - MASS, if index.is_multiple_of(2) { 0.0018 } else { 0.01 } * MASS, TOLERANCE);
    }
    let remaining_mass = simulation.particles().gas.iter().next().unwrap().body.mass;
    assert_close(remaining_mass, 0.1 * MASS, TOLERANCE);
    assert_close(get_counted_total(&simulation), 5.9, TOLERANCE);
    assert!(
        [2, 5]
            .iter()
            .all(|&thread_count| run_one_step(&parameters, thread_count).checkpoint() == simulation.checkpoint())
    );
}

#[test]
fn a_donor_can_give_all_that_it_has() {
    let parameters = scripted!(Sites::Numbered(10), |_, cloud, proposals| {
        proposals.give((Clouds, cloud), Clouds, [(999, 1.0)], Transfer::new(MASS))
    });
    let simulation = run_one_step(&parameters, 2);
    assert_eq!(simulation.particles().clouds.len(), 990);
    assert_close(
        simulation.particles().clouds.iter().map(|cloud| cloud.body.mass).fold(0.0, f64::max),
        11.0 * MASS,
        1e-14,
    );
}

#[test]
fn the_earlier_site_wins_a_conflict_over_a_particle() {
    // A chain of mergers: every second site finds its first cloud reserved, and leaves its second to the next.
    let parameters = scripted!(Sites::Numbered(999), |step, site, proposals| {
        let mut merged = step.cloud(site);
        merged.body = merged.body.merged_with(step.cloud(site + 1).body);
        proposals.replace(site, merged);
        proposals.remove((Clouds, site + 1));
        proposals.count(&COUNTED, 1.0);
    });
    let simulation = run_one_step(&parameters, 2);
    assert_eq!((simulation.particles().clouds.len(), get_counted_total(&simulation)), (500, 500.0));
    assert!(simulation.particles().clouds.iter().all(|cloud| cloud.body.mass == 2.0 * MASS && cloud.body.id % 8 == 1));
}

#[test]
fn transfers_find_their_particles_when_the_same_process_adds_many() {
    let parameters = scripted!(Sites::Each(Gas), |step, gas, proposals| {
        let mut new = step.gas(gas);
        new.body.position.y += 1.0;
        proposals.add(new);
        proposals.state_inflow(MASS, new.body.metals);
        proposals.heat(gas, gas as f64 * MASS);
        proposals.state_energy((150.0 + gas as f64) * MASS);
    });
    for (index, gas) in run_one_step(&parameters, 2).particles().gas.iter().enumerate() {
        assert_close(gas.internal_energy, 100.0 + if index < 1000 { index as f64 } else { 0.0 }, 1e-12);
    }
}

#[test]
fn a_transfer_is_dropped_if_another_site_removes_its_particle() {
    let parameters = scripted!(Sites::Numbered(3), |step, site, proposals| {
        if site == 1 {
            proposals.give((Clouds, 0), Clouds, [(1, 1.0)], Transfer::new(step.cloud(0).body.mass));
            proposals.remove((Clouds, 0));
        } else {
            proposals.take((Clouds, 10 + site), Clouds, [(site, 1.0)], 0.5 * MASS);
        }
        proposals.count(&COUNTED, 10_f64.powi(site as i32));
    });
    let simulation = run_one_step(&parameters, 2);
    assert_eq!((get_counted_total(&simulation), simulation.particles().clouds.len()), (110.0, 999));
}

#[test]
fn a_particle_that_keeps_losing_mass_is_removed_before_its_mass_underflows() {
    let parameters = scripted!(Sites::Each(Clouds), |step, cloud, proposals| {
        proposals.give((Clouds, cloud), Gas, [(0, 1.0)], Transfer::new(0.999 * step.cloud(cloud).body.mass))
    });
    let mut simulation = start_simulation(parameters, make_rows(2));
    advance_to(&mut simulation, 120.0).unwrap();
    assert!(simulation.particles().clouds.is_empty() && simulation.errors().mass.abs() < 1e-14);
}
