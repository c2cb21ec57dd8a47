//! The requests that end a run early, after the current step.

use std::fs;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::options::Options;

/// An iteration that is shorter than this is never treated as a suspension of the process.
const MIN_SUSPENSION: Duration = Duration::from_secs(60);

/// The cause of a run's stop before its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopCause {
    /// [`Options::stop`] was set.
    Request,
    /// A file named `stop` appeared in the run directory.
    StopFile,
    /// Another step might have exceeded [`Options::wall_time`].
    WallTime,
}

pub struct StopMonitor<'a> {
    stop_file: PathBuf,
    options: &'a Options,
    call_start: Instant,
    last_check: Instant,
    /// The longest wall time between two checks: a step with its output.
    max_iteration_time: Duration,
}

impl<'a> StopMonitor<'a> {
    /// The limit of the wall time counts from `call_start`.
    pub fn new(stop_file: PathBuf, options: &'a Options, call_start: Instant) -> Self {
        Self { stop_file, options, call_start, last_check: Instant::now(), max_iteration_time: Duration::ZERO }
    }

    /// Returns the cause if any rank requests a stop. Collective; call this once after each step.
    pub fn poll(&mut self) -> Option<StopCause> {
        let local_cause = self.poll_local().map(|cause| cause as usize);
        self.options
            .ranks
            .first_some(local_cause)
            .map(|cause| [StopCause::Request, StopCause::StopFile, StopCause::WallTime][cause])
    }

    fn poll_local(&mut self) -> Option<StopCause> {
        let now = Instant::now();
        let iteration_time = now - std::mem::replace(&mut self.last_check, now);
        // An iteration that is both long and far longer than all earlier ones included a suspension, which is unlikely
        // to recur.
        let max_plausible_time = if self.max_iteration_time.is_zero() {
            iteration_time
        } else {
            MIN_SUSPENSION.max(10 * self.max_iteration_time)
        };
        self.max_iteration_time = self.max_iteration_time.max(iteration_time.min(max_plausible_time));
        if self.options.is_stop_requested() {
            Some(StopCause::Request)
        } else if self.options.ranks.rank() == 0 && self.stop_file.exists() {
            _ = fs::remove_file(&self.stop_file);
            Some(StopCause::StopFile)
        } else {
            // Reserves one iteration for the next step, and one for the checkpoint after it.
            let required_time = now - self.call_start + 2 * self.max_iteration_time;
            self.options.wall_time.filter(|limit| required_time > *limit).map(|_| StopCause::WallTime)
        }
    }
}
