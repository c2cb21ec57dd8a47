//! AGORA's star formation and feedback, in uniform gas.

use super::*;
use crate::particles::{Component, Star};
use crate::units::ERG;

#[test]
fn dense_gas_forms_stars_at_the_stated_fraction_per_free_fall_time() {
    let settings = [("gas_star_formation.enabled", "true"), ("gas_star_formation.efficiency", "0.8")];
    let parameters = enable_only(&[], &settings);
    let count_stars = |number_density| {
        let simulation = run_simulation(&parameters, &make_particles(make_gas_cube(number_density, 3.2, 32), []), 1.0);
        simulation.particles().stars.body.iter().filter(is_inner).count()
    };
    // The free-fall time is 8.24 Myr, by hand. Four standard errors.
    let expected = 8000.0 * (1.0 - (-0.8f64 / 8.24).exp());
    assert_close(count_stars(30.0) as f64, expected, 4.0 / expected.sqrt());
    assert_eq!(count_stars(9.5), 0);
}

#[test]
fn neither_pooling_nor_a_later_delay_changes_the_number_of_bursts() {
    let parameters = enable_only(
        &["feedback.supernovae"],
        &[("feedback.supernova_timing", "burst"), ("resolution.max_formed_stars", "1")],
    );
    let mut particles = make_particles(make_uniform_gas(1.0, 1e4), []);
    for (id, birth) in [(1, 0.0), (2, 0.0), (3, -3.0)] {
        particles.stars.push(Star::new(
            Body::new(id, 9.1e4 * MSUN, Vec3::ZERO, Vec3::ZERO),
            Component::Formed,
            birth * MYR,
        ));
    }
    let mut simulation = run_simulation(&parameters, &particles, 8.0);
    simulation.change("supernova_burst.delay", "7 Myr").unwrap();
    (0..3).for_each(|_| simulation.step_until(20.0 * MYR).unwrap());
    assert_eq!(simulation.particles().stars.len(), 1);
    assert_close(simulation.tally().supernova_energy, 3e54 * ERG, 1e-12);
}

#[test]
fn sudden_heat_raises_the_viscosity_of_sphenix() {
    let settings =
        [("feedback.supernova_timing", "burst"), ("feedback.supernova_heating", "sudden"), ("gas.scheme", "sphenix")];
    let mut particles = make_particles(make_uniform_gas(1.0, 1e4), []);
    particles.stars.push(Star::new(Body::new(1, 9.1e4 * MSUN, Vec3::ZERO, Vec3::ZERO), Component::Formed, -4.5 * MYR));
    let gas =
        run_simulation(&enable_only(&["feedback.supernovae"], &settings), &particles, 2.0).particles().gas.clone();
    // The gas feels no pressure here, so no shock raises the coefficient. One particle receives the heat.
    assert_eq!(gas.iter().filter(|particle| particle.viscosity_alpha > 1.9).count(), 1);
}

#[test]
fn a_burst_comes_once_and_gives_what_agora_prescribes() {
    let settings =
        [("feedback.supernova_timing", "burst"), ("chemistry.enabled", "true"), ("type_ia.enabled", "false")];
    let parameters = enable_only(&["feedback.supernovae"], &settings);
    let mut particles = make_particles(make_uniform_gas(1.0, 1e4), []);
    particles.stars.push(Star::new(Body::new(1, 9.1e4 * MSUN, Vec3::ZERO, Vec3::ZERO), Component::Formed, 0.0));
    assert_eq!(run_simulation(&parameters, &particles, 5.0).tally().supernova_mass, 0.0);
    for myr in [6.0, 40.0] {
        let tally = *run_simulation(&parameters, &particles, myr).tally();
        assert_close(tally.supernova_energy, 1e54 * ERG, 1e-12);
        assert_close(tally.supernova_mass, 14_800.0 * MSUN, 1e-12);
        assert_close(tally.metals_made.total, (2630.0 - 0.02 * 14_800.0) * MSUN, 1e-12);
    }
}
