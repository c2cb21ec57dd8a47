//! The process that holds a lease, as the lease file records it.

use std::hash::{BuildHasher, RandomState};

use sysinfo::{Pid, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System};

/// A line `HOST PID NONCE` for this process. The nonce distinguishes each acquisition from all others.
pub fn create_record() -> String {
    let nonce = RandomState::new().hash_one(std::time::SystemTime::now());
    format!("{} {} {nonce:016x}\n", System::host_name().unwrap_or_default(), std::process::id())
}

/// The host name and the process ID in the content of a lease file.
pub fn parse_record(content: &str) -> Option<(&str, u32)> {
    let mut fields = content.split_once('\n')?.0.rsplitn(3, ' ').skip(1);
    let process_id = fields.next()?.parse().ok()?;
    Some((fields.next()?, process_id))
}

/// Whether the lease's owner is known to have exited, which can be determined only on the owner's host.
pub fn has_exited(content: &str) -> bool {
    let Some((host, process_id)) = parse_record(content) else { return false };
    if !System::host_name().is_ok_and(|local_host| local_host == host) {
        return false;
    }
    let (Ok(mut system), process_id) = (System::new(), Pid::from_u32(process_id)) else { return false };
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[process_id]), true, ProcessRefreshKind::nothing());
    system.process(process_id).is_none_or(|process| process.status() == ProcessStatus::Zombie)
}
