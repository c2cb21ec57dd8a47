//! Cooling and heating of neutral gas, below 1e4 K, by the fit of Koyama & Inutsuka 2002.
//!
//! The gas loses `n^2 Lambda(T)` per volume and gains `n Gamma`, so each density has a temperature of equilibrium.
//! Dense gas reaches it in a small part of a time step. Steps are therefore implicit: they are stable, and never
//! overshoot that temperature.

use alloc::vec::Vec;

use crate::math::octave_grid::OctaveGrid;
use crate::sph::GasParameters;
use crate::units::{CM, ERG, SECOND};

/// Hydrogen is ionised above this temperature, where the cooling function of [`super::curve`] begins.
pub(super) const MAX_TEMPERATURE: f64 = 1e4;
/// Only gas above 2e5 cm^-3 would cool further.
const MIN_TEMPERATURE: f64 = 10.0;
/// `Gamma`: the heating of dust by starlight, for each atom.
const HEATING: f64 = 2e-26 * ERG / SECOND;

/// `Lambda`: Lyman alpha, and the fine-structure line of ionised carbon.
fn evaluate_cooling_function(kelvin: f64) -> f64 {
    let lyman_alpha = 2e-19 * libm::exp(-1.184e5 / (kelvin + 1000.0));
    let carbon = 2.8e-28 * libm::sqrt(kelvin) * libm::exp(-92.0 / kelvin);
    (lyman_alpha + carbon) * ERG * CM * CM * CM / SECOND
}

/// The thermal energy per mass changes as `du/dt = heating - rho L(u)`.
pub(super) struct NeutralGas {
    heating: f64,
    max_energy: f64,
    /// Pairs of `u` and `L`, between which `L` is linear. Both rise.
    nodes: Vec<(f64, f64)>,
}

impl NeutralGas {
    pub fn new(gas: &GasParameters) -> Self {
        let grid = OctaveGrid::from_first_node(gas.internal_energy(MIN_TEMPERATURE));
        let (max_energy, mass) = (gas.internal_energy(MAX_TEMPERATURE), gas.molecule_mass());
        let energies = (0..=grid.find_cell(max_energy)).map(|index| grid.node(index)).chain([max_energy]);
        let nodes = energies.map(|energy| (energy, evaluate_cooling_function(gas.temperature(energy)) / (mass * mass)));
        Self { heating: HEATING / mass, max_energy, nodes: nodes.collect() }
    }

    /// The thermal energy per mass after `dt` at a fixed density. Ionised gas is unchanged.
    pub fn evolve(&self, internal_energy: f64, density: f64, dt: f64) -> f64 {
        if internal_energy.is_nan() || internal_energy > self.max_energy {
            return internal_energy;
        }
        // The backward Euler step solves `u + rho dt L(u) = heated`.
        let heated = internal_energy + self.heating * dt;
        let add_loss = |(energy, loss): (f64, f64)| energy + density * dt * loss;
        match self.nodes.partition_point(|&node| add_loss(node) < heated) {
            0 => heated.min(self.nodes[0].0),
            next if next == self.nodes.len() => self.max_energy,
            next => {
                let (below, above) = (self.nodes[next - 1], self.nodes[next]);
                let fraction = (heated - add_loss(below)) / (add_loss(above) - add_loss(below));
                below.0 + (above.0 - below.0) * fraction
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::MYR;

    /// The temperature after `step_count` steps, for a number density in cm^-3.
    fn evolve_temperature(start: f64, number_density: f64, time: f64, step_count: u32) -> f64 {
        let gas = GasParameters::default();
        let (neutral, density) = (NeutralGas::new(&gas), number_density * gas.molecule_mass() / (CM * CM * CM));
        let take_step = |energy, _| neutral.evolve(energy, density, time / f64::from(step_count));
        gas.temperature((0..step_count).fold(gas.internal_energy(start), take_step))
    }

    #[test]
    fn gas_settles_into_the_warm_and_the_cold_phase() {
        // The roots of n Lambda = Gamma, by bisection of the formula. Cells of 1/64 move them by far less than 0.1%.
        for (number_density, kelvin) in [(0.1, 7491.7), (3.0, 729.52), (100.0, 41.77)] {
            for start in [0.0, 30.0, 1e4] {
                let end = evolve_temperature(start, number_density, 1e9 * MYR, 1);
                assert!((end / kelvin - 1.0).abs() < 1e-3, "{number_density} cm^-3 from {start} K: {end} K");
            }
        }
    }

    #[test]
    fn short_steps_follow_the_cooling_in_time() {
        // From a Runge-Kutta integration of 1.5 k dT/dt = Gamma - n Lambda. The error is of the order of 1 / steps.
        let end = evolve_temperature(8000.0, 10.0, 0.3 * MYR, 3000);
        assert!((end / 786.7 - 1.0).abs() < 2e-3, "{end} K");
    }

    #[test]
    fn temperatures_stay_within_the_fit() {
        for (start, number_density, time, kelvin) in
            [(5e3, 1e-4, 1e9, 1e4), (5e3, 1e8, 1e9, 10.0), (2e4, 10.0, 1.0, 2e4), (500.0, 10.0, 0.0, 500.0)]
        {
            // Only the conversion to an energy and back rounds.
            assert!(
                (evolve_temperature(start, number_density, time * MYR, 1) / kelvin - 1.0).abs() < 1e-12,
                "{kelvin} K"
            );
        }
        assert!(evolve_temperature(f64::NAN, 1.0, MYR, 1).is_nan());
    }
}
