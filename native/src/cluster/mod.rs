//! The resources that a launcher or a batch system grants this process: its rank, CPUs, memory and wall time.

pub mod cgroup;
mod cpus;
mod environment;
mod launcher;
pub mod processes;
pub mod time_limit;

pub use cpus::{detect_thread_count, log_idle_cpus};
pub use environment::Environment;
pub use launcher::{Rank, count_local_ranks, is_same_rank};
