//! The L2P kernel: local expansion to particles.

use super::expansion::Expansion;
use super::fields::LeafFields;
use super::leaf::Leaf;
use crate::simd::{Kernel, Lanes, load3};
use crate::tree::LEAF_SIZE;

/// Evaluates `expansion` at the particles of `leaf`, and overwrites `fields`.
pub(super) struct L2p<'a> {
    pub expansion: &'a Expansion,
    pub leaf: &'a Leaf,
    pub fields: &'a mut LeafFields,
}

impl Kernel for L2p<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let mut columns = [[0.0; LEAF_SIZE]; 4];
        for first in (0..LEAF_SIZE).step_by(V::WIDTH) {
            let (depth, [x, y, z], _) = self.expansion.evaluate_at(load3::<V>(&self.leaf.offset, first));
            for (column, vector) in columns.iter_mut().zip([x, y, z, depth]) {
                vector.store(&mut column[first..]);
            }
        }
        for (slot, field) in self.fields.iter_mut().enumerate() {
            *field = [columns[0][slot], columns[1][slot], columns[2][slot], columns[3][slot]];
        }
    }
}
