//! The potentials and processes that a Python program has added, which a file records but cannot hold.

use anyhow::{Result, ensure};
use trifid_core::Parameters;

pub const KEYS: [&str; 2] = ["python.potentials", "python.processes"];

/// Fails if the run had Python potentials or processes, which this program cannot supply.
pub fn check_absent(parameters: &Parameters) -> Result<()> {
    for key in KEYS {
        let count = parameters.get(key)?;
        ensure!(
            count == "0",
            "{key} is {count}: the run had physics from a Python program, which no file holds. Go on in Python and add \
             it again, or set {key} to 0 to go on without it"
        );
    }
    Ok(())
}
