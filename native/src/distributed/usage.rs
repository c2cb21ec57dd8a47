//! The CPU time and the peak memory of all ranks.

use indicatif::HumanBytes;
use trifid_core::comm::Ranks;

use super::traffic::RankStatistics;

/// The resources that all threads of all ranks have used since the program started.
#[derive(Clone, Copy)]
pub struct ResourceUsage {
    /// The sum over the ranks.
    pub cpu_seconds: f64,
    /// The maximum over the ranks.
    peak_bytes: u64,
    rank_count: usize,
}

impl ResourceUsage {
    /// Returns `None` on a system without `getrusage`. Collective.
    pub fn gather(ranks: Ranks) -> Option<Self> {
        let [cpu_seconds, peak_bytes] = read_local_usage()?.map(|value| RankStatistics::gather(ranks, value));
        let rank_count = ranks.count();
        Some(Self { cpu_seconds: cpu_seconds.mean * rank_count as f64, peak_bytes: peak_bytes.max as u64, rank_count })
    }

    pub fn describe_peak_memory(self) -> String {
        match self.rank_count {
            1 => HumanBytes(self.peak_bytes).to_string(),
            rank_count => format!("{} in the largest of {rank_count} ranks", HumanBytes(self.peak_bytes)),
        }
    }
}

/// The CPU time of this process in seconds, and its peak resident set size in bytes.
#[cfg(unix)]
fn read_local_usage() -> Option<[f64; 2]> {
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike;

    let usage = getrusage(UsageWho::RUSAGE_SELF).ok()?;
    let bytes_per_unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    let cpu_seconds = (usage.user_time() + usage.system_time()).num_microseconds() as f64 * 1e-6;
    Some([cpu_seconds, (u64::try_from(usage.max_rss()).ok()? * bytes_per_unit) as f64])
}

#[cfg(not(unix))]
fn read_local_usage() -> Option<[f64; 2]> {
    None
}
