//! Global indices over the particles of all kinds and all ranks.

use core::ops::Range;

use super::kind::Kind;
use super::per_kind::PerKind;
use crate::comm::Ranks;

/// Translates between global and local indices.
///
/// Global indices run over the kinds in turn, and within a kind over the ranks in turn. Local indices run over this
/// rank's particles alone, in the same order.
#[derive(Clone, Default)]
pub(crate) struct GlobalIndexMap {
    /// The global indices of the particles of all ranks.
    global_ranges: PerKind<Range<usize>>,
    /// The global indices of this rank's particles.
    local_ranges: PerKind<Range<usize>>,
    /// The local index of this rank's first particle.
    local_starts: PerKind<usize>,
    /// If all particles are of one kind, that kind's entry of `local_ranges`, which allows a faster translation.
    single_range: Option<Range<usize>>,
}

const LAST_KIND: Kind = Kind::ALL[Kind::COUNT - 1];

impl GlobalIndexMap {
    /// `local_counts` are this rank's numbers of particles, which need not follow a `Partition`.
    pub fn new(ranks: Ranks, local_counts: PerKind<usize>) -> Self {
        let (mut global_counts, mut offsets, mut rank) = (local_counts, PerKind::default(), 0);
        ranks.all_reduce_in_place(&mut global_counts, |sums, next| {
            rank += 1;
            if rank == ranks.rank() {
                offsets = *sums;
            }
            *sums = PerKind::from_fn(|kind| sums[kind] + next[kind]);
        });
        Self::from_counts(global_counts, offsets, local_counts)
    }

    /// The map of one array, of which this rank has `local_count` items.
    pub fn from_single_array(ranks: Ranks, local_count: usize) -> Self {
        Self::new(ranks, PerKind::from_fn(|kind| if kind == Kind::ALL[0] { local_count } else { 0 }))
    }

    /// `offsets` are the numbers of particles on lower ranks.
    pub fn from_counts(global_counts: PerKind<usize>, offsets: PerKind<usize>, local_counts: PerKind<usize>) -> Self {
        let sum_before = |counts: PerKind<usize>| PerKind::from_fn(|kind| counts.iter().take(kind as usize).sum());
        let starts: PerKind<usize> = sum_before(global_counts);
        let global_ranges = PerKind::from_fn(|kind| starts[kind]..starts[kind] + global_counts[kind]);
        let local_ranges =
            PerKind::from_fn(|kind| starts[kind] + offsets[kind]..starts[kind] + offsets[kind] + local_counts[kind]);
        let single_kind = Kind::ALL.iter().find(|&&kind| global_counts[kind] == global_ranges[LAST_KIND].end);
        let single_range = single_kind.map(|&kind| local_ranges[kind].clone());
        Self { global_ranges, local_ranges, local_starts: sum_before(local_counts), single_range }
    }

    pub fn global_count(&self) -> usize {
        self.global_ranges[LAST_KIND].end
    }

    pub fn local_count(&self) -> usize {
        self.local_starts[LAST_KIND] + self.local_ranges[LAST_KIND].len()
    }

    pub fn global_counts(&self) -> PerKind<usize> {
        self.global_ranges.each_ref().map(Range::len)
    }

    pub fn local_counts(&self) -> PerKind<usize> {
        self.local_ranges.each_ref().map(Range::len)
    }

    pub fn global_ranges(&self) -> &PerKind<Range<usize>> {
        &self.global_ranges
    }

    pub fn local_ranges(&self) -> &PerKind<Range<usize>> {
        &self.local_ranges
    }

    /// The global index of this rank's particle `local`. There is no branch on the kind, which a tree mixes at random.
    #[inline(always)]
    pub fn to_global(&self, local: usize) -> usize {
        if let Some(range) = &self.single_range {
            return range.start + local;
        }
        let kind = find_kind(self.local_starts, local);
        local - self.local_starts.as_slice()[kind] + self.local_ranges.as_slice()[kind].start
    }

    /// The local index of particle `global`, or `None` if another rank owns it.
    #[inline(always)]
    pub fn to_local(&self, global: usize) -> Option<usize> {
        Some(self.to_local_first(global)).filter(|&local| local < self.local_count())
    }

    /// The index of particle `global` in an order that has this rank's particles first, and then those of other ranks.
    #[inline(always)]
    pub fn to_local_first(&self, global: usize) -> usize {
        if let Some(range) = &self.single_range {
            let local = global.wrapping_sub(range.start);
            let remote = global + range.len() * usize::from(global < range.start);
            return core::hint::select_unpredictable(local < range.len(), local, remote);
        }
        let kind = find_kind(self.global_ranges.each_ref().map(|range| range.start), global);
        let (range, local_start) = (&self.local_ranges.as_slice()[kind], self.local_starts.as_slice()[kind]);
        let local_before = local_start + global.clamp(range.start, range.end) - range.start;
        let remote = self.local_count() + global - local_before;
        core::hint::select_unpredictable(range.contains(&global), local_before, remote)
    }
}

/// The position in `Kind::ALL` of the last kind that starts at or before `index`. The modulo avoids a bounds check.
#[inline(always)]
fn find_kind(starts: PerKind<usize>, index: usize) -> usize {
    starts.as_slice()[1..].iter().map(|&start| usize::from(index >= start)).sum::<usize>() % Kind::COUNT
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::{GlobalIndexMap, PerKind};

    #[test]
    fn local_particles_come_first_and_remote_ones_keep_their_order() {
        let pad = |counts: &[usize]| PerKind::from_fn(|kind| counts.get(kind as usize).copied().unwrap_or(0));
        let several_kinds = [pad(&[5, 0, 7, 3]), pad(&[1, 0, 4, 3]), pad(&[2, 0, 3])];
        let one_kind = |offset, count| [9, offset, count].map(|stars| pad(&[0, 0, stars]));
        for [global_counts, offsets, local_counts] in [several_kinds, one_kind(0, 4), one_kind(3, 4), one_kind(5, 0)] {
            let map = GlobalIndexMap::from_counts(global_counts, offsets, local_counts);
            let local = Vec::from_iter(map.local_ranges().iter().cloned().flatten());
            let remote = (0..map.global_count()).filter(|global| !local.contains(global));
            for (index, global) in local.iter().copied().chain(remote).enumerate() {
                assert_eq!(map.to_local_first(global), index);
                assert_eq!(map.to_local(global).map(|local| map.to_global(local)), local.get(index).copied());
            }
        }
    }
}
