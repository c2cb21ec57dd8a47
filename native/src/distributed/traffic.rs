//! Counters of the CPU time and the communication of each rank.

use std::ops::{Add, Sub};
use std::sync::Mutex;

use trifid_core::comm::Ranks;

/// The counters of this process, which is one rank, since its start.
static TOTAL: Mutex<Traffic> = Mutex::new(Traffic([0.0; 5]));

/// Counters, in the order of the fields of [`TrafficPerStep`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Traffic([f64; 5]);

/// The mean and the maximum of a value over the ranks.
#[derive(Clone, Copy, Debug)]
pub struct RankStatistics {
    pub mean: f64,
    pub max: f64,
}

/// The mean traffic of one system step.
#[derive(Clone, Copy, Debug)]
pub struct TrafficPerStep {
    /// The CPU seconds of a rank's main thread between collectives.
    pub compute_seconds: RankStatistics,
    /// The sum of the slowest rank's CPU seconds before each collective: the step's duration on an ideal network.
    pub critical_path_seconds: f64,
    pub collective_count: f64,
    /// The point-to-point messages that a rank sends, without headers and `all_gather` messages.
    pub sent_messages: RankStatistics,
    /// The bytes that a rank receives.
    pub received_bytes: RankStatistics,
}

impl RankStatistics {
    pub fn gather(ranks: Ranks, local_value: f64) -> Self {
        let (sum, max) = ranks.all_reduce((local_value, local_value), |a, b| (a.0 + b.0, a.1.max(b.1)));
        Self { mean: sum / ranks.count() as f64, max }
    }
}

impl Traffic {
    /// Adds one collective to the counters.
    #[cfg(feature = "mpi")]
    pub fn record(compute_seconds: f64, critical_path_seconds: f64, sent_messages: usize, received_bytes: usize) {
        if let Ok(mut total) = TOTAL.lock() {
            *total = *total
                + Self([compute_seconds, critical_path_seconds, 1.0, sent_messages as f64, received_bytes as f64]);
        }
    }

    pub fn read_total() -> Self {
        TOTAL.lock().map(|total| *total).unwrap_or_default()
    }

    /// Returns `None` for a single rank, or if `step_count` is 0. Collective.
    pub fn average_per_step(self, ranks: Ranks, step_count: u64) -> Option<TrafficPerStep> {
        let [compute_seconds, critical_path_seconds, collective_count, sent_messages, received_bytes] =
            self.0.map(|amount| amount / step_count as f64);
        (ranks.is_distributed() && step_count > 0).then(|| {
            let [compute_seconds, sent_messages, received_bytes] = [compute_seconds, sent_messages, received_bytes]
                .map(|local_value| RankStatistics::gather(ranks, local_value));
            TrafficPerStep { compute_seconds, critical_path_seconds, collective_count, sent_messages, received_bytes }
        })
    }
}

impl Add for Traffic {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] + other.0[index]))
    }
}

impl Sub for Traffic {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] - other.0[index]))
    }
}
