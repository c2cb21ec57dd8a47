//! The blocks of particles in which proposals are limited and applied.

use core::ops::Range;

use super::index::{GlobalIndex, OwnedIndex, ParticleKey};
use crate::comm::Partition;
use crate::particles::{Kind, PerKind};

/// The blocks of the particles that this rank owns, numbered kind after kind.
pub(crate) struct Blocks {
    pub partitions: PerKind<Partition>,
    /// The global index of the first owned particle of each kind.
    first_owned: PerKind<GlobalIndex>,
    /// The first block of each kind, followed by the total number of blocks.
    starts: [usize; Kind::COUNT + 1],
}

impl Blocks {
    pub fn new(partitions: PerKind<Partition>) -> Self {
        let mut starts = [0; _];
        for (number, partition) in partitions.iter().enumerate() {
            starts[number + 1] = starts[number] + partition.local_block_count();
        }
        let first_owned = partitions.map(|partition| GlobalIndex::new(partition.local_range().start));
        Self { partitions, first_owned, starts }
    }

    #[inline(always)]
    pub fn block_size(&self, kind: Kind) -> usize {
        self.partitions[kind].block_size()
    }

    pub fn count(&self) -> usize {
        self.starts[Kind::COUNT]
    }

    /// The numbers of the blocks of `kind`.
    pub fn range(&self, kind: Kind) -> Range<usize> {
        self.starts[kind as usize]..self.starts[kind as usize + 1]
    }

    /// This rank must own the particle `key`.
    #[inline(always)]
    pub fn to_owned_index(&self, key: ParticleKey) -> OwnedIndex {
        OwnedIndex(key.global_index().get() - self.first_owned.as_slice()[key.kind_number()].get())
    }

    /// The number of the block that holds the owned particle `key`.
    #[inline(always)]
    pub fn find_block(&self, key: ParticleKey) -> usize {
        let kind = key.kind_number();
        self.starts[kind] + (self.to_owned_index(key).0 >> self.partitions.as_slice()[kind].block_shift())
    }

    /// The key of the first particle in `block`, which is of this `kind`.
    pub fn first_key(&self, kind: Kind, block: usize) -> ParticleKey {
        let offset = (block - self.starts[kind as usize]) * self.block_size(kind);
        ParticleKey::new(kind, self.first_owned[kind]).offset_by(offset)
    }
}
