//! Run-time selection of the SIMD back end.

use alloc::format;
use core::fmt;
use core::str::FromStr;

use super::lanes::{Kernel, Lanes};
use crate::parameters::error::ParameterError;
use crate::parameters::suggestions::find_nearest;

/// A set of SIMD instructions that this CPU has.
///
/// Parse one from `auto`, `avx512`, `avx2`, `neon`, `portable` or `scalar`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Backend(pub(super) Instructions);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Instructions {
    #[cfg(target_arch = "x86_64")]
    Avx512(super::avx512::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(super::avx2::Avx2),
    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
    Neon,
    Portable,
    Scalar,
}

impl Backend {
    /// No SIMD: the reference for the others.
    pub const SCALAR: Self = Self(Instructions::Scalar);

    /// The back ends that this CPU can run, the widest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let instructions = [
            #[cfg(target_arch = "x86_64")]
            super::avx512::Avx512::detect().map(Instructions::Avx512),
            #[cfg(target_arch = "x86_64")]
            super::avx2::Avx2::detect().map(Instructions::Avx2),
            #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
            Some(Instructions::Neon),
            Some(Instructions::Portable),
            Some(Instructions::Scalar),
        ];
        instructions.into_iter().flatten().map(Self)
    }

    /// The widest back end that this CPU can run.
    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self::SCALAR)
    }

    fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2(_) => "avx2",
            #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
            Instructions::Neon => "neon",
            Instructions::Portable => "portable",
            Instructions::Scalar => "scalar",
        }
    }

    #[inline]
    pub(crate) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        /// Not inlined, so that the portable and scalar versions of a kernel do not bloat its callers.
        #[inline(never)]
        fn run_kernel<V: Lanes, K: Kernel>(kernel: K) -> K::Output {
            kernel.run::<V>()
        }
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512(cpu) => cpu.run(kernel),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2(cpu) => cpu.run(kernel),
            #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
            Instructions::Neon => super::neon::run(kernel),
            Instructions::Portable => run_kernel::<wide::f32x4, K>(kernel),
            Instructions::Scalar => run_kernel::<f32, K>(kernel),
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Backend {
    type Err = ParameterError;

    fn from_str(text: &str) -> Result<Self, ParameterError> {
        const NAMES: [&str; 6] = ["auto", "avx512", "avx2", "neon", "portable", "scalar"];
        let name = find_nearest(text, NAMES);
        let problem = if name.eq_ignore_ascii_case(text) {
            match Self::available().find(|backend| name == "auto" || name == backend.name()) {
                Some(backend) => return Ok(backend),
                None => format!("this CPU does not have {name}; its best is {}", Self::best()),
            }
        } else {
            format!("`{text}` is not one of {}; the nearest is `{name}`", NAMES.join(", "))
        };
        Err(ParameterError::bad_value("simd", problem))
    }
}
