//! The counters behind the history columns of the processes.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::process::column::{Aggregation, Column};

/// The sum and the number of counted amounts. An event that the limit has scaled counts as a fraction.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Count {
    pub sum: f64,
    pub events: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Counter {
    pub column: Column,
    pub total: f64,
    pub last_step: Count,
}

/// A counter for each column. Processes that declare the same column share its counter.
#[derive(Clone, Default)]
pub(crate) struct Counters {
    pub entries: Vec<Counter>,
    step_length: f64,
}

impl Counters {
    pub fn new(columns: impl Iterator<Item = Column>) -> Self {
        let counters = columns.map(|column| Counter { column, total: 0.0, last_step: Count::default() });
        Self { entries: counters.collect(), step_length: 0.0 }
    }

    pub fn begin_step(&mut self, length: f64) {
        self.step_length = length;
        self.entries.iter_mut().for_each(|counter| counter.last_step = Count::default());
    }

    pub fn get_mut(&mut self, column: &Column) -> &mut Counter {
        self.entries.iter_mut().find(|counter| counter.column.name == column.name).expect("every column has a counter")
    }

    pub fn total(&self, column: &Column) -> f64 {
        self.entries.iter().find(|counter| counter.column.name == column.name).map_or(0.0, |counter| counter.total)
    }

    pub(in crate::process) fn add(&mut self, column: &Column, count: Count) {
        let counter = self.get_mut(column);
        counter.total += count.sum;
        counter.last_step.sum += count.sum;
        counter.last_step.events += count.events;
    }

    /// Each column with its value, in the column's unit.
    pub fn values(&self) -> impl Iterator<Item = (Column, f64)> {
        let divide = |amount: f64, divisor: f64| if divisor > 0.0 { amount / divisor } else { 0.0 };
        self.entries.iter().map(move |&Counter { column, total, last_step }| {
            let value = match column.aggregation {
                Aggregation::Total => total,
                Aggregation::Rate => divide(last_step.sum, self.step_length),
                Aggregation::PerStep => last_step.sum,
                Aggregation::Mean => divide(last_step.sum, last_step.events),
            };
            (column, value / column.unit)
        })
    }

    /// Copies `source`, reusing the allocation.
    pub fn copy_from(&mut self, source: &Self) {
        self.entries.clone_from(&source.entries);
        self.step_length = source.step_length;
    }
}
