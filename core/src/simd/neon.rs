//! Four lanes with NEON.
//!
//! Eight lanes in pairs of registers would not leave enough registers for the M2L kernel's twenty accumulators.

#![allow(unsafe_code, reason = "intrinsics are unsafe even where the whole build targets them")]

use core::arch::aarch64::*;

use super::lanes::{Kernel, Lanes, Mask, Quad, Rows};
use super::operators::operators;

/// Not inlined, which keeps a kernel out of its callers as on the other back ends.
#[inline(never)]
pub(super) fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Vector>()
}

#[derive(Clone, Copy)]
struct Vector(float32x4_t);

/// Calls intrinsics that do not access memory.
macro_rules! neon {
    ($call:expr) => {
        // SAFETY: this module is compiled only for targets that have NEON.
        unsafe { $call }
    };
}

operators!(Vector, neon: Add add vaddq_f32, Sub sub vsubq_f32, Mul mul vmulq_f32, Div div vdivq_f32);

/// For each mask, the indices of the bytes of its set lanes.
static SET_BYTES: [[u8; 16]; 16] = {
    let mut table = [[0; 16]; 16];
    let mut mask = 1;
    while mask < 16 {
        let mut byte = 0;
        while byte < 16 {
            table[mask][byte] = if byte < 4 {
                4 * mask.trailing_zeros() as u8 + byte as u8
            } else {
                table[mask & (mask - 1)][byte - 4]
            };
            byte += 1;
        }
        mask += 1;
    }
    table
};

#[inline(always)]
fn pack_bytes(lanes: uint8x16_t, mask: Mask) -> uint8x16_t {
    // SAFETY: a row of the table has sixteen bytes; the instructions are available, as for `neon!`.
    unsafe { vqtbl1q_u8(lanes, vld1q_u8(SET_BYTES[mask as usize % 16].as_ptr())) }
}

#[inline(always)]
fn transpose([a, b, c, d]: [Vector; 4]) -> [Vector; 4] {
    neon!({
        let (ac, bd) = (vzipq_f32(a.0, c.0), vzipq_f32(b.0, d.0));
        let (low, high) = (vzipq_f32(ac.0, bd.0), vzipq_f32(ac.1, bd.1));
        [Vector(low.0), Vector(low.1), Vector(high.0), Vector(high.1)]
    })
}

/// The factor by which Newton's step improves an `estimate` of `1 / sqrt(value)`.
#[inline(always)]
fn compute_newton_factor(value: Vector, estimate: Vector) -> Vector {
    Vector(neon!(vrsqrtsq_f32((value * estimate).0, estimate.0)))
}

impl Lanes for Vector {
    const WIDTH: usize = 4;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self(neon!(vdupq_n_f32(value)))
    }

    #[inline(always)]
    fn load(values: &[f32]) -> Self {
        // SAFETY: the slicing checks that four values exist.
        Self(unsafe { vld1q_f32(values[..4].as_ptr()) })
    }

    #[inline(always)]
    fn store(self, values: &mut [f32]) {
        // SAFETY: the slicing checks that the slice has space for four values.
        unsafe { vst1q_f32(values[..4].as_mut_ptr(), self.0) }
    }

    /// Transposes in registers: `ld4` does it while loading, but needs the four rows contiguous in memory.
    #[inline(always)]
    fn gather(rows: impl Rows, indices: &[u32]) -> [Self; 4] {
        let indices = &indices[..4];
        let load_row = |lane: usize| rows(indices[lane] as usize);
        transpose([
            Self::load(&load_row(0)),
            Self::load(&load_row(1)),
            Self::load(&load_row(2)),
            Self::load(&load_row(3)),
        ])
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(neon!(vfmaq_f32(term.0, self.0, factor.0)))
    }

    #[inline(always)]
    fn neg_mul_add(self, factor: Self, term: Self) -> Self {
        Self(neon!(vfmsq_f32(term.0, self.0, factor.0)))
    }

    /// Compares and selects, since neither `fmin` nor `fminnm` always gives `other` for a NaN.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(neon!(vbslq_f32(vcltq_f32(self.0, other.0), self.0, other.0)))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(neon!(vbslq_f32(vcgtq_f32(self.0, other.0), self.0, other.0)))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(neon!(vabsq_f32(self.0)))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(neon!(vsqrtq_f32(self.0)))
    }

    /// The estimate has only 8 bits, so it takes two of Newton's steps.
    #[inline(always)]
    fn twice_inverse_sqrt(self) -> Self {
        let initial = Self(neon!(vrsqrteq_f32(self.0)));
        let estimate = initial * compute_newton_factor(self, initial);
        (estimate + estimate) * compute_newton_factor(self, estimate)
    }

    /// NEON cannot collect one bit of each lane, so each lane keeps its own bit and the lanes are summed.
    #[inline(always)]
    fn less_than(self, other: Self) -> Mask {
        // SAFETY: the pointer is to four values; the instructions are available, as for `neon!`.
        unsafe { vaddvq_u32(vandq_u32(vcltq_f32(self.0, other.0), vld1q_u32([1, 2, 4, 8].as_ptr()))) }
    }

    #[inline(always)]
    fn horizontal_sums([a, b, c, d]: [Self; 4]) -> Quad {
        let mut sums = [0.0; 4];
        Self(neon!(vpaddq_f32(vpaddq_f32(a.0, b.0), vpaddq_f32(c.0, d.0)))).store(&mut sums);
        sums
    }

    #[inline(always)]
    fn pack(self, mask: Mask, packed: &mut [f32]) {
        Self(neon!(vreinterpretq_f32_u8(pack_bytes(vreinterpretq_u8_f32(self.0), mask)))).store(packed);
    }

    #[inline(always)]
    fn pack_indices(indices: &[u32], mask: Mask, packed: &mut [u32]) {
        // SAFETY: the slicing checks that both hold four values.
        unsafe {
            let indices = vld1q_u8(indices[..4].as_ptr().cast());
            vst1q_u8(packed[..4].as_mut_ptr().cast(), pack_bytes(indices, mask));
        }
    }
}
