//! The interface to a message-passing library.

use alloc::vec::Vec;

/// The two collective operations on which all others are built. Only one thread at a time calls them.
pub trait Communicator: Sync {
    /// This rank's index, from 0.
    fn rank(&self) -> usize;

    /// The number of ranks.
    fn size(&self) -> usize;

    /// Sends `outgoing[r]` to rank `r`, and returns the message received from each rank.
    fn all_to_all(&self, outgoing: Vec<Vec<u8>>) -> Vec<Vec<u8>>;

    /// Sends `message` to all ranks, and returns the concatenation of all ranks' messages.
    fn all_gather(&self, message: &[u8]) -> Vec<u8>;
}
