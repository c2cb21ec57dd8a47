//! The translation between local, owned and global indices of one kind of particle.

use core::ops::Range;

use crate::comm::{IS_DISTRIBUTION_SUPPORTED, Partition};
use crate::process::data::{GlobalIndex, LocalIndex, OwnedIndex};

/// Local indices ascend with the global ones, so a comparison of two indices gives the same result on every rank.
#[derive(Clone)]
pub(crate) struct LocalIndexMap<'a> {
    pub partition: Partition,
    pub first_owned: LocalIndex,
    /// The global index for each local index; or empty, if the global indices are consecutive from `offset`.
    global_indices: &'a [GlobalIndex],
    offset: usize,
}

impl<'a> LocalIndexMap<'a> {
    pub fn without_ghosts(partition: Partition) -> Self {
        Self { partition, first_owned: LocalIndex(0), global_indices: &[], offset: partition.local_range().start }
    }

    /// The map of a copy of all ranks' particles.
    pub(super) fn replicated(partition: Partition) -> Self {
        Self { partition, first_owned: LocalIndex(partition.local_range().start), global_indices: &[], offset: 0 }
    }

    /// `global_indices` must ascend, and include the owned particles.
    pub(super) fn with_ghosts(partition: Partition, global_indices: &'a [GlobalIndex]) -> Self {
        let first_owned = global_indices.partition_point(|index| index.get() < partition.local_range().start);
        Self { partition, first_owned: LocalIndex(first_owned), global_indices, offset: 0 }
    }

    /// The local indices of the particles that this rank owns.
    pub fn owned_range(&self) -> Range<usize> {
        self.first_owned.0..self.first_owned.0 + self.partition.local_range().len()
    }

    #[inline(always)]
    pub fn is_ghost(&self, index: LocalIndex) -> bool {
        IS_DISTRIBUTION_SUPPORTED && !self.owned_range().contains(&index.0)
    }

    #[inline(always)]
    pub fn to_global(&self, LocalIndex(index): LocalIndex) -> GlobalIndex {
        if IS_DISTRIBUTION_SUPPORTED {
            self.global_indices.get(index).copied().unwrap_or(GlobalIndex::new(index + self.offset))
        } else {
            GlobalIndex::new(index)
        }
    }

    /// The particle `index` must be owned or a ghost.
    pub fn to_local(&self, index: GlobalIndex) -> LocalIndex {
        LocalIndex(if IS_DISTRIBUTION_SUPPORTED && !self.global_indices.is_empty() {
            self.global_indices.partition_point(|&other| other < index)
        } else {
            index.get() - self.offset
        })
    }

    /// `None` if another rank owns the particle `index`.
    pub fn to_owned_index(&self, index: GlobalIndex) -> Option<OwnedIndex> {
        let range = self.partition.local_range();
        range.contains(&index.get()).then(|| OwnedIndex(index.get() - range.start))
    }

    #[inline(always)]
    pub fn owned_to_local(&self, index: OwnedIndex) -> LocalIndex {
        LocalIndex(self.first_owned.0 + index.0)
    }

    /// For a ghost, the result lies beyond the owned particles.
    #[inline(always)]
    pub fn local_to_owned(&self, index: LocalIndex) -> OwnedIndex {
        OwnedIndex(index.0.wrapping_sub(self.first_owned.0))
    }
}
