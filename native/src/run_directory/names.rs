//! The names of the files in a run directory.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub const DEFAULT_PARENT: &str = "runs";
pub const PARAMETERS: &str = "parameters.toml";
pub const INPUT: &str = "input.hdf5";
pub const HISTORY: &str = "history.csv";
pub const STOP: &str = "stop";
pub const LOCK: &str = ".lock";
pub const SUPERSEDED: &str = "superseded";
/// A study keeps each run in the directory `VARIANT/seed-N`.
pub const SEED_PREFIX: &str = "seed-";

/// File systems allow 255 bytes, and a number is appended.
const MAX_NAME_LENGTH: usize = 200;

/// Converts a user's `name` into a single path component that is not hidden.
pub fn to_directory_name(name: &str) -> String {
    let is_forbidden = |character: char| {
        character.is_control()
            || std::path::is_separator(character)
            || cfg!(windows) && r#"<>:"|?*"#.contains(character)
    };
    let name = name.replace(is_forbidden, "-");
    let name = name.trim_start_matches(['.', '-']);
    if name.is_empty() { "run" } else { &name[..name.floor_char_boundary(MAX_NAME_LENGTH)] }.into()
}

/// The report's title for the run in `directory`.
pub fn format_title(directory: &Path) -> String {
    let get_name = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
    match (get_name(directory).strip_prefix(SEED_PREFIX).map(str::parse::<u64>), directory.parent()) {
        (Some(Ok(seed)), Some(variant)) => format!("{}, seed {seed}", get_name(variant)),
        _ => get_name(directory),
    }
}

pub fn format_snapshot_name(index: u64) -> String {
    format!("snapshot_{index:04}.hdf5")
}

/// The inverse of [`format_snapshot_name`].
pub fn parse_snapshot_index(path: &Path) -> Option<u64> {
    path.file_name()?.to_str()?.strip_prefix("snapshot_")?.strip_suffix(".hdf5")?.parse().ok()
}

/// The snapshots of a run directory, in order. Some may have been deleted.
pub fn list_snapshots(directory: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(directory).with_context(|| format!("cannot read {}", directory.display()))?;
    let mut paths = Vec::from_iter(entries.flatten().map(|entry| entry.path()));
    paths.retain(|path| parse_snapshot_index(path).is_some());
    paths.sort_by_key(|path| parse_snapshot_index(path));
    Ok(paths)
}

/// Creates the directory `parent/NAME-NUMBER`, with the first number that is free.
pub fn create_numbered(parent: &Path, name: &str) -> Result<PathBuf> {
    fs::create_dir_all(parent).with_context(|| format!("cannot create the directory {}", parent.display()))?;
    let mut number = 1_u64;
    loop {
        let path = parent.join(format!("{name}-{number:03}"));
        match fs::create_dir(&path) {
            Ok(()) => return Ok(path),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            Err(error) => return Err(error).with_context(|| format!("cannot create the directory {}", path.display())),
        }
    }
}
