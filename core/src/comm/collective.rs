//! The ranks of a run and their collective operations. On one rank, the reductions neither allocate nor copy.

use alloc::vec::Vec;

use super::communicator::Communicator;
use super::encoding::{Encode, Message};
use super::partition::Partition;

/// Whether this build can have several ranks. If not, the compiler drops all distributed code.
pub(crate) const IS_DISTRIBUTION_SUPPORTED: bool = cfg!(any(feature = "ranks", test));

/// The MPI ranks of a run. The default is this process alone.
#[derive(Clone, Copy, Default)]
pub struct Ranks(Option<&'static dyn Communicator>);

impl core::fmt::Debug for Ranks {
    fn fmt(&self, formatter: &mut core::fmt::Formatter) -> core::fmt::Result {
        write!(formatter, "rank {} of {}", self.rank(), self.count())
    }
}

impl Ranks {
    /// All ranks of this communicator.
    #[cfg(any(feature = "ranks", test))]
    pub fn new(communicator: &'static dyn Communicator) -> Self {
        Self((communicator.size() > 1).then_some(communicator))
    }

    #[inline(always)]
    fn communicator(self) -> Option<&'static dyn Communicator> {
        if IS_DISTRIBUTION_SUPPORTED { self.0 } else { None }
    }

    /// Whether there is more than one rank.
    #[inline(always)]
    pub fn is_distributed(self) -> bool {
        self.communicator().is_some()
    }

    /// Panics on several ranks, for an `operation` that needs all particles in one process.
    pub(crate) fn assert_single(self, operation: &str) {
        assert!(!self.is_distributed(), "{operation} needs a single rank, but the run has {}", self.count());
    }

    /// This rank's index, from 0.
    #[inline]
    pub fn rank(self) -> usize {
        self.communicator().map_or(0, Communicator::rank)
    }

    /// The number of ranks.
    #[inline]
    pub fn count(self) -> usize {
        self.communicator().map_or(1, Communicator::size)
    }

    /// The division among the ranks of a global array of this `length`. This is not collective.
    #[inline]
    pub fn partition(self, length: usize) -> Partition {
        Partition::new(length, self.rank(), self.count())
    }

    /// Replaces `local` by the value of rank 0, merged with the values of the other ranks in rank order.
    #[inline]
    pub fn all_reduce_in_place<T: Message>(self, local: &mut T, mut merge: impl FnMut(&mut T, T)) {
        let Some(communicator) = self.communicator() else { return };
        let mut bytes = Vec::new();
        local.encode(&mut bytes);
        let all = &mut &communicator.all_gather(&bytes)[..];
        *local = T::decode(all);
        (1..self.count()).for_each(|_| merge(local, T::decode(all)));
    }

    /// The values of all ranks, folded in rank order.
    #[inline]
    pub fn all_reduce<T: Message + Copy>(self, mut local: T, fold: impl Fn(T, T) -> T) -> T {
        self.all_reduce_in_place(&mut local, |all, next| *all = fold(*all, next));
        local
    }

    /// Whether `condition` is true on any rank.
    #[inline]
    pub fn any(self, condition: bool) -> bool {
        self.all_reduce(condition, |a, b| a | b)
    }

    /// The sum of all ranks' counts.
    #[inline]
    pub fn all_reduce_sum(self, count: usize) -> usize {
        self.all_reduce(count, |a, b| a + b)
    }

    /// The value of the first rank that has one.
    #[inline]
    pub fn first_some<T: Message>(self, mut local: Option<T>) -> Option<T> {
        self.all_reduce_in_place(&mut local, |first, next| *first = first.take().or(next));
        local
    }

    /// Replaces `local` by the concatenation of all ranks' lists.
    #[inline]
    pub fn all_gather_concatenated<T: Message>(self, local: &mut Vec<T>) {
        self.all_reduce_in_place(local, |all, mut next| all.append(&mut next));
    }

    /// The value of each rank.
    pub fn all_gather<T: Message>(self, local: T) -> Vec<T> {
        let mut all = alloc::vec![local];
        self.all_gather_concatenated(&mut all);
        all
    }

    /// Applies each rank's `advance` to a value in rank order. This takes one collective operation per rank.
    pub fn fold_sequentially<T: Message + Copy>(self, start: T, mut advance: impl FnMut(T) -> T) -> T {
        let apply_rank = |value, rank| self.first_some((rank == self.rank()).then(|| advance(value))).unwrap_or(value);
        (0..self.count()).fold(start, apply_rank)
    }

    /// Sends `outgoing[r]` to rank `r`, and returns the message received from each rank.
    pub fn all_to_all(self, outgoing: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        match self.communicator() {
            Some(communicator) => communicator.all_to_all(outgoing),
            None => outgoing,
        }
    }

    /// Sends each item to the rank paired with it, and returns the received items. One sender's items keep their order.
    pub(crate) fn send_to_ranks<T: Message>(self, items: impl IntoIterator<Item = (usize, T)>) -> ReceivedItems<T> {
        let mut outgoing = alloc::vec![Vec::new(); self.count()];
        items.into_iter().for_each(|(rank, item)| item.encode(&mut outgoing[rank]));
        ReceivedItems { messages: self.all_to_all(outgoing), rank: 0, offset: 0, item: core::marker::PhantomData }
    }
}

/// The items that a rank has received, each with its sender, in ascending order of the sender.
pub(crate) struct ReceivedItems<T> {
    messages: Vec<Vec<u8>>,
    rank: usize,
    offset: usize,
    item: core::marker::PhantomData<T>,
}

impl<T: Message> Iterator for ReceivedItems<T> {
    type Item = (usize, T);

    #[inline]
    fn next(&mut self) -> Option<(usize, T)> {
        while self.offset == self.messages.get(self.rank)?.len() {
            self.messages[self.rank] = Vec::new();
            (self.rank, self.offset) = (self.rank + 1, 0);
        }
        let message = &self.messages[self.rank];
        let mut rest = &message[self.offset..];
        let item = T::decode(&mut rest);
        self.offset = message.len() - rest.len();
        Some((self.rank, item))
    }
}
