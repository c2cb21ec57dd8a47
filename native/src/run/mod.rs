//! Runs: check the input, evolve the particles and fill the run directory.

mod coincident_gas;
pub mod columns;
mod evolution;
mod history;
mod imported;
mod in_memory;
mod missing_phases;
mod outcome;
mod parameter_queries;
mod plan;
mod progress;
mod python_physics;
mod request;
mod resume;
mod scales;
mod start;
mod stop;
mod throughput;
mod unused_parameters;

use std::path::Path;
use std::time::Instant;

pub use evolution::Evolution;
pub use in_memory::RunInMemory;
pub use outcome::{Completion, Outcome, format_counts};
pub use plan::Run;
pub use request::Request;
pub use resume::restore;
pub use start::start;
pub use stop::StopCause;
pub use unused_parameters::is_effective;

use crate::error::Error;
use crate::options::Options;
use crate::threads::run_in_thread_pool;

/// Simulates a [`Run`], or plain [`Parameters`](trifid_core::Parameters), to the time `run.until`.
///
/// The run directory gets the parameters, the snapshots, the history, the checkpoints and finally the report.
pub fn run(run: impl Into<Run>, options: &Options) -> Result<Outcome, Error> {
    let (run, call_start) = (run.into(), Instant::now());
    run_in_thread_pool(options.threads, || start(run, options)?.finish(options, call_start)?.into_result())
}

/// Continues a run that was stopped or killed. `until`, such as `Some("5 Gyr")`, gives it a new end.
///
/// With the same SIMD back end, the result has the same bits as that of a run that was never stopped.
pub fn resume(directory: impl AsRef<Path>, until: Option<&str>, options: &Options) -> Result<Outcome, Error> {
    let (directory, call_start) = (directory.as_ref(), Instant::now());
    run_in_thread_pool(options.threads, || {
        restore(directory, until, options)?.finish(options, call_start)?.into_result()
    })
}
