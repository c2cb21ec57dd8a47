//! Communication between the MPI ranks of one run. This module serves Trifid's own crates, and is not stable.
//!
//! The particles of each kind form one global array, of which every rank owns a contiguous range. The order of every
//! sum follows from that array alone, so the results do not depend on the number of ranks.
//!
//! A function that takes [`Ranks`] is collective: all ranks must call it, in the same order.

mod collective;
mod communicator;
mod encoding;
mod ghost_exchange;
mod partition;
mod selection;
mod sums;
#[cfg(test)]
pub(crate) mod thread_ranks;

pub(crate) use collective::IS_DISTRIBUTION_SUPPORTED;
pub use collective::Ranks;
pub use communicator::Communicator;
pub use encoding::{Decode, Encode, Message};
pub(crate) use ghost_exchange::GhostExchange;
pub use partition::Partition;
pub(crate) use sums::Summand;
