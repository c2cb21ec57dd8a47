//! Star formation straight from dense gas, at a fixed fraction of its mass per free-fall time (Kim et al. 2016).

use super::columns::{EVENTS, MASS_FORMED, RATE};
use crate::parameters::error::ParameterError;
use crate::parameters::section::FromParameters;
use crate::particles::Kind::Gas;
use crate::particles::{Component, Star};
use crate::process::{Column, Process, Proposals, Sites, Step};
use crate::section;

section! {
    /// Star formation straight from dense gas, without clouds.
    pub(crate) struct GasStarFormationParameters in "gas_star_formation" {
        /// Whether dense gas particles turn into stars, each as a whole and at random.
        enabled: bool = switch(false),
        /// Thinner gas forms no stars. With the default `gas.mean_molecular_weight`, this is about the number density of hydrogen.
        density_threshold: f64 = quantity(10.0, "cm^-3", 0.0..=1e8),
        /// The fraction of that gas that turns into stars in one free-fall time.
        efficiency: f64 = number(0.01, 0.0..=100.0),
    }
}

pub(crate) struct GasStarFormation(GasStarFormationParameters);

impl FromParameters for GasStarFormation {
    const NAME: &'static str = "star formation";
    type Parameters = GasStarFormationParameters;

    fn from_parameters(parameters: GasStarFormationParameters) -> Result<Self, ParameterError> {
        Ok(Self(parameters))
    }
}

impl Process for GasStarFormation {
    const IS_LOCAL: bool = true;
    const COLUMNS: &'static [Column] = &[RATE, MASS_FORMED, EVENTS];

    fn sites(&mut self, _: &Step) -> Sites {
        Sites::Each(Gas).only_if(self.0.enabled)
    }

    #[inline]
    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        let (gas, now) = (step.gas(index), step.time());
        if step.number_density(gas.density) <= self.0.density_threshold {
            return;
        }
        let probability = -libm::expm1(-self.0.efficiency * step.dt() / gas.free_fall_time());
        if step.rng(gas.body.id).uniform() < probability {
            let (birth_radius, type_ia_paid_until) =
                (gas.body.position.axial_distance(), if step.has_chemistry() { now } else { 0.0 });
            proposals.remove((Gas, index));
            proposals.add(Star { birth_radius, type_ia_paid_until, ..Star::new(gas.body, Component::Formed, now) });
            proposals.state_energy(-gas.body.mass * gas.internal_energy);
            proposals.count(&RATE, gas.body.mass);
            proposals.count(&MASS_FORMED, gas.body.mass);
            proposals.count(&EVENTS, 1.0);
        }
    }
}
