//! The buffers that each thread of the solver reuses from task to task.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use super::expansion::Expansion;
use super::p2p::Batch;
use crate::simd::{Mask, PaddedList};
use crate::tree::MAX_DEPTH;

/// The large fields are on the heap, since a microcontroller's stack is small.
pub(super) struct Scratch {
    pub lists: InteractionLists,
    pub path: Path,
    pub batch: Box<Batch>,
}

impl Default for Scratch {
    fn default() -> Self {
        Self { lists: InteractionLists::default(), path: Path::with_capacity(MAX_DEPTH + 1), batch: Box::default() }
    }
}

/// The lists of source nodes that a traversal builds for a target.
#[derive(Default)]
pub(super) struct InteractionLists {
    /// For each target from the root to the current one, the sources that it defers to its children. For a leaf they
    /// are the P2P interaction list.
    pub deferred: PaddedList<u32>,
    /// The sources that have not been tested yet.
    pub pending: PaddedList<u32>,
    /// For each vector of `pending`, the lanes that are accepted, opened and deferred.
    pub masks: PaddedList<[Mask; 3]>,
    /// The sources that are replaced by their children.
    pub opened: PaddedList<u32>,
    /// The M2L interaction list.
    pub accepted: PaddedList<u32>,
}

/// The targets from the root to the last one visited. A thread's next task has most of them in common, and reuses their
/// results.
pub(super) type Path = Vec<PathEntry>;

/// The results that a target passes to its children.
pub(super) struct PathEntry {
    pub target: usize,
    /// The target's range of [`InteractionLists::deferred`].
    pub deferred_range: Range<usize>,
    pub expansion: Expansion,
}
