//! The upward pass, which gives each node a summary of its subtree.

use alloc::vec::Vec;

use super::node::{LEAF_CHUNK, Node};
use super::topology::Tree;
use crate::comm::Message;
use crate::parallel;

/// The three operations of an upward pass.
pub(super) struct UpwardPass<A, B, C> {
    /// Takes a leaf's index and its data, which it may fill in, and returns its summary.
    pub summarise_leaf: A,
    /// Combines the summaries of two siblings.
    pub merge: B,
    /// Converts a summary to the row that is stored for its node.
    pub to_row: C,
}

impl Tree {
    /// Computes the summary of every node. On a distributed tree this is collective, and covers the placeholders too.
    pub fn summarise<S: Copy + Default + Send + Message>(
        &self,
        summaries: &mut Vec<S>,
        summarise_leaf: impl Fn(usize) -> S + Sync,
        merge: impl Fn(&S, &S) -> S + Sync,
    ) {
        crate::scratch::resize_buffer(summaries, self.nodes.len());
        let no_data = &mut alloc::vec![(); self.leaf_count()];
        self.fill_and_summarise(no_data, summaries, |leaf, ()| summarise_leaf(leaf), merge, |summary| *summary);
    }

    /// Like [`Self::summarise`], but `summarise_leaf` also fills in `leaves`, and `rows` stores `to_row` of each
    /// summary.
    pub fn fill_and_summarise<L: Send, S: Copy + Send + Message, R: Send>(
        &self,
        leaves: &mut [L],
        rows: &mut [R],
        summarise_leaf: impl Fn(usize, &mut L) -> S + Sync,
        merge: impl Fn(&S, &S) -> S + Sync,
        to_row: impl Fn(&S) -> R + Sync,
    ) {
        self.run_upward_pass(&UpwardPass { summarise_leaf, merge, to_row }, leaves, rows);
    }

    #[inline(always)]
    pub(super) fn summarise_from_root<L: Send, S: Send, R: Send>(
        &self,
        pass: &UpwardPass<impl Fn(usize, &mut L) -> S + Sync, impl Fn(&S, &S) -> S + Sync, impl Fn(&S) -> R + Sync>,
        leaves: &mut [L],
        rows: &mut [R],
    ) {
        if let Some((root, descendants)) = rows[..self.nodes.len()].split_first_mut() {
            *root = (pass.to_row)(&self.summarise_subtree(pass, self.nodes[0], leaves, descendants));
        }
    }

    /// Returns the summary of `node`, and fills in the rows of its `descendants`. The rows are contiguous: the two
    /// children, the descendants of the first, then those of the second.
    pub(super) fn summarise_subtree<L: Send, S: Send, R: Send>(
        &self,
        pass: &UpwardPass<impl Fn(usize, &mut L) -> S + Sync, impl Fn(&S, &S) -> S + Sync, impl Fn(&S) -> R + Sync>,
        node: Node,
        leaves: &mut [L],
        descendants: &mut [R],
    ) -> S {
        let UpwardPass { summarise_leaf, merge, to_row } = pass;
        let Some(children) = node.children() else { return summarise_leaf(node.leaves().start, &mut leaves[0]) };
        let [first, second] = children.map(|child| self.nodes[child]);
        let (first_leaves, second_leaves) = leaves.split_at_mut(first.leaves().len());
        let (first_rows, second_rows) = descendants[2..].split_at_mut(2 * first.leaves().len() - 2);
        let mut summarise_first = || self.summarise_subtree(pass, first, first_leaves, first_rows);
        let mut summarise_second = || self.summarise_subtree(pass, second, second_leaves, second_rows);
        let (first, second) = if node.leaves().len() > LEAF_CHUNK {
            parallel::join_with_affinity(summarise_first, summarise_second)
        } else {
            (summarise_first(), summarise_second())
        };
        (descendants[0], descendants[1]) = (to_row(&first), to_row(&second));
        merge(&first, &second)
    }
}
