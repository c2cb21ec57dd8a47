//! The lanes trait, its back ends, and the choice between them at run time.
//!
//! A kernel is written once, generic over [`Lanes`]. Everything that it calls with vectors must be
//! `#[inline(always)]`, and no closure may touch them: only inlined code gets the back end's instructions. Scalar
//! roots from `libm` stay outside, since they are SSE instructions, which stall among wider ones.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod backend;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon")))]
pub(crate) mod baseline;
mod lanes;
mod list;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon")))]
mod operators;
mod portable;
mod scalar;
#[cfg(test)]
mod tests;
mod vectors;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use backend::Backend;
pub(crate) use lanes::{Kernel, Lanes, MAX_WIDTH, Mask, Quad};
pub(crate) use list::PaddedList;
pub(crate) use vectors::{add3, dot, dot_add, load3, mul_add3, splat3, splat4, sub3};
