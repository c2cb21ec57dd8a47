//! A running simulation: its particles, its clock and its records.

mod accuracy;
mod backup;
mod checkpoint;
mod editing;
mod parameter_changes;
mod periodic;
mod physics;
#[cfg(test)]
mod rank_tests;
mod records;
mod stepping;
mod tally;

pub use checkpoint::Checkpoint;
pub use stepping::Simulation;
pub use tally::Tally;

pub use crate::failure::{Failure, SetupError};
pub use crate::ledger::{Balance, Booking, Errors};
