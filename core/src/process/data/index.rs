//! The kinds of index of a particle or a site. On one rank, a particle's local, owned and global indices are equal.

use serde::{Deserialize, Serialize};

use crate::particles::Kind;

/// An index into the particles of one kind that a process can read on this rank: the owned ones and the ghosts.
///
/// The public API passes this as a `usize`.
#[derive(Clone, Copy)]
pub(crate) struct LocalIndex(pub usize);

/// An index into this rank's store of one kind, which holds no ghosts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct OwnedIndex(pub usize);

/// Identifies a particle among all of its kind, until all processes of the step have run.
///
/// Unlike an index, it can be stored by [`Process::sites`](crate::process::Process::sites) in any process, and compared
/// in `propose` with [`Step::global_index`](crate::process::Step::global_index). Global indices have the same order as
/// indices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct GlobalIndex(u32);

impl GlobalIndex {
    #[inline(always)]
    pub(in crate::process) const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline(always)]
    pub(in crate::process) fn get(self) -> usize {
        self.0 as usize
    }
}

/// A particle's kind in the high bits and its global index in the low bits. Proposals refer to particles by this key.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct ParticleKey(u32);

impl ParticleKey {
    const INDEX_BITS: u32 = u32::BITS - Kind::COUNT.next_power_of_two().ilog2();

    #[inline(always)]
    pub fn new(kind: Kind, index: GlobalIndex) -> Self {
        Self((kind as u32) << Self::INDEX_BITS | index.0)
    }

    /// The position of the particle's kind in `Kind::ALL`.
    #[inline(always)]
    pub fn kind_number(self) -> usize {
        (self.0 >> Self::INDEX_BITS) as usize
    }

    #[inline(always)]
    pub fn global_index(self) -> GlobalIndex {
        GlobalIndex(self.0 & ((1 << Self::INDEX_BITS) - 1))
    }

    /// The distance from `first`, an earlier particle of the same kind.
    #[inline(always)]
    pub fn offset_from(self, first: Self) -> usize {
        (self.0 - first.0) as usize
    }

    /// The key of the particle `offset` positions later.
    #[inline(always)]
    pub fn offset_by(self, offset: usize) -> Self {
        Self(self.0 + offset as u32)
    }
}

/// The position of a site in the list of all ranks' sites. In a conflict, the lower index wins.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct SiteIndex(pub usize);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_keeps_every_kind_and_the_largest_index() {
        let index = GlobalIndex::new((1 << ParticleKey::INDEX_BITS) - 1);
        for &kind in Kind::ALL {
            let key = ParticleKey::new(kind, index);
            assert_eq!((Kind::ALL[key.kind_number()], key.global_index()), (kind, index));
        }
    }
}
