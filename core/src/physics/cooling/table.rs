//! Radiative cooling of the diffuse gas, by a table of integrated times (Harfst et al. 2006, Appendix B, the term
//! Lambda of Eq. B.8).
//!
//! At a fixed density the thermal energy per mass falls as `du/dt = -rho L(u)`, where `L = n_e n_H Lambda / rho^2`. So
//! the outcome of a step depends only on its *exposure*, `rho dt`. The table holds the exposure that takes each energy
//! down to the cut-off, the integral of `du / L`. A step subtracts its own exposure and reads the table backwards,
//! which is stable and accurate however short the cooling time is.

use alloc::vec::Vec;

use super::curve::{BREMSSTRAHLUNG_TEMPERATURE, evaluate_cooling_function};
use super::neutral;
use crate::math::octave_grid::OctaveGrid;
use crate::sph::GasParameters;
use crate::units::{CM, ERG, PROTON_MASS, SECOND};
use crate::{choices, section};

choices! {
    /// The product of number densities that the cooling function is multiplied by.
    pub(crate) enum Densities {
        ElectronsTimesHydrogen = "electrons-times-hydrogen",
        GasSquared = "gas-squared",
    }
}

section! {
    /// Radiative cooling of the diffuse gas.
    pub(crate) struct CoolingParameters in "cooling" {
        /// Whether the diffuse gas radiates. Without cooling it stays a hot halo and forms no disk.
        enabled: bool = switch(true),
        /// Whether gas continues to cool below 1e4 K, until heating by starlight balances the cooling (Koyama &
        /// Inutsuka 2002). This is meant for runs without clouds, which otherwise represent the cold gas.
        neutral_gas: bool = switch(false),
        /// Temperature below which radiation does not cool the gas, though expansion may. Raising it thickens the gas
        /// disk and raises the pressure on the clouds.
        #[needs("cooling.neutral_gas" == "false")]
        cutoff_temperature: f64 = quantity(1e4, "K", 1e4..=1e7),
        /// Fraction of hydrogen in the mass of the gas, which is taken as fully ionised. More hydrogen cools faster.
        #[needs("cooling.densities" == "electrons-times-hydrogen")]
        hydrogen_fraction: f64 = number(0.75, 0.1..=1.0),
        /// The number densities by which the cooling function is multiplied to give the energy loss per volume.
        /// `electrons-times-hydrogen` is n_e n_H. `gas-squared` is n^2, with the paper's single density n = rho / (mu
        /// m_p).
        densities: Densities = choice(Densities::ElectronsTimesHydrogen),
    }
}

/// The table at one energy. Between two nodes `inverse_rate` is linear in the energy.
#[derive(Clone, Copy, Debug)]
struct Node {
    /// `1 / L`: exposure per energy lost.
    inverse_rate: f64,
    /// The derivative of `inverse_rate` with respect to the energy, in the cell above this node.
    gradient: f64,
    /// The exposure that cools from this node to the cut-off.
    exposure: f64,
}

/// Cooling at one metallicity.
#[derive(Clone, Debug)]
pub(crate) struct CoolingTable {
    /// Gas at or below this energy is not cooled. Infinite if cooling is off.
    cutoff: f64,
    grid: OctaveGrid,
    /// From the cut-off to the first node in the bremsstrahlung range.
    nodes: Vec<Node>,
}

impl CoolingTable {
    /// `metallicity` is in solar units.
    pub fn new(cooling: &CoolingParameters, gas: &GasParameters, metallicity: f64) -> Self {
        let kelvin = if cooling.neutral_gas { neutral::MAX_TEMPERATURE } else { cooling.cutoff_temperature };
        let cutoff = gas.internal_energy(kelvin);
        let grid = OctaveGrid::from_first_node(cutoff);
        let compute_inverse_rate = |index| 1.0 / cooling.compute_loss_rate(gas, grid.node(index), metallicity);
        let top = grid.find_cell(gas.internal_energy(BREMSSTRAHLUNG_TEMPERATURE)) + 1;

        let mut nodes = Vec::with_capacity(top + 1);
        let mut exposure = 0.0;
        for index in 0..=top {
            let (lower, upper, width) =
                (compute_inverse_rate(index), compute_inverse_rate(index + 1), grid.node(index + 1) - grid.node(index));
            nodes.push(Node { inverse_rate: lower, gradient: (upper - lower) / width, exposure });
            exposure += 0.5 * (lower + upper) * width;
        }
        Self { cutoff: if cooling.enabled { cutoff } else { f64::INFINITY }, grid, nodes }
    }

    /// The thermal energy per mass that is left after radiating for `dt` at a fixed density.
    #[inline]
    pub fn cool(&self, internal_energy: f64, density: f64, dt: f64) -> f64 {
        let exposure = density * dt;
        // A NaN fails these tests and is returned, for the caller to report.
        if internal_energy > self.cutoff && exposure > 0.0 {
            self.apply_exposure(internal_energy, exposure).max(self.cutoff).min(internal_energy)
        } else {
            internal_energy
        }
    }

    fn apply_exposure(&self, energy: f64, exposure: f64) -> f64 {
        let cell = self.grid.find_cell(energy);
        if cell >= self.nodes.len() - 1 {
            return self.apply_exposure_above_table(energy, exposure);
        }
        let (node, offset) = (self.nodes[cell], energy - self.grid.node(cell));
        let inverse_rate = node.inverse_rate + node.gradient * offset;
        let exposure_to_node = 0.5 * (node.inverse_rate + inverse_rate) * offset;
        if exposure < exposure_to_node {
            // Working from the energy itself keeps the digits of a tiny loss.
            energy + solve_energy_change(inverse_rate, node.gradient, -exposure)
        } else {
            self.cool_from_node(cell, exposure - exposure_to_node)
        }
    }

    /// With `L` rising as the square root of the energy, that root falls linearly with the exposure.
    fn apply_exposure_above_table(&self, energy: f64, exposure: f64) -> f64 {
        let top = self.nodes.len() - 1;
        let top_energy = self.grid.node(top);
        let (root, exposure_per_root) =
            (libm::sqrt(energy / top_energy), 2.0 * top_energy * self.nodes[top].inverse_rate);
        let exposure_to_top = (root - 1.0) * exposure_per_root;
        if exposure < exposure_to_top {
            let fraction = exposure / (exposure_per_root * root);
            energy - energy * fraction * (2.0 - fraction)
        } else {
            self.cool_from_node(top, exposure - exposure_to_top)
        }
    }

    /// The energy after `exposure`, starting at the node `start`.
    fn cool_from_node(&self, start: usize, exposure: f64) -> f64 {
        let remaining = self.nodes[start].exposure - exposure;
        if remaining <= 0.0 {
            return self.cutoff;
        }
        let cell = self.nodes[1..=start].partition_point(|node| node.exposure < remaining);
        let node = self.nodes[cell];
        self.grid.node(cell) + solve_energy_change(node.inverse_rate, node.gradient, remaining - node.exposure)
    }
}

/// The root `x` of `inverse_rate x + gradient x^2 / 2 = exposure`, in the form that does not cancel.
fn solve_energy_change(inverse_rate: f64, gradient: f64, exposure: f64) -> f64 {
    2.0 * exposure / (inverse_rate + libm::sqrt(inverse_rate * inverse_rate + 2.0 * gradient * exposure))
}

impl CoolingParameters {
    /// `L`: the energy radiated per mass, time and density.
    fn compute_loss_rate(&self, gas: &GasParameters, internal_energy: f64, metallicity: f64) -> f64 {
        let [first, second] = match self.densities {
            // Hydrogen has one electron per nucleon, and all else one per two.
            Densities::ElectronsTimesHydrogen => {
                [0.5 * (1.0 + self.hydrogen_fraction) / PROTON_MASS, self.hydrogen_fraction / PROTON_MASS]
            }
            Densities::GasSquared => [1.0 / gas.molecule_mass(); 2],
        };
        first
            * second
            * (evaluate_cooling_function(gas.temperature(internal_energy), metallicity) * ERG * CM * CM * CM / SECOND)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::units::MYR;

    /// One hydrogen atom per cm^3.
    const DENSITY: f64 = PROTON_MASS / 0.75 / (CM * CM * CM);

    /// The tabulated cooling times are those of fully ionised gas.
    fn make_ionised_gas() -> GasParameters {
        GasParameters { mean_molecular_weight: 0.6, ..GasParameters::default() }
    }

    fn build_table(metallicity: f64) -> CoolingTable {
        CoolingTable::new(&CoolingParameters::default(), &make_ionised_gas(), metallicity)
    }

    fn to_energy(kelvin: f64) -> f64 {
        make_ionised_gas().internal_energy(kelvin)
    }

    /// `-du/dt` from the curve itself.
    fn compute_rate(energy: f64, metallicity: f64) -> f64 {
        DENSITY * CoolingParameters::default().compute_loss_rate(&make_ionised_gas(), energy, metallicity)
    }

    /// The time to cool from `start` to `end`, by the midpoint rule in 20,000 steps.
    fn integrate_cooling_time(start: f64, end: f64, metallicity: f64) -> f64 {
        let step = libm::log(start / end) / 20_000.0;
        let midpoints = (0..20_000).map(|index| end * libm::exp((f64::from(index) + 0.5) * step));
        midpoints.map(|energy| energy * step / compute_rate(energy, metallicity)).sum()
    }

    #[test]
    fn cooling_times_have_the_right_size() {
        // 1.5 n k T / (n_e n_H Lambda) from the tabulated curve. The fit may be 0.1 dex off.
        for (kelvin, myr) in [(1e4, 0.013), (1e5, 0.002), (1e6, 0.06), (1e7, 7.4)] {
            let cooling_time = to_energy(kelvin) / compute_rate(to_energy(kelvin), 1.0);
            assert!(libm::log10(cooling_time / (myr * MYR)).abs() < 0.1, "{kelvin} K");
        }
    }

    #[test]
    fn gas_stops_exactly_at_the_cutoff() {
        let table = build_table(1.0);
        for kelvin in [1.0001e4, 1e6, 1e8, 1e11] {
            assert_eq!(table.cool(to_energy(kelvin), DENSITY, 1e9 * MYR), to_energy(1e4));
            assert_eq!(table.cool(to_energy(kelvin), DENSITY, f64::INFINITY), to_energy(1e4));
            assert_eq!(table.cool(to_energy(kelvin), DENSITY, 0.0), to_energy(kelvin));
        }
        for unchanged in [0.0, to_energy(3e3), to_energy(1e4)] {
            assert_eq!(table.cool(unchanged, DENSITY, MYR), unchanged);
        }
        assert!(table.cool(f64::NAN, DENSITY, MYR).is_nan());
    }

    #[test]
    fn cooling_can_be_switched_off() {
        let off = CoolingParameters { enabled: false, ..Default::default() };
        assert_eq!(
            CoolingTable::new(&off, &Default::default(), 1.0).cool(to_energy(1e5), DENSITY, MYR),
            to_energy(1e5)
        );
    }

    proptest! {
        #![proptest_config(crate::testing::make_seeded_config(64))]

        #[test]
        fn long_steps_match_direct_integration(log_kelvin in 4.1..10.0, depth in 0.05..0.99, metallicity in 0.0..3.0) {
            let start = to_energy(libm::exp10(log_kelvin));
            let dt = integrate_cooling_time(start, start * libm::pow(to_energy(1e4) / start, depth), metallicity);
            let end = build_table(metallicity).cool(start, DENSITY, dt);
            // Cooling runs away, so the end state is ill-conditioned and the time to reach it is compared instead. A
            // cell of 1/64 follows the steepest power, 9.2, within 9.2 x 10.2 / (8 x 64^2) = 0.3%.
            let time = integrate_cooling_time(start, end, metallicity);
            prop_assert!((time / dt - 1.0).abs() < 3e-3, "{time} against {dt}");
        }

        #[test]
        fn tiny_steps_lose_energy_at_the_rate_of_the_curve(log_kelvin in 4.001..10.0, metallicity in 0.0..3.0) {
            let start = to_energy(libm::exp10(log_kelvin));
            let loss = 1e-11 * start;
            let end = build_table(metallicity).cool(start, DENSITY, loss / compute_rate(start, metallicity));
            // A cell of 1/64 cuts the sharpest knot, where the power changes by 7.1, by up to 7.1 / (4 x 64) = 3%.
            prop_assert!(((start - end) / loss - 1.0).abs() < 0.03);
        }

        #[test]
        fn a_step_can_be_split(log_kelvin in 4.0..10.0, log_cooling_times in -6.0..1.0, fraction in 0.0..1.0) {
            let (table, start) = (build_table(1.0), to_energy(libm::exp10(log_kelvin)));
            let dt = libm::exp10(log_cooling_times) * start / compute_rate(start, 1.0);
            let unsplit = table.cool(start, DENSITY, dt);
            let split = table.cool(table.cool(start, DENSITY, fraction * dt), 2.0 * DENSITY, 0.5 * (1.0 - fraction) * dt);
            // Rounding, enlarged by the ratio of the cooling times before and after.
            prop_assert!((split / unsplit - 1.0).abs() < 1e-9);
            prop_assert!(to_energy(1e4) <= unsplit && unsplit < start);
        }
    }
}
