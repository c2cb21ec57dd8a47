//! Condensation, evaporation, drag and the mass limits, against closed forms.

use core::f64::consts::PI;

use super::*;
use crate::units::{GYR, PC};

/// The SPH sum over a cubic lattice with 32 neighbours is this close to the true density, between the particles.
const LATTICE_BIAS: f64 = 0.01;

#[test]
fn clouds_grow_and_evaporate_at_the_rates_of_cowie_et_al() {
    // Mass over its rate of change for a cloud of 1e5 Msun, worked out by hand from Eqs. 3 and 4 to two or three
    // digits: one case of each regime.
    for (number_density, temperature, time) in [(1.0, 1e4, 1.29), (1e-3, 1e6, -14.5), (1e-3, 1e7, -0.357)] {
        let start =
            make_particles(make_uniform_gas(number_density, temperature), [make_cloud(1, 1e5, Vec3::ZERO, Vec3::ZERO)]);
        let simulation = run_simulation(&enable_only(&["condensation.enabled"], &[]), &start, 1.0);
        let gain = simulation.particles().clouds.body.mass[0] - 1e5 * MSUN;
        assert_close(1e5 * MSUN / gain * MYR, time * GYR, LATTICE_BIAS + 0.005);
        assert_close(simulation.tally().mass_condensed - simulation.tally().mass_evaporated, gain, 1e-9);
    }
}

#[test]
fn evaporation_keeps_either_the_temperature_or_the_heat() {
    let start = make_particles(make_uniform_gas(1e-3, 1e7), [make_cloud(1, 1e5, Vec3::ZERO, Vec3::ZERO)]);
    let run_with_rule = |rule, myr| {
        run_simulation(&enable_only(&["condensation.enabled"], &[("condensation.evaporated_gas", rule)]), &start, myr)
    };
    assert_eq!(run_with_rule("ambient", 3.0).particles().gas.internal_energy, start.gas.internal_energy);
    assert_close(
        run_with_rule("cold", 3.0).balance().thermal_energy,
        run_with_rule("cold", 0.0).balance().thermal_energy,
        1e-13,
    );
}

#[test]
fn excess_demand_of_many_clouds_leaves_the_gas_mass_positive() {
    let clouds = (0..500).map(|id| make_cloud(id, 1e7, make_x_vector(1e-4 * id as f64), Vec3::ZERO));
    let parameters = enable_only(&["condensation.enabled"], &[("condensation.rate", "1e8 g/s")]);
    let simulation = run_simulation(&parameters, &make_particles(make_uniform_gas(1.0, 1e4), clouds), 2.0);
    assert!(simulation.particles().gas.iter().all(|particle| particle.body.mass > 0.0));
    assert!(simulation.errors().mass.abs() < 1e-13 && simulation.tally().mass_condensed > 1e7 * MSUN);
}

#[test]
fn drag_slows_a_light_cloud_as_the_quadratic_law_says() {
    let (mass, speed, time) = (1e3, 50.0, 20.0);
    let start =
        make_particles(make_uniform_gas(30.0, 1e4), [make_cloud(1, mass, make_x_vector(-0.5), make_x_vector(speed))]);
    let simulation = run_simulation(&enable_only(&["drag.enabled"], &[]), &start, time);
    let radius = 50.0 * PC * (mass / 1e6).sqrt();
    let density = 30.0 / CM.powi(3) * Parameters::default().gas.molecule_mass();
    // 1 / v grows by C_D pi r^2 rho / m per time.
    let growth = 0.1 * PI * radius * radius * density / (mass * MSUN) * time * MYR;
    assert_close(1.0 / simulation.particles().clouds.body.velocity[0].x - 1.0 / speed, growth, LATTICE_BIAS);
}

#[test]
fn drag_does_not_accelerate_light_gas_far_beyond_heavy_clouds() {
    let clouds = (0..100).map(|id| make_cloud(id, 1e7, make_x_vector(1e-3 * id as f64), make_x_vector(100.0)));
    let parameters = enable_only(&["drag.enabled"], &[("drag.coefficient", "100")]);
    let simulation = run_simulation(&parameters, &make_particles(make_uniform_gas(0.01, 1e4), clouds), 1.0);
    let fastest = simulation.particles().gas.iter().map(|particle| particle.body.velocity.x).fold(0.0, f64::max);
    // The mean around a cloud approaches its speed. The nearest particles lead, since they get the largest fractions.
    assert!((90.0..150.0).contains(&fastest), "{fastest}");
}

#[test]
fn a_light_cloud_is_shared_evenly_within_300_pc_and_stays_if_alone() {
    let sites = [(1e3, 0.0), (1e5, 0.1), (1e6, -0.29), (1e5, 0.31), (1e3, 5.0)];
    let clouds = sites.iter().zip(0..).map(|(&(mass, x), id)| make_cloud(id, mass, make_x_vector(x), Vec3::ZERO));
    let simulation =
        run_simulation(&enable_only(&["dissolution.enabled"], &[]), &make_particles(Gas::default(), clouds), 1.0);
    assert_eq!(simulation.particles().clouds.len(), 4);
    for cloud in simulation.particles().clouds.iter() {
        assert_close(cloud.body.mass / MSUN, [0.0, 1.005e5, 1.0005e6, 1e5, 1e3][cloud.body.id as usize], 1e-12);
    }
}

#[test]
fn neighbours_that_are_dissolved_together_leave_nothing_behind() {
    let mut start = make_particles(
        make_uniform_gas(1.0, 1e4),
        (0..4).map(|id| make_cloud(id, [1e5, 2e3, 1e3, 500.0][id as usize], Vec3::ZERO, Vec3::ZERO)),
    );
    for (index, fraction) in [(554, 0.01), (555, 0.02), (556, 0.03)] {
        start.gas.body.mass[index] *= fraction;
    }
    let simulation = run_simulation(&enable_only(&["resampling.enabled", "dissolution.enabled"], &[]), &start, 1.0);
    assert_eq!((simulation.particles().gas.len(), simulation.particles().clouds.len()), (997, 1));
}

#[test]
fn gas_is_split_and_dissolved_at_the_mass_limits_and_keeps_its_heat() {
    let mut start = make_particles(make_uniform_gas(1.0, 1e4), []);
    for (index, fraction) in [(222, 4.1), (333, 3.9), (555, 0.11), (777, 0.09)] {
        start.gas.body.mass[index] *= fraction;
        start.gas.internal_energy[index] *= 50.0;
    }
    start.gas.body.velocity[222] = Vec3::new(0.0, 30.0, 0.0);
    let parameters = enable_only(&["resampling.enabled"], &[]);
    let (before, after) = (run_simulation(&parameters, &start, 0.0), run_simulation(&parameters, &start, 1.0));
    let is_present = |index: usize| after.particles().gas.body.id.contains(&start.gas.body.id[index]);
    assert_eq!([222, 333, 555, 777].map(is_present), [false, true, true, false]);
    assert_eq!(after.particles().gas.len(), 1000 + 3 - 1);
    assert_close(after.balance().thermal_energy, before.balance().thermal_energy, 1e-13);
    assert_close(after.balance().angular_momentum.z, before.balance().angular_momentum.z, 1e-13);

    let bounded = enable_only(&["resampling.enabled"], &[("resolution.max_gas", "1001")]);
    assert_eq!(run_simulation(&bounded, &start, 1.0).particles().gas.len(), 999);
}
