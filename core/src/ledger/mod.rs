//! The accounts of the conserved quantities, and the timers of a step's parts.

mod accounts;
mod conserved_delta;
mod conserved_totals;
mod errors;
mod potentials;
mod timers;

pub(crate) use accounts::{Ledger, account};
pub use conserved_delta::Booking;
pub use conserved_totals::Balance;
pub(crate) use errors::Baseline;
pub use errors::Errors;
pub(crate) use timers::{Timers, timer};
