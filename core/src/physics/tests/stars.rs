//! The life of a cluster: formation, the breakup of its cloud, and what it returns.

use super::*;
use crate::particles::{Component, Star};
use crate::units::{ERG, PC};

/// One cloud of 1e6 Msun in gas at this fraction of the solar pressure, P / k = 3e4 K cm^-3.
fn make_cloud_under_pressure(fraction: f64) -> Particles {
    make_particles(make_uniform_gas(3.0 * fraction, 1e4), [make_cloud(1, 1e6, Vec3::ZERO, make_x_vector(1.0))])
}

fn make_cluster(position: Vec3) -> Star {
    Star::new(Body::new(5, 1e5 * MSUN, position, Vec3::ZERO), Component::Formed, 0.0)
}

#[test]
fn a_cloud_forms_a_cluster_and_breaks_into_four_after_the_disruption_time() {
    // From the paper's formulas: efficiency 0.1351, breakup after 3.991 Myr at 9.187 km/s. The lattice's 1% bias in
    // pressure moves these by 0.3% at most.
    let parameters = enable_only(&["star_formation.enabled", "fragmentation.enabled"], &[]);
    let embedded = run_simulation(&parameters, &make_cloud_under_pressure(1.0), 4.0);
    let star = embedded.particles().stars.iter().next().unwrap();
    assert_eq!((embedded.particles().clouds.len(), star.component), (1, Component::Formed));
    assert_close(star.body.mass, 0.1351e6 * MSUN, 0.003);
    assert_close(star.disruption_time, 3.991 * MYR, 0.003);

    let broken = run_simulation(&parameters, &make_cloud_under_pressure(1.0), 5.0);
    assert_eq!(broken.particles().clouds.len(), 4);
    for fragment in broken.particles().clouds.iter() {
        let offset = fragment.body.position - broken.particles().stars.body.position[0];
        assert_close(fragment.body.mass, (1e6 * MSUN - star.body.mass) / 4.0, 1e-12);
        assert_close((fragment.body.velocity - star.body.velocity).length(), 9.187, 0.003);
        assert_close(offset.length(), 50.0 * PC + 9.187 * MYR, 0.003);
        assert!((4.0 * MYR..204.0 * MYR).contains(&fragment.event_time));
    }
}

#[test]
fn inactivity_and_the_limits_on_mass_and_pressure_prevent_star_formation() {
    let form_stars = |start: &Particles, settings: &[(&str, &str)]| {
        let tally = *run_simulation(&enable_only(&["star_formation.enabled"], settings), start, 1.0).tally();
        (tally.mass_formed / (1e6 * MSUN), tally.blocked_clouds)
    };
    let mut inactive = make_cloud_under_pressure(1.0);
    inactive.clouds.event_time[0] = 2.0 * MYR;
    assert_eq!(form_stars(&inactive, &[]), (0.0, 0));
    assert_eq!(form_stars(&make_cloud_under_pressure(1.0), &[("star_formation.mass_limit", "1.1e6 Msun")]), (0.0, 0));
    assert_eq!(form_stars(&make_cloud_under_pressure(0.09), &[]), (0.0, 1));
    // The root of the appendix's equation at the limit, to its five digits.
    assert_close(
        form_stars(&make_cloud_under_pressure(0.01), &[("star_formation.pressure_rule", "floor")]).0,
        0.069619,
        1e-5,
    );
    assert_close(form_stars(&make_cloud_under_pressure(1.0), &[("efficiency.kind", "constant")]).0, 0.06, 1e-12);
}

#[test]
fn a_particle_of_many_clouds_forms_stars_like_one_of_them() {
    let mut start = make_cloud_under_pressure(1.0);
    (start.clouds.multiplicity[0], start.clouds.body.mass[0]) = (10.0, 1e7 * MSUN);
    let simulation =
        run_simulation(&enable_only(&["star_formation.enabled", "fragmentation.enabled"], &[]), &start, 5.0);
    assert_close(simulation.tally().mass_formed, 0.1351e7 * MSUN, 0.003);
    assert_eq!(simulation.particles().clouds.multiplicity, [10.0; 4]);
}

#[test]
fn supernovae_give_the_gas_all_but_the_energy_that_broke_the_cloud() {
    let switches = ["star_formation.enabled", "fragmentation.enabled", "feedback.supernovae"];
    let parameters = enable_only(&switches, &[("clouds.inactivity", "fixed")]);
    let (before, after) =
        [0.0, 45.0].map(|myr| run_simulation(&parameters, &make_cloud_under_pressure(1.0), myr)).into();
    let formed = after.tally().mass_formed;
    // Per Msun formed, the IMF gives 5.2468e-3 supernovae and 0.0790 Msun of ejecta. Breakup takes 2.96% of the energy.
    let heat = after.balance().thermal_energy - before.balance().thermal_energy;
    assert_close(heat, formed / MSUN * 5.2468e-3 * 2e50 * ERG * (1.0 - 0.0296), 1e-3);
    assert_close(
        after.particles().gas.body.total_mass() - before.particles().gas.body.total_mass(),
        0.0790 * formed,
        1e-3,
    );
}

/// A young cluster in gas of 1e4 K, with one particle nearby at 3e4 K.
fn make_cluster_near_hot_gas() -> Particles {
    let mut start = make_particles(make_uniform_gas(0.01, 1e4), []);
    start.gas.internal_energy[555] *= 3.0;
    start.stars.push(make_cluster(Vec3::new(-0.2, -0.1, 0.1)));
    start
}

#[test]
fn the_hottest_neighbour_gets_all_the_heat_that_the_nearest_would_share() {
    let start = make_cluster_near_hot_gas();
    let [nearest, hottest] = ["nearest", "hottest"].map(|rule| {
        let settings = [("feedback.supernova_receivers", rule), ("feedback.supernova_neighbours", "32")];
        run_simulation(&enable_only(&["feedback.supernovae"], &settings), &start, 10.0)
    });
    let list_receivers = |simulation: &Simulation| -> std::vec::Vec<u64> {
        let gas = simulation.particles().gas.body.iter();
        gas.filter(|body| body.mass > start.gas.body.mass[0]).map(|body| body.id).collect()
    };
    assert_eq!((list_receivers(&nearest).len(), list_receivers(&hottest)), (32, std::vec![start.gas.body.id[555]]));
    assert_close(hottest.balance().thermal_energy, nearest.balance().thermal_energy, 1e-12);
}

#[test]
fn deferred_supernovae_reach_the_threshold_temperature_and_keep_their_energy() {
    let start = make_cluster_near_hot_gas();
    let run_with_threshold = |kelvin, myr| {
        let settings = [("feedback.supernova_neighbours", "1"), ("feedback.supernova_temperature", kelvin)];
        run_simulation(&enable_only(&["feedback.supernovae"], &settings), &start, myr)
    };
    let find_max_temperature = |simulation: Simulation| {
        let energies = simulation.particles().gas.internal_energy.iter();
        simulation.parameters().gas_temperature(energies.copied().fold(0.0, f64::max))
    };
    let first_heating =
        (4..40).map(|myr| find_max_temperature(run_with_threshold("3e6 K", myr.into()))).find(|kelvin| *kelvin > 3.1e4);
    // The ejecta add up to a tenth to the particle's mass.
    assert!(first_heating.unwrap() > 0.9 * 3e6);
    assert!((3.1e4..1e6).contains(&find_max_temperature(run_with_threshold("0 K", 5.0))));
    assert_close(
        run_with_threshold("3e6 K", 45.0).balance().thermal_energy,
        run_with_threshold("0 K", 45.0).balance().thermal_energy,
        1e-12,
    );
}

#[test]
fn sudden_heat_pushes_dense_gas_that_would_radiate_gradual_heat_at_once() {
    let mut start = make_particles(make_uniform_gas(1.0, 1e4), []);
    start.stars.push(Star { initial_mass: 1e7 * MSUN, ..make_cluster(Vec3::new(-0.2, -0.1, 0.1)) });
    let [gradual, sudden] = ["gradual", "sudden"].map(|rule| {
        let switches = ["feedback.supernovae", "cooling.enabled", "gas.hydrodynamics"];
        let simulation = run_simulation(&enable_only(&switches, &[("feedback.supernova_heating", rule)]), &start, 6.0);
        let near = simulation.particles().gas.body.iter().filter(|body| body.position.length() < 1.2);
        near.map(|body| body.velocity.length()).fold(0.0, f64::max)
    });
    assert!(sudden > 2.0 * gradual, "{sudden} against {gradual}");
}

#[test]
fn a_star_without_neighbours_keeps_its_ejecta_and_returns_them_when_it_has_some() {
    // The cloud comes within 2 kpc after 78 Myr, and there is no gas at all.
    let mut start = make_particles(Gas::default(), [make_cloud(1, 1e5, make_x_vector(10.0), make_x_vector(-100.0))]);
    start.stars.push(make_cluster(Vec3::ZERO));
    let parameters = enable_only(&["feedback.supernovae", "feedback.nebulae"], &[("feedback.nebula_instalment", "0")]);
    assert_eq!(run_simulation(&parameters, &start, 75.0).particles().stars.body.mass, [1e5 * MSUN]);
    // Planetary nebulae return 0.033586 of the mass by 100 Myr, to the look-up table's accuracy.
    let gain = run_simulation(&parameters, &start, 101.0).particles().clouds.body.mass[0] - 1e5 * MSUN;
    assert_close(gain, 0.033586e5 * MSUN, 1e-3);
}

#[test]
fn each_of_thousands_of_stars_returns_mass_to_its_nearest_cloud() {
    // Many batches of proposals. The pairs are beyond each other's search radius, and no two stars weigh the same.
    let (count, get_position, get_mass) =
        (5000, |pair| make_x_vector(10.0 * pair as f64), |pair| (1e4 + 50.0 * pair as f64) * MSUN);
    let mut start =
        make_particles(Gas::default(), (0..count).map(|pair| make_cloud(pair, 1e5, get_position(pair), Vec3::ZERO)));
    let bodies = (0..count)
        .map(|pair| Body::new(count + pair, get_mass(pair), get_position(pair) + make_x_vector(0.1), Vec3::ZERO));
    start.stars = bodies.map(|body| Star::new(body, Component::Formed, 0.0)).collect();
    let parameters = enable_only(&["feedback.nebulae"], &[("feedback.nebula_instalment", "0")]);
    let simulation = run_simulation(&parameters, &start, 101.0);
    assert_eq!(simulation.particles().clouds.len() as u64, count);
    for cloud in simulation.particles().clouds.iter() {
        // Planetary nebulae return 0.033586 of the mass by 100 Myr, to the look-up table's accuracy.
        assert_close(cloud.body.mass - 1e5 * MSUN, 0.033586 * get_mass(cloud.body.id), 1e-3);
    }
}
