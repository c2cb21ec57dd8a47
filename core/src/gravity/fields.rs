//! The solver's results in tree order, and their division into tasks.

use core::ops::Range;

use crate::simd::Quad;
use crate::tree::{LEAF_SIZE, Tree};

/// Small, because a short substep has all its work in a few hundred leaves.
const LEAVES_PER_TASK: usize = 32;

/// The acceleration and the depth (the negated potential) for each slot of a leaf, in the frame's units.
pub(super) type LeafFields = [Quad; LEAF_SIZE];

/// The fields of the particles in a range of leaves, without the empty slots.
pub(super) struct Fields<'a> {
    tree: &'a Tree,
    pub leaves: Range<usize>,
    values: &'a mut [Quad],
}

impl<'a> Fields<'a> {
    /// `buffer` has one element for every particle in `tree`.
    pub fn new(tree: &'a Tree, leaves: Range<usize>, buffer: &'a mut [Quad]) -> Self {
        Self { tree, values: &mut buffer[tree.order_range(leaves.clone())], leaves }
    }

    #[inline]
    pub fn store(&mut self, leaf: usize, fields: &LeafFields) {
        let (offset, count) = (self.tree.order_range(self.leaves.start..leaf).len(), self.tree.members(leaf).len());
        self.values[offset..][..count].copy_from_slice(&fields[..count]);
    }

    /// Splits off the first `count` leaves, or as many as there are.
    pub fn split_off_front(&mut self, count: usize) -> Self {
        let leaves = self.leaves.start..self.leaves.end.min(self.leaves.start + count);
        self.leaves.start = leaves.end;
        let values = self.values.split_off_mut(..self.tree.order_range(leaves.clone()).len()).unwrap_or_default();
        Self { tree: self.tree, leaves, values }
    }

    pub fn into_tasks(self) -> Tasks<'a> {
        Tasks(self)
    }
}

pub(super) struct Tasks<'a>(Fields<'a>);

impl<'a> Iterator for Tasks<'a> {
    type Item = Fields<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        (!self.0.leaves.is_empty()).then(|| self.0.split_off_front(LEAVES_PER_TASK))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let count = self.0.leaves.len().div_ceil(LEAVES_PER_TASK);
        (count, Some(count))
    }
}

impl DoubleEndedIterator for Tasks<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let front = self.0.split_off_front(self.0.leaves.len().saturating_sub(LEAVES_PER_TASK));
        Some(core::mem::replace(&mut self.0, front)).filter(|back| !back.leaves.is_empty())
    }
}
