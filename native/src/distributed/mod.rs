//! One run on several MPI ranks. Every decision that depends on the rank count is made in this module.
//!
//! Rank 0 is the root: only the root reads input files, writes output files and prints messages.

mod backend;
pub mod collectives;
#[cfg(feature = "mpi")]
mod communicator;
pub mod fingerprint;
mod launch;
mod report;
mod run_size;
pub mod traffic;
mod usage;
mod without_mpi;
#[cfg(feature = "mpi")]
mod world;

pub use backend::{broadcast_backend, describe_resources};
pub use launch::run_on_ranks;
pub use report::write_or_defer_report;
pub use run_size::check_run_size;
pub use usage::ResourceUsage;
