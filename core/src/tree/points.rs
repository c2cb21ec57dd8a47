//! The particle records of the build, and its two passes over a cell: bounding box and partition.

use bytemuck::{Pod, Zeroable};
use wide::{f32x4, i32x4};

use super::node::LEAF_SIZE;
use crate::{Vec3, parallel};

/// The number of points that are classified at once, with one bit each.
const BLOCK_SIZE: usize = u64::BITS as usize;

/// A pass over more points than this runs in parallel. Distant outliers are split off one by one, so each of a galaxy's
/// first twenty cells may hold nearly all points.
const PARALLEL_PASS_THRESHOLD: usize = 1 << 15;

/// An offset from some origin, then the bits of the particle's index: one SIMD register.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Point(pub(super) f32x4);

impl Point {
    /// Keeps an index from being a subnormal float, on which arithmetic is slow. Leaves 2^30 usable indices.
    const INDEX_BIAS: u32 = 1 << 28;

    pub fn new(offset: Vec3, index: usize) -> Self {
        let [x, y, z] = offset.to_f32();
        Self(f32x4::from_array([x, y, z, f32::from_bits(index as u32 + Self::INDEX_BIAS)]))
    }

    #[inline(always)]
    pub(super) fn with_index(self, index: usize) -> Self {
        let [x, y, z, _] = self.0.to_array();
        Self(f32x4::from_array([x, y, z, f32::from_bits(index as u32 + Self::INDEX_BIAS)]))
    }

    pub fn index(self) -> usize {
        (self.0.as_array()[3].to_bits() - Self::INDEX_BIAS) as usize
    }

    pub fn coordinate(&self, axis: usize) -> f32 {
        self.0.as_array()[axis % 4]
    }
}

/// The points of a cell, and copies of those that belong to the sample.
pub(super) struct Points<'a> {
    pub all: &'a mut [Point],
    pub sample: &'a mut [Point],
}

impl Points<'_> {
    /// Moves the points below `cut` to the front of both lists, and counts them in each.
    #[inline]
    pub fn partition(&mut self, axis: usize, cut: f32) -> [usize; 2] {
        let partition_list = |points: &mut [Point]| if points.is_empty() { 0 } else { partition(points, axis, cut) };
        [partition_list(self.all), partition_list(self.sample)]
    }

    /// Like [`Self::partition`], with the median as the cut. Equal coordinates are ordered by index.
    #[cold]
    pub fn partition_at_median(&mut self, axis: usize) -> [usize; 2] {
        let compare =
            |a: &Point, b: &Point| a.coordinate(axis).total_cmp(&b.coordinate(axis)).then(a.index().cmp(&b.index()));
        let half = self.all.len() / 2;
        let median = *self.all.select_nth_unstable_by(half, compare).1;
        let mut below_count = 0;
        for index in 0..self.sample.len() {
            if compare(&self.sample[index], &median).is_lt() {
                self.sample.swap(below_count, index);
                below_count += 1;
            }
        }
        [half, below_count]
    }

    #[inline(always)]
    pub fn split_at(self, below_count: [usize; 2]) -> [Self; 2] {
        let (all, sample) = (self.all.split_at_mut(below_count[0]), self.sample.split_at_mut(below_count[1]));
        [Self { all: all.0, sample: sample.0 }, Self { all: all.1, sample: sample.1 }]
    }

    pub fn min_index(&self) -> Option<usize> {
        self.all.iter().map(|point| point.index()).min()
    }

    /// Recomputes the offsets relative to `origin`.
    pub fn recentre(&mut self, origin: Vec3, position: &impl Fn(usize) -> Vec3) {
        for point in self.all.iter_mut().chain(&mut *self.sample) {
            *point = Point::new(position(point.index()) - origin, point.index());
        }
    }
}

/// Writes the indices of a leaf's `points` to the front of `sorted` in ascending order, by an enumeration sort.
#[inline(always)]
pub(super) fn sort_leaf(points: &[Point], sorted: &mut [u32]) {
    let mut indices = [i32::MAX; LEAF_SIZE];
    indices.iter_mut().zip(points).for_each(|(index, point)| *index = point.index() as i32);
    let vectors: [i32x4; LEAF_SIZE / 4] = bytemuck::cast(indices);
    let mut smaller_counts = [i32x4::ZERO; LEAF_SIZE / 4];
    for point in points {
        // A comparison that holds gives -1.
        smaller_counts
            .iter_mut()
            .zip(vectors)
            .for_each(|(count, indices)| *count -= indices.simd_gt(i32x4::splat(point.index() as i32)));
    }
    let positions: [u32; LEAF_SIZE] = bytemuck::cast(smaller_counts);
    points.iter().zip(positions).for_each(|(point, position)| sorted[position as usize] = point.index() as u32);
}

#[inline]
pub(super) fn length_squared(vector: f32x4) -> f32 {
    let [x, y, z, _] = vector.to_array();
    x * x + y * y + z * z
}

/// The lowest and the highest corner of the bounding box of `points`.
pub(super) fn find_corners(points: &[Point]) -> [f32x4; 2] {
    if points.len() > PARALLEL_PASS_THRESHOLD {
        let (first, second) = points.split_at(points.len() / 2);
        let (first, second) = parallel::join_with_affinity(|| find_corners(first), || find_corners(second));
        return [first[0].fast_min(second[0]), first[1].fast_max(second[1])];
    }
    let (mut low, mut high) = (points[points.len() - 1].0, points[points.len() - 1].0);
    for [Point(a), Point(b)] in points.as_chunks::<2>().0 {
        low = low.fast_min(a.fast_min(*b));
        high = high.fast_max(a.fast_max(*b));
    }
    [low, high]
}

/// Moves the points below `cut` to the front, and counts them.
///
/// Swaps the misplaced points of one block at each end (Edelkamp & Weiss 2016), and so writes almost nothing where only
/// outliers are split off.
pub(super) fn partition(points: &mut [Point], axis: usize, cut: f32) -> usize {
    if points.len() > PARALLEL_PASS_THRESHOLD {
        let (first, second) = points.split_at_mut(points.len() / 2);
        let below_count = parallel::join_with_affinity(|| partition(first, axis, cut), || partition(second, axis, cut));
        let misplaced = below_count.1.min(first.len() - below_count.0);
        let second = second[below_count.1 - misplaced..below_count.1].chunks_mut(parallel::CHUNK_SIZE);
        let tasks = first[below_count.0..][..misplaced].chunks_mut(parallel::CHUNK_SIZE).zip(second);
        parallel::for_each(tasks, |(first, second)| first.swap_with_slice(second));
        return below_count.0 + below_count.1;
    }
    let (mut start, mut end) = (0, points.len());
    let (mut misplaced_in_front, mut misplaced_behind) = (0, 0);
    while end - start > 2 * BLOCK_SIZE {
        if misplaced_in_front == 0 {
            misplaced_in_front = !classify_block(&points[start..][..BLOCK_SIZE], axis, cut);
        }
        if misplaced_behind == 0 {
            misplaced_behind = classify_block(&points[end - BLOCK_SIZE..end], axis, cut);
        }
        while misplaced_in_front != 0 && misplaced_behind != 0 {
            points.swap(
                start + pop_lowest_bit(&mut misplaced_in_front),
                end - BLOCK_SIZE + pop_lowest_bit(&mut misplaced_behind),
            );
        }
        start += if misplaced_in_front == 0 { BLOCK_SIZE } else { 0 };
        end -= if misplaced_behind == 0 { BLOCK_SIZE } else { 0 };
    }
    start + partition_short(&mut points[start..end], axis, cut)
}

#[inline(always)]
fn classify_block(block: &[Point], axis: usize, cut: f32) -> u64 {
    block.as_chunks::<4>().0.iter().rev().fold(0, |bits, chunk| {
        let coordinates = f32x4::from_array(chunk.each_ref().map(|point| point.coordinate(axis)));
        bits << 4 | u64::from(coordinates.simd_lt(f32x4::splat(cut)).to_bitmask())
    })
}

/// Clears the lowest bit that is set, and returns its index.
#[inline(always)]
fn pop_lowest_bit(bits: &mut u64) -> usize {
    let index = bits.trailing_zeros();
    *bits &= *bits - 1;
    index as usize
}

/// A branchless [`partition`] for a short, non-empty slice.
///
/// The first point is held in a register, and the gap that it leaves moves along. That takes one move less than a swap.
fn partition_short(points: &mut [Point], axis: usize, cut: f32) -> usize {
    let (first, mut below_count) = (points[0], 0);
    for index in 1..points.len() {
        let is_below = points[index].coordinate(axis) < cut;
        points[index - 1] = points[below_count];
        points[below_count] = points[index];
        below_count += usize::from(is_below);
    }
    points[points.len() - 1] = points[below_count];
    points[below_count] = first;
    below_count + usize::from(first.coordinate(axis) < cut)
}
