//! The main loop of a run: takes the steps, and writes the output that is due after each.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use trifid_core::Simulation;
use trifid_core::comm::Ranks;
use trifid_core::simulation::Failure;
use trifid_core::units::{MYR, SECOND};
use trifid_formats::checkpoint::SavedRun;
use trifid_formats::parameter_file::ParameterFile;

use super::coincident_gas::CoincidentGasCheck;
use super::history::HistoryWriter;
use super::outcome::{Completion, Outcome};
use super::progress::Progress;
use super::stop::{StopCause, StopMonitor};
use crate::distributed::traffic::Traffic;
use crate::error::{Classify, Error};
use crate::messages::Messages;
use crate::numbers::format_rounded;
use crate::options::Options;
use crate::run_directory::locked::LockedDirectory;
use crate::run_directory::{checkpoints, hints};
use crate::{distributed, limits, report};

/// The clock for the timings of the processes. Only differences are taken, so all runs of a program can share it.
fn read_clock() -> f64 {
    static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);
    ORIGIN.elapsed().as_secs_f64()
}

/// A run that is set up, with its directory.
pub struct Evolution {
    pub(super) name: String,
    pub(super) parameter_file: ParameterFile,
    pub(super) start_time: f64,
    pub(super) simulation: Simulation,
    pub(super) directory: LockedDirectory,
    pub(super) history: HistoryWriter,
    /// Whether the checkpoint holds the current state and parameters.
    pub(super) is_saved: bool,
    /// The number of system steps in this call.
    pub(super) step_count: u64,
    /// The traffic of this rank in those steps.
    pub(super) traffic: Traffic,
}

impl Evolution {
    /// Runs to the end, or until a stop is requested. The wall time counts from `call_start`.
    pub fn finish(mut self, options: &Options, call_start: Instant) -> Result<Completion, Error> {
        let setup_time = call_start.elapsed();
        self.simulation.set_clock(read_clock);
        let stop = StopMonitor::new(self.directory.stop_path(), options, call_start);
        let until = format_rounded(self.simulation.parameters().until() / MYR);
        options.messages.log(format!("Running to {until} Myr into {}", self.directory.path().display()));
        let stopped_by = self.write_initial_output().and_then(|()| self.evolve(stop, &options.messages));
        let stopped_by =
            stopped_by.map_err(|error| hints::add_resume_hint(error, self.directory.path())).or_failed()?;
        if let Err(failure) = self.simulation.check_accuracy() {
            return Err(self.stop_inaccurate_run(&failure)).or_failed();
        }

        let is_report_due = stopped_by.is_none() && self.simulation.parameters().writes_report();
        let mut outcome = Outcome::new(&self.simulation, &self.directory, self.start_time, stopped_by, setup_time);
        outcome.traffic = self.traffic.average_per_step(options.ranks, self.step_count);
        // Frees the particles' memory for the report.
        drop(self.simulation);
        let report =
            is_report_due.then(|| write_report(options.ranks, self.directory.path(), &self.name, &options.messages));
        let report = report.transpose().map(|path| outcome.report = path.flatten());
        outcome.wall_time = call_start.elapsed();
        Ok(Completion { outcome, report: report.context("the run is complete, but has no report").or_failed() })
    }

    fn write_initial_output(&mut self) -> Result<()> {
        // The checkpoint is written first, because all other files can be regenerated from it.
        self.save_checkpoint()?;
        self.directory.write_parameters(&self.parameter_file)?;
        self.history.write_all(self.simulation.ranks())?;
        if self.directory.snapshot_count() == 0 {
            self.directory.write_snapshot(&mut self.simulation)?;
        }
        Ok(())
    }

    /// Writes the checkpoint, a snapshot and the report, which shows where the error came from.
    fn stop_inaccurate_run(&mut self, failure: &Failure) -> anyhow::Error {
        let saved = self.directory.write_snapshot(&mut self.simulation).and_then(|_| self.save_checkpoint());
        if self.simulation.parameters().writes_report() {
            // The cause of the stop matters more than a report that cannot be written.
            _ = write_report(self.simulation.ranks(), self.directory.path(), &self.name, &Messages::Silent);
        }
        match saved {
            Ok(()) => anyhow!(
                "{failure}\nThe checkpoint is in {}, and `resume` accepts a new limit",
                self.directory.path().display()
            ),
            Err(error) => anyhow!("{failure}\nThe checkpoint is lost: {error:#}"),
        }
    }

    /// Returns the cause of a requested stop, if any. Also returns early once the energy error exceeds its limit.
    fn evolve(&mut self, mut stop: StopMonitor, messages: &Messages) -> Result<Option<StopCause>> {
        let (mut progress, mut has_warned) = (Progress::new(&self.simulation, messages), false);
        let (ranks, mut last_save) = (self.simulation.ranks(), Instant::now());
        let parameters = self.simulation.parameters();
        let (end, save_interval) = (parameters.until(), parameters.checkpoint_interval() / SECOND);
        // The state before a final step that `end` truncates, since an extended run takes that step in full.
        let mut before_truncated_step = None;
        let mut coincident_gas = CoincidentGasCheck::new(parameters)?;
        for target in list_snapshot_times(self.start_time, end, parameters.snapshot_interval()) {
            while !self.simulation.has_reached(target) {
                if self.simulation.check_accuracy().is_err() {
                    return Ok(None);
                }
                if self.simulation.time() > self.start_time {
                    coincident_gas.check(&self.simulation).map_err(|cause| self.save_after_failure(cause))?;
                }
                before_truncated_step =
                    self.simulation.cuts_step_at(end).then(|| (self.to_saved_run(), self.simulation.checkpoint()));
                self.step(target)?;
                progress.update(&self.simulation);
                if !has_warned && let Some(warning) = self.simulation.accuracy_warning() {
                    messages.log(format!("warning: {warning}"));
                    has_warned = true;
                }
                if self.simulation.has_reached(end) {
                    break;
                }
                let stop_cause = stop.poll();
                if stop_cause.is_some() || ranks.any(last_save.elapsed().as_secs_f64() >= save_interval) {
                    self.save_checkpoint()?;
                    last_save = Instant::now();
                }
                if stop_cause.is_some() {
                    return Ok(stop_cause);
                }
            }
        }
        // Needed only when `resume --until` has moved the end back to the checkpoint.
        self.directory.write_snapshot(&mut self.simulation)?;
        match before_truncated_step {
            Some((saved, state)) => {
                let (snapshot_count, snapshot_time) = (self.directory.snapshot_count(), self.directory.snapshot_time());
                checkpoints::save(
                    ranks,
                    self.directory.path(),
                    &SavedRun { snapshot_count, snapshot_time, ..saved },
                    &state,
                )?;
            }
            None => self.save_checkpoint()?,
        }
        Ok(None)
    }

    /// Takes a step towards the snapshot at `target`, and writes its output.
    fn step(&mut self, target: f64) -> Result<()> {
        let particle_count = self.simulation.ranks().all_reduce_sum(self.simulation.particles().len());
        limits::check_growth(particle_count as u64).map_err(|cause| self.save_after_failure(cause))?;
        let traffic_before = Traffic::read_total();
        self.simulation.step_until(target).map_err(|failure| self.save_after_failure(failure))?;
        self.step_count += 1;
        self.traffic = self.traffic + (Traffic::read_total() - traffic_before);
        self.is_saved = false;
        self.directory.check_lock()?;
        self.history.record(&self.simulation)?;
        if self.simulation.has_reached(target) {
            self.directory.write_snapshot(&mut self.simulation)?;
        }
        Ok(())
    }

    fn save_checkpoint(&mut self) -> Result<()> {
        if !self.is_saved {
            let (ranks, saved) = (self.simulation.ranks(), self.to_saved_run());
            self.simulation.shrink();
            self.simulation.lend_checkpoint(|state| checkpoints::save(ranks, self.directory.path(), &saved, state))?;
            self.is_saved = true;
        }
        Ok(())
    }

    fn to_saved_run(&self) -> SavedRun {
        SavedRun {
            name: self.name.clone(),
            parameter_file: self.parameter_file.clone(),
            time: self.simulation.time(),
            start_time: self.start_time,
            snapshot_count: self.directory.snapshot_count(),
            snapshot_time: self.directory.snapshot_time(),
            history: self.history.rows.text().to_vec(),
        }
    }

    /// Writes a snapshot of the last valid state, and returns `failure` with that snapshot's path.
    fn save_after_failure(&mut self, failure: impl Display) -> anyhow::Error {
        let time = format_rounded(self.simulation.time() / MYR);
        match self.directory.write_snapshot(&mut self.simulation) {
            Ok(path) => anyhow!("{failure}\nThe last good state, at {time} Myr, is in {}", path.display()),
            Err(error) => anyhow!("{failure}\nThe last good state, at {time} Myr, is lost: {error:#}"),
        }
    }
}

fn write_report(ranks: Ranks, directory: &Path, title: &str, messages: &Messages) -> Result<Option<PathBuf>> {
    let command = hints::format_command("report", directory);
    distributed::write_or_defer_report(ranks, || report::write(directory, title), &command, messages)
}

/// The multiples of `interval` between `start` and `end`, and then `end`.
pub fn list_snapshot_times(start: f64, end: f64, interval: f64) -> impl Iterator<Item = f64> {
    let elapsed_intervals = (start / interval).floor();
    let multiples = (1_u32..).map(move |step| (elapsed_intervals + f64::from(step)) * interval);
    multiples.take_while(move |time| interval > 0.0 && *time < end).chain([end])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn snapshots_fall_on_multiples_of_the_interval_and_on_the_end() {
        let list_times = |start, end, interval| list_snapshot_times(start, end, interval).collect::<Vec<_>>();
        assert_eq!(list_times(0.0, 4.0, 2.0), [2.0, 4.0]);
        assert_eq!(list_times(3.0, 7.0, 2.0), [4.0, 6.0, 7.0]);
        assert_eq!(list_times(0.0, 7.0, 0.0), [7.0]);
        assert_eq!(list_times(0.0, 1.0, 2.0), [1.0]);
    }
}
