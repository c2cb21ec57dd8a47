//! A lease: a file that is created exclusively, names its owner, and expires unless a heartbeat keeps changing it.
//!
//! Exclusive creation is atomic across hosts on NFS and Lustre, whatever their mount options for locks are.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::owner;
use crate::messages::Messages;

/// The log destination and the cancellation check for a wait on another process's lock.
#[derive(Clone, Copy)]
pub struct WaitContext<'a> {
    pub messages: &'a Messages,
    pub is_cancelled: &'a dyn Fn() -> bool,
}

#[derive(Clone, Copy)]
pub struct Timing {
    heartbeat_interval: Duration,
    /// A lease expires this long after its last heartbeat.
    timeout: Duration,
    /// Even an old lease is observed for this long, since the clocks of two hosts may differ.
    min_observation: Duration,
}

impl Timing {
    pub const DEFAULT: Self = Self {
        heartbeat_interval: Duration::from_secs(1),
        timeout: Duration::from_secs(60),
        min_observation: Duration::from_secs(5),
    };
}

/// A held lease. The file is removed on drop.
pub struct Lease {
    path: PathBuf,
    /// The first line of the file.
    record: String,
    /// Dropping the sender ends the thread.
    heartbeat: Option<(Sender<()>, JoinHandle<()>)>,
}

enum Observation {
    Released,
    Held,
    /// The lease has expired. Holds the content of the file.
    Expired(String),
}

impl Lease {
    /// Returns `None` if a live process holds the lease, or if `wait_context` cancels the wait for its expiry.
    pub fn try_acquire(path: &Path, timing: Timing, wait_context: WaitContext) -> io::Result<Option<Self>> {
        let takeover_path = path.with_added_extension("takeover");
        loop {
            match File::create_new(path) {
                Ok(file) => {
                    let lease = Self::from_new_file(path, file, timing)?;
                    // A contender that was killed just after its takeover leaves this file.
                    _ = fs::remove_file(takeover_path);
                    return Ok(Some(lease));
                }
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
            match observe_owner(path, timing, wait_context)? {
                Observation::Released => {}
                Observation::Held => return Ok(None),
                Observation::Expired(content) => {
                    // Without a second lease, one contender could remove the file that another has just created.
                    let takeover = Self::try_acquire(&takeover_path, timing, wait_context)?;
                    if takeover.is_none() {
                        return Ok(None);
                    }
                    if read_content(path)? == Some(content) {
                        fs::remove_file(path)?;
                    }
                }
            }
        }
    }

    fn from_new_file(path: &Path, mut file: File, timing: Timing) -> io::Result<Self> {
        let record = owner::create_record();
        let written = file.write_all(record.as_bytes());
        drop(file);
        written.inspect_err(|_| _ = fs::remove_file(path))?;

        let mut lease = Self { path: path.into(), record: record.clone(), heartbeat: None };
        let (path, (sender, receiver)) = (path.to_owned(), mpsc::channel());
        let thread = thread::Builder::new().spawn(move || {
            let mut count = 0;
            while receiver.recv_timeout(timing.heartbeat_interval) == Err(RecvTimeoutError::Timeout) {
                count += 1;
                // A failure may be transient. If it lasts and another host takes over, `is_held` reports that.
                _ = write_heartbeat(&path, &record, count);
            }
        })?;
        lease.heartbeat = Some((sender, thread));
        Ok(lease)
    }

    /// A read error other than a missing file is no evidence of a takeover.
    pub fn is_held(&self) -> bool {
        read_content(&self.path).map_or(true, |content| content.is_some_and(|text| text.starts_with(&self.record)))
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.heartbeat.take() {
            drop(sender);
            _ = thread.join();
        }
        if self.is_held() {
            _ = fs::remove_file(&self.path);
        }
    }
}

/// The file is reopened each time, because NFS makes a write visible to other hosts only on close.
fn write_heartbeat(path: &Path, record: &str, count: u64) -> io::Result<()> {
    let (mut file, mut content) = (File::options().read(true).write(true).open(path)?, String::new());
    file.read_to_string(&mut content)?;
    if content.starts_with(record) {
        file.rewind()?;
        file.write_all(format!("{record}{count}\n").as_bytes())?;
    }
    Ok(())
}

/// Returns `None` if `path` does not exist.
fn read_content(path: &Path) -> io::Result<Option<String>> {
    match fs::read(path) {
        Ok(bytes) => Ok(Some(String::from_utf8_lossy(&bytes).into_owned())),
        Err(error) if [ErrorKind::NotFound, ErrorKind::StaleNetworkFileHandle].contains(&error.kind()) => Ok(None),
        Err(error) => Err(error),
    }
}

/// Polls another process's lease until it changes, disappears or expires.
fn observe_owner(path: &Path, timing: Timing, wait_context: WaitContext) -> io::Result<Observation> {
    let poll_interval = timing.heartbeat_interval / 20;
    let Some(content) = read_content(path)? else {
        // A dangling symbolic link can be neither read nor created, and must not cause an endless retry.
        return Ok(if path.is_symlink() { Observation::Held } else { Observation::Released });
    };
    if owner::has_exited(&content) {
        return Ok(Observation::Expired(content));
    }
    let age = fs::metadata(path).and_then(|metadata| metadata.modified()).ok().and_then(|time| time.elapsed().ok());
    let duration = timing.timeout.saturating_sub(age.unwrap_or_default()).max(timing.min_observation);
    let (start, mut has_logged) = (Instant::now(), false);
    while start.elapsed() < duration {
        if start.elapsed() > 2 * timing.heartbeat_interval && !std::mem::replace(&mut has_logged, true) {
            let (host, _) = owner::parse_record(&content).unwrap_or(("unknown", 0));
            let (seconds, path) = (duration.as_secs(), path.display());
            wait_context
                .messages
                .log(format!("Waiting up to {seconds} s for the lease {path} of host {host} to expire"));
        }
        thread::sleep(poll_interval);
        match read_content(path)? {
            None => return Ok(Observation::Released),
            Some(current) if current != content || (wait_context.is_cancelled)() => return Ok(Observation::Held),
            Some(_) => {}
        }
    }
    Ok(Observation::Expired(content))
}

#[cfg(test)]
mod tests {
    use super::*;

    const OTHER_HOST: &str = "other-host.invalid 1 0\n";
    const NEVER_EXPIRES: Timing = Timing {
        heartbeat_interval: Duration::from_millis(5),
        timeout: Duration::MAX,
        min_observation: Duration::ZERO,
    };
    const EXPIRES_AT_ONCE: Timing = Timing { timeout: Duration::ZERO, ..NEVER_EXPIRES };

    fn try_acquire(path: &Path, timing: Timing) -> Option<Lease> {
        Lease::try_acquire(path, timing, WaitContext { messages: &Messages::Silent, is_cancelled: &|| false }).unwrap()
    }

    #[test]
    fn a_lease_with_a_heartbeat_excludes_others_until_it_is_dropped() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("lease");
        let lease = try_acquire(&path, NEVER_EXPIRES).unwrap();
        assert!(try_acquire(&path, NEVER_EXPIRES).is_none() && lease.is_held());
        drop(lease);
        assert!(!path.exists() && try_acquire(&path, NEVER_EXPIRES).is_some());
    }

    #[test]
    fn an_expired_lease_is_taken_over_and_its_owner_notices() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("lease");
        let suspended = try_acquire(&path, Timing { heartbeat_interval: Duration::MAX, ..NEVER_EXPIRES }).unwrap();
        // A contender that is killed during its takeover leaves this file.
        fs::write(path.with_added_extension("takeover"), OTHER_HOST).unwrap();
        let successor = try_acquire(&path, EXPIRES_AT_ONCE).unwrap();
        assert!(!suspended.is_held());
        drop(suspended);
        assert!(successor.is_held());
        assert_eq!(fs::read_dir(&directory).unwrap().count(), 1);
    }

    #[test]
    fn exactly_one_contender_takes_over_from_a_process_that_has_exited() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("lease");
        let exited = format!("{} {} 0\n", sysinfo::System::host_name().unwrap(), i32::MAX);
        for _ in 0..20 {
            fs::write(&path, &exited).unwrap();
            let leases = thread::scope(|scope| {
                let contenders = [(); 8].map(|()| scope.spawn(|| try_acquire(&path, NEVER_EXPIRES)));
                contenders.map(|contender| contender.join().unwrap())
            });
            assert_eq!(leases.iter().flatten().count(), 1);
        }
    }

    #[test]
    fn a_cancelled_wait_leaves_the_lease_of_another_host() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("lease");
        fs::write(&path, OTHER_HOST).unwrap();
        let wait_context = WaitContext { messages: &Messages::Silent, is_cancelled: &|| true };
        assert!(Lease::try_acquire(&path, NEVER_EXPIRES, wait_context).unwrap().is_none());
        assert_eq!(fs::read_to_string(&path).unwrap(), OTHER_HOST);
    }
}
