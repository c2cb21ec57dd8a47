//! The run directory: its files, and reading and writing them.

pub mod checkpoints;
pub mod hints;
pub mod integrity;
pub mod lock;
pub mod locked;
pub mod names;
mod reader;
pub mod recovery;
pub mod superseded;

pub use reader::{RunFolder, read_snapshot};
