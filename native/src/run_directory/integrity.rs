//! Finds the corrupt snapshots of a run, so that one of them does not make the others useless.

use std::fs::File;
use std::path::PathBuf;

use trifid_formats::snapshot;

use crate::messages::Messages;

/// Returns the readable snapshots among `paths`, and a description of each other one, which is also logged as a
/// warning.
pub fn skip_unreadable(paths: &[PathBuf], messages: &Messages) -> (Vec<PathBuf>, Vec<String>) {
    let (mut readable, mut skipped) = (Vec::new(), Vec::new());
    for path in paths {
        match File::open(path).map_err(Into::into).and_then(snapshot::verify) {
            Ok(_) => readable.push(path.clone()),
            Err(error) => {
                messages.log(format!("warning: skipped {}: {error:#}", path.display()));
                skipped.push(format!("{}: {error:#}", path.file_name().unwrap_or_default().display()));
            }
        }
    }
    (readable, skipped)
}
