//! Ghosts: a rank's ghosts of items of a global array, and the exchanges between the ghosts and their owners.

use alloc::vec::Vec;
use core::ops::Range;

use super::collective::Ranks;
use super::encoding::{Decode, Encode, Message};

/// A rank indexes its ghosts in the order of its requests. It may have ghosts of its local items too.
#[derive(Default)]
pub(crate) struct GhostExchange {
    pub ranks: Ranks,
    /// For each rank, the indices of the local items of which that rank has ghosts.
    pub sent: Vec<Vec<u32>>,
    /// For each rank, the indices of the ghosts that come from it, in the order of its `sent` list.
    pub ghosts: Vec<Vec<u32>>,
    ghost_count: usize,
    /// Whether the local items that this rank has requested have consecutive indices.
    are_local_items_consecutive: bool,
    /// The lengths of each rank's `sent` and `ghosts` lists before the last call of `extend`.
    old_lengths: Vec<[usize; 2]>,
}

impl GhostExchange {
    /// An exchange without ghosts. This is not collective.
    pub fn new(ranks: Ranks) -> Self {
        let lists = alloc::vec![Vec::new(); ranks.count()];
        Self {
            ranks,
            sent: lists.clone(),
            ghosts: lists,
            ghost_count: 0,
            are_local_items_consecutive: false,
            old_lengths: Vec::new(),
        }
    }

    /// An exchange with a ghost for each request, which gives an item's owner and its local index there.
    pub fn from_requests(ranks: Ranks, requests: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut exchange = Self::new(ranks);
        exchange.extend(requests);
        exchange
    }

    /// Adds a ghost for each request.
    pub fn extend(&mut self, requests: impl Iterator<Item = (usize, usize)>) {
        let (ranks, local_rank) = (self.ranks, self.ranks.rank());
        self.old_lengths =
            self.sent.iter().zip(&self.ghosts).map(|(sent, ghosts)| [sent.len(), ghosts.len()]).collect();
        let remote_requests = requests.filter_map(|(owner, index)| {
            self.add_ghost_from(owner);
            if owner == local_rank {
                self.sent[local_rank].push(index as u32);
            }
            (owner != local_rank).then_some((owner, index as u32))
        });
        ranks.send_to_ranks(remote_requests).for_each(|(rank, index)| self.sent[rank].push(index));
        self.are_local_items_consecutive = self.sent[local_rank].is_sorted_by(|a, b| a + 1 == *b);
    }

    /// Adds a ghost without a request. The `owner` must append the item to its `sent` list itself.
    #[inline]
    pub fn add_ghost_from(&mut self, owner: usize) {
        self.ghosts[owner].push(self.ghost_count as u32);
        self.ghost_count += 1;
    }

    pub fn ghost_count(&self) -> usize {
        self.ghost_count
    }

    /// Sends the `value` of each local item, unless it is `None`, to the item's ghosts, for which `take` is called.
    pub fn pull<T: Message>(&self, value: impl Fn(usize) -> Option<T>, take: impl FnMut(usize, T)) {
        transfer_values(self.ranks, |rank| [&self.sent[rank], &self.ghosts[rank]], value, take);
    }

    /// [`Self::pull`] for only the ghosts that the last call of `extend` added.
    pub fn pull_new<T: Message>(&self, value: impl Fn(usize) -> Option<T>, take: impl FnMut(usize, T)) {
        let lists = |rank: usize| {
            [&self.sent[rank][self.old_lengths[rank][0]..], &self.ghosts[rank][self.old_lengths[rank][1]..]]
        };
        transfer_values(self.ranks, lists, value, take);
    }

    /// Fills in the `ghosts` that come from `rank`: from its `message`, or from the `local` items if it is this rank.
    pub fn unpack_from<T: Message + Copy>(&self, rank: usize, local: &[T], message: &mut &[u8], ghosts: &mut [T]) {
        if rank != self.ranks.rank() {
            self.ghosts[rank].iter().for_each(|&ghost| ghosts[ghost as usize] = T::decode(message));
        } else if let Some((first, items)) = self.find_consecutive_local_items() {
            ghosts[first..first + items.len()].copy_from_slice(&local[items]);
        } else {
            let pairs = self.ghosts[rank].iter().zip(&self.sent[rank]);
            pairs.for_each(|(&ghost, &item)| ghosts[ghost as usize] = local[item as usize]);
        }
    }

    /// The first ghost of a local item and the range of those items, if both ghosts and items are consecutive.
    fn find_consecutive_local_items(&self) -> Option<(usize, Range<usize>)> {
        let [items, ghosts] = [&self.sent, &self.ghosts].map(|lists| &lists[self.ranks.rank()]);
        let (first, last) = (*ghosts.first()? as usize, *ghosts.last()? as usize);
        (self.are_local_items_consecutive && last - first + 1 == ghosts.len())
            .then(|| (first, items[0] as usize..items[0] as usize + items.len()))
    }

    /// Fills `ghosts` with the `value` of every requested item.
    pub fn pull_all<T: Message + Copy + Default>(&self, value: impl Fn(usize) -> T, ghosts: &mut Vec<T>) {
        ghosts.resize(self.ghost_count, T::default());
        self.pull(|index| Some(value(index)), |ghost, value| ghosts[ghost] = value);
    }

    /// Sends the `value` of each ghost, unless it is `None`, to the owner, which calls `take` for its item.
    pub fn push<T: Message>(&self, value: impl Fn(usize) -> Option<T>, take: impl FnMut(usize, T)) {
        transfer_values(self.ranks, |rank| [&self.ghosts[rank], &self.sent[rank]], value, take);
    }
}

/// For each rank, `lists` gives the source indices of the values sent to it, and the target indices of those received.
fn transfer_values<'a, T: Message>(
    ranks: Ranks,
    lists: impl Fn(usize) -> [&'a [u32]; 2],
    value: impl Fn(usize) -> Option<T>,
    mut take: impl FnMut(usize, T),
) {
    let [sources, targets] = lists(ranks.rank());
    for (&source, &target) in sources.iter().zip(targets) {
        if let Some(value) = value(source as usize) {
            take(target as usize, value);
        }
    }
    let encode_message = |rank: usize| {
        let mut bytes = Vec::new();
        for (position, &source) in (0_u32..).zip(if rank == ranks.rank() { &[] } else { lists(rank)[0] }) {
            if let Some(value) = value(source as usize) {
                (position, value).encode(&mut bytes);
            }
        }
        bytes
    };
    for (rank, message) in ranks.all_to_all((0..ranks.count()).map(encode_message).collect()).into_iter().enumerate() {
        let (mut rest, [_, targets]) = (&message[..], lists(rank));
        while !rest.is_empty() {
            let (position, value) = <(u32, T)>::decode(&mut rest);
            take(targets[position as usize] as usize, value);
        }
    }
}
