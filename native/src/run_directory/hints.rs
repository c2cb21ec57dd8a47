//! Commands that messages suggest for a run directory, in a form that can be pasted into a shell.

use std::path::{Path, PathBuf};

use anyhow::anyhow;

use super::checkpoints;
use crate::atomic_file::WriteFailure;

/// `trifid SUBCOMMAND DIRECTORY`.
pub fn format_command(subcommand: &str, directory: &Path) -> String {
    let argument = to_argument(directory).display().to_string();
    let quoted = if cfg!(windows) {
        // Windows forbids double quotes in names, and its shells have no backslash escapes.
        let is_plain = argument.chars().all(|character| character.is_alphanumeric() || r"-_.:/\".contains(character));
        if is_plain { argument } else { format!("\"{argument}\"") }
    } else {
        shlex::try_quote(&argument).map_or_else(|_| argument.clone(), Into::into)
    };
    format!("trifid {subcommand} {quoted}")
}

/// Returns a path to the same file that does not start with `-`, so that no program parses it as an option.
pub fn to_argument(path: &Path) -> PathBuf {
    if path.as_os_str().as_encoded_bytes().starts_with(b"-") { Path::new(".").join(path) } else { path.into() }
}

/// After a failed write, such as on a full disk, adds to `error` the command that resumes from the last checkpoint.
pub fn add_resume_hint(error: anyhow::Error, directory: &Path) -> anyhow::Error {
    if !error.is::<WriteFailure>() || !checkpoints::exist(directory) {
        return error;
    }
    anyhow!("{error:#}\nThe last checkpoint is intact. To go on from it: {}", format_command("resume", directory))
}
