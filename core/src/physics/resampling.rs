//! Keeps the gas particles' masses within limits (Harfst et al. 2006, Sect. 3.5).

use alloc::vec::Vec;

use crate::parameters::error::ParameterError;
use crate::parameters::section::FromParameters;
use crate::particles::Kind::Gas;
use crate::particles::{Body, GasParticle};
use crate::physics::resolution::ResolutionParameters;
use crate::process::{GlobalIndex, Process, Proposals, Sites, Step, Transfer};
use crate::section;

/// The parts of a split particle lie this fraction of its support radius from it: half the particles' spacing.
const SPLIT_DISTANCE: f64 = 0.25;

section! {
    /// The limits on the mass of a gas particle.
    pub(crate) struct ResamplingParameters in "resampling" {
        /// Whether gas particles are split and dissolved at the mass limits.
        enabled: bool = switch(true),
        /// A particle that has grown to this multiple of the initial mass is split in four.
        upper_limit: f64 = number(4.0, 2.0..=1e3),
        /// A particle that has shrunk to this fraction of the initial mass is handed to its neighbours.
        lower_limit: f64 = number(0.1, 0.0..=0.45),
    }
}

pub(crate) struct Resampling {
    limits: ResamplingParameters,
    max_gas: usize,
    /// The global indices of the particles that are to be split, ascending.
    split_indices: Vec<GlobalIndex>,
}

impl FromParameters for Resampling {
    const NAME: &'static str = "resampling";
    type Parameters = (ResamplingParameters, ResolutionParameters);

    fn from_parameters((limits, resolution): Self::Parameters) -> Result<Self, ParameterError> {
        Ok(Self { limits, max_gas: resolution.max_gas, split_indices: Vec::with_capacity(64) })
    }
}

impl Process for Resampling {
    const IS_LOCAL: bool = true;
    /// A light particle may receive from a lighter one while it is dissolved, and must then be dissolved again.
    const REPEATS: bool = true;

    fn sites(&mut self, step: &Step) -> Sites {
        let ResamplingParameters { enabled, upper_limit, .. } = &self.limits;
        self.split_indices.clear();
        if *enabled && step.round() == 0 {
            // Each split adds three particles.
            let max_splits =
                if self.max_gas == 0 { usize::MAX } else { self.max_gas.saturating_sub(step.particle_count(Gas)) / 3 };
            step.gather_values(Gas, max_splits, &mut self.split_indices, |index| {
                (compute_mass_ratio(step, index) > *upper_limit).then(|| step.global_index(Gas, index))
            });
        }
        Sites::Each(Gas).only_if(*enabled)
    }

    #[inline]
    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        if compute_mass_ratio(step, index) < self.limits.lower_limit {
            self.dissolve_particle(step, index, proposals);
        } else if self.is_split(step, index) {
            split_particle(step, index, proposals);
        }
    }
}

/// The mass of the gas particle at `index` over its reference mass.
fn compute_mass_ratio(step: &Step, index: usize) -> f64 {
    step.gas(index).body.mass / step.gas(index).reference_mass
}

impl Resampling {
    /// Hands the mass, momentum and heat of a light particle to its neighbours. A particle without neighbours stays.
    fn dissolve_particle(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        let body = step.gas(index).body;
        let mut nearest = step.nearest_gas(body.position, step.sph_neighbour_count() as usize, f64::INFINITY);
        // Two light particles would only swap their masses, and one that is split in this step is gone.
        let is_heavier = |other| (compute_mass_ratio(step, other), other) > (compute_mass_ratio(step, index), index);
        nearest.retain(|other| is_heavier(other) && !self.is_split(step, other));
        if !nearest.is_empty() {
            proposals.give((Gas, index), Gas, nearest.fractions(), Transfer::new(body.mass));
        }
    }

    fn is_split(&self, step: &Step, index: usize) -> bool {
        compute_mass_ratio(step, index) > self.limits.upper_limit
            && self.split_indices.binary_search(&step.global_index(Gas, index)).is_ok()
    }
}

/// Replaces a heavy particle by four with its centre of mass, velocity, angular momentum and specific energy.
fn split_particle(step: &Step, index: usize, proposals: &mut Proposals) {
    let parent = step.gas(index);
    proposals.remove((Gas, index));
    let parts = step.rng(parent.body.id).tetrahedron().map(|direction| {
        let position = parent.body.position + direction * (SPLIT_DISTANCE * parent.support_radius);
        Body { mass: parent.body.mass / 4.0, position, ..parent.body }
    });
    // All six pairs have the same energy.
    let binding = 6.0 * step.pair_energy(&parts[0], &parts[1]);
    for part in parts {
        proposals.add(GasParticle { body: part.with_added_potential_energy(binding / 4.0), ..parent });
    }
    proposals.state_energy(binding);
}
