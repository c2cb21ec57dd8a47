//! Estimates a run's throughput, excluding the times for which the process was suspended.

use std::collections::VecDeque;
use std::time::Duration;

/// The estimate uses this many of the latest steps.
const WINDOW_STEP_COUNT: usize = 200;
/// A step with a snapshot takes a few times as long as the median. A far longer step included a suspension.
const MAX_TIME_OVER_MEDIAN: u32 = 10;

/// The wall time of each step, and the fraction of the run that it covered.
#[derive(Default)]
pub struct Throughput(VecDeque<(Duration, f64)>);

impl Throughput {
    pub fn record(&mut self, wall_time: Duration, fraction: f64) {
        if self.0.len() == WINDOW_STEP_COUNT {
            self.0.pop_front();
        }
        self.0.push_back((wall_time, fraction));
    }

    /// Estimates the wall time for this `fraction` of the run. `None` before the first step.
    pub fn estimate_duration(&self, fraction: f64) -> Option<Duration> {
        let mut times = Vec::from_iter(self.0.iter().map(|(wall_time, _)| *wall_time));
        let median_index = times.len().checked_sub(1)? / 2;
        let max_time = *times.select_nth_unstable(median_index).1 * MAX_TIME_OVER_MEDIAN;
        let total_time: Duration = times.iter().map(|time| max_time.min(*time)).sum();
        let total_fraction: f64 = self.0.iter().map(|(_, fraction)| fraction).sum();
        Duration::try_from_secs_f64(total_time.as_secs_f64() * fraction / total_fraction).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_estimate_ignores_a_suspension_and_follows_a_slowdown() {
        let mut throughput = Throughput::default();
        assert_eq!(throughput.estimate_duration(1.0), None);
        let mut estimate_after = |step_count, seconds| {
            (0..step_count).for_each(|_| throughput.record(Duration::from_secs(seconds), 1e-3));
            throughput.estimate_duration(0.5).unwrap().as_secs_f64().round()
        };
        assert_eq!(estimate_after(99, 1), 500.0);
        // A suspension of 40,000 s counts as ten median steps.
        assert_eq!(estimate_after(1, 40_000), 545.0);
        assert_eq!(estimate_after(200, 30), 15_000.0);
    }
}
