//! A linear or logarithmic scale with a title, for the side of a chart or for colours.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

use super::numbers;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Axis {
    /// The quantity and its unit.
    pub title: String,
    range: Range<f64>,
    is_logarithmic: bool,
}

impl Axis {
    /// An empty range is widened.
    pub fn linear(title: impl Into<String>, low: f64, high: f64) -> Self {
        let high = if high > low { high } else { low + low.abs().max(1.0) };
        Self { title: title.into(), range: low..high, is_logarithmic: false }
    }

    /// `low` and `high` must be positive. The range is widened if it would contain fewer than two powers of ten.
    pub fn logarithmic(title: impl Into<String>, low: f64, high: f64) -> Self {
        let (mut first, mut last) = (low.log10(), high.log10());
        if last.floor() <= first.ceil() {
            (first, last) = (first.floor(), last.ceil().max(first.floor() + 1.0));
        }
        Self { title: title.into(), range: 10_f64.powf(first)..10_f64.powf(last), is_logarithmic: true }
    }

    pub fn contains(&self, value: f64) -> bool {
        (self.range.start..=self.range.end).contains(&value)
    }

    /// Maps `value` to the interval from 0 at the low end to 1 at the high end, with clamping.
    pub fn normalise(&self, value: f64) -> f64 {
        let Range { start, end } = self.range;
        let value = value.clamp(start, end);
        if self.is_logarithmic { (value / start).ln() / (end / start).ln() } else { (value - start) / (end - start) }
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (first_pixel, last_pixel): (i32, i32)) -> i32 {
        first_pixel + (self.normalise(*value) * f64::from(last_pixel - first_pixel)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if !self.is_logarithmic || hint.max_num_points() == 0 {
            return RangedCoordf64::from(self.range()).key_points(hint);
        }
        let Range { start, end } = self.range;
        let list_ticks = |multiples: &[f64]| -> Vec<f64> {
            let powers = (start.log10().floor() as i32..=end.log10().ceil() as i32).map(|power| 10_f64.powi(power));
            let ticks = powers.flat_map(|power| multiples.iter().map(move |multiple| multiple * power));
            // The tolerance keeps a tick that rounding has put just outside the range.
            ticks.filter(|tick| (start * (1.0 - 1e-9)..end * (1.0 + 1e-9)).contains(tick)).collect()
        };
        let (fine, coarse) = (list_ticks(&[1.0, 3.0]), list_ticks(&[1.0]));
        let ticks = if fine.len() < hint.max_num_points() { fine } else { coarse };
        let stride = ticks.len().div_ceil(hint.max_num_points()).max(1);
        ticks.into_iter().step_by(stride).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        // Linear ticks are sums of steps, so the one at zero may be off by rounding.
        let is_zero = !self.is_logarithmic && value.abs() < 1e-9 * (self.range.end - self.range.start);
        numbers::format_with_digits(if is_zero { 0.0 } else { *value }, 8)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn format_labels(axis: &Axis) -> Vec<String> {
        axis.key_points(6).iter().map(|value| axis.format_ext(value)).collect()
    }

    #[test]
    fn every_axis_has_labels() {
        assert_eq!(format_labels(&Axis::linear("", -0.25, 0.25)), ["−0.2", "−0.1", "0", "0.1", "0.2"]);
        assert_eq!(format_labels(&Axis::logarithmic("", 0.05, 300.0)), ["0.1", "1", "10", "100"]);
        assert_eq!(format_labels(&Axis::logarithmic("", 2e4, 3e4)), ["10⁴", "3×10⁴", "10⁵"]);
        assert_eq!(format_labels(&Axis::logarithmic("", 1e4, 1e4)), ["10⁴", "3×10⁴", "10⁵"]);
        assert!(format_labels(&Axis::linear("", 0.0, 0.0)).len() > 1);
    }

    #[test]
    fn values_outside_the_range_are_clamped() {
        assert_eq!([0.0, 10.0, 1e9].map(|value| Axis::logarithmic("", 1.0, 100.0).normalise(value)), [0.0, 0.5, 1.0]);
    }
}
