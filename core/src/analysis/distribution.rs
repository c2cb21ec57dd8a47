//! Quantiles by mass.

use alloc::vec::Vec;

/// A cumulative distribution: values in ascending order, each with the mass fraction at or below that value.
pub(super) struct Distribution(Vec<(f64, f64)>);

impl Distribution {
    pub fn new(values_and_masses: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut entries: Vec<_> = values_and_masses.collect();
        entries.sort_unstable_by(|left, right| left.0.total_cmp(&right.0));
        let total: f64 = entries.iter().map(|(_, mass)| mass).sum();
        let mut cumulative = 0.0;
        for (_, mass) in &mut entries {
            cumulative += *mass;
            *mass = cumulative / total;
        }
        Self(entries)
    }

    /// The smallest value whose cumulative mass fraction reaches `fraction`; NaN if there are no values.
    pub fn quantile(&self, fraction: f64) -> f64 {
        self.0.iter().find(|(_, cumulative)| *cumulative >= fraction).map_or(f64::NAN, |(value, _)| *value)
    }

    /// The mean of the middle half of the mass. Unlike the median, it does not snap to a plane of a lattice.
    pub fn interquartile_mean(&self) -> f64 {
        let (mut sum, mut previous) = (0.0, 0.25);
        for (value, cumulative) in &self.0 {
            let cumulative = cumulative.clamp(0.25, 0.75);
            sum += value * (cumulative - previous);
            previous = cumulative;
        }
        2.0 * sum
    }
}
