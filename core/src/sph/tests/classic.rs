//! Tests of the classic scheme against Harfst et al. 2006, Appendix B.

use core::f64::consts::PI;

use super::*;
use crate::sph::parameters::EnergyEquation;
use crate::testing::make_lattice;

/// W and dW/dr of Appendix B.
fn evaluate_spline(r: f64, h: f64) -> (f64, f64) {
    let (value, slope) = match r / h {
        x @ ..1.0 => (1.0 - 1.5 * x * x + 0.75 * x.powi(3), -3.0 * x + 2.25 * x * x),
        x @ ..2.0 => (0.25 * (2.0 - x).powi(3), -0.75 * (2.0 - x).powi(2)),
        _ => (0.0, 0.0),
    };
    (value / (PI * h.powi(3)), slope / (PI * h.powi(4)))
}

#[test]
fn densities_are_the_kernel_sums_over_32_neighbours() {
    for backend in Backend::available() {
        let gas = solve_unequal_masses(&GasParameters::default(), backend);
        for (state, &centre) in gas.states.iter().zip(&gas.positions) {
            let support = f64::from(state.support);
            let weights =
                gas.positions.iter().map(|&position| evaluate_spline((position - centre).length(), support / 2.0).0);
            let neighbours = 4.0 / 3.0 * PI * support.powi(3) * weights.clone().sum::<f64>();
            let density: f64 = weights.zip(&gas.masses).map(|(weight, mass)| weight * mass).sum();
            // The last Newton step, of up to 0.7%, is applied to first order. The error is its square times a curvature
            // of up to 60.
            assert!((neighbours / 32.0 - 1.0).abs() < 3e-3, "{backend}: {neighbours}");
            assert!((f64::from(state.density) / density - 1.0).abs() < 3e-3, "{backend}");
        }
    }
}

#[test]
fn the_density_of_a_lattice_is_accurate() {
    let (positions, masses) = make_lattice(12);
    let gas = solve_open(positions, masses, &GasParameters::default(), Backend::best());
    // The cubic spline's known bias on a cubic lattice is below 1%.
    assert!((f64::from(gas.states[6 * 144 + 6 * 12 + 6].density) / gas.masses[0] - 1.0).abs() < 0.01);
}

#[test]
fn forces_heating_and_steps_follow_the_appendix() {
    for backend in Backend::available() {
        let energy_equation = EnergyEquation::Symmetric;
        let gas = solve_unequal_masses(&GasParameters { energy_equation, ..GasParameters::default() }, backend);
        let density = |p: usize| f64::from(gas.states[p].density);
        let h = |p: usize| f64::from(gas.states[p].support) / 2.0;
        let pressure = |p: usize| 2.0 / 3.0 * gas.energies[p] / density(p);
        let sound_speed = |p: usize| (10.0 / 9.0 * gas.energies[p]).sqrt();
        for p in (0..gas.masses.len()).step_by(7) {
            let (mut acceleration, mut heating, mut divergence) = (Vec3::ZERO, 0.0, 0.0);
            let (mut force_scale, mut max_mu) = (0.0, 0.0f64);
            for q in (0..gas.masses.len()).filter(|&q| q != p) {
                let (r, v) = (gas.positions[p] - gas.positions[q], gas.velocities[p] - gas.velocities[q]);
                let gradient = r
                    * (0.5 * (evaluate_spline(r.length(), h(p)).1 + evaluate_spline(r.length(), h(q)).1) / r.length());
                let mean_h = 0.5 * (h(p) + h(q));
                let mu = v.dot(r).min(0.0) / (mean_h * (r.length_squared() / (mean_h * mean_h) + 0.01));
                let mean_speed = 0.5 * (sound_speed(p) + sound_speed(q));
                let viscosity = (-2.0 * mu * mean_speed + mu * mu) / (0.5 * (density(p) + density(q)));
                let pair_acceleration = gradient * (gas.masses[q] * (pressure(p) + pressure(q) + viscosity));
                acceleration -= pair_acceleration;
                heating += 0.5 * pair_acceleration.dot(v);
                divergence -= gas.masses[q] * v.dot(gradient) / density(p);
                force_scale += pair_acceleration.length();
                max_mu = max_mu.max(if gradient == Vec3::ZERO { 0.0 } else { -mu });
            }
            let speeds = h(p) * divergence.abs() + sound_speed(p) + 1.2 * (2.0 * sound_speed(p) + max_mu);
            let step = 0.4 * (h(p) / speeds).min((h(p) / acceleration.length()).sqrt());
            // f32 rounding, relative to the summed magnitudes of the terms. Speeds are of order 1.
            assert!((gas.rates[p].acceleration - acceleration).length() < 1e-5 * force_scale, "{backend}");
            assert!((gas.rates[p].heating - heating).abs() < 1e-5 * force_scale, "{backend}");
            assert!((gas.rates[p].step / step - 1.0).abs() < 1e-4, "{backend}");
        }
    }
}

#[test]
fn both_energy_equations_conserve_momentum_and_energy() {
    for energy_equation in [EnergyEquation::Symmetric, EnergyEquation::OwnPressure] {
        let gas = solve_unequal_masses(&GasParameters { energy_equation, ..GasParameters::default() }, Backend::best());
        assert_conserves_momentum_and_energy(&gas);
    }
}

#[test]
fn the_supports_of_too_few_and_of_coincident_particles_are_clamped() {
    [Scheme::Classic, Scheme::Sphenix].into_iter().for_each(assert_supports_are_clamped);
}

fn assert_supports_are_clamped(scheme: Scheme) {
    let parameters = GasParameters { scheme, ..GasParameters::default() };
    let pair =
        solve_open(std::vec![Vec3::ZERO, Vec3::new(1.0, 0.0, 0.0)], std::vec![1.0; 2], &parameters, Backend::best());
    let coincident = solve_open(std::vec![Vec3::ZERO; 100], std::vec![1e-5; 100], &parameters, Backend::best());
    for (gas, support) in [(pair, parameters.maximum_support), (coincident, parameters.minimum_support)] {
        assert!(gas.states.iter().all(|state| state.support == support as f32));
        assert!(gas.rates.iter().all(|rates| rates.acceleration.is_finite() && rates.step > 0.0));
    }
}

#[test]
fn the_pressure_floor_acts_only_in_dense_gas() {
    let floored =
        solve_unequal_masses(&GasParameters { jeans_floor: 1e-4, ..GasParameters::default() }, Backend::best());
    let mut raised_count = 0;
    for (state, energy) in floored.states.iter().zip(&floored.energies) {
        let (density, support) = (f64::from(state.density), f64::from(state.support));
        let floor = 4.0 * crate::units::G * (density * support).powi(2) * 1e-4f64.powf(2.0 / 3.0) / (PI * 5.0 / 3.0);
        let (pressure, thermal) =
            (f64::from(state.pressure_term) * density * density * 0.6, 2.0 / 3.0 * density * energy);
        // f32 rounding.
        assert!((pressure / floor.max(thermal) - 1.0).abs() < 1e-5);
        raised_count += usize::from(floor > thermal);
    }
    assert!((100..1400).contains(&raised_count), "{raised_count}");
}

#[test]
fn the_pressure_floor_enforces_the_minimum_jeans_length() {
    let compute_jeans_lengths = |jeans_length| {
        let gas = solve_unequal_masses(&GasParameters { jeans_length, ..GasParameters::default() }, Backend::best());
        let compute_length =
            |speed: f32, density: f32| f64::from(speed) * (PI / (crate::units::G * f64::from(density))).sqrt();
        Vec::from_iter(gas.states.iter().map(|state| compute_length(state.sound_speed, state.density)))
    };
    let thermal = compute_jeans_lengths(0.0);
    let mut sorted = thermal.clone();
    sorted.sort_by(f64::total_cmp);
    let median = sorted[sorted.len() / 2];
    assert!(sorted[0] < 0.5 * median);
    for (floored, thermal) in compute_jeans_lengths(median).into_iter().zip(thermal) {
        // f32 rounding.
        assert!((floored / thermal.max(median) - 1.0).abs() < 1e-5);
    }
}
