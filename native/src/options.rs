//! The options that control how a call executes, as opposed to what it simulates.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use trifid_core::comm::Ranks;
use trifid_core::{Backend, Extensions};

use crate::messages::Messages;

/// The execution options of a call. By default a call is silent, uses all available CPUs and runs to the end.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The number of threads, from 1 to 1024; by default, one for each CPU that the process has been given. The
    /// result does not depend on it.
    pub threads: Option<usize>,
    /// The SIMD back end; by default, the one that the run has recorded, or else the fastest.
    pub simd: Option<Backend>,
    /// A run stops with a checkpoint before this much time has passed since the call.
    pub wall_time: Option<Duration>,
    /// While this is set, a run stops with a checkpoint after the current step. Another thread or a signal handler
    /// can set it. The library never clears it.
    pub stop: Arc<AtomicBool>,
    /// The destination of log messages, warnings and progress.
    pub messages: Messages,
    /// The program's own processes, potentials and forces. A new run gets those that its parameters name or, if they
    /// name none, all. A resumed run gets those that it had, and fails if one of them is missing here.
    pub extensions: Extensions,
    /// A new value of `run.energy_error_limit` for a resumed run; by default, the one that it had.
    pub energy_error_limit: Option<f64>,
    /// The MPI ranks of the run. Only the command line sets more than one.
    pub(crate) ranks: Ranks,
}

impl Options {
    /// The defaults, but with the command line's messages and progress bar on standard error.
    pub fn verbose() -> Self {
        Self { messages: Messages::Stderr, ..Self::default() }
    }

    pub(crate) fn is_stop_requested(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}
