//! Builds the subtrees of a rank's assigned subdomains from its local and its imported particles.

use alloc::vec::Vec;
use core::ops::Range;
use core::sync::atomic::AtomicU32;

use super::imports::{ImportedPoints, Imports};
use super::top_tree::{DistributedPoints, TopNode, TopTree};
use crate::scratch::resize_buffer;
use crate::tree::build::{Splitter, choose_leaf_size};
use crate::tree::dense_cell::{DenseCell, SAMPLE_INTERVAL};
use crate::tree::layout::{LeafCounts, visit_leaf_sizes};
use crate::tree::points::{Point, Points, sort_leaf};
use crate::{Vec3, parallel};

pub(super) struct SubdomainBuilder<'a, P> {
    pub top_tree: &'a TopTree,
    pub points: &'a DistributedPoints<'a, P>,
    /// The start of each subdomain in the global tree order.
    pub starts: &'a [u32],
    pub assigned: Range<usize>,
    /// The local particles of every subdomain.
    pub local_points: &'a [&'a [Point]],
    pub imports: &'a Imports,
    /// The imported particles of each assigned subdomain.
    pub imported_points: &'a [ImportedPoints],
}

impl<P: Fn(usize) -> Vec3 + Sync> SubdomainBuilder<'_, P> {
    /// Fills in the `cuts` and the `members` of all assigned subdomains.
    pub fn build(&self, cuts: &mut Vec<u32>, members: &mut Vec<u32>) {
        let count = self.count_assigned_particles(0..self.starts.len());
        resize_buffer(cuts, count);
        resize_buffer(members, count);
        self.build_below(0, None, cuts, members);
    }

    /// The number of particles in those of `subdomains` that are assigned to this rank.
    fn count_assigned_particles(&self, subdomains: Range<usize>) -> usize {
        let [start, end] = [subdomains.start, subdomains.end]
            .map(|subdomain| self.starts[subdomain.clamp(self.assigned.start, self.assigned.end)] as usize);
        end - start
    }

    /// Descends from `top_node`, and collects the dense cells on the path as the serial build does.
    fn build_below(&self, top_node: usize, ancestors: Option<&DenseCell>, cuts: &mut [u32], members: &mut [u32]) {
        let Some(node) = self.top_tree.nodes.get(top_node).filter(|_| !members.is_empty()) else { return };
        let ancestors = ancestors.filter(|_| !node.is_recentred);
        let Some([first, second]) = node.children() else { return self.build_subtree(node, ancestors, cuts, members) };
        let dense_cell = DenseCell::new(&node.summary.to_cell(), node.summary.count, node.sums, ancestors);
        let ancestors = dense_cell.as_ref().or(ancestors);
        let first_count = self.count_assigned_particles(self.top_tree.nodes[first].subdomains.clone());
        let (cuts, members) = (cuts.split_at_mut(first_count), members.split_at_mut(first_count));
        parallel::join_with_affinity(
            || self.build_below(first, ancestors, cuts.0, members.0),
            || self.build_below(second, ancestors, cuts.1, members.1),
        );
    }

    /// Builds with merged indices, which ascend with the global ones and so break ties as the serial build does.
    fn build_subtree(&self, node: &TopNode, ancestors: Option<&DenseCell>, cuts: &mut [u32], members: &mut [u32]) {
        let (subdomain, index_map, merged_map) =
            (node.subdomains.start, self.points.index_map, &self.imports.merged_map);
        let position = |merged: usize| match merged_map.to_local_first(merged) {
            local if local < index_map.local_count() => (self.points.position)(local),
            member => self.imports.positions[member - index_map.local_count()],
        };
        let local = self.local_points[subdomain].iter();
        let imported = &self.imported_points[subdomain - self.assigned.start];
        let to_merged = |point: &Point| point.with_index(merged_map.to_global(point.index()));
        let mut all = Vec::from_iter(local.clone().map(to_merged).chain(imported.all.iter().copied()));
        let mut sample = Vec::new();
        if all.len() >= DenseCell::MIN_COUNT {
            let is_sampled = |point: &&Point| index_map.to_global(point.index()).is_multiple_of(SAMPLE_INTERVAL);
            sample.extend(local.filter(is_sampled).map(to_merged).chain(imported.sample.iter().copied()));
        }

        let leaf_counts = Vec::from_iter((0..LeafCounts::required_len(all.len())).map(|_| AtomicU32::default()));
        let leaf_size = choose_leaf_size(index_map.global_count());
        let splitter = Splitter { position, leaf_size, leaf_counts: LeafCounts(&leaf_counts) };
        splitter.split_cell(Points { all: &mut all, sample: &mut sample }, cuts, 0, node.depth, ancestors);
        let mut start = 0;
        visit_leaf_sizes(cuts, all.len(), &mut |size| {
            sort_leaf(&all[start..start + size], &mut members[start..]);
            start += size;
        });
        members.iter_mut().for_each(|member| *member = merged_map.to_local_first(*member as usize) as u32);
    }
}
