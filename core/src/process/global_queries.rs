//! Queries over all particles of a run.

use alloc::vec::Vec;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::data::GlobalIndex;
use super::particle::Particle;
use super::step::Step;
use crate::Vec3;
use crate::particles::Kind;

/// # Global queries
///
/// These methods look at all particles of the run, even in a [local](super::Process::IS_LOCAL) process. Their closures
/// receive the index of each particle that has mass, and may read that particle.
///
/// Only [`Process::sites`](super::Process::sites) may call them, and from one thread; a call in `propose` fails the
/// step. Which queries it calls, and with which arguments, must follow from the parameters, the time and the results of
/// earlier queries. A closure may see only a part of the particles, so use the query's result and no side effects.
impl Step<'_> {
    /// The number of particles of `kind` for whose index `predicate` holds.
    pub fn count_particles(&self, kind: Kind, predicate: impl Fn(usize) -> bool) -> usize {
        if !self.check_global_query() {
            return 0;
        }
        self.view.context.ranks.all_reduce_sum(self.owned_indices(kind).filter(|&index| predicate(index)).count())
    }

    /// Replaces `values` by the first `max_count` values that `select` returns for the particles of `kind`, in the
    /// order of their indices. To identify a particle, include its [`Self::global_index`] in the value.
    pub fn gather_values<T: Serialize + DeserializeOwned>(
        &self,
        kind: Kind,
        max_count: usize,
        values: &mut Vec<T>,
        select: impl Fn(usize) -> Option<T>,
    ) {
        values.clear();
        if self.check_global_query() {
            values.extend(self.owned_indices(kind).filter_map(select).take(max_count));
            self.view.context.ranks.all_gather_concatenated(values);
            values.truncate(max_count);
        }
    }

    /// The first particle of `kind` with the lowest cost. A cost of positive infinity or NaN excludes a particle.
    pub fn find_minimum(&self, kind: Kind, compute_cost: impl Fn(usize) -> f64) -> Option<GlobalIndex> {
        if !self.check_global_query() {
            return None;
        }
        let candidates = self.owned_indices(kind).map(|index| (compute_cost(index), self.global_index(kind, index)));
        let select_lower = |a: (f64, GlobalIndex), b: (f64, GlobalIndex)| if b.0 < a.0 { b } else { a };
        let minimum = candidates.fold((f64::INFINITY, GlobalIndex::default()), select_lower);
        let (cost, index) = self.view.context.ranks.all_reduce(minimum, select_lower);
        (cost < f64::INFINITY).then_some(index)
    }

    /// Replaces `particles` by copies of the particles of `kind` at `indices`.
    ///
    /// # Panics
    ///
    /// If `indices` are not in ascending order.
    pub fn fetch_particles(
        &self,
        kind: Kind,
        indices: impl Iterator<Item = GlobalIndex> + Clone,
        particles: &mut Vec<Particle>,
    ) {
        assert!(indices.clone().is_sorted(), "fetch_particles: `indices` must be in ascending order");
        particles.clear();
        if self.check_global_query() {
            let map = &self.view.index_maps[kind];
            let owned_indices = indices.filter_map(|index| map.to_owned_index(index));
            let local_indices = owned_indices.map(|index| map.owned_to_local(index));
            particles.extend(local_indices.map(|index| Particle::from_store(self.view.particles, kind, index.0)));
            self.view.context.ranks.all_gather_concatenated(particles);
        }
    }

    /// The result of [`Self::gravity_at`], as a global query.
    pub fn sum_gravity_at(&self, position: Vec3) -> (Vec3, f64) {
        if !self.check_global_query() {
            return Default::default();
        }
        self.sum_gravity(self.view.context.ranks, position, |map| (map.partition, map.first_owned.0))
    }

    /// Returns whether a collective operation may run, and records an error if not.
    pub(super) fn check_global_query(&self) -> bool {
        if !self.allows_global_queries {
            self.flags.set_misplaced_query();
        }
        self.allows_global_queries
    }

    /// The local indices of the particles of `kind` that have mass, and that this rank owns.
    fn owned_indices(&self, kind: Kind) -> impl Iterator<Item = usize> {
        let range = self.view.index_maps[kind].owned_range();
        let masses = &self.view.particles.bodies(kind).mass[range.clone()];
        range.zip(masses).filter(|(_, mass)| **mass > 0.0).map(|(index, _)| index)
    }
}
