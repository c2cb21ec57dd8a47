//! A run directory that a run has locked for writing.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use trifid_core::comm::Ranks;
use trifid_core::{Parameters, Simulation};
use trifid_formats::parameter_file::{self, ParameterFile};
use trifid_formats::snapshot;

use super::checkpoints;
use super::lock::{self, Lock, WaitContext};
use super::names::{self, DEFAULT_PARENT, HISTORY, INPUT, LOCK, PARAMETERS, STOP};
use crate::atomic_file;
use crate::distributed::collectives::{broadcast_path, propagate_error, run_on_root};
use crate::messages::Messages;
use crate::particle_file::Import;

/// Only the root rank holds the lock and writes.
pub struct LockedDirectory {
    ranks: Ranks,
    path: PathBuf,
    lock: Option<Lock>,
    snapshot_count: u64,
    snapshot_time: f64,
}

/// Fails if `output_directory` holds anything but lock files and temporary files, which a killed run may leave.
pub fn check_unused(output_directory: Option<&Path>) -> Result<()> {
    let Some(path) = output_directory else { return Ok(()) };
    let is_leftover =
        |entry: fs::DirEntry| lock::is_lock_file(&entry.file_name()) || atomic_file::is_partial(&entry.file_name());
    match fs::read_dir(path).map(|mut entries| entries.all(|entry| entry.is_ok_and(is_leftover))) {
        Ok(true) => Ok(()),
        Ok(false) => {
            let resume_hint = if checkpoints::exist(path) { ", or continue the run with `trifid resume`" } else { "" };
            bail!(
                "{} is not empty, and a run never overwrites; give --out a new directory{resume_hint}",
                path.display()
            )
        }
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Err(error) => Err(error).with_context(|| format!("cannot use {} as the run directory", path.display())),
    }
}

/// The content of `parameters.toml`.
pub fn render_parameters(file: &ParameterFile) -> String {
    let usage =
        parameter_file::format_comment(&format!("Every value of this run. `trifid run {PARAMETERS}` repeats it."));
    format!("{usage}\n{}", file.to_commented_toml())
}

impl LockedDirectory {
    /// Locks `output_directory`, or else creates a numbered directory for the run `name`.
    pub fn create(ranks: Ranks, output_directory: Option<&Path>, name: &str, messages: &Messages) -> Result<Self> {
        Self::acquire_on_root(ranks, || Self::create_local(output_directory, name, messages))
    }

    /// Locks the existing directory `path`. Fails if another run holds the lock.
    pub fn lock(ranks: Ranks, path: PathBuf, messages: &Messages) -> Result<Self> {
        Self::acquire_on_root(ranks, || Self::lock_local(path, messages))
    }

    fn acquire_on_root(ranks: Ranks, acquire: impl FnOnce() -> Result<Self>) -> Result<Self> {
        let acquired = run_on_root(ranks, acquire)?;
        let path = broadcast_path(ranks, acquired.as_ref().map(Self::path));
        Ok(Self {
            ranks,
            path,
            lock: acquired.and_then(|directory| directory.lock),
            snapshot_count: 0,
            snapshot_time: 0.0,
        })
    }

    fn create_local(output_directory: Option<&Path>, name: &str, messages: &Messages) -> Result<Self> {
        check_unused(output_directory)?;
        let path = output_directory.map_or_else(
            || names::create_numbered(DEFAULT_PARENT.as_ref(), &names::to_directory_name(name)),
            |output_directory| Ok(output_directory.into()),
        )?;
        let describe_error = || format!("cannot use {} as the run directory", path.display());
        fs::create_dir_all(&path).with_context(describe_error)?;
        let directory = Self::lock_local(path.clone(), messages).with_context(describe_error)?;
        // Another run may have started and finished since the first check.
        check_unused(Some(&path))?;
        Ok(directory)
    }

    fn lock_local(path: PathBuf, messages: &Messages) -> Result<Self> {
        let lock = Lock::try_acquire(&path.join(LOCK), WaitContext { messages, is_cancelled: &|| false });
        let lock = lock.context("it is not writable")?.context("another run is writing to it")?;
        for entry in fs::read_dir(&path)?.flatten().filter(|entry| atomic_file::is_partial(&entry.file_name())) {
            _ = fs::remove_file(entry.path());
        }
        if fs::remove_file(path.join(STOP)).is_ok() {
            messages.log(format!("Removed the file `{STOP}`, which was meant for an earlier run in this directory"));
        }
        Ok(Self { ranks: Ranks::default(), path, lock: Some(lock), snapshot_count: 0, snapshot_time: 0.0 })
    }

    /// Fails on all ranks if another run has taken the directory over. Call this before each write.
    pub fn check_lock(&self) -> Result<()> {
        ensure!(
            !self.ranks.any(self.lock.as_ref().is_some_and(|lock| !lock.is_held())),
            "this run has lost its lock on {}: another run took over while it was suspended, or the directory was moved",
            self.path.display()
        );
        Ok(())
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn history_path(&self) -> PathBuf {
        self.path.join(HISTORY)
    }

    pub fn parameters_path(&self) -> PathBuf {
        self.path.join(PARAMETERS)
    }

    pub fn stop_path(&self) -> PathBuf {
        self.path.join(STOP)
    }

    pub fn snapshot_count(&self) -> u64 {
        self.snapshot_count
    }

    /// The time of the last snapshot.
    pub fn snapshot_time(&self) -> f64 {
        self.snapshot_time
    }

    /// Continues the numbering after `count` existing snapshots, the last of which is at `time`.
    pub fn continue_snapshots(&mut self, count: u64, time: f64) {
        (self.snapshot_count, self.snapshot_time) = (count, time);
    }

    /// Stores the imported particles, so that the run does not depend on the user's files. Returns the file's name.
    ///
    /// The first snapshot is no substitute: its smoothing lengths are already solved, which changes the last bits.
    pub fn write_input(&self, parameters: &Parameters, import: &Import) -> Result<PathBuf> {
        let encode = || snapshot::encode(parameters, &import.particles, import.time);
        run_on_root(self.ranks, || atomic_file::write(&self.path.join(INPUT), &encode()?))?;
        Ok(INPUT.into())
    }

    pub fn write_parameters(&self, file: &ParameterFile) -> Result<()> {
        let text = render_parameters(file);
        let write =
            || atomic_file::replace(&self.parameters_path(), |file| Ok(file.write_all(text.as_bytes())?), || Ok(()));
        run_on_root(self.ranks, write).map(drop)
    }

    /// Writes the next snapshot, unless the snapshots already reach this time. Returns the path of the last one.
    pub fn write_snapshot(&mut self, simulation: &mut Simulation) -> Result<PathBuf> {
        if self.snapshot_count == 0 || simulation.time() > self.snapshot_time {
            self.check_lock()?;
            simulation.shrink();
            let pending_snapshot = snapshot::prepare_write(
                self.ranks,
                simulation.parameters(),
                simulation.particles(),
                simulation.time(),
            )?;
            let path = self.get_snapshot_path(self.snapshot_count);
            propagate_error(
                self.ranks,
                pending_snapshot.store(|content| atomic_file::replace(&path, content, || Ok(()))),
            )?;
            self.continue_snapshots(self.snapshot_count + 1, simulation.time());
        }
        Ok(self.get_snapshot_path(self.snapshot_count - 1))
    }

    fn get_snapshot_path(&self, index: u64) -> PathBuf {
        self.path.join(names::format_snapshot_name(index))
    }
}
