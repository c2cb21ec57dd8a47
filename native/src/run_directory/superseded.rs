//! Keeps the files that a resumed run would otherwise overwrite, in a subdirectory `superseded-NNN`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::names;

/// The subdirectory is created when it gets its first file.
pub struct SupersededFiles<'a> {
    run_directory: &'a Path,
    directory: Option<PathBuf>,
}

impl<'a> SupersededFiles<'a> {
    pub fn new(run_directory: &'a Path) -> Self {
        Self { run_directory, directory: None }
    }

    /// Returns the path of the copy.
    pub fn copy_file(&mut self, path: &Path) -> Result<PathBuf> {
        let destination = self.prepare_destination(path)?;
        fs::copy(path, &destination).with_context(|| format!("cannot copy {}", path.display()))?;
        Ok(destination)
    }

    /// Returns the new path.
    pub fn move_file(&mut self, path: &Path) -> Result<PathBuf> {
        let destination = self.prepare_destination(path)?;
        fs::rename(path, &destination).with_context(|| format!("cannot move {}", path.display()))?;
        Ok(destination)
    }

    fn prepare_destination(&mut self, path: &Path) -> Result<PathBuf> {
        let directory = match &self.directory {
            Some(directory) => directory,
            None => self.directory.insert(names::create_numbered(self.run_directory, names::SUPERSEDED)?),
        };
        Ok(directory.join(path.file_name().unwrap_or_default()))
    }
}
