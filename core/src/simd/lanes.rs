//! The operations that every back end provides, and the kernels that are written in them.

use core::ops::{Add, Div, Mul, Sub};

/// The widest back end's lane count.
pub(crate) const MAX_WIDTH: usize = 16;

/// Four values that [`Lanes::gather`] fetches together.
pub(crate) type Quad = [f32; 4];

/// One bit per lane, the first lane lowest.
pub(crate) type Mask = u32;

/// A loop that [`crate::Backend::run`] compiles for every back end.
pub(crate) trait Kernel {
    type Output;
    fn run<V: Lanes>(self) -> Self::Output;
}

/// A vector of `f32`. Slices must hold at least `WIDTH` values; the rest is ignored.
pub(crate) trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    const WIDTH: usize;
    /// Whether [`Self::approximate_rsqrt`] saves any time.
    const HAS_APPROXIMATE_RSQRT: bool = false;

    fn splat(value: f32) -> Self;
    fn load(values: &[f32]) -> Self;
    fn store(self, values: &mut [f32]);
    /// Fetches one row per lane, and turns each of its four columns into a vector.
    fn gather(rows: impl Rows, indices: &[u32]) -> [Self; 4];

    /// `self * factor + term`, fused where the hardware can.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// `term - self * factor`.
    fn neg_mul_add(self, factor: Self, term: Self) -> Self;
    /// The minimum, or `other` if either is NaN, as for [`Self::max`]. On CPUs other than x86, `portable` may give
    /// `self` or NaN instead.
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    /// `2 / sqrt(self)` to a few units in the last place. The factor saves Newton's step a multiplication.
    fn twice_inverse_sqrt(self) -> Self;

    /// `1 / sqrt(self)` to 4e-4 or better: the processor's estimate, without Newton's step.
    #[inline(always)]
    fn approximate_rsqrt(self) -> Self {
        self.twice_inverse_sqrt() * Self::splat(0.5)
    }

    /// The mask of the lanes in which `self < other`. A lane with a NaN is not set.
    fn less_than(self, other: Self) -> Mask;
    /// The sum over the lanes of each of four vectors.
    fn horizontal_sums(vectors: [Self; 4]) -> Quad;

    /// Writes the lanes in `mask` contiguously to `packed`. Up to `WIDTH` values of `packed` are overwritten.
    #[inline(always)]
    fn pack(self, mask: Mask, packed: &mut [f32]) {
        let mut values = [0.0; MAX_WIDTH];
        self.store(&mut values);
        pack_scalar(&values[..Self::WIDTH], mask, packed);
    }

    /// Like [`Self::pack`], for the indices that go with the lanes.
    #[inline(always)]
    fn pack_indices(indices: &[u32], mask: Mask, packed: &mut [u32]) {
        pack_scalar(&indices[..Self::WIDTH], mask, packed);
    }

    /// The mask of the first `count` lanes, or of all if there are fewer.
    #[inline(always)]
    fn prefix_mask(count: usize) -> Mask {
        (1 << count.min(Self::WIDTH)) - 1
    }

    /// The largest lane of each of four vectors.
    #[inline(always)]
    fn horizontal_maxima([a, b, c, d]: [Self; 4]) -> Quad {
        [a.horizontal_max(), b.horizontal_max(), c.horizontal_max(), d.horizontal_max()]
    }

    #[inline(always)]
    fn horizontal_max(self) -> f32 {
        let mut values = [0.0; MAX_WIDTH];
        self.store(&mut values);
        // A tree reduction, which compilers vectorise.
        for half in [8, 4, 2, 1] {
            for lane in 0..if half < Self::WIDTH { half } else { 0 } {
                values[lane] = Lanes::max(values[lane], values[lane + half]);
            }
        }
        values[0]
    }
}

/// Looks up a row for [`Lanes::gather`].
pub(crate) trait Rows: Fn(usize) -> Quad {}

impl<F: Fn(usize) -> Quad> Rows for F {}

#[inline(always)]
fn pack_scalar<T: Copy>(values: &[T], mask: Mask, packed: &mut [T]) {
    let packed = &mut packed[..values.len()];
    let mut count = 0;
    for (lane, &value) in values.iter().enumerate() {
        // Widths are powers of two, so the remainder costs nothing and avoids a bounds check.
        packed[count % values.len()] = value;
        count += (mask >> lane & 1) as usize;
    }
}
