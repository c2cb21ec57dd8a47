//! Type II supernovae (Harfst et al. 2006, Sect. 2.7, with the ejecta of Eq. 9).

use super::ejecta::{ENERGY, Injection, MASS, METALS, compute_ejected_mass};
use super::parameters::{FeedbackParameters, SupernovaTiming};
use crate::parameters::error::ParameterError;
use crate::parameters::section::FromParameters;
use crate::particles::Kind::Stars;
use crate::process::{Column, Ejecta, Process, Proposals, Sites, Step};

pub(crate) struct TypeIiSupernovae(FeedbackParameters);

impl FromParameters for TypeIiSupernovae {
    const NAME: &'static str = "supernovae";
    type Parameters = FeedbackParameters;

    fn from_parameters(feedback: FeedbackParameters) -> Result<Self, ParameterError> {
        Ok(Self(feedback))
    }
}

impl Process for TypeIiSupernovae {
    const IS_LOCAL: bool = true;
    const COLUMNS: &'static [Column] = &[MASS, ENERGY, METALS[0], METALS[1], METALS[2]];

    fn sites(&mut self, _: &Step) -> Sites {
        Sites::Each(Stars).only_if(self.0.supernovae && self.0.supernova_timing == SupernovaTiming::Lifetimes)
    }

    #[inline]
    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        let ([last_age, age], [min_age, max_age]) =
            (step.return_ages(index, Ejecta::TypeIi), step.populations().supernova_ages);
        if last_age < max_age && age > min_age {
            self.inject_supernovae(step, index, proposals);
        }
    }
}

impl TypeIiSupernovae {
    fn inject_supernovae(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        let (star, now) = (step.star(index), step.time());
        let gas = self.0.find_receivers(step, &star);
        if gas.is_empty() {
            return;
        }
        let (initial_metals, population) = (star.body.metals, step.populations().find_nearest(star.body.metals));
        let (age, last_age) = (now - star.formation_time, star.supernovae_paid_until - star.formation_time);
        let ejected_fraction = population.supernova_mass(age) - population.supernova_mass(last_age);
        // The earlier supernovae have driven the shell in the parent cloud.
        let heating_start_age = star.supernovae_paid_until.max(star.disruption_time).min(now) - star.formation_time;
        let heat =
            star.initial_mass * (population.supernova_energy(age) - population.supernova_energy(heating_start_age));
        if self.0.supernova_temperature > 0.0 && age < step.populations().supernova_ages[1] {
            let heated_mass: f64 = gas.iter().map(|(index, _)| step.gas(index).body.mass).sum();
            if heat < heated_mass * step.internal_energy(self.0.supernova_temperature) {
                return;
            }
        }
        let new_metals = population.metals_made(age) - population.metals_made(last_age);
        // The metal fraction of the ejecta cannot exceed 1.
        let max_enrichment = (1.0 - initial_metals.total) / new_metals.total;
        let metals = if new_metals.total > 0.0 {
            initial_metals + new_metals * max_enrichment.min(1.0 / ejected_fraction)
        } else {
            initial_metals
        };
        let injection = Injection {
            mass: compute_ejected_mass(&star, ejected_fraction),
            heat,
            heating: self.0.supernova_heating,
            metals,
        };
        injection.inject(index, &star, &gas, proposals);
        proposals.record_return(Ejecta::TypeIi);
    }
}
