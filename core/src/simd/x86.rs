//! CPU feature detection for the x86 back ends.

/// Whether the CPU has all these features. Without the standard library there is no run-time detection, so the build's
/// target features decide.
macro_rules! cpu_has {
    ($($feature:tt),+) => {{
        #[cfg(feature = "std")]
        let is_supported = $(std::arch::is_x86_feature_detected!($feature))&&+;
        #[cfg(not(feature = "std"))]
        let is_supported = cfg!(all($(target_feature = $feature),+));
        is_supported
    }};
}

pub(super) use cpu_has;
