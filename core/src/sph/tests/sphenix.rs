//! Tests of SPHENIX against the equations of Borrow et al. 2022.

use core::f64::consts::PI;

use super::*;
use crate::sph::sphenix::Gradients;

fn make_parameters() -> GasParameters {
    GasParameters { scheme: Scheme::Sphenix, neighbours: 57.0, ..GasParameters::default() }
}

/// Wendland's W, dW/dr and dW/dH.
fn evaluate_wendland(r: f64, support: f64) -> [f64; 3] {
    let (q, scale) = ((r / support).min(1.0), 21.0 / (2.0 * PI * support.powi(3)));
    let (value, slope) = (scale * (1.0 - q).powi(4) * (1.0 + 4.0 * q), -20.0 * scale * q * (1.0 - q).powi(3) / support);
    [value, slope, -(3.0 * value + r * slope) / support]
}

/// The density, Balsara's factor, and the numerator of the correction for the varying support radius.
fn compute_density_pass(gas: &Solution, i: usize) -> [f64; 3] {
    let support = f64::from(gas.states[i].support);
    let [mut density, mut number_density, mut density_slope, mut number_slope, mut divergence] = [0.0; 5];
    let mut curl = Vec3::ZERO;
    for (j, mass) in gas.masses.iter().enumerate() {
        let (r, v) = (gas.positions[i] - gas.positions[j], gas.velocities[i] - gas.velocities[j]);
        let [value, slope, support_derivative] = evaluate_wendland(r.length(), support);
        (density, number_density) = (density + mass * value, number_density + value);
        (density_slope, number_slope) = (density_slope + mass * support_derivative, number_slope + support_derivative);
        let gradient = if i == j { Vec3::ZERO } else { r * (mass * slope / r.length()) };
        (divergence, curl) = (divergence - v.dot(gradient), curl + v.cross(gradient));
    }
    // The solver's last step, of up to 0.7%, is applied to first order.
    assert!((4.0 / 3.0 * PI * support.powi(3) * number_density / 57.0 - 1.0).abs() < 3e-3);
    let noise = 1e-4 * density * (10.0 / 9.0 * gas.energies[i]).sqrt() / support;
    let factor = support / (3.0 * number_density);
    [
        density,
        divergence.abs() / (divergence.abs() + curl.length() + noise),
        factor * density_slope / (1.0 + factor * number_slope),
    ]
}

#[test]
fn forces_heating_and_steps_follow_the_equations() {
    for backend in Backend::available() {
        let (positions, masses) = sample_plummer_sphere(600);
        let masses = masses.iter().enumerate().map(|(index, mass)| mass * (2 + index % 2) as f64).collect();
        let gas = solve_open(positions, masses, &make_parameters(), backend);
        let density_pass = Vec::from_iter((0..600).map(|i| compute_density_pass(&gas, i)));
        let pressure = |i: usize| 2.0 / 3.0 * density_pass[i][0] * gas.energies[i];
        let sound_speed = |i: usize| (10.0 / 9.0 * gas.energies[i]).sqrt();
        let [alpha, conduction] = [|s: &Switches| s.viscosity, |s: &Switches| s.conduction]
            .map(|get_coefficient| Vec::from_iter(gas.switches.iter().map(|s| f64::from(get_coefficient(s)))));
        for i in (0..600).step_by(7) {
            let (mut acceleration, mut heating, mut signal) = (Vec3::ZERO, 0.0, 2.0 * sound_speed(i));
            let (mut force_scale, mut heating_scale) = (0.0, 0.0);
            for j in (0..600).filter(|&j| j != i) {
                let ([rho_i, b_i, f_i], [rho_j, b_j, f_j], r) =
                    (density_pass[i], density_pass[j], gas.positions[i] - gas.positions[j]);
                let slope_i =
                    evaluate_wendland(r.length(), gas.states[i].support.into())[1] * (1.0 - f_i / gas.masses[j]);
                let slope_j =
                    evaluate_wendland(r.length(), gas.states[j].support.into())[1] * (1.0 - f_j / gas.masses[i]);
                let w = (gas.velocities[i] - gas.velocities[j]).dot(r) / r.length();
                let s = sound_speed(i) + sound_speed(j) - 3.0 * w.min(0.0);
                let pi = -(alpha[i] + alpha[j]) * (b_i + b_j) * s * w.min(0.0) / (4.0 * (rho_i + rho_j));
                let viscous = pi * (slope_i + slope_j) / 2.0;
                let (q_i, q_j) = (pressure(i) * slope_i / (rho_i * rho_i), pressure(j) * slope_j / (rho_j * rho_j));
                let speed = 0.5 * ((2.0 * (pressure(i) - pressure(j)).abs() / (rho_i + rho_j)).sqrt() + w.abs());
                let coefficient =
                    (pressure(i) * conduction[i] + pressure(j) * conduction[j]) / (pressure(i) + pressure(j));
                let conducted =
                    coefficient * speed * (gas.energies[i] - gas.energies[j]) * (slope_i / rho_i + slope_j / rho_j);
                let (pair_acceleration, work) = (gas.masses[j] * (q_i + q_j + viscous), (q_i + viscous / 2.0) * w);
                acceleration -= r * (pair_acceleration / r.length());
                heating += gas.masses[j] * (work + conducted);
                (force_scale, heating_scale) = (
                    force_scale + pair_acceleration.abs(),
                    heating_scale + gas.masses[j] * (work.abs() + conducted.abs()),
                );
                signal = if slope_i != 0.0 { signal.max(s) } else { signal };
            }
            // The factors f are from before the solver's last step, of up to 0.7%, and differ to first order in it.
            assert!((gas.rates[i].acceleration - acceleration).length() < 1e-2 * force_scale, "{backend} {i}");
            assert!((gas.rates[i].heating - heating).abs() < 1e-2 * heating_scale, "{backend} {i}");
            let support = f64::from(gas.states[i].support);
            let step = 0.1 * (2.0 * support / signal).min((support / gas.rates[i].acceleration.length()).sqrt());
            assert!((gas.rates[i].step / step - 1.0).abs() < 1e-5, "{backend} {i}");
        }
    }
}

#[test]
fn momentum_and_energy_are_conserved_among_unequal_masses() {
    let gas = solve_unequal_masses(&make_parameters(), Backend::best());
    assert_conserves_momentum_and_energy(&gas);
}

#[test]
fn viscosity_rises_ahead_of_a_shock_and_decays_in_steady_flow() {
    let mut state = GasState::new(1.0, Vec3::ZERO, Vec3::ZERO, 0.9, &make_parameters());
    state.set_density(1.0, 2.0, PressureFloor::default());
    let mut switches = Switches::default();
    switches.elapsed = 0.5;
    let mut update = |divergence| {
        switches.update(&state, 0.0, Gradients { divergence, squared_curl: 0.0 }, &make_parameters());
        switches.viscosity
    };
    // With c = 1, S = 4 * 0.375 / 0.5 gives 2 S / (1 + S). It then loses k / (1 + k), with k = 0.05 * 0.5 / 2.
    assert_eq!((update(3.0), update(0.0)), (0.0, 0.0));
    assert!((update(-0.375) - 1.5).abs() < 1e-6 && (update(-0.375) - 1.5 / 1.0125).abs() < 1e-6);
}
