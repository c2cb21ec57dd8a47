//! The operations of the engine that differ between one rank and several.

use super::index_map::LocalIndexMap;
use crate::particles::{Kind, PerKind};
use crate::process::data::{Batch, Blocks, NeighbourContext};
use crate::tree::Tree;
use crate::{Backend, Particles};

/// Sorts particles by position.
pub(crate) trait ParticleSorter {
    /// Fills the store of `kind` in `target` with the particles of `source` in tree order. This is collective.
    ///
    /// `source` keeps its order, but loses its accelerations and potentials. It may also lose its masses if all are
    /// equal, and that mass is returned. A kind without a search tree is sorted with `scratch_tree`.
    fn copy_sorted(
        &mut self,
        kind: Kind,
        source: &mut Particles,
        target: &mut Particles,
        scratch_tree: &mut Tree,
    ) -> Option<f64>;
}

/// The particles that a process can read on this rank.
#[derive(Clone)]
pub(crate) struct ParticleView<'a> {
    /// The owned particles and the ghosts.
    pub particles: &'a Particles,
    pub index_maps: PerKind<LocalIndexMap<'a>>,
    pub context: &'a NeighbourContext,
}

/// The methods that take `&mut self` are collective, except `shrink`. `owned` is always this rank's particles.
///
/// The engine holds a trait object, so a build that never constructs `MultiRank` links none of its code.
pub(crate) trait Strategy: ParticleSorter + Send + Sync {
    fn context(&self) -> &NeighbourContext;

    /// Starts a step: partitions the particles, and builds the trees of the gas and the clouds.
    fn build_trees(&mut self, owned: &Particles);

    /// Fits the trees to the sorted particles, and finds the gas around each cloud.
    fn find_neighbours(&mut self, owned: &Particles, backend: Backend);

    /// Updates the ghosts for [`Self::view`]. `owned` is unspecified until [`Self::end_read`].
    fn begin_read(&mut self, _owned: &mut Particles) {}

    fn view<'a>(&'a self, owned: &'a Particles) -> ParticleView<'a>;

    fn end_read(&mut self, _owned: &mut Particles) {}

    /// Fetches the ghosts that searches have requested. Returns whether any rank has requested some.
    fn fetch_requested_ghosts(&mut self) -> bool {
        false
    }

    /// Called by the thread that has filled `batch`, while the batch is in its cache.
    fn finish_batch(&self, _batch: &mut Batch, _blocks: &Blocks) {}

    /// Sends the changes in this rank's `proposed` batches to the owners of their particles.
    fn send_changes(&mut self, _proposed: &[Batch], _blocks: &Blocks) {}

    /// Sends the edits, after the last [`Self::send_changes`] of a round. `addition_offsets` are the numbers of
    /// particles that lower ranks add.
    fn send_edits(&mut self, _proposed: &[Batch], _blocks: &Blocks, _addition_offsets: PerKind<usize>) {}

    /// The proposals of all ranks for this rank's particles, sorted by block.
    fn received<'a>(&'a self, proposed: &'a [Batch]) -> &'a [Batch];

    /// Ends a round. `added_counts` are summed over all ranks.
    fn record_changes(&mut self, has_changed: PerKind<bool>, added_counts: PerKind<usize>);

    /// Frees the ghosts.
    fn shrink(&mut self) {}
}
