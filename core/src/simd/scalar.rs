//! One lane with exactly rounded operations: the reference for the other back ends.

use super::lanes::{Lanes, Mask, Quad, Rows};

impl Lanes for f32 {
    const WIDTH: usize = 1;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        value
    }

    #[inline(always)]
    fn load(values: &[f32]) -> Self {
        values[0]
    }

    #[inline(always)]
    fn store(self, values: &mut [f32]) {
        values[0] = self;
    }

    #[inline(always)]
    fn gather(rows: impl Rows, indices: &[u32]) -> [Self; 4] {
        rows(indices[0] as usize)
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    #[inline(always)]
    fn neg_mul_add(self, factor: Self, term: Self) -> Self {
        term - self * factor
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    #[inline(always)]
    fn abs(self) -> Self {
        f32::abs(self)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        libm::sqrtf(self)
    }

    #[inline(always)]
    fn twice_inverse_sqrt(self) -> Self {
        2.0 / libm::sqrtf(self)
    }

    #[inline(always)]
    fn less_than(self, other: Self) -> Mask {
        (self < other).into()
    }

    #[inline(always)]
    fn horizontal_sums(vectors: [Self; 4]) -> Quad {
        vectors
    }
}
