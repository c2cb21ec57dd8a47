//! Where a process acts.

use crate::particles::Kind;

/// The sites for which [`Process::propose`](super::Process::propose) is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sites {
    /// Each particle of this kind that has mass. The site is its index.
    Each(Kind),
    /// This many sites, numbered from 0, whose meaning the process defines, such as colliding pairs.
    Numbered(usize),
}

impl Sites {
    /// No site at all.
    pub const NONE: Self = Self::Numbered(0);

    /// These sites if the process is enabled, and otherwise none.
    pub fn only_if(self, is_enabled: bool) -> Self {
        if is_enabled { self } else { Self::NONE }
    }
}
