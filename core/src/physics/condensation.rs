//! Condensation onto clouds and evaporation from them (Harfst et al. 2006, Eqs. 3 and 4, after Cowie et al. 1981).
//!
//! With the saturation parameter s = (T / 1.54e7 K)^2 / (r n), in pc and cm^-3, a cloud's mass changes by
//! 2.75e4 T^2.5 r g/s times: 0.03 / s up to s = 0.03; -1 up to s = 1; and -s^(-5/8) beyond.

use crate::particles::Kind::{Clouds, Gas};
use crate::process::{Column, Process, Proposals, Sites, Step, Transfer};
use crate::units::{CM, ERG, MSUN, PC, YEAR};
use crate::{choices, section};

choices! {
    pub(crate) enum EvaporatedGas {
        Ambient = "ambient",
        Cold = "cold",
    }
}

section! {
    /// Condensation of gas onto clouds, and their evaporation.
    pub(crate) struct Condensation in "condensation" {
        /// Whether clouds and gas exchange mass by condensation and evaporation.
        enabled: bool = switch(true),
        /// Classical evaporation rate of a cloud of 1 pc in gas of 1 K. It scales all three regimes.
        rate: f64 = quantity(2.75e4, "g/s", 0.0..=1e8),
        /// Temperature at which heat conduction saturates, for a cloud of 1 pc in gas of 1 cm^-3.
        saturation_temperature: f64 = quantity(1.54e7, "K", 1e4..=1e10),
        /// Saturated evaporation falls with this power of the saturation parameter.
        saturation_exponent: f64 = number(0.625, 0.0..=2.0),
        /// Gas condenses below this saturation parameter, and clouds evaporate above it.
        threshold: f64 = number(0.03, 0.0..=1.0),
        /// Evaporated mass arrives `cold`, and shares the heat that is there. Some stored runs give it the `ambient`
        /// temperature instead. That heat has no physical source, and counts in the energy error.
        evaporated_gas: EvaporatedGas = choice(EvaporatedGas::Cold),
        /// The largest fraction of its mass that a particle gives to one partner in a step.
        max_share: f64 = number(0.25, 1e-3..=0.9),
    }
}

impl Condensation {
    /// Rate at which one cloud gains mass; negative if it evaporates.
    fn compute_mass_rate(&self, radius: f64, temperature: f64, number_density: f64) -> f64 {
        let radius = radius / PC;
        let relative_temperature = temperature / self.saturation_temperature;
        let saturation = relative_temperature * relative_temperature / (radius * number_density * CM * CM * CM);
        let classical_rate = self.rate * temperature * temperature * libm::sqrt(temperature) * radius;
        if classical_rate == 0.0 {
            0.0
        } else if saturation <= self.threshold {
            classical_rate * self.threshold / saturation
        } else if saturation <= 1.0 {
            -classical_rate
        } else {
            -classical_rate * libm::pow(saturation, -self.saturation_exponent)
        }
    }
}

pub(crate) const CONDENSED: Column =
    Column::rate("condensation_msun_per_yr", MSUN / YEAR, "Flow from the gas to the clouds");
pub(crate) const EVAPORATED: Column =
    Column::rate("evaporation_msun_per_yr", MSUN / YEAR, "Flow from the clouds to the gas");
pub(crate) const AMBIENT_HEAT: Column = Column::total(
    "evaporation_heat_erg",
    ERG,
    "Heat that `condensation.evaporated_gas = \"ambient\"` has added so far",
);

impl Process for Condensation {
    const IS_LOCAL: bool = true;
    const COLUMNS: &'static [Column] = &[CONDENSED, EVAPORATED, AMBIENT_HEAT];

    fn sites(&mut self, _: &Step) -> Sites {
        Sites::Each(Clouds).only_if(self.enabled)
    }

    #[inline]
    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        let Some(ambient) = step.ambient_gas(index) else { return };
        let Some(gas) = ambient.neighbours() else { return };
        let cloud = step.cloud(index);
        let rate = self.compute_mass_rate(
            step.cloud_radius(&cloud),
            ambient.temperature,
            step.number_density(ambient.density),
        );
        let mass_gain = cloud.multiplicity * rate * step.dt();
        if mass_gain > 0.0 {
            let mass = mass_gain.min(self.max_share * gas.available_mass);
            proposals.take((Clouds, index), Gas, gas.fractions(), mass);
            // The gas radiates its heat as it condenses.
            proposals.state_energy(-mass * gas.internal_energy);
            proposals.count(&CONDENSED, mass);
        } else {
            let mass = (-mass_gain).min(self.max_share * cloud.body.mass);
            let (transfer, heat) = match self.evaporated_gas {
                EvaporatedGas::Ambient => (Transfer::new(mass).at_ambient_temperature(), mass * gas.internal_energy),
                EvaporatedGas::Cold => (Transfer::new(mass), 0.0),
            };
            proposals.give((Clouds, index), Gas, gas.fractions(), transfer);
            proposals.state_energy(heat);
            proposals.count(&EVAPORATED, mass);
            if heat > 0.0 {
                proposals.count(&AMBIENT_HEAT, heat);
            }
        }
    }
}
