//! A rank's ghosts of one distributed array of points: those in its assigned subdomains, and those nearby.

use alloc::vec::Vec;

use super::cache::SubdomainCache;
use super::domain::DomainDecomposition;
use super::top_tree::DistributedPoints;
use crate::Vec3;
use crate::comm::{GhostExchange, Partition, Ranks};
use crate::particles::GlobalIndexMap;
use crate::tree::point_index::PointIndex;

/// A ghost keeps its index until the next rebuild. The ghosts in the assigned subdomains come first.
#[derive(Default)]
pub(crate) struct GhostPoints {
    pub domain: DomainDecomposition,
    pub exchange: GhostExchange,
    pub cache: SubdomainCache,
    partition: Partition,
}

impl GhostPoints {
    /// Builds the tree over the `positions` of all ranks. `points` must then be refitted to the ghosts.
    pub fn rebuild(&mut self, ranks: Ranks, positions: &[Vec3], points: &mut PointIndex) {
        let index_map = &GlobalIndexMap::from_single_array(ranks, positions.len());
        let position = |index: usize| positions[index];
        let input = DistributedPoints { ranks, index_map, boundary: 0, position };
        self.domain.rebuild(&input, DomainDecomposition::FINE_SUBDOMAINS_PER_RANK, |_| true, &mut points.tree.scratch);
        (self.exchange, self.partition) = (GhostExchange::new(ranks), ranks.partition(index_map.global_count()));
        self.cache.clear();
        self.add_subdomains(&Vec::from_iter(self.domain.assigned_subdomains()), points);
    }

    /// Fetches the subdomains that searches have requested. Returns whether any rank had a request, in which case
    /// `points` must be refitted.
    pub fn fetch_requested(&mut self, points: &mut PointIndex) -> bool {
        let requested = points.tree.take_requests();
        let has_requests = self.domain.ranks.any(!requested.is_empty());
        if has_requests {
            self.add_subdomains(&requested, points);
        }
        has_requests
    }

    fn add_subdomains(&mut self, subdomains: &[usize], points: &mut PointIndex) {
        self.cache.fetch(&self.domain, subdomains);
        let global_indices = subdomains.iter().flat_map(|&subdomain| self.cache.members(subdomain));
        self.exchange.extend(self.partition.locate_all(global_indices.copied()));
        self.cache.assemble_tree(&self.domain, self.domain.assigned_subdomains(), points, |ghost, _| ghost);
    }

    /// The number of ghosts in the assigned subdomains.
    pub fn assigned_count(&self) -> usize {
        self.domain.assigned_subdomains().map(|subdomain| self.domain.subdomain_range(subdomain).len()).sum()
    }
}
