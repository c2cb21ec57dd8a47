//! Builds gas particles from a flow that is given at lattice sites.

use core::ops::Range;

use crate::particles::{Body, GasParticle};
use crate::sph::GasParameters;
use crate::{Particles, Vec3};

pub(super) struct GasState {
    pub position: Vec3,
    pub velocity: Vec3,
    pub density: f64,
    pub pressure: f64,
}

/// The gas parameters of a test problem, and the indices of the sites that this rank generates.
pub(in crate::initial) struct GasBuilder<'a> {
    pub gas: &'a GasParameters,
    pub local_range: Range<usize>,
}

impl GasBuilder<'_> {
    /// This rank's gas particles, from the `states` of all sites. Each has this `mass`, and IDs start at 1.
    pub(super) fn build_from_all_sites(&self, states: impl Iterator<Item = GasState>, mass: f64) -> Particles {
        self.build_from_local_sites(states.skip(self.local_range.start).take(self.local_range.len()), mass)
    }

    /// Like [`Self::build_from_all_sites`], from the `states` of this rank's sites only.
    pub(super) fn build_from_local_sites(&self, states: impl Iterator<Item = GasState>, mass: f64) -> Particles {
        let make_particle = |(id, state): (u64, GasState)| {
            let internal_energy = state.pressure / ((self.gas.gamma - 1.0) * state.density);
            GasParticle::new(Body::new(id, mass, state.position, state.velocity), internal_energy)
        };
        Particles {
            gas: (1 + self.local_range.start as u64..).zip(states).map(make_particle).collect(),
            ..Particles::default()
        }
    }
}
