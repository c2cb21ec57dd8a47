//! Finds the proposals that cannot all be granted: excess demand for a particle's mass, and conflicts between edits.

use alloc::vec::Vec;

use crate::Particles;
use crate::comm::Ranks;
use crate::parallel::ThreadScratch;
use crate::particles::Kind;
use crate::process::data::{
    Batch, Blocks, Change, ParticleKey, Reservations, SiteIndex, has_changes_in, sort_ascending,
};

/// A particle with excess demand gives this fraction of its mass. The margin keeps rounding from making it negative.
const MAX_GIVEN_FRACTION: f64 = 1.0 - 1e-9;

/// A gas particle that does not give all its mass gives at most this fraction in a step. A group of nearly massless
/// particles would have almost no density, and the pressure of their neighbours would eject them.
const MAX_GIVEN_GAS_FRACTION: f64 = 0.9;

/// A particle, and the fraction of the demand for its mass that it can meet, as the bits of an `f64`, which are `Ord`.
type ExcessDemand = (ParticleKey, u64);

#[derive(Default)]
pub(super) struct Limits {
    /// By ascending key.
    excess_demands: PreallocatedVec<ExcessDemand>,
    /// Each replacement or removal, by ascending site.
    reservation_requests: PreallocatedVec<(SiteIndex, ParticleKey)>,
    /// The sites that lose a conflict to an earlier site, ascending.
    rejected_sites: PreallocatedVec<SiteIndex>,
    reservations: Reservations,
    workers: ThreadScratch<(Vec<Demand>, PreallocatedVec<ExcessDemand>)>,
}

#[derive(Clone, Copy, Default)]
struct Demand {
    lost_mass: f64,
    /// `lost_mass` plus the mass coupled by drag.
    total: f64,
}

/// A list that is nearly always empty, and must not allocate for its first entries.
struct PreallocatedVec<T>(Vec<T>);

impl<T> Default for PreallocatedVec<T> {
    fn default() -> Self {
        Self(Vec::with_capacity(1024))
    }
}

impl Limits {
    /// Returns whether the proposals of any rank have to be limited.
    ///
    /// `proposed` are the batches of this rank's sites, and `received` are the changes for its `particles`.
    pub fn find_violations(
        &mut self,
        ranks: Ranks,
        proposed: &[Batch],
        received: &[Batch],
        particles: &Particles,
        blocks: &Blocks,
    ) -> bool {
        self.find_excess_demands(received, particles, blocks);
        ranks.all_gather_concatenated(&mut self.excess_demands.0);
        sort_ascending(&mut self.excess_demands.0);
        self.resolve_conflicts(ranks, proposed);
        let mut changes = proposed.iter().flat_map(|batch| &batch.changes);
        let is_reserved = |change: &Change| self.reservations.find_holder(change.key).is_some();
        !self.excess_demands.0.is_empty()
            || !self.rejected_sites.0.is_empty()
            || !self.reservations.is_empty() && ranks.any(changes.any(is_reserved))
    }

    fn find_excess_demands(&mut self, batches: &[Batch], particles: &Particles, blocks: &Blocks) {
        for &kind in Kind::ALL.iter().filter(|&&kind| has_changes_in(batches, blocks.range(kind))) {
            let tasks = blocks.range(kind).zip(particles.bodies(kind).mass.chunks(blocks.block_size(kind)));
            self.workers.for_each(tasks, |(demands, excess_demands), (block, masses)| {
                let first_key = blocks.first_key(kind, block);
                demands.resize(blocks.block_size(kind), Demand::default());
                batches.iter().flat_map(|batch| batch.changes_in(block)).for_each(|(change, _)| {
                    let demand = &mut demands[change.key.offset_from(first_key)];
                    demand.lost_mass += change.lost_mass;
                    demand.total += change.demand();
                });
                for (offset, (demand, &mass)) in demands.iter_mut().zip(masses).enumerate() {
                    let Demand { lost_mass, total } = core::mem::take(demand);
                    let fraction =
                        if kind == Kind::Gas && lost_mass > MAX_GIVEN_GAS_FRACTION * mass && lost_mass != mass {
                            (MAX_GIVEN_GAS_FRACTION * mass / lost_mass).min(MAX_GIVEN_FRACTION * mass / total)
                        } else if total > mass {
                            MAX_GIVEN_FRACTION * mass / total
                        } else {
                            continue;
                        };
                    excess_demands.0.push((first_key.offset_by(offset), fraction.to_bits()));
                }
            });
        }
        self.excess_demands.0.clear();
        self.workers.iter_mut().for_each(|(_, found)| self.excess_demands.0.append(&mut found.0));
    }

    /// This is sequential, since whether a site is granted depends on the earlier sites. Few sites have edits.
    fn resolve_conflicts(&mut self, ranks: Ranks, batches: &[Batch]) {
        let requests = &mut self.reservation_requests.0;
        requests.clear();
        requests.extend(batches.iter().flat_map(|batch| &batch.edits).filter_map(|edit| Some((edit.site, edit.key?))));
        ranks.all_gather_concatenated(requests);
        self.reservations.reset(requests.iter().map(|&(_, key)| key));
        self.rejected_sites.0.clear();
        for site_requests in requests.chunk_by(|a, b| a.0 == b.0) {
            let site = site_requests[0].0;
            if !self.reservations.try_reserve(site_requests.iter().map(|&(_, key)| key), site) {
                self.rejected_sites.0.push(site);
            }
        }
    }

    /// The factor on the proposals of `batch`: the minimum that its donors allow, or 0 if it must be dropped.
    ///
    /// `site` is the batch's only site. With `None`, a result below 1 means only that some site may be limited.
    pub fn compute_scale(&self, batch: &Batch, site: Option<SiteIndex>) -> f64 {
        let find_allowed_fraction = |change: &Change| {
            // A site that replaces or removes a particle has exclusive access to it.
            if let Some(holder) = self.reservations.find_holder(change.key) {
                return f64::from(Some(holder) == site);
            }
            let position = self.excess_demands.0.binary_search_by_key(&change.key, |&(key, _)| key).ok();
            position
                .filter(|_| change.demand() > 0.0)
                .map_or(1.0, |position| f64::from_bits(self.excess_demands.0[position].1))
        };
        let scale = batch.changes.iter().map(find_allowed_fraction).fold(1.0, f64::min);
        let is_dropped =
            batch.edits.iter().any(|edit| scale < 1.0 || self.rejected_sites.0.binary_search(&edit.site).is_ok());
        if is_dropped { 0.0 } else { scale }
    }
}

/// Whether the single site in `batch` replaces a particle's body or thermal energy, and also names the particle in a
/// transfer. Such a transfer would have been computed for the old state.
pub(super) fn transfers_to_replaced_particle(batch: &Batch) -> bool {
    let mut replacements = batch.edits.iter().filter(|edit| edit.alters_state);
    replacements.any(|edit| batch.changes.iter().any(|change| Some(change.key) == edit.key))
}
