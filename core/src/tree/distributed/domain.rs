//! The domain decomposition: the top tree, the rank assigned to each subdomain, and this rank's subtrees.

use alloc::vec::Vec;
use core::ops::Range;

use serde::{Deserialize, Serialize};

use super::imports::Imports;
use super::load_balance::LoadBalancer;
use super::subdomain_build::SubdomainBuilder;
use super::top_tree::{DistributedPoints, TopTree};
use crate::Vec3;
use crate::comm::{GhostExchange, Message, Partition, Ranks};
use crate::particles::GlobalIndexMap;
use crate::tree::points::Point;

/// Approximate limit on the number of subdomains, since every rank stores the whole top tree.
const MAX_SUBDOMAINS: usize = 1 << 16;
/// In particles. A cell above the subdomains must have more leaves than any search treats as one group.
const MIN_SUBDOMAIN_SIZE: usize = 128;
const MAX_SUBDOMAIN_SIZE: usize = 16_384;

/// The tree below the root of a subdomain.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Subtree {
    /// In depth-first order, the particle count of each first child, or 0 for a leaf. Has one element per particle.
    pub cuts: Vec<u32>,
    /// The particle indices, leaf by leaf.
    pub members: Vec<u32>,
}

#[derive(Default)]
pub(crate) struct DomainDecomposition {
    pub ranks: Ranks,
    pub(super) top_tree: TopTree,
    index_map: GlobalIndexMap,
    balancer: LoadBalancer,
    /// The rank assigned to each subdomain, ascending.
    assigned_ranks: Vec<u32>,
    /// The start of each subdomain in the global tree order, followed by the end of the last.
    starts: Vec<u32>,
    /// The concatenated subtrees of this rank. A member is a local index, or the local count plus an import index.
    assigned: Subtree,
    pub imports: Imports,
}

impl DomainDecomposition {
    /// A tree over fewer particles is a single subdomain.
    pub const MIN_DECOMPOSED_COUNT: usize = Partition::MIN_BLOCK_SIZE;

    /// Enough subdomains for a good load balance.
    pub const COARSE_SUBDOMAINS_PER_RANK: usize = 64;
    /// Enough subdomains to keep the ghost layer thin where ranks fetch complete subdomains.
    pub const FINE_SUBDOMAINS_PER_RANK: usize = 512;

    /// Decomposes `points` and builds the assigned subtrees. `is_active` marks the local particles that will cost work.
    pub fn rebuild(
        &mut self,
        points: &DistributedPoints<impl Fn(usize) -> Vec3 + Sync>,
        subdomains_per_rank: usize,
        is_active: impl Fn(usize) -> bool,
        scratch: &mut Vec<Point>,
    ) {
        self.rebuild_with_payload(points, subdomains_per_rank, is_active, scratch, (|_| (), drop));
    }

    /// Like [`Self::rebuild`], and sends a payload with each imported particle.
    ///
    /// `payload.0` reads the value on the owner, by local index. `payload.1` receives the values in import order.
    pub fn rebuild_with_payload<T: Message>(
        &mut self,
        points: &DistributedPoints<impl Fn(usize) -> Vec3 + Sync>,
        subdomains_per_rank: usize,
        is_active: impl Fn(usize) -> bool,
        scratch: &mut Vec<Point>,
        payload: (impl Fn(usize) -> T, impl FnMut(T)),
    ) {
        let (ranks, global_count) = (points.ranks, points.index_map.global_count());
        let max_size = if global_count < Self::MIN_DECOMPOSED_COUNT {
            global_count
        } else {
            let subdomain_count = (ranks.count() * subdomains_per_rank).min(MAX_SUBDOMAINS);
            (global_count / subdomain_count).clamp(MIN_SUBDOMAIN_SIZE, MAX_SUBDOMAIN_SIZE)
        };
        let (top_tree, local_points) = TopTree::build(points, max_size, scratch);
        let count_active = |points: &&[Point]| points.iter().map(|point| u32::from(is_active(point.index()))).sum();
        let active_counts = Vec::from_iter(local_points.iter().map(count_active));
        self.assigned_ranks = self.balancer.assign_ranks(ranks, &self.top_tree, &top_tree, &active_counts);
        self.starts = alloc::vec![0];
        for (subdomain, &node) in top_tree.subdomain_nodes.iter().enumerate() {
            self.starts.push(self.starts[subdomain] + top_tree.nodes[node].summary.count as u32);
        }
        (self.ranks, self.top_tree, self.index_map) = (ranks, top_tree, points.index_map.clone());

        let (assigned, local_points) = (self.assigned_subdomains(), &local_points);
        let Self { top_tree, starts, assigned_ranks, imports, .. } = self;
        let imported_points =
            &imports.import_particles(points, top_tree, local_points, assigned_ranks, assigned.clone(), payload);
        let builder = SubdomainBuilder { top_tree, points, starts, assigned, local_points, imports, imported_points };
        builder.build(&mut self.assigned.cuts, &mut self.assigned.members);
    }

    /// The global index of a `member` of an assigned subtree.
    #[inline]
    fn to_global(&self, member: u32) -> u32 {
        match (member as usize).checked_sub(self.index_map.local_count()) {
            Some(import) => self.imports.global_indices[import],
            None => self.index_map.to_global(member as usize) as u32,
        }
    }

    pub fn subdomain_count(&self) -> usize {
        self.assigned_ranks.len()
    }

    /// The subdomains that are assigned to this rank.
    pub fn assigned_subdomains(&self) -> Range<usize> {
        let find_start = |rank: usize| self.assigned_ranks.partition_point(|&assigned| (assigned as usize) < rank);
        find_start(self.ranks.rank())..find_start(self.ranks.rank() + 1)
    }

    pub fn assigned_rank(&self, subdomain: usize) -> usize {
        self.assigned_ranks[subdomain] as usize
    }

    /// The cuts and the members of `subdomain`, if it is assigned to this rank.
    pub fn assigned_subtree(&self, subdomain: usize) -> Option<(&[u32], &[u32])> {
        (self.assigned_rank(subdomain) == self.ranks.rank()).then(|| {
            let (range, first) =
                (self.subdomain_range(subdomain), self.starts[self.assigned_subdomains().start] as usize);
            let range = range.start - first..range.end - first;
            (&self.assigned.cuts[range.clone()], &self.assigned.members[range])
        })
    }

    /// The range of the global tree order that `subdomain` covers.
    pub fn subdomain_range(&self, subdomain: usize) -> Range<usize> {
        self.starts[subdomain] as usize..self.starts[subdomain + 1] as usize
    }

    /// The subdomains that overlap `range` of the global tree order.
    pub fn find_subdomains(&self, range: Range<usize>) -> Range<usize> {
        let count_starts = |last: usize| self.starts.partition_point(|&start| start as usize <= last);
        if range.is_empty() { 0..0 } else { count_starts(range.start) - 1..count_starts(range.end - 1) }
    }

    /// Records the `work` of `active_count` particles in an assigned `subdomain`, in units of an inactive particle's.
    pub fn record_work(&mut self, subdomain: usize, work: f64, active_count: usize) {
        self.balancer.record_work(subdomain, work, active_count);
    }

    /// The subtrees of `subdomains`, which must be ascending, with global indices as members. Collective.
    pub(super) fn fetch_subtrees(&self, subdomains: &[usize]) -> Vec<Subtree> {
        let export_subtree = |subdomain: usize| {
            let (cuts, members) = self.assigned_subtree(subdomain).unwrap_or_default();
            Subtree { cuts: cuts.to_vec(), members: members.iter().map(|&member| self.to_global(member)).collect() }
        };
        let requests = subdomains.iter().map(|&subdomain| (self.assigned_rank(subdomain), subdomain));
        let replies = self.ranks.send_to_ranks(requests).map(|(rank, subdomain)| (rank, export_subtree(subdomain)));
        self.ranks.send_to_ranks(replies).map(|(_, subtree)| subtree).collect()
    }

    /// For a tree over one array: the exchange whose ghosts are this rank's range of that array sorted in tree order.
    pub fn build_sorting_exchange(&self) -> GhostExchange {
        let partition = self.ranks.partition(self.index_map.global_count());
        let members = (self.starts[self.assigned_subdomains().start] as usize..).zip(&self.assigned.members);
        let outgoing =
            members.map(|(sorted_index, &member)| (partition.owner_of(sorted_index), self.to_global(member)));
        let global_indices = self.ranks.send_to_ranks(outgoing).map(|(_, global)| global);
        GhostExchange::from_requests(self.ranks, partition.locate_all(global_indices))
    }
}
