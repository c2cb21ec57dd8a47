//! Mutual exclusion between processes, also on different hosts of a shared file system.
//!
//! An advisory lock is released as soon as its process ends, but Lustre's `localflock` and NFS's `local_lock` limit
//! it to one host. A lease file covers the other hosts.

mod lease;
mod owner;

use std::ffi::OsStr;
use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;
use std::time::Duration;

pub use lease::WaitContext;
use lease::{Lease, Timing};

use super::names;

const RETRY_INTERVAL: Duration = Duration::from_millis(50);

/// A held lock, which is released on drop.
pub struct Lock {
    // The lease is dropped first, so that the next holder of the advisory lock does not find it.
    lease: Lease,
    _file: File,
}

impl Lock {
    /// Returns `None` if another process holds the lock at `path`, or if the wait for a stale lease is cancelled.
    pub fn try_acquire(path: &Path, wait_context: WaitContext) -> io::Result<Option<Self>> {
        // Windows locks no file that is open for appending alone.
        let file = File::options().write(true).create(true).truncate(false).open(path)?;
        // Any other error means a file system without advisory locks, where the lease suffices.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Ok(None);
        }
        let lease = Lease::try_acquire(&path.with_added_extension("lease"), Timing::DEFAULT, wait_context)?;
        Ok(lease.map(|lease| Self { lease, _file: file }))
    }

    /// Waits until the lock is free. Returns `None` only if the wait is cancelled.
    pub fn acquire(path: &Path, wait_context: WaitContext) -> io::Result<Option<Self>> {
        loop {
            let lock = Self::try_acquire(path, wait_context)?;
            if lock.is_some() || (wait_context.is_cancelled)() {
                return Ok(lock);
            }
            std::thread::sleep(RETRY_INTERVAL);
        }
    }

    /// False once another host has taken over, which it may do while this process is suspended.
    pub fn is_held(&self) -> bool {
        self.lease.is_held()
    }
}

/// Whether `name` is that of a directory's lock file, or of its lease.
pub fn is_lock_file(name: &OsStr) -> bool {
    name.to_str().is_some_and(|name| name == names::LOCK || name.starts_with(&format!("{}.lease", names::LOCK)))
}
