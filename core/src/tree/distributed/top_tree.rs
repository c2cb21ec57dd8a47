//! The top tree, which all ranks build together and store in full. Its leaves are the subdomains.
//!
//! Each round adds one level: every rank partitions its local points in each cell, and the children's counts and
//! bounding boxes are reduced over the ranks.

use alloc::vec::Vec;
use core::ops::Range;

use wide::f32x4;

use serde::{Deserialize, Serialize};

use crate::comm::Ranks;
use crate::particles::{GlobalIndexMap, Kind};
use crate::scratch::grow_buffer;
use crate::tree::cell::Cell;
use crate::tree::dense_cell::{SAMPLE_INTERVAL, SampleSums};
use crate::tree::node::MEDIAN_SPLIT_DEPTH;
use crate::tree::points::{Point, Points, find_corners};
use crate::{Vec3, parallel};

/// The point count and the bounding box of a cell.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct CellSummary {
    pub count: usize,
    corners: [[f32; 4]; 2],
}

impl CellSummary {
    const EMPTY: Self = Self { count: 0, corners: [[f32::INFINITY; 4], [f32::NEG_INFINITY; 4]] };

    fn from_points(points: &[Point]) -> Self {
        if points.is_empty() {
            Self::EMPTY
        } else {
            Self { count: points.len(), corners: find_corners(points).map(f32x4::to_array) }
        }
    }

    fn merge(self, other: Self) -> Self {
        let ([low, high], [other_low, other_high]) = (self.corners.map(f32x4::from), other.corners.map(f32x4::from));
        let corners = [low.fast_min(other_low), high.fast_max(other_high)].map(f32x4::to_array);
        Self { count: self.count + other.count, corners }
    }

    pub fn to_cell(self) -> Cell {
        Cell::from_corners(self.corners.map(f32x4::from))
    }
}

#[derive(Clone)]
pub(super) struct TopNode {
    /// Relative to `origin`. A root that separates two sets has the `summary` and the `sums` of the first set.
    pub summary: CellSummary,
    pub origin: Vec3,
    pub is_recentred: bool,
    pub depth: usize,
    pub sums: SampleSums,
    /// The second child follows the first. 0 marks a subdomain.
    first_child: usize,
    pub subdomains: Range<usize>,
}

impl TopNode {
    fn new(summary: CellSummary, origin: Vec3, depth: usize) -> Self {
        Self {
            summary,
            origin,
            is_recentred: false,
            depth,
            sums: SampleSums::default(),
            first_child: 0,
            subdomains: 0..0,
        }
    }

    pub fn children(&self) -> Option<[usize; 2]> {
        (self.first_child != 0).then_some([self.first_child, self.first_child + 1])
    }

    pub fn centre(&self) -> Vec3 {
        let [x, y, z, _] = self.summary.to_cell().centre.to_array();
        self.origin + Vec3::from_f32([x, y, z])
    }
}

#[derive(Default)]
pub(super) struct TopTree {
    /// The root comes first. Empty without particles.
    pub nodes: Vec<TopNode>,
    /// The node of each subdomain, in tree order.
    pub subdomain_nodes: Vec<usize>,
    /// The origin of the root's points before any recentring.
    pub origin: Vec3,
    /// Whether the root separates the two sets of [`DistributedPoints::boundary`].
    pub separates_sets: bool,
}

/// The input of a domain decomposition. `position` takes a local index.
pub(crate) struct DistributedPoints<'a, P> {
    pub ranks: Ranks,
    pub index_map: &'a GlobalIndexMap,
    /// Only the root contains both particles below this global index and particles from it on.
    pub boundary: usize,
    pub position: P,
}

/// A node index with the local points in that node.
type LocalCell<'a> = (usize, Points<'a>);

impl TopTree {
    /// Splits all cells with more than `max_size` points. Also returns the local points of each subdomain.
    pub fn build<'a>(
        points: &DistributedPoints<impl Fn(usize) -> Vec3 + Sync>,
        max_size: usize,
        scratch: &'a mut Vec<Point>,
    ) -> (Self, Vec<&'a [Point]>) {
        let DistributedPoints { ranks, boundary, position, .. } = points;
        let (index_map, mut tree) = (points.index_map, Self::default());
        let Some(origin) = ranks.first_some(index_map.to_local(index_map.global_count() / 2).map(position)) else {
            return (tree, Vec::new());
        };
        let count = index_map.local_count();
        // Each kind's local range may hold one more sampled particle than its length suggests.
        let capacity = count + count.div_ceil(SAMPLE_INTERVAL) + Kind::COUNT;
        grow_buffer(scratch, capacity);
        let (all, sample) = scratch.split_at_mut(count);
        parallel::for_each_mut(all, parallel::CHUNK_SIZE, |index, point| {
            *point = Point::new(position(index) - origin, index)
        });
        let select_sample =
            |range: &Range<usize>| (range.start.next_multiple_of(SAMPLE_INTERVAL)..range.end).step_by(SAMPLE_INTERVAL);
        let sampled =
            index_map.local_ranges().iter().flat_map(select_sample).filter_map(|global| index_map.to_local(global));
        let sample_size = sample.iter_mut().zip(sampled).map(|(copy, index)| *copy = all[index]).count();
        tree.nodes.push(TopNode::new(ranks.all_reduce(CellSummary::from_points(all), CellSummary::merge), origin, 0));
        (tree.origin, tree.separates_sets) = (origin, (1..index_map.global_count()).contains(boundary));

        let all = Points { all, sample: &mut sample[..sample_size] };
        let mut level = if tree.separates_sets { tree.separate_sets(points, all) } else { alloc::vec![(0, all)] };
        let mut subdomains = Vec::new();
        while !level.is_empty() {
            let is_subdomain = |node: &TopNode| node.summary.count <= max_size || node.depth >= MEDIAN_SPLIT_DEPTH;
            subdomains.extend(level.extract_if(.., |(node, _)| is_subdomain(&tree.nodes[*node])));
            tree.recentre(points, &mut level);
            level = tree.split_level(*ranks, level, &mut subdomains);
        }
        tree.index_subdomains(0);
        subdomains.sort_unstable_by_key(|local| tree.nodes[local.0].subdomains.start);
        (tree, subdomains.into_iter().map(|local| &*local.1.all).collect())
    }

    /// Splits the root at `points.boundary` instead of a plane, and returns its children.
    fn separate_sets<'a, P>(&mut self, points: &DistributedPoints<P>, all: Points<'a>) -> Vec<LocalCell<'a>> {
        let is_first = |point: &Point| points.index_map.to_global(point.index()) < points.boundary;
        let first_counts = [all.all.partition_point(is_first), all.sample.partition_point(is_first)];
        let [first, second] = all.split_at(first_counts);
        let summaries = [&first, &second]
            .map(|part| points.ranks.all_reduce(CellSummary::from_points(part.all), CellSummary::merge));
        self.nodes[0].summary = summaries[0];
        self.nodes[0].sums =
            points.ranks.all_reduce(SampleSums::from_sample(first.sample, &summaries[0].to_cell()), SampleSums::merge);
        Vec::from_iter(self.add_children(0, summaries).into_iter().zip([first, second]))
    }

    fn add_children(&mut self, parent: usize, summaries: [CellSummary; 2]) -> [usize; 2] {
        let (first_child, TopNode { origin, depth, .. }) = (self.nodes.len(), self.nodes[parent].clone());
        self.nodes[parent].first_child = first_child;
        self.nodes.extend(summaries.map(|summary| TopNode::new(summary, origin, depth + 1)));
        [first_child, first_child + 1]
    }

    /// Moves the origin of each cell that needs recentring to its particle with the lowest global index.
    fn recentre(&mut self, points: &DistributedPoints<impl Fn(usize) -> Vec3>, level: &mut [LocalCell]) {
        let mut cells =
            Vec::from_iter(level.iter_mut().filter(|local| self.nodes[local.0].summary.to_cell().needs_recentring()));
        if cells.is_empty() {
            return;
        }
        let locate_particle = |index| (points.index_map.to_global(index), (points.position)(index));
        let find_first_particle =
            |local: &&mut LocalCell| local.1.min_index().map_or((usize::MAX, Vec3::ZERO), locate_particle);
        let mut first_particles = Vec::from_iter(cells.iter().map(find_first_particle));
        points.ranks.all_reduce_in_place(&mut first_particles, |all, next| {
            all.iter_mut().zip(next).filter(|(all, next)| next.0 < all.0).for_each(|(all, next)| *all = next);
        });
        cells.iter_mut().zip(&first_particles).for_each(|(local, first)| local.1.recentre(first.1, &points.position));
        let mut summaries = Vec::from_iter(cells.iter().map(|local| CellSummary::from_points(local.1.all)));
        points.ranks.all_reduce_in_place(&mut summaries, |all, next| {
            all.iter_mut().zip(next).for_each(|(all, next)| *all = all.merge(next));
        });
        for ((local, (_, origin)), summary) in cells.into_iter().zip(first_particles).zip(summaries) {
            self.nodes[local.0] = TopNode { summary, origin, is_recentred: true, ..self.nodes[local.0].clone() };
        }
    }

    /// Splits the cells of `level` and returns their children. A cell whose points all fall on one side is added to
    /// `subdomains` instead.
    fn split_level<'a>(
        &mut self,
        ranks: Ranks,
        mut level: Vec<LocalCell<'a>>,
        subdomains: &mut Vec<LocalCell<'a>>,
    ) -> Vec<LocalCell<'a>> {
        if level.is_empty() {
            return level;
        }
        let empty = (SampleSums::default(), [CellSummary::EMPTY; 2]);
        let mut splits = alloc::vec![([0; 2], empty); level.len()];
        let tasks = level.iter_mut().zip(&mut splits).filter(|(local, _)| !local.1.all.is_empty());
        parallel::for_each(tasks, |((node, points), split)| {
            let cell = self.nodes[*node].summary.to_cell();
            let first_counts = points.partition(cell.axis, cell.cut);
            let (first, second) = points.all.split_at(first_counts[0]);
            *split = (
                first_counts,
                (SampleSums::from_sample(points.sample, &cell), [first, second].map(CellSummary::from_points)),
            );
        });
        // A rank has points in few of the cells, and sends only those.
        let has_points = |&index: &usize| !level[index].1.all.is_empty();
        let mut gathered = Vec::from_iter((0..level.len()).filter(has_points).map(|index| (index, splits[index].1)));
        ranks.all_gather_concatenated(&mut gathered);
        let mut totals = alloc::vec![empty; level.len()];
        for (index, (sums, [first, second])) in gathered {
            let total = &mut totals[index];
            *total = (total.0.merge(sums), [total.1[0].merge(first), total.1[1].merge(second)]);
        }
        let mut next = Vec::new();
        for (((node, points), (first_counts, _)), (sums, summaries)) in level.into_iter().zip(splits).zip(totals) {
            self.nodes[node].sums = sums;
            if summaries.iter().any(|summary| summary.count == 0) {
                subdomains.push((node, points));
            } else {
                next.extend(self.add_children(node, summaries).into_iter().zip(points.split_at(first_counts)));
            }
        }
        next
    }

    /// Assigns indices in tree order to the subdomains below `node`.
    fn index_subdomains(&mut self, node: usize) {
        let first = self.subdomain_nodes.len();
        match self.nodes[node].children() {
            Some(children) => children.into_iter().for_each(|child| self.index_subdomains(child)),
            None => self.subdomain_nodes.push(node),
        }
        self.nodes[node].subdomains = first..self.subdomain_nodes.len();
    }

    pub fn subdomain_node(&self, subdomain: usize) -> &TopNode {
        &self.nodes[self.subdomain_nodes[subdomain]]
    }

    /// The subdomain that contains `position`. `is_in_second_set` selects the child of a root that separates sets.
    pub fn locate(&self, position: Vec3, is_in_second_set: bool) -> Option<usize> {
        let mut node = self.nodes.first()?;
        while let Some(children) = node.children() {
            let (cell, separates_sets) = (node.summary.to_cell(), self.separates_sets && node.depth == 0);
            let is_above = (position - node.origin)[cell.axis] >= cell.cut.into();
            node = &self.nodes[children[usize::from(if separates_sets { is_in_second_set } else { is_above })]];
        }
        Some(node.subdomains.start)
    }
}
