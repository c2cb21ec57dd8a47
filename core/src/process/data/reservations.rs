//! Resolves conflicts over particles: the first site that reserves a particle gets it.

use alloc::vec::Vec;

use super::index::{ParticleKey, SiteIndex};
use super::sort::sort_ascending;

const UNRESERVED: SiteIndex = SiteIndex(usize::MAX);

/// Particles by ascending key, each with the site that has reserved it.
pub(crate) struct Reservations(Vec<(ParticleKey, SiteIndex)>);

impl Default for Reservations {
    /// Reserves a typical capacity, so that the first event of a run does not allocate.
    fn default() -> Self {
        Self(Vec::with_capacity(1024))
    }
}

impl Reservations {
    /// Drops all reservations. `keys` are all particles that [`Self::try_reserve`] will be called for.
    pub fn reset(&mut self, keys: impl Iterator<Item = ParticleKey>) {
        self.0.clear();
        self.0.extend(keys.map(|key| (key, UNRESERVED)));
        sort_ascending(&mut self.0);
        self.0.dedup();
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Reserves all `keys` for `site`, or none if one is reserved already. Returns whether it succeeded.
    pub fn try_reserve(&mut self, keys: impl Iterator<Item = ParticleKey> + Clone, site: SiteIndex) -> bool {
        let are_free = keys.clone().all(|key| self.find_holder(key).is_none());
        for key in keys.take_while(|_| are_free) {
            let position = self.0.partition_point(|entry| entry.0 < key);
            self.0[position].1 = site;
        }
        are_free
    }

    /// The site that has reserved the particle `key`.
    #[inline]
    pub fn find_holder(&self, key: ParticleKey) -> Option<SiteIndex> {
        let position = self.0.binary_search_by_key(&key, |entry| entry.0).ok()?;
        Some(self.0[position].1).filter(|&site| site != UNRESERVED)
    }
}
