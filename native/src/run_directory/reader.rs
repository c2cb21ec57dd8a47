//! A run directory that is opened for analysis.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use trifid_formats::snapshot;

use super::names;
use crate::error::{Classify, Error};
use crate::history::History;
use crate::snapshot::Snapshot;

/// The output of a run, for reading. The run may be finished, stopped or still in progress.
#[derive(Clone, Debug)]
pub struct RunFolder {
    path: PathBuf,
    snapshot_paths: Vec<PathBuf>,
}

impl RunFolder {
    /// Lists the snapshots that the directory holds now, without reading them.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let snapshot_paths = names::list_snapshots(path).or_bad_input()?;
        if snapshot_paths.is_empty() && !path.join(names::HISTORY).exists() {
            let (path, history) = (path.display(), names::HISTORY);
            return Err(anyhow!("{path} is not a run directory: it holds no snapshot and no {history}")).or_bad_input();
        }
        Ok(Self { path: path.into(), snapshot_paths })
    }

    /// The files of the snapshots, in the order of time.
    pub fn snapshot_paths(&self) -> &[PathBuf] {
        &self.snapshot_paths
    }

    /// The snapshots in the order of time. Each is read when the iterator reaches it.
    pub fn snapshots(&self) -> impl DoubleEndedIterator<Item = Result<Snapshot, Error>> + ExactSizeIterator {
        self.snapshot_paths.iter().map(Snapshot::read)
    }

    /// Reads `history.csv`.
    pub fn history(&self) -> Result<History, Error> {
        History::read(&self.path.join(names::HISTORY)).or_bad_input()
    }
}

/// Reads the snapshot at `path` without loading the complete file into memory first.
pub fn read_snapshot(path: &Path) -> anyhow::Result<snapshot::Snapshot> {
    let read = || snapshot::read_streaming(File::open(path)?);
    read().with_context(|| format!("cannot read {}", path.display()))
}
