//! Every exchange conserves mass and momentum, on random particles that trigger it.

use proptest::prelude::*;

use super::*;
use crate::math::rng::{Purpose, Rng};
use crate::particles::{Component, Star};

/// Gas, clouds and stars mixed in a sphere of 500 pc, with masses, temperatures and ages that span decades.
fn make_mixture(seed: u64) -> Particles {
    let mut particles = Particles::default();
    for id in 0..600 {
        let mut rng = Rng::new(seed, id, 0, Purpose::InitialPhaseSpace);
        let (position, velocity) =
            (rng.direction() * (0.5 * rng.uniform().cbrt()), rng.direction() * (30.0 * rng.uniform()));
        let mut draw_log_uniform = |low: f64, high: f64| low * (high / low).powf(rng.uniform());
        let body = Body::new(id, draw_log_uniform(1e3, 3e6) * MSUN, position, velocity + make_x_vector(200.0));
        match id % 3 {
            0 => particles
                .gas
                .push(GasParticle { reference_mass: 1e5 * MSUN, ..GasParticle::new(body, draw_log_uniform(1e2, 1e7)) }),
            1 => particles.clouds.push(Cloud { multiplicity: draw_log_uniform(1.0, 4.0), ..Cloud::new(body, 0.0) }),
            _ => particles.stars.push(Star::new(body, Component::Formed, -draw_log_uniform(1.0, 300.0) * MYR)),
        }
    }
    particles
}

/// Mass and momentum, summed without the ledger's code.
fn sum_totals(particles: &Particles) -> (f64, Vec3) {
    let bodies = particles.all_bodies().into_iter().flat_map(|bodies| bodies.iter());
    bodies.fold((0.0, Vec3::ZERO), |(mass, momentum), body| (mass + body.mass, momentum + body.velocity * body.mass))
}

/// All that an exchange changes and a drift does not.
fn list_masses_and_velocities(particles: &Particles) -> impl Iterator<Item = (f64, Vec3)> {
    particles.all_bodies().into_iter().flat_map(|bodies| bodies.iter().map(|body| (body.mass, body.velocity)))
}

proptest! {
    #![proptest_config(crate::testing::make_seeded_config(12))]

    #[test]
    fn each_exchange_conserves_mass_and_momentum(seed: u64) {
        let start = make_mixture(seed);
        let (mass, momentum) = sum_totals(&start);
        let single_processes = SWITCHES[3..].iter().map(|&switch| match switch {
            "fragmentation.enabled" => enable_only(&[switch, "star_formation.enabled"], &[]),
            _ => enable_only(&[switch], &[]),
        });
        let pooling = ["resolution.max_clouds", "resolution.max_formed_stars"].map(|key| enable_only(&[], &[(key, "90")]));
        for parameters in single_processes.chain(pooling).chain([enable_only(&SWITCHES[3..], &[])]) {
            let simulation = run_simulation(&parameters, &start, 8.0);
            let end = simulation.particles();
            let is_unchanged = list_masses_and_velocities(end).eq(list_masses_and_velocities(&start));
            prop_assert!(!is_unchanged, "no mass or velocity has changed");
            prop_assert!(list_masses_and_velocities(end).all(|(mass, _)| mass > 0.0));
            // f64 rounding over some 1e5 transfers.
            prop_assert!((sum_totals(end).0 / mass - 1.0).abs() < 1e-13);
            prop_assert!((sum_totals(end).1 - momentum).length() < 1e-13 * momentum.length());
            // Without forces, nothing but the processes can change energy or angular momentum.
            let errors = simulation.errors();
            prop_assert!(errors.energy.abs() < 1e-12 && errors.angular_momentum.abs() < 1e-12, "{errors:?}");
        }
    }

    #[test]
    fn with_every_switch_off_nothing_is_exchanged(seed: u64) {
        let start = make_mixture(seed);
        let simulation = run_simulation(&enable_only(&[], &[]), &start, 3.0);
        prop_assert!(list_masses_and_velocities(simulation.particles()).eq(list_masses_and_velocities(&start)));
    }

    #[test]
    fn pooling_bounds_the_count_and_keeps_the_number_of_real_clouds(seed: u64, limit in 1usize..150) {
        let (start, text) = (make_mixture(seed), format!("{limit}"));
        let parameters = enable_only(&[], &[("resolution.max_clouds", &text), ("resolution.max_formed_stars", &text)]);
        let simulation = run_simulation(&parameters, &start, 1.0);
        let end = simulation.particles();
        prop_assert_eq!((end.clouds.len(), end.stars.len()), (limit, limit));
        assert_close(end.clouds.multiplicity.iter().sum(), start.clouds.multiplicity.iter().sum(), 1e-13);
    }
}
