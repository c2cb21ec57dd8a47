//! The parts of an evaluation that both strategies of the solver use.

use super::cells::Cells;
use super::fields::Fields;
use super::parameters::Method;
use super::scratch::Scratch;
use super::{barnes_hut, direct, fmm};
use crate::Backend;
use crate::scratch::grow_buffer;
use crate::simd::Quad;

/// Calls `compute` with a buffer for the field of every particle in the tree, and for `extra_count` more.
///
/// The buffer is the tree's scratch space, from which [`Cells::field`] reads the results.
#[inline(always)]
pub(super) fn with_field_buffer(cells: &mut Cells, extra_count: usize, compute: impl FnOnce(&Cells, &mut [Quad])) {
    let mut buffer = core::mem::take(&mut cells.tree.scratch);
    grow_buffer(&mut buffer, cells.tree.order().len() + extra_count);
    compute(cells, bytemuck::cast_slice_mut(&mut buffer));
    cells.tree.scratch = buffer;
}

/// Computes the fields at the active particles in the leaves of `output`.
pub(super) fn evaluate_task(
    method: Method,
    backend: Backend,
    cells: &Cells,
    scratch: &mut Scratch,
    output: &mut Fields,
) {
    match method {
        Method::Dehnen => fmm::evaluate(backend, cells, scratch, output),
        Method::BarnesHut => barnes_hut::evaluate(backend, cells, scratch, output),
        Method::Direct => direct::evaluate(backend, cells, scratch, output, || 0..cells.leaves.len()),
    }
}
