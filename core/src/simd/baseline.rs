//! The P2P kernel written directly in intrinsics, with all data in the L1 cache. No simulation uses it: it is the
//! baseline against which the benchmarks measure the generic kernel.

#![allow(unsafe_code, reason = "intrinsics that are chosen at run time")]

#[cfg(target_arch = "aarch64")]
use core::arch::aarch64::*;
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64::*;

use super::backend::{Backend, Instructions};

/// x, y, z and mass.
pub(crate) type Sources = [[f32; 1024]; 4];

/// Declares a function that gives the softened acceleration and depth of the potential at a point.
macro_rules! pair_loop {
    ($name:ident, $features:literal, $width:literal, $splat:ident, $load:ident, $store:ident, $add:ident, $sub:ident,
     $mul:ident, $mul_add:ident, $estimate:ident) => {
        #[target_feature(enable = $features)]
        fn $name(sources: &Sources, point: [f32; 3], softening_squared: f32) -> [f32; 4] {
            let [mut ax, mut ay, mut az, mut depth] = [$splat(0.0); 4];
            for first in (0..sources[0].len()).step_by($width) {
                // SAFETY: the slicing checks that a full vector exists.
                let load = |column: usize| unsafe { $load(sources[column][first..first + $width].as_ptr()) };
                let x = $sub(load(0), $splat(point[0]));
                let y = $sub(load(1), $splat(point[1]));
                let z = $sub(load(2), $splat(point[2]));
                let squared = $mul_add(z, z, $mul_add(y, y, $mul_add(x, x, $splat(softening_squared))));
                let estimate = $estimate(squared);
                // Newton's step, which gives -2 / r.
                let inverse = $mul(estimate, $mul_add($mul(squared, estimate), estimate, $splat(-3.0)));
                let over_r = $mul(load(3), inverse);
                let over_r3 = $mul(over_r, $mul(inverse, inverse));
                (ax, ay, az) = ($mul_add(x, over_r3, ax), $mul_add(y, over_r3, ay), $mul_add(z, over_r3, az));
                depth = $add(depth, over_r);
            }
            let sum_lanes = |vector| {
                let mut lanes = [0.0f32; $width];
                // SAFETY: `lanes` has the length of a vector.
                unsafe { $store(lanes.as_mut_ptr(), vector) };
                lanes.iter().sum::<f32>()
            };
            [sum_lanes(ax) / -8.0, sum_lanes(ay) / -8.0, sum_lanes(az) / -8.0, sum_lanes(depth) / -2.0]
        }
    };
}

#[cfg(target_arch = "x86_64")]
#[inline]
#[target_feature(enable = "sse2")]
fn mul_add_unfused(a: __m128, b: __m128, c: __m128) -> __m128 {
    _mm_add_ps(_mm_mul_ps(a, b), c)
}

#[cfg(target_arch = "x86_64")]
pair_loop! { sse2, "sse2", 4, _mm_set1_ps, _mm_loadu_ps, _mm_storeu_ps, _mm_add_ps, _mm_sub_ps,
_mm_mul_ps, mul_add_unfused, _mm_rsqrt_ps }
#[cfg(target_arch = "x86_64")]
pair_loop! { avx2, "avx2,fma", 8, _mm256_set1_ps, _mm256_loadu_ps, _mm256_storeu_ps, _mm256_add_ps, _mm256_sub_ps,
_mm256_mul_ps, _mm256_fmadd_ps, _mm256_rsqrt_ps }
#[cfg(target_arch = "x86_64")]
pair_loop! { avx512, "avx512f", 16, _mm512_set1_ps, _mm512_loadu_ps, _mm512_storeu_ps, _mm512_add_ps, _mm512_sub_ps,
_mm512_mul_ps, _mm512_fmadd_ps, _mm512_rsqrt14_ps }

#[cfg(target_arch = "aarch64")]
#[inline]
#[target_feature(enable = "neon")]
fn mul_add_fused(a: float32x4_t, b: float32x4_t, c: float32x4_t) -> float32x4_t {
    vfmaq_f32(c, a, b)
}

/// NEON's estimate has only 8 bits, so it needs one of Newton's steps more than the others.
#[cfg(target_arch = "aarch64")]
#[inline]
#[target_feature(enable = "neon")]
fn estimate_rsqrt(squared: float32x4_t) -> float32x4_t {
    let initial = vrsqrteq_f32(squared);
    vmulq_f32(initial, vrsqrtsq_f32(vmulq_f32(squared, initial), initial))
}

#[cfg(target_arch = "aarch64")]
pair_loop! { neon, "neon", 4, vdupq_n_f32, vld1q_f32, vst1q_f32, vaddq_f32, vsubq_f32,
vmulq_f32, mul_add_fused, estimate_rsqrt }

/// The loop in intrinsics with the instructions of `backend`, if there is one.
pub(crate) fn pair_loop(backend: Backend) -> Option<impl Fn(&Sources, [f32; 3], f32) -> [f32; 4]> {
    let function: unsafe fn(&Sources, [f32; 3], f32) -> [f32; 4] = match backend.0 {
        #[cfg(target_arch = "x86_64")]
        Instructions::Avx512(_) => avx512,
        #[cfg(target_arch = "x86_64")]
        Instructions::Avx2(_) => avx2,
        #[cfg(target_arch = "x86_64")]
        Instructions::Portable => sse2,
        #[cfg(target_arch = "aarch64")]
        Instructions::Neon | Instructions::Portable => neon,
        Instructions::Scalar => return None,
    };
    // SAFETY: a back end exists only if the CPU has its instructions. Every x86-64 has SSE2, and on Arm this module is
    // compiled only with NEON.
    Some(move |sources: &Sources, point, softening_squared| unsafe { function(sources, point, softening_squared) })
}
