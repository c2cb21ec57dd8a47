//! Moves particles between the ranks, so that each rank owns its range of every kind's global array.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::all::{Particles, with_stores};
use super::columns::Columns;
use super::kind::Kind;
use super::per_kind::PerKind;
use crate::comm::{GhostExchange, Ranks};

/// Changing one row in place takes about as long as copying this many.
const ROWS_PER_CHANGE: usize = 8;

impl Particles {
    /// Gives each rank its range. Before the call, the ranks may hold any numbers of particles, in rank order.
    pub(crate) fn redistribute(&mut self, ranks: Ranks) {
        self.redistribute_additions(ranks, PerKind::default());
    }

    /// Like [`Self::redistribute`], but the particles beyond each rank's `old_counts` follow the old ones of all ranks.
    pub(crate) fn redistribute_additions(&mut self, ranks: Ranks, old_counts: PerKind<usize>) {
        if ranks.is_distributed() {
            for (kind, &count) in self.counts().entries() {
                let segment_lengths = [old_counts[kind], count - old_counts[kind]];
                with_stores!(kind, store in self => rearrange(ranks, store, segment_lengths, 0, &BTreeMap::new()));
            }
        }
    }

    /// Removes the particles of one `kind` at these local `indices`, which must be in descending order. The last
    /// particle of the global array replaces each, and then the ranks own their ranges again.
    pub(crate) fn remove(&mut self, ranks: Ranks, kind: Kind, indices: impl Iterator<Item = usize>) {
        let count = self.bodies(kind).len();
        with_stores!(kind, store in self => remove_rows(ranks, store, count, indices));
    }
}

fn remove_rows<C: Columns>(ranks: Ranks, store: &mut C, local_count: usize, indices: impl Iterator<Item = usize>) {
    if !ranks.is_distributed() {
        return indices.for_each(|index| store.remove_row(index));
    }
    let removals = ranks.all_gather((local_count, Vec::from_iter(indices)));
    let global_count: usize = removals.iter().map(|(count, _)| count).sum();
    let (mut rank_start, mut remaining_count, mut origins) = (global_count, global_count, BTreeMap::new());
    for (count, indices) in removals.iter().rev() {
        rank_start -= count;
        for index in indices {
            remaining_count -= 1;
            let last = origins.remove(&remaining_count).unwrap_or(remaining_count);
            origins.insert(rank_start + index, last);
        }
    }
    rearrange(ranks, store, [0, local_count], global_count - remaining_count, &origins);
}

/// Consecutive rows of one rank that are also consecutive in the global array.
struct Segment {
    global_start: usize,
    rank: usize,
    local_start: usize,
}

/// Each rank has two segments of rows, and the global array consists of all first segments and then all second ones.
/// The array loses its last `removed_count` rows, and each index in `origins` gets the row from another index.
fn rearrange<C: Columns>(
    ranks: Ranks,
    store: &mut C,
    segment_lengths: [usize; 2],
    removed_count: usize,
    origins: &BTreeMap<usize, usize>,
) {
    let lengths_by_rank = ranks.all_gather(segment_lengths);
    let (mut segments, mut global_count) = (Vec::new(), 0);
    for part in 0..2 {
        for (rank, lengths) in lengths_by_rank.iter().enumerate().filter(|(_, lengths)| lengths[part] > 0) {
            segments.push(Segment { global_start: global_count, rank, local_start: part * lengths[0] });
            global_count += lengths[part];
        }
    }
    let partition = ranks.partition(global_count - removed_count);
    let ends = segments.iter().skip(1).map(|segment| segment.global_start).chain([global_count]);
    let is_on_its_owner = |(segment, end): (&Segment, usize)| {
        partition.locate(segment.global_start) == (segment.rank, segment.local_start)
            && partition.owner_of(end - 1) == segment.rank
    };
    if removed_count == 0 && segments.iter().zip(ends).all(is_on_its_owner) {
        return;
    }
    let (mut origins, segments) = (origins.range(partition.local_range()).peekable(), &segments);
    let requests = partition.local_range().map(move |index| {
        let index = origins.next_if(|(target, _)| **target == index).map_or(index, |(_, origin)| *origin);
        let segment = &segments[segments.partition_point(|segment| segment.global_start <= index) - 1];
        (segment.rank, segment.local_start + index - segment.global_start)
    });
    replace_rows(ranks, store, segment_lengths[0] + segment_lengths[1], requests);
}

/// Replaces the `local_count` rows of `store` by the requested ones, each given by its owner and its index there.
fn replace_rows<C: Columns>(
    ranks: Ranks,
    store: &mut C,
    local_count: usize,
    requests: impl ExactSizeIterator<Item = (usize, usize)> + Clone,
) {
    let (rank, max_change_count) = (ranks.rank(), requests.len() / ROWS_PER_CHANGE);
    let changes = requests.clone().enumerate().filter(|&(index, origin)| origin != (rank, index));
    let (changes, mut rows) = (Vec::from_iter(changes.take(max_change_count + 1)), C::default());
    // Both branches make the same collective calls, so each rank can choose independently.
    if changes.len() > max_change_count {
        rows.pull_from(store, &GhostExchange::from_requests(ranks, requests));
        *store = rows;
        return;
    }
    rows.pull_from(store, &GhostExchange::from_requests(ranks, changes.iter().map(|&(_, origin)| origin)));
    for (ghost, &(index, _)) in changes.iter().enumerate() {
        if index < local_count { store.set_row(index, rows.row(ghost)) } else { store.push_row(rows.row(ghost)) }
    }
    (requests.len()..local_count).rev().for_each(|index| store.remove_row(index));
}
