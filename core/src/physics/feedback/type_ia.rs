//! Type Ia supernovae, with the delay-time distribution of Maoz & Graur 2017. The paper has none.

use super::ejecta::{ENERGY, Injection, MASS, METALS, compute_ejected_mass};
use super::parameters::FeedbackParameters;
use crate::parameters::error::ParameterError;
use crate::parameters::section::FromParameters;
use crate::particles::Kind::Stars;
use crate::physics::stellar::StellarParameters;
use crate::physics::stellar::chemistry::{ChemistryParameters, TypeIaParameters};
use crate::process::{Column, Ejecta, Process, Proposals, Sites, Step};

pub(crate) const COUNT: Column = Column::total("type_ia_supernovae", 1.0, "Type Ia supernovae so far");

pub(crate) struct TypeIaSupernovae {
    pub is_enabled: bool,
    type_ia: TypeIaParameters,
    feedback: FeedbackParameters,
    /// The energy of one supernova.
    energy: f64,
}

impl FromParameters for TypeIaSupernovae {
    const NAME: &'static str = "supernovae";
    type Parameters = (TypeIaParameters, FeedbackParameters, ChemistryParameters, StellarParameters);

    fn from_parameters((type_ia, feedback, chemistry, stars): Self::Parameters) -> Result<Self, ParameterError> {
        if chemistry.enabled {
            type_ia.check()?;
        }
        let is_enabled = chemistry.enabled && type_ia.enabled && feedback.supernovae;
        Ok(Self { is_enabled, type_ia, feedback, energy: stars.supernova_energy })
    }
}

impl Process for TypeIaSupernovae {
    const IS_LOCAL: bool = true;
    const COLUMNS: &'static [Column] = &[MASS, ENERGY, METALS[0], METALS[1], METALS[2], COUNT];

    fn sites(&mut self, _: &Step) -> Sites {
        Sites::Each(Stars).only_if(self.is_enabled)
    }

    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        let (star, type_ia) = (step.star(index), &self.type_ia);
        let (age, last_age) = (step.time() - star.formation_time, star.type_ia_paid_until - star.formation_time);
        let return_interval = self.feedback.nebula_instalment * age;
        if age <= type_ia.shortest_delay || age - last_age <= return_interval {
            return;
        }
        let gas = self.feedback.find_receivers(step, &star);
        if !gas.is_empty() {
            let mass = compute_ejected_mass(
                &star,
                type_ia.ejecta * (type_ia.compute_cumulative_count(age) - type_ia.compute_cumulative_count(last_age)),
            );
            let count = mass / type_ia.ejecta;
            let (heat, heating) = (count * self.energy, self.feedback.supernova_heating);
            let injection = Injection { mass, heat, heating, metals: type_ia.metals() };
            injection.inject(index, &star, &gas, proposals);
            proposals.record_return(Ejecta::TypeIa);
            proposals.count(&COUNT, count);
        }
    }
}
