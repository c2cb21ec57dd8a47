//! A target particle with its neighbour list, as the kernels of both schemes read it.

use super::kernel::SmoothingKernel;
use super::parameters::GasParameters;
use super::periodic_box::PeriodicBox;
use super::state::GasState;
use crate::simd::{Lanes, PaddedList, dot};

#[derive(Clone, Copy)]
pub(super) struct Neighbours<'a> {
    pub target: &'a GasState,
    /// A superset of the particles that interact with `target`, padded with the target's index.
    pub indices: &'a PaddedList<u32>,
    pub states: &'a [GasState],
    pub parameters: &'a GasParameters,
    pub periodic_box: Option<&'a PeriodicBox>,
}

/// The geometry of a vector of pairs.
pub(super) struct Pairs<V> {
    /// From the target to the neighbour.
    pub offset: [V; 3],
    pub distance_squared: V,
    pub distance: V,
    /// The inverse distance. Finite for the target itself, whose zero offset then contributes nothing.
    pub inverse_distance: V,
    /// The neighbour's mass.
    pub mass: V,
    /// The neighbour's support radius.
    pub support: V,
}

impl<'a> Neighbours<'a> {
    #[inline(always)]
    pub fn vectors<V: Lanes>(&self) -> core::slice::ChunksExact<'a, u32> {
        self.indices.padded()[..self.indices.len().next_multiple_of(V::WIDTH)].chunks_exact(V::WIDTH)
    }

    #[inline(always)]
    pub fn gather_pairs<V: Lanes>(&self, indices: &[u32]) -> Pairs<V> {
        let (offset, mass, support) = self.target.gather_offsets::<V>(self.states, indices, self.periodic_box);
        let distance_squared = dot(offset, offset);
        let inverse_distance = (distance_squared + V::splat(1e-30)).twice_inverse_sqrt() * V::splat(0.5);
        Pairs {
            offset,
            distance_squared,
            distance: distance_squared * inverse_distance,
            inverse_distance,
            mass,
            support,
        }
    }

    pub fn kernel(&self) -> SmoothingKernel {
        self.parameters.smoothing_kernel()
    }
}
