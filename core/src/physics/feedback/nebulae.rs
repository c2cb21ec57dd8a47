//! Planetary nebulae (Harfst et al. 2006, Sect. 2.7, with the ejecta of Eq. 10).

use super::ejecta::compute_ejected_mass;
use super::parameters::FeedbackParameters;
use crate::parameters::error::ParameterError;
use crate::parameters::section::FromParameters;
use crate::particles::Kind::{Clouds, Stars};
use crate::process::{Column, Ejecta, Process, Proposals, Sites, Step, Transfer};
use crate::units::{MSUN, YEAR};

pub(crate) const MASS: Column =
    Column::rate("nebula_ejecta_msun_per_yr", MSUN / YEAR, "Mass returned by planetary nebulae");

pub(crate) struct PlanetaryNebulae(FeedbackParameters);

impl FromParameters for PlanetaryNebulae {
    const NAME: &'static str = "nebulae";
    type Parameters = FeedbackParameters;

    fn from_parameters(feedback: FeedbackParameters) -> Result<Self, ParameterError> {
        Ok(Self(feedback))
    }
}

impl Process for PlanetaryNebulae {
    const IS_LOCAL: bool = true;
    const COLUMNS: &'static [Column] = &[MASS];

    fn sites(&mut self, _: &Step) -> Sites {
        Sites::Each(Stars).only_if(self.0.nebulae)
    }

    #[inline]
    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        let ([last_age, age], [min_age, max_age]) =
            (step.return_ages(index, Ejecta::Nebulae), step.populations().nebula_ages);
        let return_interval = self.0.nebula_instalment * age;
        if age - last_age > return_interval && age > min_age && last_age < max_age {
            self.return_mass(step, index, [last_age, age], proposals);
        }
    }
}

impl PlanetaryNebulae {
    /// The nebulae bring no heat, so there is no energy to state.
    fn return_mass(&self, step: &Step, index: usize, [last_age, age]: [f64; 2], proposals: &mut Proposals) {
        let star = step.star(index);
        let clouds = step.nearest_clouds(star.body.position, self.0.nebula_neighbours, self.0.nebula_reach);
        if !clouds.is_empty() {
            let population = step.populations().find_nearest(star.body.metals);
            let mass = compute_ejected_mass(&star, population.nebula_mass(age) - population.nebula_mass(last_age));
            proposals.record_return(Ejecta::Nebulae);
            // The weights count the real clouds that each particle stands for.
            let fractions = clouds.weighted_fractions(|cloud| step.cloud(cloud).multiplicity);
            proposals.give((Stars, index), Clouds, fractions, Transfer::new(mass));
            proposals.count(&MASS, mass);
        }
    }
}
