//! Encoders and decoders of Trifid's file formats. Only the feature `particle-files` accesses the file system, so the
//! native program and the browser share the other modules.
//!
//! The formats themselves are stable. This crate's interface is internal to Trifid, and any release may change it.

pub mod checkpoint;
#[cfg(feature = "particle-files")]
pub mod external;
mod hdf5;
pub mod parameter_file;
#[cfg(feature = "particle-files")]
pub mod particle_file;
pub mod snapshot;
pub mod study_file;
pub mod text;
pub mod version;

/// A configuration with a fixed seed, so that a property test runs the same `cases` every time.
#[cfg(test)]
fn make_seeded_config(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};

    Config { rng_seed: RngSeed::Fixed(1), cases, failure_persistence: None, ..Config::default() }
}
