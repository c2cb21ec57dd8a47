//! The parameters that belong to the run as a whole, and to no process.

use crate::section;

section! {
    /// Length and seed of the run.
    pub(crate) struct RunParameters in "run" {
        /// Time at which the run ends.
        until: f64 = quantity(3000.0, "Myr", 0.0..=1e5),
        /// Seed of all random numbers. One seed and one SIMD back end give one result, on any number of threads.
        seed: u64 = count(1, 0..=i64::MAX as u64),
        /// The run stops once the absolute value of its relative energy error exceeds this limit; 0.1 is 10%. 0 sets no
        /// limit.
        energy_error_limit: f64 = number(0.1, 0.0..=1e3),
    }
}

section! {
    /// What is written to the output directory.
    pub(crate) struct OutputParameters in "output" {
        /// Simulated time between snapshots. The first and the last state are always written; 0 writes only those.
        snapshot_interval: f64 = quantity(100.0, "Myr", 0.0..=1e5),
        /// Wall-clock time between checkpoints. A run that is killed loses at most this much work. 0 writes one after
        /// every step.
        checkpoint_interval: f64 = quantity(10.0, "min", 0.0..=1e6),
        /// Whether to write `report.html` at the end of the run.
        report: bool = switch(true),
    }
}

section! {
    /// A record of the physics that a Python program has added, which cannot be stored in a file.
    pub(crate) struct PythonParameters in "python" {
        /// Number of external potentials that the Python program has added. The run cannot be continued with fewer,
        /// unless this value is lowered.
        potentials: usize = count(0, 0..=1_000_000),
        /// Number of processes that the Python program has added. The run cannot be continued with fewer, unless this
        /// value is lowered.
        processes: usize = count(0, 0..=1_000_000),
    }
}
