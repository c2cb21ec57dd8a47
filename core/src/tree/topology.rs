//! The tree's topology: the particles of each leaf, and the traversals of the nodes.

use alloc::vec::Vec;
use core::ops::Range;
use core::sync::atomic::AtomicU32;

use super::node::{Node, NodeStack};
use super::points::Point;
use super::subdomains::Subdomains;
use crate::Vec3;

#[derive(Default)]
pub(crate) struct Tree {
    /// The root comes first. Empty without particles.
    pub nodes: Vec<Node>,
    /// Particle indices, leaf by leaf.
    pub(super) order: Vec<u32>,
    /// The start of each leaf in `order`, followed by the end of the last.
    pub(super) leaf_starts: Vec<u32>,
    /// The build's scratch space, which is free for other uses between two builds.
    pub scratch: Vec<Point>,
    pub(super) leaf_counts: Vec<AtomicU32>,
    /// The position of one particle at the time of the build.
    pub(super) origin: Vec3,
    pub(super) subdomains: Option<Subdomains>,
}

impl Tree {
    pub fn leaf_count(&self) -> usize {
        self.nodes.first().map_or(0, |root| root.leaves().end)
    }

    /// All particle indices in tree order, which keeps spatial neighbours close together.
    pub fn order(&self) -> &[u32] {
        &self.order
    }

    /// Resets the order to the identity, after the caller has sorted the particles into tree order.
    pub fn renumber(&mut self) {
        (0..).zip(&mut self.order).for_each(|(position, index)| *index = position);
    }

    /// The indices of a leaf's particles.
    #[inline]
    pub fn members(&self, leaf: usize) -> &[u32] {
        self.range_members(leaf..leaf + 1)
    }

    #[inline]
    fn range_members(&self, leaves: Range<usize>) -> &[u32] {
        &self.order[self.order_range(leaves)]
    }

    /// The range of [`Self::order`] that `leaves` cover.
    #[inline]
    pub fn order_range(&self, leaves: Range<usize>) -> Range<usize> {
        self.leaf_starts[leaves.start] as usize..self.leaf_starts[leaves.end] as usize
    }

    /// The particles of each largest cell that has at most `max_leaves` leaves and starts within `leaves`.
    pub fn find_cells(&self, leaves: Range<usize>, max_leaves: usize) -> impl Iterator<Item = &[u32]> {
        let (mut stack, mut roots) = (NodeStack::new(), self.find_roots(leaves.clone()).iter());
        core::iter::from_fn(move || {
            loop {
                let node = self.nodes[stack.pop().or_else(|| roots.next().copied())?];
                match node.children() {
                    _ if node.leaves().end <= leaves.start || node.leaves().start >= leaves.end => {}
                    Some([first, second]) if node.leaves().len() > max_leaves => {
                        [second, first].into_iter().for_each(|child| stack.push(child));
                    }
                    _ if node.leaves().start < leaves.start => {}
                    _ => return Some(self.range_members(node.leaves())),
                }
            }
        })
    }

    /// The leaves that are reached through nodes for which `should_enter` holds, in tree order.
    #[inline(always)]
    pub fn search(&self, should_enter: impl FnMut(usize) -> bool) -> impl Iterator<Item = usize> {
        self.search_from(0, should_enter)
    }

    /// Like [`Self::search`], in the subtree of `root`.
    #[inline(always)]
    pub fn search_from(&self, root: usize, mut should_enter: impl FnMut(usize) -> bool) -> impl Iterator<Item = usize> {
        let mut stack = NodeStack::new();
        if !self.nodes.is_empty() {
            stack.push(root);
        }
        core::iter::from_fn(move || {
            let mut index = stack.pop()?;
            loop {
                if !should_enter(index) {
                    index = stack.pop()?;
                } else if let Some([first, second]) = self.nodes[index].children() {
                    stack.push(second);
                    index = first;
                } else {
                    return Some(self.nodes[index].leaves().start);
                }
            }
        })
    }
}
