//! The gas or the clouds that a rank can search: its own particles, and the ghosts in the subdomains that it has
//! fetched.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use crate::Vec3;
use crate::comm::{GhostExchange, Partition};
use crate::process::data::GlobalIndex;
use crate::tree::{DomainDecomposition, PointIndex, SubdomainCache};

#[derive(Default)]
pub(super) struct GhostLayer {
    /// The decomposition at the start of the step. Unless it has one subdomain, the particles are in its tree order.
    pub domain: DomainDecomposition,
    /// The global index for each local index, ascending.
    pub global_indices: Vec<GlobalIndex>,
    /// Copies the particles of `global_indices` from their owners.
    pub exchange: GhostExchange,
    /// Whether the particles have changed since the last exchange.
    pub is_stale: bool,
    /// The subdomains that have been fetched.
    cache: SubdomainCache,
    /// The position and search radius of each owned particle at the start of the step.
    initial_points: Vec<(Vec3, f64)>,
    initial_partition: Partition,
    /// Whether every rank holds all particles.
    is_replicated: bool,
}

impl GhostLayer {
    /// Starts a step by fetching the subdomains that hold the `owned_points`, or all subdomains if `is_replicated`.
    pub fn reset(
        &mut self,
        partition: Partition,
        owned_points: impl Iterator<Item = (Vec3, f64)>,
        is_replicated: bool,
        points: &mut PointIndex,
    ) {
        self.initial_points.clear();
        self.initial_points.extend(owned_points);
        (self.initial_partition, self.is_replicated) = (partition, is_replicated);
        self.cache.clear();
        let subdomains = Vec::from_iter(self.domain.find_subdomains(self.required_range(partition)));
        self.fetch_subdomains(&subdomains, partition, points);
    }

    /// The global indices that the rank needs even if no search reaches them.
    fn required_range(&self, partition: Partition) -> Range<usize> {
        if self.is_replicated { 0..partition.global_count() } else { partition.local_range() }
    }

    /// Adds `subdomains` to the layer, and rebuilds `points` over all its particles.
    pub fn fetch_subdomains(&mut self, subdomains: &[usize], partition: Partition, points: &mut PointIndex) {
        self.cache.fetch(&self.domain, subdomains);
        self.cache.sort_ghosts();
        let is_sorted = self.initial_partition.global_count() >= DomainDecomposition::MIN_DECOMPOSED_COUNT;
        let local = self.domain.find_subdomains(self.initial_partition.local_range());
        self.cache.assemble_tree(&self.domain, local, points, |ghost, global| if is_sorted { ghost } else { global });
        self.rebuild_exchange(partition);
        let count = self.global_indices.len();
        let (mut positions, mut radii) = (vec![Vec3::ZERO; count], vec![0.0; count]);
        self.exchange.pull(
            |owned| self.initial_points.get(owned).copied(),
            |local, point| (positions[local], radii[local]) = point,
        );
        points.refit(&positions, |index| radii[index]);
    }

    /// The global indices of the particles in the fetched subdomains.
    pub fn tree_indices(&self) -> impl Iterator<Item = usize> {
        self.tree_ranges().flatten()
    }

    fn tree_ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.cache.subdomains().map(|subdomain| self.domain.subdomain_range(subdomain))
    }

    /// Lists the particles in the fetched subdomains, followed by the required ones among those added in this step.
    pub fn rebuild_exchange(&mut self, partition: Partition) {
        let required = self.required_range(partition);
        let added = required.start.max(self.initial_partition.global_count())..required.end;
        let mut indices = Vec::new();
        self.tree_ranges().chain([added]).for_each(|range| indices.extend(range.map(GlobalIndex::new)));
        let requests = partition.locate_all(indices.iter().map(|index| index.get() as u32));
        self.exchange = GhostExchange::from_requests(self.domain.ranks, requests);
        (self.global_indices, self.is_stale) = (indices, true);
    }
}
