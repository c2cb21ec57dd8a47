//! Reads `history.csv`, and averages its rates over time.

use std::path::Path;

use anyhow::{Context, Result};

use crate::error::{Classify, Error};

/// Stars form in a few clusters per step, so single steps show mostly noise.
const MAX_BINS: usize = 60;

/// The columns of a run's `history.csv`, which has a row for the start and one for each system step.
///
/// The values are in the units that the columns' names give, not in code units.
#[derive(Clone, Debug)]
pub struct History {
    columns: Vec<(String, Vec<f64>)>,
}

/// The mean of a rate from `start` to `end`, in Myr.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RateBin {
    pub start: f64,
    pub end: f64,
    pub mean: f64,
}

impl History {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let read = || Self::parse(&std::fs::read_to_string(path)?);
        read().with_context(|| format!("cannot read {}", path.display()))
    }

    pub(crate) fn parse(text: &str) -> Result<Self> {
        // A killed run may have left an incomplete last line.
        let complete_lines = &text[..text.rfind('\n').unwrap_or(0)];
        let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(complete_lines.as_bytes());
        let mut history =
            Self { columns: reader.headers()?.iter().map(|name| (name.to_owned(), Vec::new())).collect() };
        history.append_records(reader)?;
        Ok(history)
    }

    /// Appends `rows`, which are complete lines without a header.
    pub(crate) fn append_rows(&mut self, rows: &[u8]) -> Result<()> {
        self.append_records(csv::ReaderBuilder::new().has_headers(false).from_reader(rows))
    }

    fn append_records(&mut self, mut reader: csv::Reader<&[u8]>) -> Result<()> {
        for (index, record) in reader.records().enumerate() {
            for ((name, values), cell) in self.columns.iter_mut().zip(&record?) {
                values.push(cell.parse().with_context(|| format!("{name} in row {} is `{cell}`", index + 1))?);
            }
        }
        Ok(())
    }

    /// The values of one column, such as `time_myr` or `sfr_msun_per_yr`.
    pub fn column(&self, name: &str) -> Result<&[f64], Error> {
        let column =
            self.columns.iter().find(|(column_name, _)| column_name == name).map(|(_, values)| values.as_slice());
        let format_names = || Vec::from_iter(self.names()).join(", ");
        column.with_context(|| format!("the history has no column `{name}`; it has {}", format_names())).or_bad_input()
    }

    /// Returns the time in Myr and the value of column `name`, for each row in which both are finite. Empty if there is
    /// no such column.
    pub(crate) fn extract_series(&self, name: &str) -> Vec<(f64, f64)> {
        let get_column =
            |requested| self.columns.iter().filter(move |(name, _)| name == requested).flat_map(|(_, cells)| cells);
        let rows = get_column("time_myr").copied().zip(get_column(name).copied());
        rows.filter(|(time, value)| time.is_finite() && value.is_finite()).collect()
    }

    /// Averages the rate in column `name` over bins of `rows_per_bin` rows. A row holds the rate since the previous
    /// row.
    pub(crate) fn bin_rate(&self, name: &str, rows_per_bin: usize) -> Vec<RateBin> {
        let series = self.extract_series(name);
        let steps = series.windows(2).map(|pair| RateBin { start: pair[0].0, end: pair[1].0, mean: pair[1].1 });
        let steps: Vec<_> = steps.filter(|step| step.end > step.start).collect();
        steps.chunks(rows_per_bin).map(merge_bins).collect()
    }

    /// Averages the rate in column `name` over at most `MAX_BINS` bins.
    pub(crate) fn bin_rate_for_chart(&self, name: &str) -> Vec<RateBin> {
        self.bin_rate(name, self.bin_rate(name, 1).len().div_ceil(MAX_BINS).max(1))
    }

    /// The mean of the rate in column `name` over the steps that end after `start` and by `end`, in Myr. NaN if there
    /// is none.
    pub(crate) fn compute_rate_between(&self, name: &str, start: f64, end: f64) -> f64 {
        let mut steps = self.bin_rate(name, 1);
        steps.retain(|step| step.end > start && step.end <= end);
        if steps.is_empty() { f64::NAN } else { merge_bins(&steps).mean }
    }

    /// The first and the last value of column `name`, or NaNs.
    pub(crate) fn get_first_and_last(&self, name: &str) -> [f64; 2] {
        let series = self.extract_series(name);
        [series.first(), series.last()].map(|row| row.map_or(f64::NAN, |(_, value)| *value))
    }

    /// The mean efficiency of all events of star formation, or NaN.
    pub(crate) fn compute_mean_efficiency(&self) -> f64 {
        let (events, means) = (self.extract_series("formation_events"), self.extract_series("mean_efficiency"));
        let steps = events.windows(2).zip(means.iter().skip(1));
        let [before, after] = self.get_first_and_last("formation_events");
        steps.map(|(pair, (_, mean))| (pair[1].1 - pair[0].1) * mean).sum::<f64>() / (after - before)
    }

    /// The names of all columns.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|(name, _)| name.as_str())
    }

    /// The mean of the rate in column `name` over the entire run. `None` if no time has passed.
    pub(crate) fn compute_mean_rate(&self, name: &str) -> Option<RateBin> {
        self.bin_rate(name, usize::MAX).pop()
    }
}

impl RateBin {
    /// The bin's central time and its mean rate.
    pub(crate) fn to_point(self) -> (f64, f64) {
        (0.5 * (self.start + self.end), self.mean)
    }
}

fn merge_bins(steps: &[RateBin]) -> RateBin {
    let duration: f64 = steps.iter().map(|step| step.end - step.start).sum();
    let amount: f64 = steps.iter().map(|step| step.mean * (step.end - step.start)).sum();
    RateBin { start: steps[0].start, end: steps[steps.len() - 1].end, mean: amount / duration }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rates_are_weighted_by_the_length_of_their_step() {
        let history = History::parse("rate,time_myr\n99,10\n1,11\n3,12\n12,12.5\n").unwrap();
        let bins = [RateBin { start: 10.0, end: 12.0, mean: 2.0 }, RateBin { start: 12.0, end: 12.5, mean: 12.0 }];
        assert_eq!(history.bin_rate("rate", 2), bins);
        assert_eq!(history.compute_mean_rate("rate"), Some(RateBin { start: 10.0, end: 12.5, mean: 4.0 }));
        assert_eq!(history.compute_mean_rate("absent"), None);
        assert_eq!(history.compute_rate_between("rate", 11.0, 13.0), 6.0);
    }

    #[test]
    fn the_mean_efficiency_counts_each_event_once() {
        let history = History::parse("time_myr,formation_events,mean_efficiency\n0,0,0\n1,3,0.5\n2,3,0\n3,4,0.25\n");
        assert_eq!(history.unwrap().compute_mean_efficiency(), 1.75 / 4.0);
    }

    #[test]
    fn an_incomplete_last_line_and_infinite_values_are_skipped() {
        let history = History::parse("time_myr,mass\r\n0,1e9\r\n1,inf\r\n2,1e").unwrap();
        assert_eq!(history.extract_series("mass"), [(0.0, 1e9)]);
    }

    #[test]
    fn the_error_names_an_invalid_cell() {
        let error = History::parse("time_myr,mass\n0,1\n1,heavy\n").err().unwrap();
        assert_eq!(error.to_string(), "mass in row 2 is `heavy`");
    }
}
