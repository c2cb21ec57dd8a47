//! Creates the nodes from the cuts that the build has recorded.

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::node::Node;
use crate::parallel;

/// Two children are laid out in parallel if both have more particles than this.
const PARALLEL_LAYOUT_THRESHOLD: usize = 1024;

/// For each cell that is laid out in parallel, the leaf count of its first child, which locates the nodes of the
/// second.
#[derive(Clone, Copy)]
pub(super) struct LeafCounts<'a>(pub &'a [AtomicU32]);

impl<'a> LeafCounts<'a> {
    pub fn required_len(particle_count: usize) -> usize {
        particle_count / PARALLEL_LAYOUT_THRESHOLD
    }

    /// The entry of the cell that begins at `start` and has `child_sizes`, if that cell is laid out in parallel. The
    /// cuts of two such cells are too far apart to map to one entry.
    pub fn get(self, start: usize, child_sizes: [usize; 2]) -> Option<&'a AtomicU32> {
        (child_sizes[0].min(child_sizes[1]) > PARALLEL_LAYOUT_THRESHOLD)
            .then(|| &self.0[(start + child_sizes[0]) / PARALLEL_LAYOUT_THRESHOLD])
    }
}

/// The nodes and leaves that are yet to be filled in.
pub(super) struct Layout<'a> {
    cuts: &'a [u32],
    leaf_counts: LeafCounts<'a>,
    nodes: &'a mut [Node],
    next_node: u32,
    leaf_starts: &'a mut [u32],
    next_leaf: u32,
}

impl<'a> Layout<'a> {
    /// Fills in `nodes` and `leaf_starts`. `cuts` has, in depth-first order, the particle count of each first child, or
    /// 0 for a leaf.
    pub fn fill(cuts: &'a [u32], leaf_counts: LeafCounts<'a>, nodes: &'a mut [Node], leaf_starts: &'a mut [u32]) {
        if let Some((root, nodes)) = nodes.split_first_mut() {
            *root =
                Self { cuts, leaf_counts, nodes, next_node: 1, leaf_starts, next_leaf: 0 }.add_cell(0, cuts.len(), 0);
        }
    }

    /// Creates the descendants of the cell whose `count` particles begin at `start` and whose cuts begin at index
    /// `cut`.
    fn add_cell(&mut self, start: usize, count: usize, cut: usize) -> Node {
        let (first_child, first_leaf) = (self.next_node, self.next_leaf);
        if count == 1 || self.cuts[cut] == 0 {
            self.split_off(0, 1).leaf_starts[0] = start as u32;
            return Node { first_child: 0, first_leaf, end_leaf: self.next_leaf };
        }
        let (children, first_count) = (self.split_off(2, 0).nodes, self.cuts[cut] as usize);
        let add_first = |layout: &mut Self| layout.add_cell(start, first_count, cut + 1);
        let add_second =
            |layout: &mut Self| layout.add_cell(start + first_count, count - first_count, cut + first_count);
        (children[0], children[1]) = match self.leaf_counts.get(start, [first_count, count - first_count]) {
            Some(leaf_count) => {
                let leaf_count = leaf_count.load(Relaxed) as usize;
                let mut front = self.split_off(2 * leaf_count - 2, leaf_count);
                parallel::join_with_affinity(|| add_first(&mut front), || add_second(self))
            }
            None => (add_first(self), add_second(self)),
        };
        Node { first_child, first_leaf, end_leaf: self.next_leaf }
    }

    /// Splits off the next `node_count` nodes and `leaf_count` leaves.
    #[inline(always)]
    fn split_off(&mut self, node_count: usize, leaf_count: usize) -> Self {
        let front = Self {
            nodes: self.nodes.split_off_mut(..node_count).expect("the build has counted the leaves"),
            leaf_starts: self.leaf_starts.split_off_mut(..leaf_count).expect("the build has counted the leaves"),
            ..*self
        };
        self.next_node += node_count as u32;
        self.next_leaf += leaf_count as u32;
        front
    }
}

/// Calls `visit` with the size of each leaf of a cell that has `count` particles and these `cuts`.
pub(super) fn visit_leaf_sizes(cuts: &[u32], count: usize, visit: &mut impl FnMut(usize)) {
    if count == 1 || cuts[0] == 0 {
        return visit(count);
    }
    let first_count = cuts[0] as usize;
    visit_leaf_sizes(&cuts[1..], first_count, visit);
    visit_leaf_sizes(&cuts[first_count..], count - first_count, visit);
}
