//! Imported particles: those that lie in this rank's assigned subdomains and that other ranks own.

use alloc::vec::Vec;
use core::ops::Range;

use super::top_tree::{DistributedPoints, TopTree};
use crate::Vec3;
use crate::comm::{GhostExchange, Message};
use crate::particles::{GlobalIndexMap, PerKind};
use crate::scratch::resize_buffer;
use crate::tree::dense_cell::SAMPLE_INTERVAL;
use crate::tree::points::Point;

/// The destination of a particle whose subdomain is assigned to its owner.
const NOT_EXPORTED: u32 = u32::MAX;

/// The imported particles, by ascending global index, so that an owner accesses its columns sequentially.
#[derive(Default)]
pub(crate) struct Imports {
    pub exchange: GhostExchange,
    pub positions: Vec<Vec3>,
    pub(super) global_indices: Vec<u32>,
    /// Maps local indices to merged indices, which number the local and the imported particles in global order.
    pub(super) merged_map: GlobalIndexMap,
}

/// The imported particles of one subdomain, with merged indices.
#[derive(Default)]
pub(super) struct ImportedPoints {
    pub all: Vec<Point>,
    pub sample: Vec<Point>,
}

impl Imports {
    /// Sends the `local_points` of each subdomain to its assigned rank, and returns the imports of each of the
    /// `assigned` subdomains.
    ///
    /// `read_payload` takes a local index on the owner. `store_payload` receives the values in import order.
    pub(super) fn import_particles<T: Message>(
        &mut self,
        points: &DistributedPoints<impl Fn(usize) -> Vec3>,
        top_tree: &TopTree,
        local_points: &[&[Point]],
        assigned_ranks: &[u32],
        assigned: Range<usize>,
        (read_payload, mut store_payload): (impl Fn(usize) -> T, impl FnMut(T)),
    ) -> Vec<ImportedPoints> {
        let (ranks, index_map, position) = (points.ranks, points.index_map, &points.position);
        let mut destinations = alloc::vec![NOT_EXPORTED; index_map.local_count()];
        for (subdomain, points) in local_points.iter().enumerate().filter(|(index, _)| !assigned.contains(index)) {
            points.iter().for_each(|point| destinations[point.index()] = subdomain as u32);
        }
        let count_imports =
            |subdomain: usize| top_tree.subdomain_node(subdomain).summary.count - local_points[subdomain].len();
        let allocate_points =
            |subdomain| ImportedPoints { all: Vec::with_capacity(count_imports(subdomain)), sample: Vec::new() };
        let mut imported = Vec::from_iter(assigned.clone().map(allocate_points));
        let import_count = assigned.clone().map(count_imports).sum();
        resize_buffer(&mut self.positions, import_count);
        resize_buffer(&mut self.global_indices, import_count);
        self.exchange = GhostExchange::new(ranks);

        let (mut merged_counts, mut lower_rank_counts) = (index_map.local_counts(), PerKind::<usize>::default());
        let (mut first_local, mut import) = (0, 0);
        for (kind, globals) in index_map.local_ranges().entries() {
            if index_map.global_ranges()[kind].is_empty() {
                continue;
            }
            let particles = (first_local..).zip(globals.clone()).zip(&destinations[first_local..]);
            let exported = particles.filter(|(_, subdomain)| **subdomain != NOT_EXPORTED);
            let outgoing = exported.map(|((local, global), &subdomain)| {
                let rank = assigned_ranks[subdomain as usize] as usize;
                self.exchange.sent[rank].push(local as u32);
                (rank, (global as u32, subdomain, position(local), read_payload(local)))
            });
            for (owner, (global, subdomain, position, payload)) in ranks.send_to_ranks(outgoing) {
                store_payload(payload);
                let is_from_lower_rank = owner < ranks.rank();
                let preceding_locals = if is_from_lower_rank { first_local } else { first_local + globals.len() };
                let origin = top_tree.subdomain_node(subdomain as usize).origin;
                let point = Point::new(position - origin, preceding_locals + import);
                let ImportedPoints { all, sample } = &mut imported[subdomain as usize - assigned.start];
                all.push(point);
                sample.extend((global as usize).is_multiple_of(SAMPLE_INTERVAL).then_some(point));
                (self.positions[import], self.global_indices[import]) = (position, global);
                self.exchange.add_ghost_from(owner);
                lower_rank_counts[kind] += usize::from(is_from_lower_rank);
                merged_counts[kind] += 1;
                import += 1;
            }
            first_local += globals.len();
        }
        self.merged_map = GlobalIndexMap::from_counts(merged_counts, lower_rank_counts, index_map.local_counts());
        imported
    }
}
