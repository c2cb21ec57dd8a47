//! Checks that all runs of a study start from the particles that its `from` files hold now.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result, ensure};
use trifid_core::Extensions;
use trifid_formats::snapshot::Snapshot;

use super::jobs::Job;
use crate::options::Options;
use crate::run::Run;
use crate::run_directory::{names, read_snapshot};

/// Compares the `input.hdf5` of each started run with what the run would import now.
pub fn check_started_runs(jobs: &[Job], extensions: &Extensions) -> Result<()> {
    for variant in jobs.chunk_by(|a, b| a.variant == b.variant) {
        let started = Vec::from_iter(variant.iter().filter(|job| job.has_stored_input()));
        // Without its particle files, a study can still finish the runs that have started, and can start no other.
        if started.is_empty() || !variant[0].file.from.iter().all(|path| path.exists()) {
            continue;
        }
        let Some(expected) = import_particles(&variant[0], extensions)? else { continue };
        for job in started {
            let actual = read_snapshot(&job.directory.join(names::INPUT))?;
            ensure!(
                actual.time == expected.time && actual.particles == expected.particles,
                "{} holds a run that started from other particles than those now in {}; restore them, or give --out a \
                 new directory",
                job.directory.display(),
                Vec::from_iter(job.file.from.iter().map(|path| path.display().to_string())).join(", ")
            );
        }
    }
    Ok(())
}

/// Imports the particles of `job` through a parameter file, as the run itself does.
fn import_particles(job: &Job, extensions: &Extensions) -> Result<Option<Snapshot>> {
    let mut file = tempfile::NamedTempFile::new().context("cannot create a temporary file")?;
    file.write_all(job.file.to_compact_toml().as_bytes())?;
    Run::read(file.path(), &Options { extensions: extensions.clone(), ..Options::default() })?.to_stored_input()
}

/// The size and the modification time of each particle file, to notice a change while the sweep is running.
pub struct InputVersions(Vec<(PathBuf, Option<(u64, SystemTime)>)>);

impl InputVersions {
    pub fn new(paths: &[PathBuf]) -> Self {
        Self(paths.iter().map(|path| (path.clone(), read_version(path))).collect())
    }

    pub fn check_unchanged(&self) -> Result<()> {
        for (path, version) in &self.0 {
            ensure!(read_version(path) == *version, "{} has changed since the sweep started", path.display());
        }
        Ok(())
    }
}

fn read_version(path: &Path) -> Option<(u64, SystemTime)> {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}
