//! Collective operations that propagate errors, so that no rank waits for another that has failed.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use trifid_core::comm::{Message, Ranks};

/// Returns `local_result` if no rank has failed. Otherwise every rank returns the error of the lowest failed rank.
pub fn propagate_error<T>(ranks: Ranks, local_result: Result<T>) -> Result<T> {
    if !ranks.is_distributed() {
        return local_result;
    }
    let format_error =
        |error| if ranks.rank() == 0 { format!("{error:#}") } else { format!("on rank {}: {error:#}", ranks.rank()) };
    let first_error = ranks.first_some(local_result.as_ref().err().map(format_error));
    first_error.map_or(local_result, |message| Err(anyhow!(message)))
}

/// Calls `task` on the root only. The other ranks return `None`, or the root's error.
pub fn run_on_root<T>(ranks: Ranks, task: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
    propagate_error(ranks, (ranks.rank() == 0).then(task).transpose())
}

/// Calls `task` on the root only, and returns its result on every rank.
pub fn compute_and_broadcast<T: Message>(ranks: Ranks, task: impl FnOnce() -> Result<T>) -> Result<T> {
    Ok(broadcast(ranks, run_on_root(ranks, task)?))
}

/// Returns the root's `root_value`, which must be `Some`, on every rank.
pub fn broadcast<T: Message>(ranks: Ranks, root_value: Option<T>) -> T {
    ranks.first_some(root_value).expect("the root rank has a value to broadcast")
}

/// Like [`broadcast`], for a path. A non-Unicode path reaches the other ranks altered, but they never write to it.
pub fn broadcast_path(ranks: Ranks, root_path: Option<&Path>) -> PathBuf {
    let text = broadcast(ranks, root_path.map(|path| path.to_string_lossy().into_owned()));
    root_path.map_or(text.into(), Into::into)
}

/// Calls `create` on the root. Each other rank builds a replica with `decode`, from the message that `encode` returns.
pub fn replicate<T, M: Message>(
    ranks: Ranks,
    create: impl FnOnce() -> Result<T>,
    encode: impl FnOnce(&T) -> M,
    decode: impl FnOnce(M) -> Result<T>,
) -> Result<T> {
    if !ranks.is_distributed() {
        return create();
    }
    let original = run_on_root(ranks, create)?;
    let message = broadcast(ranks, original.as_ref().map(encode));
    propagate_error(ranks, original.map_or_else(|| decode(message), Ok))
}
