//! The strategy for several ranks.
//!
//! A process sees the rank's own particles, and ghosts of the gas and clouds near them. A search that reaches further
//! requests the missing subdomain, which is fetched before the work is repeated.

use alloc::vec::Vec;
use core::mem::{swap, take};

use super::ghost_layer::GhostLayer;
use super::inbox::Inbox;
use super::index_map::LocalIndexMap;
use super::strategy::{ParticleSorter, ParticleView, Strategy};
use crate::comm::{GhostExchange, Ranks};
use crate::particles::{Bodies, Columns, GlobalIndexMap, Kind, PerKind, with_stores};
use crate::process::data::{Batch, Blocks, NeighbourContext};
use crate::tree::{DistributedPoints, DomainDecomposition, Tree};
use crate::{Backend, Particles};

#[derive(Default)]
pub(crate) struct MultiRank {
    context: NeighbourContext,
    /// Whether every rank holds all particles, as a process without `IS_LOCAL` requires.
    is_replicated: bool,
    /// Only the kinds with a search tree use their layer.
    layers: PerKind<GhostLayer>,
    /// The owned particles and the ghosts, by local index.
    local_particles: Particles,
    inbox: Inbox,
}

/// Whether processes can search for particles of `kind`.
fn has_search_tree(kind: Kind) -> bool {
    matches!(kind, Kind::Gas | Kind::Clouds)
}

impl MultiRank {
    pub fn new(ranks: Ranks, is_replicated: bool) -> Self {
        Self { context: NeighbourContext { ranks, ..Default::default() }, is_replicated, ..Self::default() }
    }

    fn update_gas_and_clouds(&mut self, owned: &Particles) {
        if take(&mut self.layers[Kind::Gas].is_stale) {
            self.local_particles.gas.pull_from(&owned.gas, &self.layers[Kind::Gas].exchange);
        }
        if take(&mut self.layers[Kind::Clouds].is_stale) {
            self.local_particles.clouds.pull_from(&owned.clouds, &self.layers[Kind::Clouds].exchange);
        }
    }

    /// Moves the kinds without ghosts between `owned` and `local_particles`, which saves a copy.
    fn swap_kinds_without_ghosts(&mut self, owned: &mut Particles) {
        for &kind in Kind::ALL.iter().filter(|&&kind| !has_search_tree(kind) && !self.is_replicated) {
            with_stores!(kind, first in owned, second in self.local_particles => swap(first, second));
        }
    }
}

fn decompose_domain(
    ranks: Ranks,
    bodies: &Bodies,
    subdomains_per_rank: usize,
    domain: &mut DomainDecomposition,
    tree: &mut Tree,
) {
    let index_map = &GlobalIndexMap::from_single_array(ranks, bodies.len());
    let points = DistributedPoints { ranks, index_map, boundary: 0, position: |index: usize| bodies.position[index] };
    domain.rebuild(&points, subdomains_per_rank, |_| false, &mut tree.scratch);
}

impl ParticleSorter for MultiRank {
    fn copy_sorted(
        &mut self,
        kind: Kind,
        source: &mut Particles,
        target: &mut Particles,
        scratch_tree: &mut Tree,
    ) -> Option<f64> {
        let exchange = if has_search_tree(kind) {
            self.layers[kind].domain.build_sorting_exchange()
        } else {
            let mut domain = DomainDecomposition::default();
            decompose_domain(
                self.context.ranks,
                source.bodies(kind),
                DomainDecomposition::COARSE_SUBDOMAINS_PER_RANK,
                &mut domain,
                scratch_tree,
            );
            domain.build_sorting_exchange()
        };
        with_stores!(kind, target in target, source in source => target.pull_from(source, &exchange));
        let bodies = source.bodies_mut(kind);
        (bodies.acceleration, bodies.potential) = Default::default();
        None
    }
}

impl Strategy for MultiRank {
    fn context(&self) -> &NeighbourContext {
        &self.context
    }

    fn build_trees(&mut self, owned: &Particles) {
        self.context.reset_partitions(owned);
        let NeighbourContext { ranks, gas, .. } = &mut self.context;
        for &kind in Kind::ALL.iter().filter(|&&kind| has_search_tree(kind)) {
            decompose_domain(
                *ranks,
                owned.bodies(kind),
                DomainDecomposition::FINE_SUBDOMAINS_PER_RANK,
                &mut self.layers[kind].domain,
                &mut gas.tree,
            );
        }
    }

    fn find_neighbours(&mut self, owned: &Particles, backend: Backend) {
        let Self { context, is_replicated, layers, local_particles, .. } = self;
        let NeighbourContext { ranks, partitions, gas, clouds, ambient } = context;
        layers.iter_mut().for_each(|layer| layer.is_stale = true);
        let gas_points = owned.gas.body.position.iter().copied().zip(owned.gas.support_radius.iter().copied());
        layers[Kind::Gas].reset(partitions[Kind::Gas], gas_points, *is_replicated, gas);
        let cloud_points = owned.clouds.body.position.iter().map(|&position| (position, 0.0));
        layers[Kind::Clouds].reset(partitions[Kind::Clouds], cloud_points, *is_replicated, clouds);
        let leaves = if *is_replicated { 0..clouds.tree.leaf_count() } else { clouds.tree.local_leaves() };

        local_particles.clouds.pull_from(&owned.clouds, &layers[Kind::Clouds].exchange);
        layers[Kind::Clouds].is_stale = false;
        if gas.tree.placeholder_count() > 0 {
            ambient.request_ghost_gas(backend, &local_particles.clouds.body, (&clouds.tree, leaves.clone()), gas);
        }
        let requested = gas.tree.take_requests();
        if ranks.any(!requested.is_empty()) {
            layers[Kind::Gas].fetch_subdomains(&requested, partitions[Kind::Gas], gas);
        }
        self.update_gas_and_clouds(owned);
        let (NeighbourContext { gas, clouds, ambient, .. }, local) = (&mut self.context, &self.local_particles);
        ambient.run(backend, &local.clouds.body, (&clouds.tree, leaves), &local.gas, gas);
    }

    fn begin_read(&mut self, owned: &mut Particles) {
        self.update_gas_and_clouds(owned);
        for &kind in Kind::ALL.iter().filter(|&&kind| !has_search_tree(kind) && self.is_replicated) {
            if take(&mut self.layers[kind].is_stale) {
                let partition = self.context.partitions[kind];
                let requests = (0..partition.global_count()).map(|index| partition.locate(index));
                let exchange = GhostExchange::from_requests(self.context.ranks, requests);
                let local = &mut self.local_particles;
                with_stores!(kind, target in local, source in owned => target.pull_from(source, &exchange));
            }
        }
        self.swap_kinds_without_ghosts(owned);
    }

    fn view<'a>(&'a self, _: &'a Particles) -> ParticleView<'a> {
        let index_maps = PerKind::from_fn(|kind| match self.context.partitions[kind] {
            partition if has_search_tree(kind) => {
                LocalIndexMap::with_ghosts(partition, &self.layers[kind].global_indices)
            }
            partition if self.is_replicated => LocalIndexMap::replicated(partition),
            partition => LocalIndexMap::without_ghosts(partition),
        });
        ParticleView { particles: &self.local_particles, index_maps, context: &self.context }
    }

    fn end_read(&mut self, owned: &mut Particles) {
        self.swap_kinds_without_ghosts(owned);
    }

    fn fetch_requested_ghosts(&mut self) -> bool {
        let context = &mut self.context;
        let requested =
            PerKind::from_fn(|kind| context.points_mut(kind).map_or_default(|points| points.tree.take_requests()));
        let has_requests = requested.each_ref().map(|subdomains| !subdomains.is_empty());
        let has_requests = context.ranks.all_reduce(has_requests, |a, b| PerKind::from_fn(|kind| a[kind] | b[kind]));
        for &kind in Kind::ALL.iter().filter(|&&kind| has_requests[kind]) {
            let (layer, partition) = (&mut self.layers[kind], context.partitions[kind]);
            let mut old_indices = Vec::from_iter(layer.tree_indices()).into_iter().peekable();
            let points = context.points_mut(kind).expect("only a kind with a search tree has requests");
            layer.fetch_subdomains(&requested[kind], partition, points);
            let retained = (0..).zip(layer.tree_indices()).filter(|(_, index)| old_indices.next_if_eq(index).is_some());
            context.ambient.renumber(kind, &Vec::from_iter(retained.map(|(local_index, _)| local_index)));
        }
        has_requests.as_slice().contains(&true)
    }

    fn send_changes(&mut self, proposed: &[Batch], blocks: &Blocks) {
        self.inbox.receive_changes(self.context.ranks, proposed, blocks);
    }

    fn send_edits(&mut self, proposed: &[Batch], blocks: &Blocks, addition_offsets: PerKind<usize>) {
        self.inbox.receive_edits(self.context.ranks, proposed, blocks, addition_offsets);
    }

    fn received<'a>(&'a self, _: &'a [Batch]) -> &'a [Batch] {
        core::slice::from_ref(&self.inbox.0)
    }

    fn record_changes(&mut self, has_changed: PerKind<bool>, added_counts: PerKind<usize>) {
        self.context.grow_partitions(added_counts);
        for &kind in Kind::ALL {
            self.layers[kind].is_stale |= has_changed[kind];
            if has_search_tree(kind) && added_counts[kind] > 0 {
                self.layers[kind].rebuild_exchange(self.context.partitions[kind]);
            }
        }
    }

    fn shrink(&mut self) {
        *self = Self::new(self.context.ranks, self.is_replicated);
    }
}
