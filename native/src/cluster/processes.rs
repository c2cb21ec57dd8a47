//! Process information from Linux's `/proc`. On other systems these functions find nothing.

use std::fs;
use std::path::{Path, PathBuf};

pub const SELF_DIRECTORY: &str = "/proc/self";

/// The directories under `/proc` of this process's parent, its parent's parent and so on.
pub fn list_ancestors() -> impl Iterator<Item = PathBuf> {
    let find_parent = |process: &PathBuf| Some(Path::new("/proc").join(read_status_field(process, "PPid")?));
    std::iter::successors(find_parent(&SELF_DIRECTORY.into()), find_parent)
}

/// The value of the field `name` in the `status` file of the `/proc` directory `process`.
pub fn read_status_field(process: &Path, name: &str) -> Option<String> {
    let text = fs::read_to_string(process.join("status")).ok()?;
    text.lines().find_map(|line| Some(line.strip_prefix(name)?.strip_prefix(':')?.trim().into()))
}
