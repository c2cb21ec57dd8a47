//! Runs the variants and seeds of a study, and compares them.
//!
//! The run directories are the only state, so a sweep resumes where it stopped, and its processes need no
//! communication.

mod comparison;
mod in_process;
mod inputs;
mod job_lock;
mod jobs;
mod share;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use inputs::InputVersions;
pub use jobs::Job;
pub use share::Share;

use crate::cluster::Environment;
use crate::error::{Classify, Error};
use crate::options::Options;
use crate::run_directory::lock::WaitContext;
use crate::run_directory::names;
use crate::{parameter_source, threads};

/// A run rejects a wall-time limit of zero.
const MIN_WALL_TIME: Duration = Duration::from_millis(1);

/// The runs that [`sweep`] executes, and their output directory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Study {
    /// A study file, or `paper` or `readings` for the studies that come with Trifid.
    pub file: PathBuf,
    /// The directory for all runs; by default, the study's name under `runs/`.
    pub folder: Option<PathBuf>,
    /// If any variants are named here, only they are run.
    pub only: Vec<String>,
    /// The runs that this process takes; by default, by its MPI rank and Slurm array task, and without those all.
    pub share: Option<Share>,
}

impl Study {
    /// All the runs that a study file describes.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self { file: file.into(), folder: None, only: Vec::new(), share: None }
    }
}

/// The progress of a study.
#[derive(Debug)]
#[non_exhaustive]
pub struct StudyOutcome {
    /// The page that compares the finished runs.
    pub comparison: PathBuf,
    /// The directories of all the study's runs, variant by variant.
    pub runs: Vec<PathBuf>,
    /// The number of finished runs.
    pub finished: usize,
    /// The directories of the runs that failed during this call, each with the cause.
    pub failures: Vec<(PathBuf, Error)>,
}

/// Executes those runs of a study that are not yet finished, one after the other, and writes the page that compares
/// them.
///
/// A run that fails does not end the sweep: see [`StudyOutcome::failures`].
pub fn sweep(study: &Study, options: &Options) -> Result<StudyOutcome, Error> {
    sweep_with(study, options, in_process::run_job)
}

/// Like [`sweep`], with `run_job` to start or resume a job. The options passed to `run_job` hold the remaining wall
/// time.
pub fn sweep_with(
    study: &Study,
    options: &Options,
    run_job: impl Fn(&Job, &Options) -> Result<()>,
) -> Result<StudyOutcome, Error> {
    let call_start = Instant::now();
    threads::check_thread_count(options.threads)?;
    let name = study.file.file_stem().unwrap_or_default().to_string_lossy();
    let output_directory =
        study.folder.clone().unwrap_or_else(|| Path::new(names::DEFAULT_PARENT).join(names::to_directory_name(&name)));
    let read_study = || {
        let jobs = jobs::read(&study.file, &output_directory, &options.extensions)
            .map_err(parameter_source::abbreviate_error)?;
        let input_versions = InputVersions::new(&jobs[0].file.from);
        inputs::check_started_runs(&jobs, &options.extensions).map(|()| (jobs, input_versions))
    };
    let (jobs, input_versions) =
        read_study().with_context(|| format!("cannot use {}", study.file.display())).or_bad_input()?;
    check_variant_names(&study.only, &jobs).or_bad_input()?;
    let share = match study.share {
        None => Share::from_launcher(&Environment::from_process()).or_bad_input()?,
        explicit => explicit,
    };
    if let (None, Some(share)) = (study.share, share.filter(|share| share.is_partial())) {
        options.messages.log(format!("By the launcher's variables, this process takes the share {share} of the runs"));
    }
    fs::create_dir_all(&output_directory)
        .with_context(|| format!("cannot create the directory {}", output_directory.display()))
        .or_bad_input()?;

    let selected_jobs = jobs.iter().filter(|job| study.only.is_empty() || study.only.contains(&job.variant));
    // Without a share, this process takes whichever runs no other process has locked.
    let local_jobs = selected_jobs.enumerate().filter(|(index, _)| share.is_none_or(|share| share.includes(*index)));
    let get_remaining_time = || options.wall_time.map(|limit| limit.saturating_sub(call_start.elapsed()));
    let should_stop =
        || options.is_stop_requested() || get_remaining_time().is_some_and(|remaining| remaining.is_zero());
    let wait_context = WaitContext { messages: &options.messages, is_cancelled: &should_stop };
    // Returns whether to continue with the next run.
    let process_job = |job: &Job| -> Result<bool> {
        let directory = job.directory.display();
        let Some(_lock) = job_lock::try_acquire(job, wait_context)? else {
            options.messages.log(format!("Leaving {directory} to the sweep that is running it"));
            return Ok(true);
        };
        job_lock::wait_for_directory(job, wait_context)?;
        if !should_stop() && !job.is_finished() {
            if !job.has_stored_input() {
                input_versions.check_unchanged()?;
            }
            job_lock::remove_aborted_start(job);
            options.messages.log(format!("Running {directory}, with its messages in {}", job.log_path().display()));
            run_job(
                job,
                &Options {
                    wall_time: get_remaining_time().map(|remaining| remaining.max(MIN_WALL_TIME)),
                    ..options.clone()
                },
            )?;
        }
        // An unfinished job means that a stop was requested.
        Ok(job.is_finished())
    };
    let mut failures = Vec::new();
    for (_, job) in local_jobs.filter(|(_, job)| !job.is_finished()).take_while(|_| !should_stop()) {
        match process_job(job).or_failed() {
            Ok(true) => {}
            Ok(false) => break,
            Err(error) => {
                options.messages.log(format!("error: {}: {error}", job.directory.display()));
                failures.push((job.directory.clone(), error));
            }
        }
    }

    let (comparison, finished) = comparison::write(&output_directory, &name, &jobs, &options.messages).or_failed()?;
    Ok(StudyOutcome { comparison, runs: jobs.into_iter().map(|job| job.directory).collect(), finished, failures })
}

fn check_variant_names(names: &[String], jobs: &[Job]) -> Result<()> {
    let mut known = Vec::from_iter(jobs.iter().map(|job| job.variant.as_str()));
    known.dedup();
    let unknown = names.iter().find(|name| !known.contains(&name.as_str()));
    unknown.map_or(Ok(()), |name| Err(anyhow!("--only: there is no variant `{name}`; there are {}", known.join(", "))))
}
