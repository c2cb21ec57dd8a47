//! The sites of one round, and their division into batches.

use core::ops::Range;

use crate::comm::Partition;
use crate::process::data::{NeighbourContext, SiteIndex};
use crate::process::distributed::ParticleView;
use crate::process::sites::Sites;

/// Divides `sites` among the ranks. Each block of the partition is a batch.
pub(super) fn partition_sites(sites: Sites, context: &NeighbourContext) -> Partition {
    match sites {
        Sites::Each(kind) => context.partitions[kind],
        Sites::Numbered(count) => context.ranks.partition(count),
    }
}

/// This rank's sites.
pub(crate) struct SiteList<'a> {
    pub(super) sites: Sites,
    partition: Partition,
    first_index: SiteIndex,
    /// The argument `site` of `Process::propose` for `first_index`.
    first_site: usize,
    /// By local index; empty for `Sites::Numbered`.
    masses: &'a [f64],
}

impl<'a> SiteList<'a> {
    pub(super) fn new(sites: Sites, view: &ParticleView<'a>) -> Self {
        let partition = partition_sites(sites, view.context);
        let first_index = SiteIndex(partition.local_range().start);
        let (first_site, masses) = match sites {
            Sites::Each(kind) => (view.index_maps[kind].first_owned.0, &view.particles.bodies(kind).mass[..]),
            Sites::Numbered(_) => (first_index.0, &[][..]),
        };
        Self { sites, partition, first_index, first_site, masses }
    }

    /// The site indices of this rank's batch `number`.
    pub(super) fn batch_range(&self, number: usize) -> Range<usize> {
        let block = self.partition.local_block(number);
        self.first_index.0 + block.start..self.first_index.0 + block.end
    }

    /// The argument `site` of `Process::propose`, or `None` for a particle without mass.
    #[inline]
    pub(super) fn get(&self, index: SiteIndex) -> Option<usize> {
        let site = index.0 - self.first_index.0 + self.first_site;
        (self.masses.get(site) != Some(&0.0)).then_some(site)
    }
}
