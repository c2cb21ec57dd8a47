//! The columns that processes add to the history.

/// A column of the history, which shows what a process has [counted](super::Proposals::count).
///
/// The amounts are counted in code units, and the column shows them as multiples of its `unit`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// The name in the header, in lowercase letters, digits and underscores. By convention it ends in the unit.
    pub name: &'static str,
    /// What the column means.
    pub description: &'static str,
    pub(super) unit: f64,
    pub(super) aggregation: Aggregation,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Aggregation {
    Total,
    Rate,
    PerStep,
    Mean,
}

impl Column {
    /// The sum since the start of the run.
    pub const fn total(name: &'static str, unit: f64, description: &'static str) -> Self {
        Self { name, description, unit, aggregation: Aggregation::Total }
    }

    /// The sum over the last step, divided by that step's length. `unit` is that of the rate, such as `MSUN / YEAR`.
    pub const fn rate(name: &'static str, unit: f64, description: &'static str) -> Self {
        Self { name, description, unit, aggregation: Aggregation::Rate }
    }

    /// The sum over the last step.
    pub const fn per_step(name: &'static str, unit: f64, description: &'static str) -> Self {
        Self { name, description, unit, aggregation: Aggregation::PerStep }
    }

    /// The mean of the amounts of the last step, or 0 if there were none.
    pub const fn mean(name: &'static str, unit: f64, description: &'static str) -> Self {
        Self { name, description, unit, aggregation: Aggregation::Mean }
    }
}
