//! Builds the tree by partitioning the particles in place, like quicksort.
//!
//! The result does not depend on the order of a cell's points, so the distributed build gives the identical tree.

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::cell::Cell;
use super::dense_cell::{DenseCell, SAMPLE_INTERVAL, SampleSums};
use super::layout::{Layout, LeafCounts};
use super::node::{LEAF_CHUNK, LEAF_SIZE, MEDIAN_SPLIT_DEPTH};
use super::points::{Point, Points, sort_leaf};
use super::topology::Tree;
use crate::scratch::{grow_buffer, resize_buffer};
use crate::{Vec3, parallel};

/// Two children are split in parallel if both have more points than this.
const PARALLEL_SPLIT_THRESHOLD: usize = 256;

/// With very few particles each gets its own leaf, since a distant particle in a common leaf would cost the others
/// precision.
pub(super) fn choose_leaf_size(count: usize) -> usize {
    if count <= 2 * LEAF_SIZE { 1 } else { LEAF_SIZE }
}

impl Tree {
    /// Builds the tree over particles `0..count`.
    pub fn build(&mut self, count: usize, position: impl Fn(usize) -> Vec3 + Sync) {
        self.build_separated(count, 0, position);
    }

    /// Like [`Self::build`], but only the root contains both particles below index `boundary` and particles from it on.
    pub fn build_separated(&mut self, count: usize, boundary: usize, position: impl Fn(usize) -> Vec3 + Sync) {
        let capacity = count + count.div_ceil(SAMPLE_INTERVAL);
        grow_buffer(&mut self.scratch, capacity);
        let (points, sample) = self.scratch[..capacity].split_at_mut(count);
        self.order.resize(count, 0);
        if count == 0 {
            self.leaf_starts.clear();
            self.leaf_starts.push(0);
            return self.nodes.clear();
        }
        let origin = position(count / 2);
        self.origin = origin;
        parallel::for_each_mut(points, parallel::CHUNK_SIZE, |index, point| {
            *point = Point::new(position(index) - origin, index);
        });
        sample.iter_mut().zip(points.iter().step_by(SAMPLE_INTERVAL)).for_each(|(copy, point)| *copy = *point);
        self.leaf_counts.resize_with(LeafCounts::required_len(count), AtomicU32::default);
        let leaf_counts = LeafCounts(&self.leaf_counts);
        // Until the nodes are laid out, `order` holds the cuts.
        let splitter = Splitter { position, leaf_size: choose_leaf_size(count), leaf_counts };
        let all = Points { all: points, sample };
        let leaf_count = if (1..count).contains(&boundary) {
            let parts = all.split_at([boundary, boundary.div_ceil(SAMPLE_INTERVAL)]);
            // The two sets overlap in space, so the first acts as a dense cell for the leaves of the second.
            let cell = Cell::from_points(parts[0].all);
            let dense_cell = DenseCell::new(&cell, boundary, SampleSums::from_sample(parts[0].sample, &cell), None);
            splitter.split_children(parts, &mut self.order, 0, 0, dense_cell.as_ref())
        } else {
            splitter.split_cell(all, &mut self.order, 0, 0, None)
        };
        resize_buffer(&mut self.nodes, 2 * leaf_count - 1);
        resize_buffer(&mut self.leaf_starts, leaf_count + 1);
        Layout::fill(&self.order, leaf_counts, &mut self.nodes, &mut self.leaf_starts);
        self.leaf_starts[leaf_count] = count as u32;
        list_members(&self.leaf_starts, &self.scratch, &mut self.order);
    }
}

/// Fills in `order` for the leaves between `starts`.
fn list_members(starts: &[u32], points: &[Point], order: &mut [u32]) {
    if starts.len() > 4 * LEAF_CHUNK {
        let middle = starts.len() / 2;
        let (front, back) = order.split_at_mut((starts[middle] - starts[0]) as usize);
        let list_first = || list_members(&starts[..=middle], points, front);
        parallel::join_with_affinity(list_first, || list_members(&starts[middle..], points, back));
        return;
    }
    for leaf in starts.windows(2) {
        sort_leaf(&points[leaf[0] as usize..leaf[1] as usize], &mut order[(leaf[0] - starts[0]) as usize..]);
    }
}

/// Splits cells recursively down to the leaves.
pub(super) struct Splitter<'a, P> {
    pub position: P,
    pub leaf_size: usize,
    pub leaf_counts: LeafCounts<'a>,
}

impl<P: Fn(usize) -> Vec3 + Sync> Splitter<'_, P> {
    /// Partitions the `points` that begin at index `start`, records the `cuts` for the [`Layout`], and returns the leaf
    /// count. `ancestors` are the dense cells on the path from the root.
    pub fn split_cell(
        &self,
        mut points: Points,
        cuts: &mut [u32],
        start: usize,
        depth: usize,
        mut ancestors: Option<&DenseCell>,
    ) -> usize {
        let count = points.all.len();
        if count == 1 {
            return 1;
        }
        let mut cell = Cell::from_points(points.all);
        if count <= self.leaf_size && !DenseCell::is_any_too_close(ancestors, &cell) {
            cuts[0] = 0;
            return 1;
        }
        if cell.needs_recentring() {
            points.recentre((self.position)(points.min_index().unwrap_or(0)), &self.position);
            (cell, ancestors) = (Cell::from_points(points.all), None);
        }
        let mut dense_cell = None;
        if count < DenseCell::MIN_COUNT {
            points.sample = &mut [];
        } else {
            dense_cell = DenseCell::new(&cell, count, SampleSums::from_sample(points.sample, &cell), ancestors);
        }
        let mut first_counts = if depth < MEDIAN_SPLIT_DEPTH { points.partition(cell.axis, cell.cut) } else { [0; 2] };
        if first_counts[0] == 0 || first_counts[0] == count {
            first_counts = points.partition_at_median(cell.axis);
        }
        self.split_children(points.split_at(first_counts), cuts, start, depth, dense_cell.as_ref().or(ancestors))
    }

    /// Like [`Self::split_cell`], for a cell whose points are already partitioned.
    #[inline(always)]
    fn split_children(
        &self,
        [first, second]: [Points; 2],
        cuts: &mut [u32],
        start: usize,
        depth: usize,
        ancestors: Option<&DenseCell>,
    ) -> usize {
        let sizes @ [first_count, _] = [first.all.len(), second.all.len()];
        cuts[0] = first_count as u32;
        // A cell of n particles has fewer than n cuts.
        let (first_cuts, second_cuts) = cuts[1..].split_at_mut(first_count - 1);
        let split_first = || self.split_cell(first, first_cuts, start, depth + 1, ancestors);
        let split_second = || self.split_cell(second, second_cuts, start + first_count, depth + 1, ancestors);
        let (first_leaves, second_leaves) = if sizes[0].min(sizes[1]) > PARALLEL_SPLIT_THRESHOLD {
            parallel::join_with_affinity(split_first, split_second)
        } else {
            (split_first(), split_second())
        };
        if let Some(count) = self.leaf_counts.get(start, sizes) {
            count.store(first_leaves as u32, Relaxed);
        }
        first_leaves + second_leaves
    }
}
