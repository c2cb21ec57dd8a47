//! A distributed run writes no report: the report reads complete snapshots on one rank, while the others would idle.

use std::path::PathBuf;

use anyhow::Result;
use trifid_core::comm::Ranks;

use crate::messages::Messages;

/// Returns the path from `write_report`. A distributed run instead logs `report_command`, and returns `None`.
pub fn write_or_defer_report(
    ranks: Ranks,
    write_report: impl FnOnce() -> Result<PathBuf>,
    report_command: &str,
    messages: &Messages,
) -> Result<Option<PathBuf>> {
    if ranks.is_distributed() {
        messages.log(format!("For the report, run on one machine: {report_command}"));
        return Ok(None);
    }
    write_report().map(Some)
}
