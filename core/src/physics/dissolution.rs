//! The lower limit on the mass of a cloud (Harfst et al. 2006, Sect. 3.5, Eq. 12).

use crate::parameters::error::ParameterError;
use crate::parameters::section::FromParameters;
use crate::particles::Kind::Clouds;
use crate::process::{Process, Proposals, Sites, Step, Transfer};
use crate::section;

section! {
    /// The lower limit on the mass of a cloud.
    pub(crate) struct DissolutionParameters in "dissolution" {
        /// Whether very light clouds are shared out among their neighbours.
        enabled: bool = switch(true),
        /// The mass below which that happens. The paper has a tenth of `star_formation.mass_limit`.
        mass_limit: f64 = quantity(2.5e3, "Msun", 0.0..=1e9),
        /// The heavier clouds within this distance get equal parts. A cloud without any stays as it is.
        radius: f64 = quantity(300.0, "pc", 0.0..=1e5),
    }
}

pub(crate) struct Dissolution(DissolutionParameters);

impl FromParameters for Dissolution {
    const NAME: &'static str = "resampling";
    type Parameters = DissolutionParameters;

    fn from_parameters(parameters: DissolutionParameters) -> Result<Self, ParameterError> {
        Ok(Self(parameters))
    }
}

impl Process for Dissolution {
    const IS_LOCAL: bool = true;
    /// A light cloud may receive from a lighter one while it is dissolved, and must then be dissolved again.
    const REPEATS: bool = true;

    fn sites(&mut self, _: &Step) -> Sites {
        Sites::Each(Clouds).only_if(self.0.enabled)
    }

    /// The process only moves mass, and so has no energy to state.
    #[inline]
    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        let cloud = step.cloud(index);
        if cloud.single_mass() >= self.0.mass_limit {
            return;
        }
        // Two light clouds would only swap their masses, so mass goes to the heavier one.
        let is_heavier = |&other: &usize| (step.cloud(other).single_mass(), other) > (cloud.single_mass(), index);
        // Particles that stand for w clouds are w times rarer, so it takes w times the volume to hold as many.
        let radius = self.0.radius * libm::cbrt(cloud.multiplicity);
        let find_receivers = || step.clouds_within(cloud.body.position, radius).filter(is_heavier);
        let total_multiplicity: f64 = find_receivers().map(|other| step.cloud(other).multiplicity).sum();
        if total_multiplicity > 0.0 {
            let fractions = find_receivers().map(|other| (other, step.cloud(other).multiplicity / total_multiplicity));
            proposals.give((Clouds, index), Clouds, fractions, Transfer::new(cloud.body.mass));
        }
    }
}
