//! The state that a step changes besides the particles and the clock.

use super::tally::Tally;
use crate::Parameters;
use crate::ledger::{Ledger, Timers};
use crate::parameters::extensions::built_in;
use crate::process::Counters;

#[derive(Clone, Default)]
pub(super) struct Records {
    pub next_id: u64,
    pub tally: Tally,
    pub ledger: Ledger,
    pub counters: Counters,
}

impl Records {
    /// An account and a timer for each extension, the built-in ones first, and a counter for each history column.
    pub fn new(parameters: &Parameters, next_id: u64) -> (Self, Timers) {
        let built_in = built_in();
        let names = built_in.0.iter().chain(parameters.supplied_extensions()).map(|extension| extension.name);
        let counters = Counters::new(parameters.history_columns().into_iter());
        (Self { next_id, tally: Tally::default(), ledger: Ledger::new(names.clone()), counters }, Timers::new(names))
    }

    /// Copies `source`, reusing this allocation.
    pub fn copy_from(&mut self, source: &Self) {
        (self.next_id, self.tally) = (source.next_id, source.tally);
        self.ledger.copy_from(&source.ledger);
        self.counters.copy_from(&source.counters);
    }
}
