//! Sums over a global array, which have the same bits on any number of ranks and threads.

use alloc::vec::Vec;
use core::ops::{Add, Range};

use super::collective::Ranks;
use super::encoding::Message;
use super::partition::Partition;
use crate::parallel;

/// A value that can be summed over ranks and threads.
pub(crate) trait Summand: Message + Add<Output = Self> + Copy + Default + Send + Sync {}

impl<T: Message + Add<Output = T> + Copy + Default + Send + Sync> Summand for T {}

impl Ranks {
    /// Sums `part` over the blocks of all ranks. `part` gets ranges of this rank's `count` local indices.
    pub(crate) fn sum<T: Summand>(self, count: usize, part: &(dyn Fn(Range<usize>) -> T + Sync)) -> T {
        self.sum_over_partition(self.partition(self.all_reduce_sum(count)), part)
    }

    /// [`Self::sum`] for a known `partition`, which saves one collective operation.
    pub(crate) fn sum_over_partition<T: Summand>(
        self,
        partition: Partition,
        part: &(dyn Fn(Range<usize>) -> T + Sync),
    ) -> T {
        self.sum_in_tasks(partition, parallel::CHUNK_SIZE.div_ceil(partition.block_size()), part)
    }

    /// Like [`Self::sum`], for callers that may be outside any thread pool, and must not start one.
    pub(crate) fn sum_without_threads<T: Summand>(self, count: usize, part: &(dyn Fn(Range<usize>) -> T + Sync)) -> T {
        self.sum_in_tasks(self.partition(self.all_reduce_sum(count)), usize::MAX, part)
    }

    fn sum_in_tasks<T: Summand>(
        self,
        partition: Partition,
        blocks_per_task: usize,
        part: &(dyn Fn(Range<usize>) -> T + Sync),
    ) -> T {
        if !self.is_distributed() {
            return parallel::sum(0..partition.local_block_count(), blocks_per_task, &|block| {
                part(partition.local_block(block))
            });
        }
        let mut sums: Vec<T> = alloc::vec![T::default(); partition.local_block_count()];
        parallel::for_each_mut(&mut sums, blocks_per_task, |block, sum| *sum = part(partition.local_block(block)));
        self.all_gather_concatenated(&mut sums);
        parallel::sum(0..sums.len(), usize::MAX, &|block| sums[block])
    }
}
