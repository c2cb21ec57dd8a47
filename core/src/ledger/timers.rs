//! The wall time that each part of a step has taken.

use alloc::vec::Vec;

use super::accounts::find_or_insert;

/// The names of the timers that belong to no process.
pub(crate) mod timer {
    pub const AMBIENT_GAS: &str = "ambient gas";
    pub const GRAVITY: &str = "gravity";
    pub const HYDRODYNAMICS: &str = "hydrodynamics";
    pub const INTEGRATION: &str = "integration";
    pub const BOOKKEEPING: &str = "bookkeeping";
    pub const ALL: [&str; 5] = [AMBIENT_GAS, GRAVITY, HYDRODYNAMICS, INTEGRATION, BOOKKEEPING];
}

#[derive(Default)]
pub(crate) struct Timers {
    pub seconds: Vec<(&'static str, f64)>,
    pub clock: Option<fn() -> f64>,
    last_reading: f64,
}

impl Timers {
    /// A timer for each of the `names`, and for each name in `timer::ALL`.
    pub fn new(names: impl Iterator<Item = &'static str>) -> Self {
        let mut timers = Self::default();
        names.chain(timer::ALL).for_each(|name| timers.record(name));
        timers
    }

    /// Reads the clock, and returns the time since the last reading.
    pub fn lap(&mut self) -> f64 {
        let reading = self.clock.map_or(0.0, |clock| clock());
        reading - core::mem::replace(&mut self.last_reading, reading)
    }

    /// Adds the time since the last reading to the timer of this name.
    pub fn record(&mut self, name: &'static str) {
        *find_or_insert(&mut self.seconds, name) += self.lap();
    }
}
