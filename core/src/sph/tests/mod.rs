//! Tests of the SPH passes against their equations, summed over all pairs in double precision.

mod classic;
mod periodic;
mod sphenix;

use std::vec::Vec;

use super::*;
use crate::math::rng::{Purpose, Rng};
use crate::testing::sample_plummer_sphere;
use crate::{Backend, Vec3};

struct Solution {
    positions: Vec<Vec3>,
    masses: Vec<f64>,
    velocities: Vec<Vec3>,
    energies: Vec<f64>,
    states: Vec<GasState>,
    switches: Vec<Switches>,
    rates: Vec<Rates>,
}

fn solve_open(positions: Vec<Vec3>, masses: Vec<f64>, parameters: &GasParameters, backend: Backend) -> Solution {
    solve_in_box(None, positions, masses, parameters, backend)
}

fn solve_in_box(
    periodic_box: Option<PeriodicBox>,
    positions: Vec<Vec3>,
    masses: Vec<f64>,
    parameters: &GasParameters,
    backend: Backend,
) -> Solution {
    let make_rng = |index: usize| Rng::new(1, index as u64, 0, Purpose::InitialPhaseSpace);
    let velocities: Vec<_> = (0..masses.len()).map(|index| make_rng(index).direction()).collect();
    let energies: Vec<_> = (0..masses.len()).map(|index| 100f64.powf(make_rng(index).uniform()) / 10.0).collect();
    let make_state = |index: usize| {
        let mut state = GasState::new(masses[index], positions[index], velocities[index], energies[index], parameters);
        // Guesses that are far off in both directions.
        state.set_density(1.0, [0.01, 3.0][index % 2], PressureFloor::new(parameters));
        state
    };
    let mut states: Vec<_> = (0..masses.len()).map(make_state).collect();
    let mut sph = Sph::default();
    sph.rebuild(&positions);
    // Coefficients that differ from particle to particle.
    let switches = (0..masses.len()).map(|index| Switches::new(0.2 * (index % 9) as f64, 0.2 * (index % 5) as f64));
    let mut switches = Vec::from_iter(switches);
    let (is_active, periodic_box) = (|_| true, periodic_box.as_ref());
    let mut input = SphInput {
        positions: &positions,
        states: &mut states,
        switches: &mut switches,
        is_active,
        parameters,
        periodic_box,
        backend,
    };
    sph.update_densities(&mut input);
    let switches = input.switches.to_vec();
    sph.update_rates(&mut input, |_| 0);
    let rates = (0..masses.len()).map(|index| sph.rates(index)).collect();
    Solution { positions, masses, velocities, energies, states, switches, rates }
}

/// Asserts that the forces sum to zero, and that their work cancels the heating.
#[track_caller]
fn assert_conserves_momentum_and_energy(gas: &Solution) {
    let forces = gas.rates.iter().zip(&gas.masses).map(|(rates, &mass)| rates.acceleration * mass);
    let work: f64 = forces.clone().zip(&gas.velocities).map(|(force, &velocity)| force.dot(velocity)).sum();
    let heat: f64 = gas.rates.iter().zip(&gas.masses).map(|(rates, mass)| rates.heating * mass).sum();
    // f32 rounding.
    let tolerance = 1e-6 * forces.clone().map(Vec3::length).sum::<f64>();
    assert!(forces.sum::<Vec3>().length() < tolerance && (work + heat).abs() < tolerance);
}

fn solve_unequal_masses(parameters: &GasParameters, backend: Backend) -> Solution {
    let (positions, masses) = sample_plummer_sphere(1500);
    let masses = masses.iter().enumerate().map(|(index, mass)| mass * (1 + index % 7) as f64).collect();
    solve_open(positions, masses, parameters, backend)
}
