//! Direct summation over all pairs. The tree's leaves serve only to keep offsets small.

use super::cells::Cells;
use super::fields::{Fields, LeafFields};
use super::p2p::P2p;
use super::scratch::Scratch;
use crate::Backend;

/// Computes the fields in the leaves of `output`. `list_leaves` must yield all leaves in tree order.
pub(super) fn evaluate<I: Iterator<Item = usize>>(
    backend: Backend,
    cells: &Cells,
    scratch: &mut Scratch,
    output: &mut Fields,
    list_leaves: impl Fn() -> I,
) {
    for target in output.leaves.clone().filter(|&target| cells.leaves[target].active_mask != 0) {
        let (fields, batch) = (&mut LeafFields::default(), &mut *scratch.batch);
        let neighbours = list_leaves().filter(|&leaf| leaf != target);
        backend.run(P2p { cells, target, neighbours, allows_approximate_rsqrt: false, batch, fields });
        output.store(target, fields);
    }
}
