//! The collision rules on single pairs, and the collision rate against kinetic theory.

use core::f64::consts::PI;

use super::*;
use crate::math::rng::{Purpose, Rng};
use crate::units::{G, PC};

/// Whether two clouds of this mass merge in 1 Myr, when one starts at `offset` and moves along -x.
fn does_merge(solar_masses: f64, offset: Vec3, speed: f64) -> bool {
    does_merge_with(&[], solar_masses, offset, speed)
}

fn does_merge_with(settings: &[(&str, &str)], solar_masses: f64, offset: Vec3, speed: f64) -> bool {
    let pair = [
        make_cloud(1, solar_masses, Vec3::ZERO, Vec3::ZERO),
        make_cloud(2, solar_masses, offset, make_x_vector(-speed)),
    ];
    run_simulation(&enable_only(&["collisions.enabled"], settings), &make_particles(Gas::default(), pair), 1.0)
        .particles()
        .clouds
        .len()
        == 1
}

#[test]
fn clouds_merge_only_if_they_touch_within_the_step() {
    // Radii of 50 pc, and 102 pc covered in the step.
    assert!(does_merge(1e6, make_x_vector(200.0 * PC), 100.0));
    assert!(!does_merge(1e6, make_x_vector(205.0 * PC), 100.0));
    assert!(!does_merge(1e6, make_x_vector(-105.0 * PC), 100.0));
    assert!(does_merge(1e6, make_x_vector(20.0 * PC), 5000.0), "fast clouds must not pass through each other");
    assert!(does_merge_with(&[("collisions.reach", "0.2")], 1e6, make_x_vector(120.0 * PC), 100.0));
    assert!(!does_merge_with(&[("collisions.reach", "0.2")], 1e6, make_x_vector(125.0 * PC), 100.0));
}

#[test]
fn too_much_spin_or_mass_keeps_clouds_apart() {
    // (m / 2) b v = (2 / 9) 2 m sqrt(2 G m r), with r the product's radius.
    let speed = 100.0;
    let critical = 8.0 / 9.0 * (2e6 * MSUN * G * 50.0 * PC * 2f64.sqrt()).sqrt() / speed;
    assert!(does_merge(1e6, Vec3::new(0.1, 0.99 * critical, 0.0), speed));
    assert!(!does_merge(1e6, Vec3::new(0.1, 1.01 * critical, 0.0), speed));
    assert!(does_merge(4.9e6, make_x_vector(0.1), speed));
    assert!(!does_merge(5.1e6, make_x_vector(0.1), speed));
}

#[test]
fn focusing_widens_the_target_as_the_two_body_orbit_says() {
    // The hyperbola with this impact parameter b has its pericentre at 20 pc: b = q sqrt((e + 1) / (e - 1)), where
    // e = 1 + q v^2 / G M.
    let (speed, pericentre) = (15.0, 20.0 * PC);
    let eccentricity = 1.0 + pericentre * speed * speed / (G * 2e6 * MSUN);
    let critical = pericentre * ((eccentricity + 1.0) / (eccentricity - 1.0)).sqrt();
    let does_merge_at = |focusing, impact: f64| {
        let settings = [("collisions.reach", "0.2"), ("collisions.focusing", focusing)];
        does_merge_with(&settings, 1e6, Vec3::new(5.0 * PC, impact, 0.0), speed)
    };
    assert!(does_merge_at("true", 0.99 * critical) && !does_merge_at("true", 1.01 * critical));
    assert!(!does_merge_at("false", 0.6 * critical));
}

#[test]
fn a_merged_cloud_takes_its_timer_by_the_chosen_rule() {
    let make_inactive_cloud =
        |id, mass, myr| Cloud { event_time: myr * MYR, ..make_cloud(id, mass, Vec3::ZERO, Vec3::ZERO) };
    let start = make_particles(Gas::default(), [make_inactive_cloud(1, 1e5, 20.0), make_inactive_cloud(2, 3e5, 100.0)]);
    for (rule, myr) in [("kept", 100.0), ("mean", 80.0), ("earliest", 20.0)] {
        let merged = run_simulation(&enable_only(&["collisions.enabled"], &[("collisions.timer", rule)]), &start, 1.0);
        assert_close(merged.particles().clouds.event_time[0], myr * MYR, 1e-12);
    }
}

#[test]
fn two_dozen_touching_clouds_become_one_within_a_few_steps() {
    let clouds = (0..24).map(|id| make_cloud(id, 1e5, make_x_vector(1e-4 * id as f64), Vec3::ZERO));
    let simulation =
        run_simulation(&enable_only(&["collisions.enabled"], &[]), &make_particles(Gas::default(), clouds), 8.0);
    assert_eq!(simulation.particles().clouds.len(), 1);
    assert_close(simulation.particles().clouds.body.mass[0], 24e5 * MSUN, 1e-13);
}

/// Real mergers in 1 Myr between two streams of 1e4 Msun clouds, 100,000 each, that pass through each other at
/// 400 km/s. Each is a sheet, 20 kpc wide.
fn count_stream_mergers(multiplicities: [f64; 2], spin_limit: &str) -> f64 {
    let make_stream = |side: usize| {
        let multiplicity = multiplicities[side];
        let count = (1e5 / multiplicity) as u64;
        // Stream 0 is a grid, and stream 1 is random.
        let per_row = (count as f64).sqrt().ceil() as u64;
        (0..count).map(move |number| {
            let id = 2 * number + side as u64;
            let mut rng = Rng::new(3, id, 0, Purpose::InitialPhaseSpace);
            let site = [number % per_row, number / per_row].map(|cell| cell as f64 * 20.0 / per_row as f64);
            let position =
                [Vec3::new(0.0, site[0], site[1]), Vec3::new(0.2, 20.0 * rng.uniform(), 20.0 * rng.uniform())];
            Cloud {
                multiplicity,
                ..make_cloud(id, 1e4 * multiplicity, position[side], make_x_vector(-400.0 * side as f64))
            }
        })
    };
    let start = make_particles(Gas::default(), make_stream(0).chain(make_stream(1)));
    let simulation =
        run_simulation(&enable_only(&["collisions.enabled"], &[("collisions.spin_limit", spin_limit)]), &start, 1.0);
    let is_mixed = |cloud: &Cloud| (-399.0..-1.0).contains(&cloud.body.velocity.x);
    simulation.particles().clouds.iter().filter(is_mixed).map(|cloud| cloud.multiplicity).sum()
}

#[test]
fn the_merger_rate_is_that_of_kinetic_theory_at_any_resolution() {
    // Contact needs an impact parameter below 10 pc, and the spin test one below 4 k sqrt(2 G m r) / v.
    let compute_max_impact = |k: f64| 4.0 * k * (2e4 * MSUN * G * 5.0 * PC * 2f64.sqrt()).sqrt() / 400.0;
    for (spin_limit, impact) in [("1000", 10.0 * PC), ("25", compute_max_impact(25.0))] {
        let expected = 1e5 * 1e5 * PI * impact * impact / (20.0 * 20.0);
        for multiplicities in [[1.0, 1.0], [4.0, 4.0], [2.0, 5.0]] {
            // Three standard errors, and the 8% at most that are lost to clouds with two partners in the step.
            let noise = 3.0 * (multiplicities[0] / expected).sqrt();
            let ratio = count_stream_mergers(multiplicities, spin_limit) / expected;
            assert!((0.92 - noise..1.0 + noise).contains(&ratio), "{multiplicities:?} {spin_limit}: {ratio}");
        }
    }
}
