//! All type II supernovae of a star particle at one age, as in the AGORA comparison (Kim et al. 2016).

use super::ejecta::{ENERGY, Injection, MASS, METALS, compute_ejected_mass};
use super::parameters::FeedbackParameters;
use crate::parameters::error::ParameterError;
use crate::parameters::section::FromParameters;
use crate::particles::Kind::Stars;
use crate::particles::Metals;
use crate::process::{Column, Ejecta, Process, Proposals, Sites, Step};
use crate::section;

section! {
    /// Type II supernovae that all explode at one age.
    #[needs("feedback.supernovae" == "true")]
    #[needs("feedback.supernova_timing" == "burst")]
    pub(crate) struct BurstParameters in "supernova_burst" {
        /// The age of a star particle at its burst.
        delay: f64 = quantity(5.0, "Myr", 0.01..=1e3),
        /// There is one supernova for this mass of stars formed.
        mass_per_supernova: f64 = quantity(91.0, "Msun", 1.0..=1e6),
        /// The heat that each gives to the gas.
        energy: f64 = quantity(1e51, "erg", 0.0..=1e53),
        /// The mass that each ejects.
        ejecta: f64 = quantity(14.8, "Msun", 0.0..=1e3),
        /// The mass of the metals in those ejecta, which have the Sun's proportions.
        #[needs("chemistry.enabled" == "true")]
        metals: f64 = quantity(2.63, "Msun", 0.0..=1e3),
    }
}

pub(crate) struct SupernovaBurst(BurstParameters, FeedbackParameters);

impl FromParameters for SupernovaBurst {
    const NAME: &'static str = "supernovae";
    type Parameters = (BurstParameters, FeedbackParameters);

    fn from_parameters((burst, feedback): Self::Parameters) -> Result<Self, ParameterError> {
        if burst.ejecta >= burst.mass_per_supernova || burst.ejecta < burst.metals {
            let problem = "must be below supernova_burst.mass_per_supernova, and at least supernova_burst.metals";
            return Err(ParameterError::bad_value("supernova_burst.ejecta", problem));
        }
        Ok(Self(burst, feedback))
    }
}

impl Process for SupernovaBurst {
    const IS_LOCAL: bool = true;
    const COLUMNS: &'static [Column] = &[MASS, ENERGY, METALS[0], METALS[1], METALS[2]];

    fn sites(&mut self, _: &Step) -> Sites {
        Sites::Each(Stars).only_if(self.1.has_bursts())
    }

    #[inline]
    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        let (Self(burst, feedback), star) = (self, step.star(index));
        // Rounding must not postpone a delay that is a multiple of the step.
        let burst_time = star.formation_time + burst.delay * (1.0 - 1e-6);
        if burst_time <= 0.0 || step.time() < burst_time || !star.awaits_supernovae() {
            return;
        }
        let gas = feedback.find_receivers(step, &star);
        if !gas.is_empty() {
            let mass = compute_ejected_mass(&star, burst.ejecta / burst.mass_per_supernova);
            let heat = star.initial_mass / burst.mass_per_supernova * burst.energy;
            let has_metals = step.has_chemistry() && mass > 0.0;
            let metals = if has_metals {
                Metals::SOLAR * (burst.metals / burst.ejecta / Metals::SOLAR.total)
            } else {
                star.body.metals
            };
            Injection { mass, heat, heating: feedback.supernova_heating, metals }.inject(index, &star, &gas, proposals);
            proposals.record_return(Ejecta::TypeIi);
        }
    }
}
