//! The program's version, and the compatibility check for file format versions.

use anyhow::{Result, ensure};

/// The version of this release.
pub const PROGRAM: &str = env!("CARGO_PKG_VERSION");

/// Rejects a file whose format `version` exceeds `max_version`, the one that this release writes.
pub fn check_format(version: u64, max_version: u64) -> Result<()> {
    ensure!(
        version <= max_version,
        "the file has format version {version}, but Trifid {PROGRAM} reads only up to version {max_version}; install \
         a newer Trifid"
    );
    Ok(())
}
