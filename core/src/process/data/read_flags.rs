//! What `Step` reports to the engine about a process's reads.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The flags are atomic because `Step` is shared between threads.
#[derive(Default)]
pub(crate) struct ReadFlags {
    /// A search has reached a subdomain that this rank has not fetched.
    has_missing_ghosts: AtomicBool,
    /// A process with `IS_LOCAL` has read beyond its site and its searches.
    has_nonlocal_read: AtomicBool,
    /// `Process::propose` has called a global query.
    has_misplaced_query: AtomicBool,
}

impl ReadFlags {
    #[inline]
    pub fn set_missing_ghosts(&self) {
        self.has_missing_ghosts.store(true, Relaxed);
    }

    #[inline]
    pub fn set_nonlocal_read(&self) {
        self.has_nonlocal_read.store(true, Relaxed);
    }

    pub fn set_misplaced_query(&self) {
        self.has_misplaced_query.store(true, Relaxed);
    }

    pub fn has_missing_ghosts(&self) -> bool {
        self.has_missing_ghosts.load(Relaxed)
    }

    /// The misuse of `Step`, if any, as a predicate that follows the name of the process.
    pub fn error(&self) -> Option<&'static str> {
        if self.has_nonlocal_read.load(Relaxed) {
            Some("is declared local, but reads beyond its site and its searches; set IS_LOCAL to false")
        } else if self.has_misplaced_query.load(Relaxed) {
            Some("calls a global query of `Step` in `propose`; call it in `sites`")
        } else {
            None
        }
    }
}
