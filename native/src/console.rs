//! Results go to standard output and messages to standard error. Unlike `println!`, neither function panics on a closed
//! pipe.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};

/// Prints a line on standard error. A run outlives its terminal, so a message that cannot be shown is dropped.
pub fn log(message: impl Display) {
    _ = writeln!(io::stderr(), "{message}");
}

/// Prints `text` on standard output. A broken pipe, as after `head` has exited, is not an error.
pub fn print(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}
