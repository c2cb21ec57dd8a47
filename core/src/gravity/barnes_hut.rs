//! The tree code of Barnes & Hut 1986, with quadrupoles and one traversal for all particles of a leaf.

use super::cells::Cells;
use super::expansion::Expansion;
use super::fields::{Fields, LeafFields};
use super::m2l::M2l;
use super::p2m::P2m;
use super::p2p::{P2p, PAIRS_PER_M2L};
use super::scratch::Scratch;
use crate::tree::BoundingBox;
use crate::{Backend, Vec3};

/// Computes the fields in the leaves of `output`.
pub(super) fn evaluate(backend: Backend, cells: &Cells, scratch: &mut Scratch, output: &mut Fields) {
    let accepted = &mut scratch.lists.accepted;
    for target in output.leaves.clone().filter(|&target| cells.leaves[target].active_mask != 0) {
        let leaf = &cells.leaves[target];
        let bounds = backend.run(P2m(leaf)).bounds;
        accepted.clear();
        let must_open = |node: usize| {
            let is_far = is_far(cells, &bounds, node);
            if is_far {
                accepted.push(node as u32);
            }
            !is_far
        };
        let fields = &mut LeafFields::default();
        let neighbours = cells.tree.search(must_open).filter(|&leaf| leaf != target);
        backend.run(P2p {
            cells,
            target,
            neighbours,
            allows_approximate_rsqrt: false,
            batch: &mut scratch.batch,
            fields,
        });

        accepted.pad(cells.padding_node());
        scratch.batch.work += PAIRS_PER_M2L * accepted.len() as u64 * u64::from(leaf.active_mask.count_ones());
        for (slot, field) in fields.iter_mut().enumerate().filter(|(slot, _)| leaf.active_mask >> slot & 1 == 1) {
            let centre = leaf.centre + Vec3::from_f32(leaf.offset.each_ref().map(|column| column[slot]));
            let mut expansion = Expansion::default();
            let (softening_squared, sources) = (leaf.softening_squared, &*accepted);
            backend.run(M2l::<false> { expansion: &mut expansion, centre, softening_squared, cells, sources });
            field.iter_mut().zip(expansion.at_centre()).for_each(|(sum, term)| *sum += term);
        }
        output.store(target, fields);
    }
}

/// Whether `node` is accepted for all particles in the box `target`. A cell that contains the target never is, since
/// its critical radius exceeds the distance of all its particles.
#[inline(always)]
pub(super) fn is_far(cells: &Cells, target: &BoundingBox, node: usize) -> bool {
    let critical_radius = f64::from(cells.extents[node].sphere[3]) / cells.theta;
    target.distance_squared(&BoundingBox::from_point(cells.multipoles[node].centre()))
        > critical_radius * critical_radius
}
