//! The SIMD back end that all ranks use.

use anyhow::{Context, Result};
use trifid_core::Backend;
use trifid_core::comm::Ranks;

use super::collectives::{broadcast, propagate_error};
use super::fingerprint;
use crate::messages::Messages;

/// Calls `choose` on the root and returns its back end on every rank, since results depend on it. Collective.
pub fn broadcast_backend(ranks: Ranks, choose: impl FnOnce() -> Backend, messages: &Messages) -> Result<Backend> {
    let name = broadcast(ranks, (ranks.rank() == 0).then(|| choose().to_string()));
    propagate_error(ranks, name.parse().context("all ranks need the same SIMD back end; choose one with --simd"))
        .inspect(|backend| fingerprint::warn_if_ranks_differ(ranks, *backend, messages))
}

/// Formats `backend`, the thread count and the rank count, as in `SIMD: avx2, threads: 8 in each of 4 ranks`.
pub fn describe_resources(backend: Backend, ranks: Ranks) -> String {
    let suffix = if ranks.is_distributed() { format!(" in each of {} ranks", ranks.count()) } else { String::new() };
    format!("SIMD: {backend}, threads: {}{suffix}", rayon::current_num_threads())
}
