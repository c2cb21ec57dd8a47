//! Clouds that form in uniform gas.

use std::vec::Vec;

use super::*;

fn form_clouds(number_density: f64, per_side: usize, myr: f64, settings: &[(&str, &str)]) -> Simulation {
    let parameters = enable_only(&[], &[&[("cloud_formation.enabled", "true")], settings].concat());
    run_simulation(&parameters, &make_particles(make_gas_cube(number_density, 3.2, per_side), []), myr)
}

#[test]
fn clouds_form_until_they_have_the_ratio_of_blitz_and_rosolowsky_at_any_resolution() {
    // Gas particles of 1.3e6 and of 1.6e5 Msun, around the clouds' mean mass.
    for per_side in [16, 32] {
        let particles =
            form_clouds(5.0, per_side, 150.0, &[("cloud_formation.maximum_mass", "1e6 Msun")]).particles().clone();
        let total = particles.gas.body.total_mass() + particles.clouds.body.total_mass();
        assert_close(total, make_gas_cube(5.0, 3.2, per_side).body.total_mass(), 1e-12);
        let (gas, clouds) = (sum_inner_mass(&particles.gas.body), sum_inner_mass(&particles.clouds.body));
        // Nothing undoes a cloud, so a region keeps its random excess. A kernel holds some 100 clouds, which scatter by
        // 13%, and the ratio by twice that.
        let ratio = clouds / gas / (5e4 * gas / (gas + clouds) / 4.3e4).powf(0.92);
        assert!((0.95..1.35).contains(&ratio), "{per_side}: {ratio}");
    }
}

#[test]
fn new_clouds_have_the_stated_rate_and_spectrum() {
    let simulation = form_clouds(
        30.0,
        32,
        1.0,
        &[("cloud_formation.maximum_mass", "1e6 Msun"), ("cloud_formation.free_fall_times", "2")],
    );
    let inner = simulation.particles().clouds.iter().filter(|cloud| is_inner(&cloud.body));
    let masses = Vec::from_iter(inner.map(|cloud| cloud.single_mass() / MSUN));
    // By hand: 7.71e9 Msun of gas, R = 5.97, and a free-fall time of 8.24 Myr. The mean mass is 2.56e5 Msun.
    let expected = 7.71e9 * 5.97 / 6.97 * (1.0 - (-0.5f64 / 8.24).exp()) / 2.56e5;
    // Four standard errors. A cloud whose donor another site has reserved is dropped, which happens to under 1%.
    assert_close(masses.len() as f64, expected, 4.0 / expected.sqrt());
    let heavy_count = masses.iter().filter(|mass| **mass > 3e5).count() as f64;
    assert_close(heavy_count, masses.len() as f64 * (1.0 / 3.0 - 0.1) / 0.9, 4.0 / heavy_count.sqrt());
    assert!(masses.iter().all(|mass| (1e5..1.011e6).contains(mass)));
}

#[test]
fn a_cloud_may_take_hundreds_of_light_particles() {
    // Gas particles of 4,700 Msun.
    let parameters =
        enable_only(&[], &[("cloud_formation.enabled", "true"), ("cloud_formation.minimum_mass", "1e6 Msun")]);
    let clouds =
        run_simulation(&parameters, &make_particles(make_gas_cube(30.0, 0.34, 20), []), 3.0).particles().clouds.clone();
    assert!(!clouds.is_empty() && clouds.iter().all(|cloud| cloud.single_mass() >= 1e6 * MSUN));
}

#[test]
fn hot_gas_forms_no_clouds_and_thin_gas_forms_few() {
    assert!(
        form_clouds(30.0, 16, 5.0, &[("cloud_formation.maximum_temperature", "9000 K")]).particles().clouds.is_empty()
    );
    let thin = form_clouds(0.1, 16, 150.0, &[]).particles().clone();
    assert!(sum_inner_mass(&thin.clouds.body) < 0.1 * sum_inner_mass(&thin.gas.body));
}

#[test]
fn a_cloud_takes_its_donors_momentum_and_states_their_binding() {
    let mut gas = make_gas_cube(30.0, 0.5, 12);
    gas.body
        .velocity
        .iter_mut()
        .zip(&gas.body.position)
        .for_each(|(velocity, position)| *velocity = make_x_vector(40.0 * position.y + 3.0));
    let settings = [
        ("cloud_formation.enabled", "true"),
        ("time_step.maximum", "0.01 Myr"),
        ("cloud_formation.free_fall_times", "0.01"),
    ];
    let parameters = enable_only(
        &["gravity.enabled"],
        &[&settings[..], &[("gravity.solver", "direct"), ("gravity.softening", "10 pc")]].concat(),
    );
    let start = run_simulation(&parameters, &make_particles(gas, []), 0.0);
    let end = run_simulation(&parameters, start.particles(), 0.01);
    assert!(end.particles().clouds.len() > 10);
    assert!((end.balance().momentum - start.balance().momentum).length() < 1e-6 * start.balance().momentum.length());
    // The statement leaves out only how the rest of the gas pulls on the donors differently. That is a small part of
    // the binding energy. The stated sum is no measure, since the radiated heat may cancel that.
    let stated = end.ledger().find(|(name, _)| *name == "cloud formation").unwrap().1.energy;
    let error = end.balance().energy() - start.balance().energy() - stated;
    let binding = stated + start.balance().thermal_energy - end.balance().thermal_energy;
    assert!(error.abs() < 0.1 * binding, "{error} {binding}");
}
