//! The subdomains that a rank has fetched for its neighbour searches. Their particles are the rank's ghosts.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::ops::Range;

use serde::{Deserialize, Serialize};

use super::domain::{DomainDecomposition, Subtree};
use crate::tree::point_index::PointIndex;

/// Identifies a particle on every rank, unlike a ghost index.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct GhostAddress {
    pub subdomain: usize,
    /// The position among the subdomain's members.
    offset: usize,
}

/// The subtrees of the fetched subdomains. The members of each have consecutive ghost indices.
#[derive(Default)]
pub(crate) struct SubdomainCache {
    /// The first ghost index and the subtree, by subdomain.
    entries: BTreeMap<usize, (usize, Subtree)>,
    /// The first ghost index and the subdomain of each entry, by ascending ghost index.
    ghost_starts: Vec<(usize, usize)>,
    ghost_count: usize,
}

impl SubdomainCache {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.ghost_starts.clear();
        self.ghost_count = 0;
    }

    /// Fetches `subdomains`, which must be ascending and not yet cached. Existing ghosts keep their indices.
    /// Collective.
    pub fn fetch(&mut self, domain: &DomainDecomposition, subdomains: &[usize]) {
        for (&subdomain, subtree) in subdomains.iter().zip(domain.fetch_subtrees(subdomains)) {
            self.insert(subdomain, subtree);
        }
    }

    fn insert(&mut self, subdomain: usize, subtree: Subtree) {
        let first_ghost = self.ghost_count;
        self.ghost_count += subtree.members.len();
        self.ghost_starts.push((first_ghost, subdomain));
        self.entries.insert(subdomain, (first_ghost, subtree));
    }

    /// Renumbers the ghosts from the order of fetching into tree order.
    pub fn sort_ghosts(&mut self) {
        for (subdomain, (_, subtree)) in core::mem::take(self).entries {
            self.insert(subdomain, subtree);
        }
    }

    /// The cached subdomains, ascending.
    pub fn subdomains(&self) -> impl Iterator<Item = usize> {
        self.entries.keys().copied()
    }

    /// The global indices of the particles in a cached `subdomain`.
    pub fn members(&self, subdomain: usize) -> &[u32] {
        &self.entries[&subdomain].1.members
    }

    /// Makes `points` the local tree over the cached subdomains. [`PointIndex::refit`] must follow. Collective.
    ///
    /// This rank computes `local_subdomains`. `select_index` maps a particle's ghost index and global index to the
    /// index that searches return for it.
    pub fn assemble_tree(
        &self,
        domain: &DomainDecomposition,
        local_subdomains: Range<usize>,
        points: &mut PointIndex,
        select_index: impl Fn(u32, u32) -> u32 + Copy,
    ) {
        points.tree.assemble(domain, local_subdomains, |subdomain| {
            let (first_ghost, subtree) = self.entries.get(&subdomain)?;
            let members = (*first_ghost as u32..).zip(&subtree.members);
            Some((&subtree.cuts[..], members.map(move |(ghost, &global)| select_index(ghost, global))))
        });
        points.rebuild_bvh();
    }

    pub fn find_address(&self, ghost: usize) -> GhostAddress {
        let entry = self.ghost_starts.partition_point(|&(first_ghost, _)| first_ghost <= ghost) - 1;
        let (first_ghost, subdomain) = self.ghost_starts[entry];
        GhostAddress { subdomain, offset: ghost - first_ghost }
    }

    /// The ghost index and the global index of the particle at `address`, if its subdomain is cached.
    pub fn find_ghost(&self, address: GhostAddress) -> Option<(usize, u32)> {
        let (first_ghost, subtree) = self.entries.get(&address.subdomain)?;
        Some((first_ghost + address.offset, subtree.members[address.offset]))
    }
}
