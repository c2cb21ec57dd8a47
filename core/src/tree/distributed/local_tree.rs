//! A rank's local tree: the top tree, some subtrees, and an empty placeholder leaf for every other subdomain.
//!
//! The queries also accept a serial tree, which is one local subdomain. Without the feature `ranks` they are constant.

use alloc::vec::Vec;
use core::ops::Range;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::domain::DomainDecomposition;
use super::top_tree::TopTree;
use crate::comm::IS_DISTRIBUTION_SUPPORTED;
use crate::tree::node::Node;
use crate::tree::subdomains::Subdomains;
use crate::tree::topology::Tree;

impl Tree {
    /// Builds the local tree from the top tree of `domain`, and the cuts and members that `get_subtree` returns.
    ///
    /// This rank computes the `local` subdomains. Every subdomain must be local on some rank.
    pub fn assemble<'a, M: Iterator<Item = u32>>(
        &mut self,
        domain: &DomainDecomposition,
        local: Range<usize>,
        get_subtree: impl Fn(usize) -> Option<(&'a [u32], M)>,
    ) {
        self.nodes.clear();
        self.order.clear();
        self.leaf_starts.clear();
        self.leaf_starts.push(0);
        self.origin = domain.top_tree.origin;
        let mut roots = Vec::with_capacity(domain.subdomain_count());
        if domain.subdomain_count() > 0 {
            self.nodes.push(Node::default());
            self.add_top_node(&domain.top_tree, 0, 0, &mut roots, &get_subtree);
        }
        let placeholder_count = roots.iter().filter(|&&root| self.is_placeholder_node(root)).count();
        let is_requested = roots.iter().map(|_| AtomicBool::new(false)).collect();
        self.subdomains = Some(Subdomains { ranks: domain.ranks, roots, local, placeholder_count, is_requested });
    }

    /// Fills in `node` and its descendants from `top_node` of `top_tree`.
    fn add_top_node<'a, M: Iterator<Item = u32>>(
        &mut self,
        top_tree: &TopTree,
        top_node: usize,
        node: usize,
        roots: &mut Vec<usize>,
        get_subtree: &impl Fn(usize) -> Option<(&'a [u32], M)>,
    ) {
        let Some(children) = top_tree.nodes[top_node].children() else {
            roots.push(node);
            let Some((cuts, members)) = get_subtree(roots.len() - 1) else { return self.add_cell(node, &[], 0) };
            self.order.extend(members);
            return self.add_cell(node, cuts, cuts.len());
        };
        self.add_parent(node, |tree, side, child| {
            tree.add_top_node(top_tree, children[side], child, roots, get_subtree)
        });
    }

    /// Fills in `node` and its descendants from the `cuts` of a cell with `count` particles.
    fn add_cell(&mut self, node: usize, cuts: &[u32], count: usize) {
        if count <= 1 || cuts[0] == 0 {
            let leaf = self.leaf_starts.len() - 1;
            self.leaf_starts.push(self.leaf_starts[leaf] + count as u32);
            self.nodes[node] = Node { first_child: 0, first_leaf: leaf as u32, end_leaf: leaf as u32 + 1 };
            return;
        }
        let first_count = cuts[0] as usize;
        let sides = [(&cuts[1..], first_count), (&cuts[first_count..], count - first_count)];
        self.add_parent(node, |tree, side, child| tree.add_cell(child, sides[side].0, sides[side].1));
    }

    /// Appends the two children of `node`, and calls `add_child` with the side and the node index of each.
    fn add_parent(&mut self, node: usize, mut add_child: impl FnMut(&mut Self, usize, usize)) {
        let (first_child, first_leaf) = (self.nodes.len(), self.leaf_starts.len() as u32 - 1);
        self.nodes.extend([Node::default(); 2]);
        (0..2).for_each(|side| add_child(self, side, first_child + side));
        let end_leaf = self.leaf_starts.len() as u32 - 1;
        self.nodes[node] = Node { first_child: first_child as u32, first_leaf, end_leaf };
    }

    #[inline(always)]
    pub(super) fn subdomains(&self) -> Option<&Subdomains> {
        self.subdomains.as_ref().filter(|_| IS_DISTRIBUTION_SUPPORTED)
    }

    /// The root node of each subdomain.
    #[inline]
    pub fn subdomain_roots(&self) -> &[usize] {
        self.subdomains().map_or(&[0][..self.nodes.len().min(1)], |subdomains| &subdomains.roots)
    }

    /// Whether `leaf` represents a subdomain that this rank has not fetched.
    #[inline]
    pub fn is_placeholder(&self, leaf: usize) -> bool {
        IS_DISTRIBUTION_SUPPORTED && self.members(leaf).is_empty()
    }

    /// [`Self::is_placeholder`] for the `root` node of a subdomain.
    #[inline]
    pub(super) fn is_placeholder_node(&self, root: usize) -> bool {
        self.is_placeholder(self.nodes[root].leaves().start)
    }

    #[inline]
    pub fn placeholder_count(&self) -> usize {
        self.subdomains().map_or(0, |subdomains| subdomains.placeholder_count)
    }

    /// The subdomain that `leaf` belongs to or represents.
    pub fn find_subdomain(&self, leaf: usize) -> usize {
        self.subdomain_roots().partition_point(|&root| self.nodes[root].leaves().end <= leaf)
    }

    /// Requests the subdomain that the placeholder `leaf` represents.
    #[cold]
    pub fn request_leaf(&self, leaf: usize) {
        self.request_subdomain(self.find_subdomain(leaf));
    }

    pub fn request_subdomain(&self, subdomain: usize) {
        if let Some(subdomains) = self.subdomains() {
            subdomains.is_requested[subdomain].store(true, Relaxed);
        }
    }

    /// The subdomains that were requested since the last call, ascending.
    pub fn take_requests(&mut self) -> Vec<usize> {
        let flags = self.subdomains.iter_mut().flat_map(|subdomains| &mut subdomains.is_requested);
        flags.enumerate().filter_map(|(subdomain, flag)| core::mem::take(flag.get_mut()).then_some(subdomain)).collect()
    }

    /// The leaves that this rank computes.
    pub fn local_leaves(&self) -> Range<usize> {
        match self.subdomains().map(|subdomains| &subdomains.roots[subdomains.local.clone()]) {
            None => 0..self.leaf_count(),
            Some([]) => 0..0,
            Some(roots) => self.nodes[roots[0]].leaves().start..self.nodes[roots[roots.len() - 1]].leaves().end,
        }
    }

    /// The root nodes of the subdomains that contain any of `leaves`.
    pub fn find_roots(&self, leaves: Range<usize>) -> &[usize] {
        if leaves.is_empty() {
            return &[];
        }
        &self.subdomain_roots()[self.find_subdomain(leaves.start)..=self.find_subdomain(leaves.end - 1)]
    }
}
