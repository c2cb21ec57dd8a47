//! The L2L kernel: local expansion to local expansion.

use super::expansion::Expansion;
use crate::Vec3;
use crate::simd::{Kernel, Lanes};

/// Translates `expansion` to a centre moved by `offset`. The arithmetic is scalar, but gains from the back end's
/// shuffles.
pub(super) struct L2l<'a> {
    pub expansion: &'a Expansion,
    pub offset: Vec3,
}

impl Kernel for L2l<'_> {
    type Output = Expansion;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Expansion {
        let (depth, [x, y, z], [xx, xy, xz, yy, yz, zz]) = self.expansion.evaluate_at(self.offset.to_f32());
        let [_, _, [_, _, xxx, xxy], fourth, fifth] = self.expansion.0;
        Expansion([[x, y, z, depth], [xx, xy, xz, yy], [yz, zz, xxx, xxy], fourth, fifth])
    }
}
