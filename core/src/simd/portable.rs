//! Four lanes through `wide`: SSE2, NEON or WebAssembly's simd128, whichever the build targets.

use wide::f32x4;

use super::lanes::{Lanes, Mask, Quad, Rows};

impl Lanes for f32x4 {
    const WIDTH: usize = 4;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        f32x4::splat(value)
    }

    #[inline(always)]
    fn load(values: &[f32]) -> Self {
        let values = &values[..4];
        f32x4::from_array([values[0], values[1], values[2], values[3]])
    }

    #[inline(always)]
    fn store(self, values: &mut [f32]) {
        values[..4].copy_from_slice(self.as_array());
    }

    #[inline(always)]
    fn gather(rows: impl Rows, indices: &[u32]) -> [Self; 4] {
        let indices = &indices[..4];
        let load_row = |lane: usize| f32x4::from_array(rows(indices[lane] as usize));
        f32x4::transpose([load_row(0), load_row(1), load_row(2), load_row(3)])
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        f32x4::mul_add(self, factor, term)
    }

    #[inline(always)]
    fn neg_mul_add(self, factor: Self, term: Self) -> Self {
        self.mul_neg_add(factor, term)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.fast_min(other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.fast_max(other)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        f32x4::abs(self)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        f32x4::sqrt(self)
    }

    /// At four lanes, root and division are as fast as an estimate with Newton's step, and the same on every CPU.
    #[inline(always)]
    fn twice_inverse_sqrt(self) -> Self {
        f32x4::splat(2.0) / f32x4::sqrt(self)
    }

    #[inline(always)]
    fn less_than(self, other: Self) -> Mask {
        self.simd_lt(other).to_bitmask()
    }

    #[inline(always)]
    fn horizontal_sums(vectors: [Self; 4]) -> Quad {
        let [a, b, c, d] = f32x4::transpose(vectors);
        ((a + b) + (c + d)).to_array()
    }
}
