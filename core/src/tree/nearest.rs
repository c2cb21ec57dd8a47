//! The k-nearest-neighbour query.

use super::node::LEAF_SIZE;
use super::point_index::{Leaf, PointIndex};
use crate::Vec3;
use crate::simd::{Lanes, add3, dot, load3, splat3};

/// The maximum number of neighbours that one search returns.
const MAX_NEIGHBOURS: usize = 64;

/// Limit on the subdomains that one search requests, since the nearest may make the others unnecessary.
const MAX_REQUESTS: usize = 8;

/// A squared distance in the high bits and an index in the low bits, so that integer comparison sorts by distance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct SortKey(u64);

impl SortKey {
    fn new(squared_distance: f32, index: u32) -> Self {
        Self(u64::from(squared_distance.to_bits()) << 32 | u64::from(index))
    }

    fn squared_distance(self) -> f32 {
        f32::from_bits((self.0 >> 32) as u32)
    }

    fn index(self) -> usize {
        self.0 as u32 as usize
    }
}

/// Points with their distances, the nearest first.
#[derive(Clone)]
pub(crate) struct NearestPoints(heapless::Vec<SortKey, MAX_NEIGHBOURS>);

impl NearestPoints {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (usize, f64)> + ExactSizeIterator + Clone {
        self.0.iter().map(|point| (point.index(), libm::sqrtf(point.squared_distance()).into()))
    }

    pub fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        self.0.retain(|point| keep(point.index()));
    }

    /// The squared distance below which a point enters the list.
    fn limit(&self) -> f32 {
        self.0[self.0.len() - 1].squared_distance()
    }

    /// Inserts the points of a leaf that are near enough, and drops as many of the farthest.
    fn insert_leaf(&mut self, leaf: &Leaf, position: Vec3) {
        type V = wide::f32x4;
        let (shift, limit) = (splat3((leaf.centre - position).to_f32()), V::splat(self.limit()));
        let (mut squared, mut near_mask) = ([0.0; LEAF_SIZE], 0);
        for first in (0..LEAF_SIZE).step_by(V::WIDTH) {
            let offset = add3(load3::<V>(&leaf.offset, first), shift);
            Lanes::store(dot(offset, offset), &mut squared[first..]);
            near_mask |= dot(offset, offset).less_than(limit) << first;
        }
        near_mask &= (1 << leaf.count) - 1;
        while near_mask != 0 {
            let slot = near_mask.trailing_zeros() as usize % LEAF_SIZE;
            near_mask &= near_mask - 1;
            // A branchless pass over the whole list is faster than stopping at the insertion point.
            let mut displaced = SortKey::new(squared[slot], leaf.index[slot]);
            for point in &mut self.0 {
                (*point, displaced) = (SortKey(point.0.min(displaced.0)), SortKey(point.0.max(displaced.0)));
            }
        }
    }
}

impl PointIndex {
    /// The `count` points nearest to `position` within `radius`. `count` is limited to [`MAX_NEIGHBOURS`].
    ///
    /// A search that reaches a placeholder leaf requests its subdomain, calls `on_placeholder`, and returns no points.
    pub fn find_nearest(
        &self,
        position: Vec3,
        count: usize,
        radius: f64,
        on_placeholder: impl FnOnce(),
    ) -> NearestPoints {
        let sentinel = SortKey::new((radius * radius) as f32, 0);
        let mut nearest = NearestPoints(core::iter::repeat_n(sentinel, count.clamp(1, MAX_NEIGHBOURS)).collect());
        let mut request_count = 0;
        self.bvh.visit_nearest_first(position, nearest.limit(), &mut |leaf| {
            if self.tree.is_placeholder(leaf) {
                self.tree.request_leaf(leaf);
                request_count += 1;
                let is_unbounded = nearest.0.last() == Some(&sentinel);
                return if is_unbounded || request_count == MAX_REQUESTS { 0.0 } else { nearest.limit() };
            }
            nearest.insert_leaf(&self.leaves[leaf], position);
            nearest.limit()
        });
        nearest.0.retain(|&point| point != sentinel && request_count == 0);
        if request_count > 0 {
            on_placeholder();
        }
        nearest
    }
}
