//! Sixteen lanes with AVX-512F.

#![allow(unsafe_code, reason = "intrinsics that are chosen at run time")]

use core::arch::x86_64::*;

use super::lanes::{Kernel, Lanes, Mask, Quad, Rows};
use super::operators::operators;
use super::x86::cpu_has;

/// A token that exists only if the CPU supports the instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Avx512(());

impl Avx512 {
    pub fn detect() -> Option<Self> {
        cpu_has!("avx512f", "avx2", "fma", "popcnt", "bmi1").then_some(Self(()))
    }

    #[inline]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "avx512f,avx2,fma,popcnt,bmi1")]
        fn run_kernel<K: Kernel>(kernel: K) -> K::Output {
            kernel.run::<Vector>()
        }
        // SAFETY: `self` exists only if `detect` found these features.
        unsafe { run_kernel(kernel) }
    }
}

#[derive(Clone, Copy)]
struct Vector(__m512);

/// Calls intrinsics that do not access memory.
macro_rules! avx512 {
    ($call:expr) => {
        // SAFETY: `Vector` is private, and reaches other code only through `Avx512::run`.
        unsafe { $call }
    };
}

operators!(Vector, avx512: Add add _mm512_add_ps, Sub sub _mm512_sub_ps, Mul mul _mm512_mul_ps, Div div _mm512_div_ps);

#[inline(always)]
fn load_four_rows([a, b, c, d]: [Quad; 4]) -> __m512 {
    // SAFETY: each pointer is to four floats; the instructions are available, as for `avx512!`.
    unsafe {
        let rows = _mm512_broadcast_f32x4(_mm_loadu_ps(a.as_ptr()));
        let rows = _mm512_insertf32x4::<1>(rows, _mm_loadu_ps(b.as_ptr()));
        let rows = _mm512_insertf32x4::<2>(rows, _mm_loadu_ps(c.as_ptr()));
        _mm512_insertf32x4::<3>(rows, _mm_loadu_ps(d.as_ptr()))
    }
}

/// Transposes the 4 x 4 matrix in each quarter.
#[inline(always)]
fn transpose([a, b, c, d]: [__m512; 4]) -> [Vector; 4] {
    avx512!({
        let (ab_low, ab_high) = (_mm512_unpacklo_ps(a, b), _mm512_unpackhi_ps(a, b));
        let (cd_low, cd_high) = (_mm512_unpacklo_ps(c, d), _mm512_unpackhi_ps(c, d));
        [
            Vector(_mm512_shuffle_ps::<0x44>(ab_low, cd_low)),
            Vector(_mm512_shuffle_ps::<0xee>(ab_low, cd_low)),
            Vector(_mm512_shuffle_ps::<0x44>(ab_high, cd_high)),
            Vector(_mm512_shuffle_ps::<0xee>(ab_high, cd_high)),
        ]
    })
}

impl Lanes for Vector {
    const WIDTH: usize = 16;
    const HAS_APPROXIMATE_RSQRT: bool = true;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self(avx512!(_mm512_set1_ps(value)))
    }

    #[inline(always)]
    fn load(values: &[f32]) -> Self {
        // SAFETY: the slicing checks that sixteen values exist.
        Self(unsafe { _mm512_loadu_ps(values[..16].as_ptr()) })
    }

    #[inline(always)]
    fn store(self, values: &mut [f32]) {
        // SAFETY: the slicing checks that the slice has space for sixteen values.
        unsafe { _mm512_storeu_ps(values[..16].as_mut_ptr(), self.0) }
    }

    #[inline(always)]
    fn gather(rows: impl Rows, indices: &[u32]) -> [Self; 4] {
        let indices = &indices[..16];
        let load_row = |lane: usize| rows(indices[lane] as usize);
        let mut groups = [Self::splat(0.0).0; 4];
        for (lane, group) in groups.iter_mut().enumerate() {
            *group = load_four_rows([load_row(lane), load_row(lane + 4), load_row(lane + 8), load_row(lane + 12)]);
        }
        transpose(groups)
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(avx512!(_mm512_fmadd_ps(self.0, factor.0, term.0)))
    }

    #[inline(always)]
    fn neg_mul_add(self, factor: Self, term: Self) -> Self {
        Self(avx512!(_mm512_fnmadd_ps(self.0, factor.0, term.0)))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(avx512!(_mm512_min_ps(self.0, other.0)))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(avx512!(_mm512_max_ps(self.0, other.0)))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(avx512!(_mm512_abs_ps(self.0)))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(avx512!(_mm512_sqrt_ps(self.0)))
    }

    #[inline(always)]
    fn twice_inverse_sqrt(self) -> Self {
        let estimate = self.approximate_rsqrt();
        estimate * (self * estimate).neg_mul_add(estimate, Self::splat(3.0))
    }

    #[inline(always)]
    fn approximate_rsqrt(self) -> Self {
        Self(avx512!(_mm512_rsqrt14_ps(self.0)))
    }

    #[inline(always)]
    fn less_than(self, other: Self) -> Mask {
        avx512!(_mm512_cmp_ps_mask::<_CMP_LT_OQ>(self.0, other.0)).into()
    }

    #[inline(always)]
    fn horizontal_sums([a, b, c, d]: [Self; 4]) -> Quad {
        let [a, b, c, d] = transpose([a.0, b.0, c.0, d.0]);
        let quarters = (a + b) + (c + d);
        let halves = quarters + Self(avx512!(_mm512_shuffle_f32x4::<0x4e>(quarters.0, quarters.0)));
        let mut sums = [0.0; 16];
        (halves + Self(avx512!(_mm512_shuffle_f32x4::<0xb1>(halves.0, halves.0)))).store(&mut sums);
        [sums[0], sums[1], sums[2], sums[3]]
    }

    /// Compresses in a register: the instruction that compresses into memory is very slow on AMD's Zen 4.
    #[inline(always)]
    fn pack(self, mask: Mask, packed: &mut [f32]) {
        Self(avx512!(_mm512_maskz_compress_ps(mask as u16, self.0))).store(packed);
    }

    #[inline(always)]
    fn pack_indices(indices: &[u32], mask: Mask, packed: &mut [u32]) {
        // SAFETY: the slicing checks that both hold sixteen values.
        unsafe {
            let indices = _mm512_loadu_si512(indices[..16].as_ptr().cast());
            _mm512_storeu_si512(packed[..16].as_mut_ptr().cast(), _mm512_maskz_compress_epi32(mask as u16, indices));
        }
    }
}
