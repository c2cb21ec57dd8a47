//! The division of a global array into blocks, and of the blocks among the ranks.

use core::ops::Range;

/// A smaller block would not repay the overhead of a task.
const MIN_BLOCK_SIZE: usize = 256;
/// Larger blocks would leave too few for a thousand ranks.
const MAX_BLOCK_SIZE: usize = 16_384;
/// Between those limits, an array has at most this many blocks, and more than half as many.
const TARGET_BLOCK_COUNT: usize = 64;

/// The blocks of an array, and which rank owns each.
///
/// The blocks follow from the array's length alone. A sum goes first over each block and then over the blocks, so it
/// depends on neither the threads nor the ranks.
#[derive(Clone, Copy, Default)]
pub struct Partition {
    length: usize,
    /// The base-2 logarithm of the block size.
    shift: u32,
    /// The number of blocks that are divided equally. Any later blocks belong to the last rank.
    divided_block_count: usize,
    rank: usize,
    rank_count: usize,
}

impl Partition {
    /// The minimum size of any block but the last.
    pub(crate) const MIN_BLOCK_SIZE: usize = MIN_BLOCK_SIZE;

    pub(super) fn new(length: usize, rank: usize, rank_count: usize) -> Self {
        let size = length.div_ceil(TARGET_BLOCK_COUNT).next_power_of_two().clamp(MIN_BLOCK_SIZE, MAX_BLOCK_SIZE);
        Self { length, shift: size.ilog2(), divided_block_count: length.div_ceil(size).max(1), rank, rank_count }
    }

    /// The partition after `count` items are appended. The block size and the owners of the old items stay.
    pub(crate) fn grown_by(self, count: usize) -> Self {
        Self { length: self.length + count, ..self }
    }

    /// A partition with these blocks, all of which this rank owns.
    pub(crate) fn to_local(self) -> Self {
        Self { rank: 0, rank_count: 1, ..self }
    }

    /// The length of the global array.
    #[inline]
    pub fn global_count(self) -> usize {
        self.length
    }

    #[inline(always)]
    pub(crate) fn block_shift(self) -> u32 {
        self.shift
    }

    #[inline(always)]
    pub(crate) fn block_size(self) -> usize {
        1 << self.shift
    }

    /// The index at which a rank's items begin, or would begin if the array were long enough.
    #[inline]
    pub(crate) fn start_of(self, rank: usize) -> usize {
        ((self.divided_block_count as u64 * rank as u64).div_ceil(self.rank_count as u64) as usize) << self.shift
    }

    /// The global indices that this rank owns.
    #[inline]
    pub fn local_range(self) -> Range<usize> {
        let end = if self.rank + 1 == self.rank_count { self.length } else { self.start_of(self.rank + 1) };
        self.start_of(self.rank).min(self.length)..end.min(self.length)
    }

    /// The number of blocks that this rank owns.
    pub(crate) fn local_block_count(self) -> usize {
        self.local_range().len().div_ceil(self.block_size())
    }

    /// The local indices of the items in this rank's `block`.
    #[inline]
    pub(crate) fn local_block(self, block: usize) -> Range<usize> {
        block << self.shift..self.local_range().len().min((block + 1) << self.shift)
    }

    #[inline]
    pub(crate) fn owner_of(self, index: usize) -> usize {
        (((index >> self.shift) as u64 * self.rank_count as u64 / self.divided_block_count as u64) as usize)
            .min(self.rank_count - 1)
    }

    /// The rank that owns the item with this global `index`, and the item's local index there.
    #[inline]
    pub(crate) fn locate(self, index: usize) -> (usize, usize) {
        let owner = self.owner_of(index);
        (owner, index - self.start_of(owner))
    }

    /// [`Self::locate`] for many items. Most are local, and need no division.
    pub(crate) fn locate_all(self, indices: impl Iterator<Item = u32>) -> impl Iterator<Item = (usize, usize)> {
        let local = self.local_range();
        indices.map(move |index| match index as usize {
            index if local.contains(&index) => (self.rank, index - local.start),
            index => self.locate(index),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_item_has_one_owner_also_after_the_array_has_grown() {
        for (length, ranks) in [0, 1, 256, 257, 5000, 70_001].into_iter().flat_map(|n| [1, 2, 5, 300].map(|p| (n, p))) {
            for added in [0, 1, 3000] {
                let mut next = 0;
                for rank in 0..ranks {
                    let partition = Partition::new(length, rank, ranks).grown_by(added);
                    assert!(partition.local_range().all(|index| partition.locate(index) == (rank, index - next)));
                    assert!(partition.local_range().is_empty() || next % partition.block_size() == 0);
                    next += partition.local_range().len();
                }
                assert_eq!(next, length + added);
            }
        }
    }
}
