//! Prevents two sweeps from executing the same job, and removes the files that a killed sweep has left.

use std::fs;

use anyhow::Result;

use super::jobs::Job;
use crate::run_directory::lock::{Lock, WaitContext};
use crate::run_directory::{checkpoints, names};

/// Other sweeps skip `job` while the returned lock lives. Returns `None` if another sweep holds the lock.
pub fn try_acquire(job: &Job, wait_context: WaitContext) -> Result<Option<Lock>> {
    fs::create_dir_all(&job.directory)?;
    let name = job.directory.file_name().unwrap_or_default().display();
    Ok(Lock::try_acquire(&job.directory.with_file_name(format!(".{name}{}", names::LOCK)), wait_context)?)
}

/// Waits until a run that outlived its sweep has released the run directory, or until `wait_context` cancels.
pub fn wait_for_directory(job: &Job, wait_context: WaitContext) -> Result<()> {
    let path = job.directory.join(names::LOCK);
    if Lock::try_acquire(&path, wait_context)?.is_none() {
        wait_context.messages.log(format!("Waiting for the run that is still writing to {}", job.directory.display()));
        Lock::acquire(&path, wait_context)?;
    }
    Ok(())
}

/// A run that was killed before its first checkpoint restarts, which requires an empty directory.
pub fn remove_aborted_start(job: &Job) {
    if !checkpoints::exist(&job.directory) && !job.directory.join(names::PARAMETERS).exists() {
        [names::INPUT, names::STOP].iter().for_each(|name| _ = fs::remove_file(job.directory.join(name)));
    }
}
