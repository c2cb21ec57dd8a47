//! Reconciles the snapshots on the disk with the checkpoint from which a run resumes.

use std::fs::File;
use std::path::Path;

use anyhow::Result;
use trifid_formats::checkpoint::SavedRun;
use trifid_formats::snapshot;

use super::names;
use super::superseded::SupersededFiles;
use crate::messages::Messages;

/// Returns the number of snapshots that the resumed run keeps, and the time after which its next snapshot is due.
///
/// `is_reproducible` is true if the run will reproduce the snapshots after the checkpoint bit for bit.
pub fn find_valid_snapshots(directory: &Path, saved: &SavedRun, is_reproducible: bool) -> (u64, f64) {
    let read_time = |index| {
        File::open(directory.join(names::format_snapshot_name(index))).ok().and_then(|file| snapshot::verify(file).ok())
    };
    let (mut count, mut last_time) = (saved.snapshot_count, saved.snapshot_time);
    // Only a snapshot at or after the checkpoint's time can be written again.
    while count > 0 && last_time >= saved.time {
        if (is_reproducible || last_time == saved.time) && read_time(count - 1).is_some() {
            break;
        }
        count -= 1;
        last_time = count.checked_sub(1).and_then(read_time).unwrap_or(saved.time.next_down());
    }
    while is_reproducible && let Some(time) = read_time(count) {
        (count, last_time) = (count + 1, time);
    }
    (count, last_time)
}

/// Moves the snapshots from the index `valid_count` on out of the run's sequence, and reports gaps before it.
pub fn supersede_snapshots(
    directory: &Path,
    valid_count: u64,
    superseded: &mut SupersededFiles,
    messages: &Messages,
) -> Result<()> {
    let (valid, invalid): (Vec<_>, Vec<_>) = names::list_snapshots(directory)?
        .into_iter()
        .filter(|path| path.is_file())
        .partition(|path| names::parse_snapshot_index(path) < Some(valid_count));
    let moved = invalid.iter().map(|path| superseded.move_file(path)).collect::<Result<Vec<_>>>()?;
    if let Some(first) = moved.first() {
        messages.log(format!(
            "Moved the snapshots that the run will write again to {} and on (files: {})",
            first.display(),
            moved.len()
        ));
    }
    let missing_count = valid_count.saturating_sub(valid.len() as u64);
    if missing_count > 0 {
        messages.log(format!(
            "Snapshots from before the checkpoint are missing, and cannot be written again ({missing_count} of {valid_count})"
        ));
    }
    Ok(())
}
