//! The fast multipole method (FMM) of Dehnen 2002: a dual tree traversal, arranged for SIMD and threads.
//!
//! Two cells interact by M2L if the acceptance criterion holds. Otherwise the larger is split, and two leaves interact
//! by P2P. The traversal descends through the targets, and passes to each the sources that its parent has deferred.
//! Interactions are one-sided, but both cells of a pair reach the same decision, so momentum is conserved to rounding.

use super::acceptance::Extent;
use super::cells::Cells;
use super::expansion::Expansion;
use super::fields::{Fields, LeafFields};
use super::l2l::L2l;
use super::l2p::L2p;
use super::m2l::M2l;
use super::p2p::{P2p, PAIRS_PER_M2L};
use super::scratch::{InteractionLists, PathEntry, Scratch};
use crate::Backend;
use crate::simd::{Kernel, Lanes, Mask, splat4};

/// Beyond this opening angle, the error of the expansions is ten times that of the approximate rsqrt in P2P.
const MAX_PRECISE_THETA: f64 = 0.6;

/// Computes the fields in the leaves of `output`. `scratch.path` must be empty, or from the same `cells`.
pub(super) fn evaluate(backend: Backend, cells: &Cells, scratch: &mut Scratch, output: &mut Fields) {
    Traversal { backend, cells, scratch, output }.descend(0, 0);
}

struct Traversal<'a, 'b> {
    backend: Backend,
    cells: &'a Cells,
    scratch: &'a mut Scratch,
    output: &'a mut Fields<'b>,
}

impl Traversal<'_, '_> {
    /// Processes `target`, which is `depth` levels below the root, and its required descendants.
    fn descend(&mut self, target: usize, depth: usize) {
        let node = self.cells.tree.nodes[target];
        let Some(children) = node.children() else {
            let entry = self.visit(target, depth);
            return self.finish_leaf(node.leaves().start, &entry);
        };
        if self.scratch.path.get(depth).is_none_or(|entry| entry.target != target) {
            let entry = self.visit(target, depth);
            self.scratch.path.push(entry);
        }
        for child in children {
            if self.is_required(child) {
                self.descend(child, depth + 1);
            }
        }
    }

    /// Applies L2L from the parent, and M2L from the accepted among the sibling and the parent's deferred sources.
    /// Truncates the path to end with the parent.
    #[inline(always)]
    fn visit(&mut self, target: usize, depth: usize) -> PathEntry {
        let (backend, cells, Scratch { path, lists, batch }) = (self.backend, self.cells, &mut *self.scratch);
        let centre = cells.multipoles[target].centre();
        let (mut first_inherited, mut expansion) = (0, Expansion::default());
        lists.deferred.clear();
        path.truncate(depth);
        if let Some(parent) = path.last() {
            let first_child = cells.tree.nodes[parent.target].first_child;
            lists.deferred.set_len(parent.deferred_range.end);
            lists.deferred.push(first_child + u32::from(target == first_child as usize));
            first_inherited = parent.deferred_range.start;
            let offset = centre - cells.multipoles[parent.target].centre();
            expansion = backend.run(L2l { expansion: &parent.expansion, offset });
        }
        let first_deferred = lists.deferred.len();
        backend.run(BuildInteractionLists { cells, target, first_inherited, lists });
        let (softening_squared, sources) = (cells.multipoles[target].softening_squared(), &lists.accepted);
        backend.run(M2l::<true> { expansion: &mut expansion, centre, softening_squared, cells, sources });
        batch.work += PAIRS_PER_M2L * sources.len() as u64;
        PathEntry { target, deferred_range: first_deferred..lists.deferred.len(), expansion }
    }

    /// Applies L2P and P2P to the leaf with index `target`.
    fn finish_leaf(&mut self, target: usize, entry: &PathEntry) {
        let (backend, cells, Scratch { lists, batch, .. }) = (self.backend, self.cells, &mut *self.scratch);
        let fields = &mut LeafFields::default();
        backend.run(L2p { expansion: &entry.expansion, leaf: &cells.leaves[target], fields });
        let neighbours = lists.deferred[entry.deferred_range.clone()].iter();
        let neighbours = neighbours.map(|&node| cells.tree.nodes[node as usize].leaves().start);
        let allows_approximate_rsqrt = cells.theta > MAX_PRECISE_THETA;
        backend.run(P2p { cells, target, neighbours, allows_approximate_rsqrt, batch, fields });
        self.output.store(target, fields);
    }

    /// Whether `node` overlaps this task's leaves and has an active particle.
    fn is_required(&self, node: usize) -> bool {
        let leaves = self.cells.tree.nodes[node].leaves();
        let overlaps_task = leaves.end > self.output.leaves.start && leaves.start < self.output.leaves.end;
        overlaps_task && self.cells.extents[node].is_active()
    }
}

/// For benchmarks: the traversal without the kernels. Calls `report` with the length of each target's M2L interaction
/// list.
pub(super) fn traverse_without_kernels(
    backend: Backend,
    cells: &Cells,
    lists: &mut InteractionLists,
    report: &mut dyn FnMut(usize),
) {
    let mut stack = alloc::vec![(0, 0..0, None)];
    while let Some((target, inherited, sibling)) = stack.pop() {
        lists.deferred.set_len(inherited.end);
        sibling.into_iter().for_each(|sibling| lists.deferred.push(sibling));
        let first_deferred = lists.deferred.len();
        backend.run(BuildInteractionLists { cells, target, first_inherited: inherited.start, lists });
        report(lists.accepted.len());
        if let Some([first, second]) = cells.tree.nodes[target].children() {
            let deferred_range = first_deferred..lists.deferred.len();
            stack.extend([
                (second, deferred_range.clone(), Some(first as u32)),
                (first, deferred_range, Some(second as u32)),
            ]);
        }
    }
}

/// Classifies a target's inherited sources as accepted (M2L) or deferred, and opens those larger than the target.
struct BuildInteractionLists<'a> {
    cells: &'a Cells,
    target: usize,
    /// The start of the target's inherited sources in `lists.deferred`.
    first_inherited: usize,
    lists: &'a mut InteractionLists,
}

impl Kernel for BuildInteractionLists<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self {
            cells,
            target,
            first_inherited,
            lists: InteractionLists { deferred, pending, masks, opened, accepted },
        } = self;
        let extents = &cells.extents[..];
        let target_extent = [splat4::<V>(extents[target].sphere), splat4(extents[target].weights)];
        let target_radius = target_extent[0][3].max(V::splat(0.0));
        let softening_squared = V::splat(cells.softening_squared());

        accepted.clear();
        pending.clear();
        pending.extend_from_slice(&deferred[first_inherited..]);
        while !pending.is_empty() {
            pending.pad(0);
            opened.clear();
            let count = pending.len();
            let masks = &mut masks.reserve_tail(count)[..count.div_ceil(V::WIDTH)];
            for (first, vector_masks) in (0..).step_by(V::WIDTH).zip(&mut *masks) {
                let sources = &pending.padded()[first..];
                let source_extents @ [[.., signed_radius], _] = Extent::gather(extents, sources);
                let accepted_mask = cells.criterion.accepts(target_extent, source_extents, softening_squared);
                let mut larger_mask = target_radius.less_than(signed_radius);
                let valid_mask = V::prefix_mask(count - first);
                let tied_mask = valid_mask & !(accepted_mask | larger_mask | signed_radius.less_than(target_radius));
                if tied_mask != 0 {
                    larger_mask |= break_ties(tied_mask, sources, target, cells);
                }
                *vector_masks = [
                    accepted_mask & valid_mask,
                    !accepted_mask & larger_mask & valid_mask,
                    !accepted_mask & !larger_mask & valid_mask,
                ];
            }
            let outputs = [accepted.reserve_tail(count), opened.reserve_tail(count), deferred.reserve_tail(count)];
            let mut counts = [0; 3];
            for (sources, vector_masks) in pending.padded().chunks_exact(V::WIDTH).zip(masks) {
                for (list, &mask) in vector_masks.iter().enumerate() {
                    V::pack_indices(sources, mask, &mut outputs[list][counts[list]..]);
                    counts[list] += mask.count_ones() as usize;
                }
            }
            accepted.advance_len(counts[0]);
            opened.advance_len(counts[1]);
            deferred.advance_len(counts[2]);

            pending.clear();
            for (children, &node) in
                pending.reserve_tail(2 * opened.len()).as_chunks_mut().0.iter_mut().zip(opened.iter())
            {
                let first_child = cells.tree.nodes[node as usize].first_child;
                *children = [first_child, first_child + 1];
            }
            pending.advance_len(2 * opened.len());
        }
        accepted.pad(cells.padding_node());
    }
}

/// Whether [`BuildInteractionLists`] opens `source` if it is not accepted, as opposed to deferring it.
#[inline]
pub(super) fn should_open_source(cells: &Cells, target: usize, source: usize) -> bool {
    let (target_radius, signed_radius) =
        (Lanes::max(cells.extents[target].sphere[3], 0.0), cells.extents[source].sphere[3]);
    // The children of a remote cell may be missing, so only the sign of its radius tells whether it is a leaf.
    let can_split = signed_radius.is_sign_positive();
    let is_tied = !(target_radius < signed_radius || signed_radius < target_radius);
    if is_tied { can_split && wins_tie(cells, target, source) } else { target_radius < signed_radius }
}

/// Of two cells of equal size, as in lattices, the earlier in tree order counts as larger. A NaN radius also counts as
/// a tie, even for a leaf.
#[cold]
fn break_ties(tied_mask: Mask, sources: &[u32], target: usize, cells: &Cells) -> Mask {
    let is_larger = |source: usize| cells.tree.nodes[source].children().is_some() && wins_tie(cells, target, source);
    (0..Mask::BITS)
        .filter(|&lane| tied_mask >> lane & 1 == 1 && is_larger(sources[lane as usize] as usize))
        .map(|lane| 1 << lane)
        .sum()
}

fn wins_tie(cells: &Cells, target: usize, source: usize) -> bool {
    let [target, source] = [target, source].map(|node| cells.tree.nodes[node]);
    target.children().is_none() || source.first_leaf < target.first_leaf
}
