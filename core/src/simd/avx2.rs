//! Eight lanes with AVX2 and FMA.

#![allow(unsafe_code, reason = "intrinsics that are chosen at run time")]

use core::arch::x86_64::*;

use super::lanes::{Kernel, Lanes, Mask, Quad, Rows};
use super::operators::operators;
use super::x86::cpu_has;

/// A token that exists only if the CPU supports the instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        cpu_has!("avx2", "fma", "popcnt", "bmi1").then_some(Self(()))
    }

    #[inline]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "avx2,fma,popcnt,bmi1")]
        fn run_kernel<K: Kernel>(kernel: K) -> K::Output {
            kernel.run::<Vector>()
        }
        // SAFETY: `self` exists only if `detect` found these features.
        unsafe { run_kernel(kernel) }
    }
}

#[derive(Clone, Copy)]
struct Vector(__m256);

/// Calls intrinsics that do not access memory.
macro_rules! avx2 {
    ($call:expr) => {
        // SAFETY: `Vector` is private, and reaches other code only through `Avx2::run`.
        unsafe { $call }
    };
}

operators!(Vector, avx2: Add add _mm256_add_ps, Sub sub _mm256_sub_ps, Mul mul _mm256_mul_ps, Div div _mm256_div_ps);

/// For each mask, the indices of its set lanes, a byte each.
static SET_LANES: [u64; 256] = {
    let mut table = [0; 256];
    let mut mask = 1;
    while mask < 256 {
        table[mask] = table[mask & (mask - 1)] << 8 | mask.trailing_zeros() as u64;
        mask += 1;
    }
    table
};

#[inline(always)]
fn load_pack_permutation(mask: Mask) -> __m256i {
    avx2!(_mm256_cvtepu8_epi32(_mm_cvtsi64_si128(SET_LANES[mask as u8 as usize] as i64)))
}

#[inline(always)]
fn load_two_rows(low: Quad, high: Quad) -> __m256 {
    // SAFETY: each pointer is to four floats; the instructions are available, as for `avx2!`.
    unsafe { _mm256_loadu2_m128(high.as_ptr(), low.as_ptr()) }
}

/// Transposes the 4 x 4 matrix in each half.
#[inline(always)]
fn transpose([a, b, c, d]: [__m256; 4]) -> [Vector; 4] {
    avx2!({
        let (ab_low, ab_high) = (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
        let (cd_low, cd_high) = (_mm256_unpacklo_ps(c, d), _mm256_unpackhi_ps(c, d));
        [
            Vector(_mm256_shuffle_ps::<0x44>(ab_low, cd_low)),
            Vector(_mm256_shuffle_ps::<0xee>(ab_low, cd_low)),
            Vector(_mm256_shuffle_ps::<0x44>(ab_high, cd_high)),
            Vector(_mm256_shuffle_ps::<0xee>(ab_high, cd_high)),
        ]
    })
}

impl Lanes for Vector {
    const WIDTH: usize = 8;
    const HAS_APPROXIMATE_RSQRT: bool = true;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self(avx2!(_mm256_set1_ps(value)))
    }

    #[inline(always)]
    fn load(values: &[f32]) -> Self {
        // SAFETY: the slicing checks that eight values exist.
        Self(unsafe { _mm256_loadu_ps(values[..8].as_ptr()) })
    }

    #[inline(always)]
    fn store(self, values: &mut [f32]) {
        // SAFETY: the slicing checks that the slice has space for eight values.
        unsafe { _mm256_storeu_ps(values[..8].as_mut_ptr(), self.0) }
    }

    /// Plain loads and a transposition are faster than the gather instruction, which fetches one float at a time.
    #[inline(always)]
    fn gather(rows: impl Rows, indices: &[u32]) -> [Self; 4] {
        let indices = &indices[..8];
        let mut pairs = [Self::splat(0.0).0; 4];
        for (lane, pair) in pairs.iter_mut().enumerate() {
            *pair = load_two_rows(rows(indices[lane] as usize), rows(indices[lane + 4] as usize));
        }
        transpose(pairs)
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(avx2!(_mm256_fmadd_ps(self.0, factor.0, term.0)))
    }

    #[inline(always)]
    fn neg_mul_add(self, factor: Self, term: Self) -> Self {
        Self(avx2!(_mm256_fnmadd_ps(self.0, factor.0, term.0)))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(avx2!(_mm256_min_ps(self.0, other.0)))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(avx2!(_mm256_max_ps(self.0, other.0)))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(avx2!(_mm256_andnot_ps(_mm256_set1_ps(-0.0), self.0)))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(avx2!(_mm256_sqrt_ps(self.0)))
    }

    #[inline(always)]
    fn twice_inverse_sqrt(self) -> Self {
        let estimate = self.approximate_rsqrt();
        estimate * (self * estimate).neg_mul_add(estimate, Self::splat(3.0))
    }

    #[inline(always)]
    fn approximate_rsqrt(self) -> Self {
        Self(avx2!(_mm256_rsqrt_ps(self.0)))
    }

    #[inline(always)]
    fn less_than(self, other: Self) -> Mask {
        avx2!(_mm256_movemask_ps(_mm256_cmp_ps::<_CMP_LT_OQ>(self.0, other.0))) as Mask
    }

    #[inline(always)]
    fn horizontal_sums([a, b, c, d]: [Self; 4]) -> Quad {
        let [a, b, c, d] = transpose([a.0, b.0, c.0, d.0]);
        let halves = (a + b) + (c + d);
        let mut sums = [0.0; 8];
        (halves + Self(avx2!(_mm256_permute2f128_ps::<1>(halves.0, halves.0)))).store(&mut sums);
        [sums[0], sums[1], sums[2], sums[3]]
    }

    #[inline(always)]
    fn horizontal_maxima([a, b, c, d]: [Self; 4]) -> Quad {
        let [a, b, c, d] = transpose([a.0, b.0, c.0, d.0]);
        let halves = a.max(b).max(c.max(d));
        let mut maxima = [0.0; 8];
        halves.max(Self(avx2!(_mm256_permute2f128_ps::<1>(halves.0, halves.0)))).store(&mut maxima);
        [maxima[0], maxima[1], maxima[2], maxima[3]]
    }

    #[inline(always)]
    fn pack(self, mask: Mask, packed: &mut [f32]) {
        let permutation = load_pack_permutation(mask);
        Self(avx2!(_mm256_permutevar8x32_ps(self.0, permutation))).store(packed);
    }

    #[inline(always)]
    fn pack_indices(indices: &[u32], mask: Mask, packed: &mut [u32]) {
        // SAFETY: the slicing checks that both hold eight values.
        unsafe {
            let indices = _mm256_loadu_si256(indices[..8].as_ptr().cast());
            _mm256_storeu_si256(
                packed[..8].as_mut_ptr().cast(),
                _mm256_permutevar8x32_epi32(indices, load_pack_permutation(mask)),
            );
        }
    }
}
