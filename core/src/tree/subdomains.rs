//! The table of subdomains that a distributed tree carries. Only the module `distributed` reads or writes it.

use alloc::vec::Vec;
use core::ops::Range;
use core::sync::atomic::AtomicBool;

use crate::comm::Ranks;

pub(super) struct Subdomains {
    pub ranks: Ranks,
    /// The root node of each subdomain.
    pub roots: Vec<usize>,
    /// The subdomains that this rank computes.
    pub local: Range<usize>,
    /// The number of subdomains that are represented by a placeholder leaf.
    pub placeholder_count: usize,
    /// For each subdomain, whether a search has reached its placeholder.
    pub is_requested: Vec<AtomicBool>,
}
