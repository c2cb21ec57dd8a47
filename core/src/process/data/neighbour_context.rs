//! The neighbour search structures of one step.

use super::ambient_search::AmbientSearch;
use crate::Particles;
use crate::comm::{Partition, Ranks};
use crate::particles::{GlobalIndexMap, Kind, PerKind};
use crate::tree::PointIndex;

/// The trees hold the particles that existed at the start of the step, at their positions then.
#[derive(Default)]
pub(crate) struct NeighbourContext {
    pub ranks: Ranks,
    /// The lengths grow with added particles, but the block sizes and owners stay those of the start of the step.
    pub partitions: PerKind<Partition>,
    pub gas: PointIndex,
    pub clouds: PointIndex,
    pub ambient: AmbientSearch,
}

impl NeighbourContext {
    /// Partitions all ranks' `particles` for a new step.
    pub fn reset_partitions(&mut self, particles: &Particles) {
        let counts = GlobalIndexMap::new(self.ranks, particles.counts()).global_counts();
        self.partitions = counts.map(|count| self.ranks.partition(count));
    }

    pub fn grow_partitions(&mut self, added_counts: PerKind<usize>) {
        self.partitions = PerKind::from_fn(|kind| self.partitions[kind].grown_by(added_counts[kind]));
    }

    /// The search tree of `kind`, if processes can search for that kind.
    pub fn points_mut(&mut self, kind: Kind) -> Option<&mut PointIndex> {
        match kind {
            Kind::Gas => Some(&mut self.gas),
            Kind::Clouds => Some(&mut self.clouds),
            _ => None,
        }
    }
}
