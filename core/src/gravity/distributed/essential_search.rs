//! Finds the remote cells of the locally essential tree.
//!
//! The search takes the same decisions as the force traversal, without the kernels. A pair whose source must be opened
//! but has no children on this rank is suspended. The next levels of all such sources are fetched in one round, and the
//! suspended pairs resume.

use alloc::vec::Vec;
use core::mem::take;
use core::ops::Range;

use super::essential_tree::EssentialTree;
use crate::Backend;
use crate::gravity::acceptance::Extent;
use crate::gravity::barnes_hut;
use crate::gravity::cells::Cells;
use crate::gravity::fmm::should_open_source;
use crate::gravity::p2m::P2m;
use crate::gravity::parameters::Method;
use crate::simd::{Kernel, Lanes, MAX_WIDTH, Mask};
use crate::tree::{BoundingBox, DomainDecomposition};

/// Fetches the cells that `method` needs. [`EssentialTree::detach`] must precede the next upward pass. Collective.
pub(super) fn fetch_essential_tree(
    essential_tree: &mut EssentialTree,
    cells: &mut Cells,
    domain: &DomainDecomposition,
    method: Method,
    backend: Backend,
) {
    essential_tree.begin_fetch(cells);
    let mut search = Search {
        local_leaves: cells.tree.local_leaves(),
        essential_tree,
        cells,
        backend,
        pending: Vec::new(),
        suspended: Vec::new(),
        requested: Vec::new(),
    };
    match method {
        Method::Dehnen => search.queue_siblings(0),
        Method::BarnesHut => search.local_leaves.clone().for_each(|leaf| search.search_for_leaf(leaf, 0)),
        Method::Direct if search.has_work(0) => search.open_all(0),
        Method::Direct => {}
    }
    loop {
        search.test_pending();
        if !domain.ranks.any(!search.requested.is_empty()) {
            break;
        }
        search.essential_tree.fetch_nodes(search.cells, domain, take(&mut search.requested), method == Method::Direct);
        for [target, source] in take(&mut search.suspended) {
            match method {
                Method::Dehnen => search.queue_pair(target as usize, source as usize),
                Method::BarnesHut => search.search_for_leaf(target as usize, source as usize),
                Method::Direct => {}
            }
        }
    }
    search.essential_tree.end_fetch(search.cells);
}

struct Search<'a> {
    essential_tree: &'a mut EssentialTree,
    cells: &'a mut Cells,
    backend: Backend,
    local_leaves: Range<usize>,
    /// The (target, source) pairs that the FMM search has yet to test.
    pending: Vec<[u32; 2]>,
    /// The (target, source) pairs whose source is among the `requested` nodes.
    suspended: Vec<[u32; 2]>,
    requested: Vec<usize>,
}

impl Search<'_> {
    #[inline]
    fn is_complete(&self, node: usize) -> bool {
        self.essential_tree.is_complete(node)
    }

    /// Whether `target` has an active particle and overlaps the local leaves.
    #[inline]
    fn has_work(&self, target: usize) -> bool {
        let leaves = self.cells.tree.nodes[target].leaves();
        leaves.start.max(self.local_leaves.start) < leaves.end.min(self.local_leaves.end)
            && self.cells.extents[target].is_active()
    }

    /// Visits the children of an incomplete `source`. If they are missing, requests them and suspends the pair.
    #[inline]
    fn open_source(&mut self, target: usize, source: usize, visit: impl Fn(&mut Self, usize)) {
        if let Some(children) = self.cells.tree.nodes[source].children() {
            children.into_iter().for_each(|child| visit(self, child));
            return self.essential_tree.propagate_completion(source, children);
        }
        self.requested.extend(self.essential_tree.mark_requested(source).then_some(source));
        if !self.is_complete(source) {
            self.suspended.push([target as u32, source as u32]);
        }
    }

    /// Queues each descendant of `node` with its sibling, as the FMM traversal pairs them.
    fn queue_siblings(&mut self, node: usize) {
        let needs_search = self.has_work(node) && !self.is_complete(node);
        if let Some([first, second]) = self.cells.tree.nodes[node].children().filter(|_| needs_search) {
            for (target, source) in [(first, second), (second, first)] {
                self.queue_pair(target, source);
                self.queue_siblings(target);
            }
        }
    }

    #[inline]
    fn queue_pair(&mut self, target: usize, source: usize) {
        self.pending.push([target as u32, source as u32]);
    }

    /// Tests the pending pairs, a vector at a time, until all are accepted, complete or suspended.
    fn test_pending(&mut self) {
        let mut pairs = [[0; MAX_WIDTH]; 2];
        while !self.pending.is_empty() {
            let mut count = 0;
            while count < MAX_WIDTH
                && let Some([target, source]) = self.pending.pop()
            {
                (pairs[0][count], pairs[1][count]) = (target, source);
                count += usize::from(!self.is_complete(source as usize) & self.has_work(target as usize));
            }
            let mut rejected = !self.backend.run(AcceptPairs { cells: self.cells, pairs: &pairs }) & ((1 << count) - 1);
            while rejected != 0 {
                let [target, source] = pairs.each_ref().map(|nodes| nodes[rejected.trailing_zeros() as usize] as usize);
                rejected &= rejected - 1;
                self.split_pair(target, source);
            }
        }
    }

    /// Splits the larger cell of a rejected pair.
    #[inline]
    fn split_pair(&mut self, target: usize, source: usize) {
        match self.cells.tree.nodes[target].children().filter(|_| !should_open_source(self.cells, target, source)) {
            Some(children) => children.into_iter().for_each(|child| self.queue_pair(child, source)),
            None if self.is_complete(source) => {}
            None => self.open_source(target, source, |search, child| search.queue_pair(target, child)),
        }
    }

    /// The Barnes-Hut search from `source` down. Its suspended pairs have the index of `leaf` as their target.
    fn search_for_leaf(&mut self, leaf: usize, source: usize) {
        if self.cells.leaves[leaf].active_mask != 0 {
            self.open_near_cells(leaf, &self.backend.run(P2m(&self.cells.leaves[leaf])).bounds, source);
        }
    }

    fn open_near_cells(&mut self, leaf: usize, bounds: &BoundingBox, source: usize) {
        if !self.is_complete(source) && !barnes_hut::is_far(self.cells, bounds, source) {
            self.open_source(leaf, source, |search, child| search.open_near_cells(leaf, bounds, child));
        }
    }

    fn open_all(&mut self, source: usize) {
        if !self.is_complete(source) {
            self.open_source(0, source, Self::open_all);
        }
    }
}

/// Returns the mask of the (target, source) pairs that pass the acceptance criterion.
struct AcceptPairs<'a> {
    cells: &'a Cells,
    pairs: &'a [[u32; MAX_WIDTH]; 2],
}

impl Kernel for AcceptPairs<'_> {
    type Output = Mask;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Mask {
        let Self { cells, pairs: [targets, sources] } = self;
        let mut accepted = 0;
        for first in (0..MAX_WIDTH).step_by(V::WIDTH) {
            let (target_extents, source_extents) = (
                Extent::gather::<V>(&cells.extents, &targets[first..]),
                Extent::gather(&cells.extents, &sources[first..]),
            );
            accepted |=
                cells.criterion.accepts(target_extents, source_extents, V::splat(cells.softening_squared())) << first;
        }
        accepted
    }
}
