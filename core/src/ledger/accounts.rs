//! What each process has added to the conserved quantities.

use alloc::vec::Vec;

use super::conserved_delta::Booking;
use crate::particles::Metals;

/// The names of the accounts that belong to no process.
pub(crate) mod account {
    pub const COOLING: &str = "cooling";
    pub const TEMPERATURE_FLOOR: &str = "temperature floor";
    /// The account of the vectorised field. It comes last, and exists only in a run that has such a field.
    pub const EXTERNAL_POTENTIAL: &str = "external potential";
    pub const OF_HYDRODYNAMICS: [&str; 2] = [COOLING, TEMPERATURE_FLOOR];
}

#[derive(Clone, Default)]
pub(crate) struct Ledger {
    pub accounts: Vec<(&'static str, Booking)>,
    /// The masses of the metals that were made, or came from outside.
    pub metals_added: Metals,
}

impl Ledger {
    /// A ledger with empty accounts for cooling, the temperature floor and each of the `names`.
    pub fn new(names: impl Iterator<Item = &'static str>) -> Self {
        let mut ledger = Self::default();
        account::OF_HYDRODYNAMICS.into_iter().chain(names).for_each(|name| _ = ledger.account(name));
        ledger
    }

    /// The account of this name, which is created if it does not exist.
    pub fn account(&mut self, name: &'static str) -> &mut Booking {
        find_or_insert(&mut self.accounts, name)
    }

    /// The heat that the temperature floor has added.
    pub fn floor_heat(&self) -> f64 {
        let floor = self.accounts.iter().find(|(name, _)| *name == account::TEMPERATURE_FLOOR);
        floor.map_or(0.0, |(_, delta)| delta.energy)
    }

    pub fn total(&self) -> Booking {
        self.accounts.iter().fold(Booking::default(), |sum, (_, delta)| sum + *delta)
    }

    /// Copies `source`, reusing this allocation.
    pub fn copy_from(&mut self, source: &Self) {
        self.accounts.clone_from(&source.accounts);
        self.metals_added = source.metals_added;
    }
}

pub(super) fn find_or_insert<'a, T: Default>(entries: &'a mut Vec<(&'static str, T)>, name: &'static str) -> &'a mut T {
    let index = entries.iter().position(|(entry_name, _)| *entry_name == name).unwrap_or_else(|| {
        entries.push((name, T::default()));
        entries.len() - 1
    });
    &mut entries[index].1
}
