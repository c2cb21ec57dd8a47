//! A node of the tree, and the limits on its leaves and its depth.

use core::ops::Range;

/// The maximum number of particles in a leaf: a multiple of every back end's vector width.
pub(crate) const LEAF_SIZE: usize = 16;

/// One value for each slot of a leaf. A slot holds one particle, or is empty.
pub(crate) type LeafColumn = [f32; LEAF_SIZE];

/// Leaves per task in loops that spend a few nanoseconds on each particle.
pub(crate) const LEAF_CHUNK: usize = 64;

/// From this depth on, cells are split at the median, which limits the depth to [`MAX_DEPTH`] for any arrangement of
/// particles.
pub(super) const MEDIAN_SPLIT_DEPTH: usize = 64;
pub(crate) const MAX_DEPTH: usize = MEDIAN_SPLIT_DEPTH + u32::BITS as usize;

#[derive(Clone, Copy, Default)]
pub(crate) struct Node {
    /// The second child follows the first, and both follow their parent. 0 marks a leaf.
    pub first_child: u32,
    pub first_leaf: u32,
    pub end_leaf: u32,
}

impl Node {
    #[inline]
    pub fn children(self) -> Option<[usize; 2]> {
        (self.first_child != 0).then_some([self.first_child as usize, self.first_child as usize + 1])
    }

    #[inline]
    pub fn leaves(self) -> Range<usize> {
        self.first_leaf as usize..self.end_leaf as usize
    }
}

/// The nodes that a depth-first traversal has yet to visit: at most one per level.
pub(super) struct NodeStack(heapless::Vec<u32, { MAX_DEPTH + 1 }>);

impl NodeStack {
    #[inline(always)]
    pub fn new() -> Self {
        Self(heapless::Vec::new())
    }

    #[inline(always)]
    pub fn push(&mut self, node: usize) {
        self.0.push(node as u32).expect("the tree's depth is at most MAX_DEPTH");
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        self.0.pop().map(|node| node as usize)
    }
}

/// The part of `leaves` for index `task`, if they are divided equally among `task_count` tasks.
pub(crate) fn select_task_leaves(leaves: Range<usize>, task: usize, task_count: usize) -> Range<usize> {
    let compute_start = |task: usize| leaves.start + (leaves.len() as u64 * task as u64 / task_count as u64) as usize;
    compute_start(task)..compute_start(task + 1)
}
