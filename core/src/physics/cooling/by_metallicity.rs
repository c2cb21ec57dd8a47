//! Cooling of gas whose metallicity differs between particles.

use alloc::vec::Vec;

use super::neutral::NeutralGas;
use super::table::{CoolingParameters, CoolingTable};
use crate::sph::GasParameters;

/// The loss is linear in the metallicity, so a short step is exact between any two tables. Long steps need closely
/// spaced tables.
const METALLICITIES: [f64; 10] = [0.0, 0.03, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 12.0, 50.0];

pub(crate) struct Cooling {
    /// A table for each of [`METALLICITIES`]. If the gas carries no metals, one for `stars.metallicity`.
    tables: Vec<CoolingTable>,
    neutral: Option<NeutralGas>,
}

impl Cooling {
    /// `uniform_metallicity` is the metallicity of all gas, unless the particles carry metals.
    pub fn new(cooling: &CoolingParameters, gas: &GasParameters, uniform_metallicity: Option<f64>) -> Self {
        let metallicities = uniform_metallicity.as_ref().map_or(&METALLICITIES[..], core::slice::from_ref);
        let build_table = |metallicity: &f64| CoolingTable::new(cooling, gas, *metallicity);
        Self {
            tables: metallicities.iter().map(build_table).collect(),
            neutral: cooling.neutral_gas.then(|| NeutralGas::new(gas)),
        }
    }

    /// Like [`CoolingTable::cool`], but neutral gas may also gain energy. `metallicity` is in solar units.
    #[inline]
    pub fn cool(&self, internal_energy: f64, density: f64, metallicity: f64, dt: f64) -> f64 {
        let cooled = self.cool_ionised(internal_energy, density, metallicity, dt);
        self.neutral.as_ref().map_or(cooled, |neutral| neutral.evolve(cooled, density, dt))
    }

    #[inline]
    fn cool_ionised(&self, internal_energy: f64, density: f64, metallicity: f64, dt: f64) -> f64 {
        if let [only] = &self.tables[..] {
            return only.cool(internal_energy, density, dt);
        }
        let index = METALLICITIES[1..METALLICITIES.len() - 1].partition_point(|&node| node <= metallicity);
        let fraction = (metallicity - METALLICITIES[index]) / (METALLICITIES[index + 1] - METALLICITIES[index]);
        let [lower, upper] = [index, index + 1].map(|table| self.tables[table].cool(internal_energy, density, dt));
        lower + (upper - lower) * fraction.min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::units::{CM, MYR};

    #[test]
    fn hot_gas_passes_the_cutoff_only_if_neutral_gas_cools() {
        let gas = GasParameters::default();
        let density = 100.0 * gas.molecule_mass() / (CM * CM * CM);
        // The equilibrium at 100 cm^-3, to the 0.1% of its own test.
        for (neutral_gas, kelvin) in [(false, 1e4), (true, 41.77)] {
            let cooling = Cooling::new(&CoolingParameters { neutral_gas, ..Default::default() }, &gas, None);
            let end = gas.temperature(cooling.cool(gas.internal_energy(1e6), density, 0.7, 1e6 * MYR));
            assert!((end / kelvin - 1.0).abs() < 1e-3, "{end} K");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::make_seeded_config(24))]

        #[test]
        fn interpolation_matches_a_table_at_the_exact_metallicity(log_kelvin in 4.3..8.0, log_metallicity in -3.0..1.5) {
            let (cooling, gas) = (CoolingParameters::default(), GasParameters::default());
            let (start, metallicity) = (gas.internal_energy(libm::exp10(log_kelvin)), libm::exp10(log_metallicity));
            let exact_table = CoolingTable::new(&cooling, &gas, metallicity);
            let mut dt = 1e-20;
            while exact_table.cool(start, 1.0, dt) > 0.99 * start {
                dt *= 2.0;
            }
            let loss = start - Cooling::new(&cooling, &gas, None).cool(start, 1.0, metallicity, dt);
            // A loss of 2% changes the rate by up to 9%, and the interpolation misses a part of that curvature.
            prop_assert!((loss / (start - exact_table.cool(start, 1.0, dt)) - 1.0).abs() < 0.05);
        }
    }
}
