//! Neighbour search in two stages: collect the candidates near a box once, then select from them for each point in the
//! box.
//!
//! Both stages test a vector of points at a time and pack the hits, so that the physics runs on full vectors. A point
//! is near if it is within the query's radius or within its own search radius.

use super::bounding_box::BoundingBox;
use super::bvh16::SearchScratch;
use super::node::LEAF_SIZE;
use super::point_index::PointIndex;
use crate::Vec3;
use crate::simd::{Backend, Kernel, Lanes, MAX_WIDTH, Mask, PaddedList, add3, dot, load3, splat3, sub3};

/// Points near `origin`, as columns. One vector of padding follows them, with index 0 and a distant position.
#[derive(Default)]
pub(crate) struct Candidates {
    origin: Vec3,
    offset: [PaddedList<f32>; 3],
    search_radius: PaddedList<f32>,
    index: PaddedList<u32>,
    pub(super) scratch: SearchScratch,
    /// Leaf indices, each with the mask of its near slots.
    hits: PaddedList<(u32, Mask)>,
    /// Whether the last collection reached a placeholder leaf, and so may lack points.
    pub(super) has_reached_placeholder: bool,
}

/// One SIMD vector of [`Candidates`].
pub(crate) struct CandidateVector<'a> {
    offset: [&'a [f32]; 3],
    search_radius: &'a [f32],
    indices: &'a [u32],
}

impl<'a> CandidateVector<'a> {
    /// The offsets from the origin, the search radii and the indices.
    #[inline(always)]
    pub fn load<V: Lanes>(self) -> ([V; 3], V, &'a [u32]) {
        (load3(&self.offset, 0), V::load(self.search_radius), self.indices)
    }
}

/// The padding's offset: beyond every kernel, yet with a finite square.
const PADDING_OFFSET: f32 = 1e15;

impl Candidates {
    pub fn indices(&self) -> &[u32] {
        &self.index
    }

    /// The points, a vector at a time.
    #[inline(always)]
    pub fn vectors<V: Lanes>(&self) -> impl Iterator<Item = CandidateVector<'_>> {
        let end = self.index.len().next_multiple_of(V::WIDTH);
        let [x, y, z] = &self.offset;
        let [x, y, z, search_radius] =
            [x, y, z, &self.search_radius].map(|column| column.padded()[..end].chunks_exact(V::WIDTH));
        let columns = x.zip(y).zip(z).zip(search_radius).zip(self.index.padded()[..end].chunks_exact(V::WIDTH));
        columns.map(|((((x, y), z), search_radius), indices)| CandidateVector {
            offset: [x, y, z],
            search_radius,
            indices,
        })
    }

    /// Collects the `points` near `region`, with the region's centre as the origin.
    pub fn collect(&mut self, backend: Backend, points: &PointIndex, region: BoundingBox, radius: f32) {
        self.try_collect(backend, points, region, radius, usize::MAX);
    }

    /// Like [`Self::collect`], but returns `false` without collecting if the points lie in more than about `max_leaves`
    /// leaves.
    pub fn try_collect(
        &mut self,
        backend: Backend,
        points: &PointIndex,
        region: BoundingBox,
        radius: f32,
        max_leaves: usize,
    ) -> bool {
        self.reset(region.centre());
        backend.run(Collect { output: self, points, region, radius, max_leaves })
    }

    /// Adds periodic images: the points near `region + shift`, each moved by `-shift`.
    pub fn add_images(&mut self, backend: Backend, points: &PointIndex, region: BoundingBox, radius: f32, shift: Vec3) {
        let region = BoundingBox { low: region.low + shift, high: region.high + shift };
        backend.run(Collect { output: self, points, region, radius, max_leaves: usize::MAX });
    }

    /// Sets `output` to the indices of the candidates near `centre`, padded with index 0.
    pub fn select(&self, backend: Backend, centre: Vec3, radius: f32, output: &mut PaddedList<u32>) {
        backend.run(Select { candidates: self, centre, radius, output });
    }

    #[inline(always)]
    fn reset(&mut self, origin: Vec3) {
        (self.origin, self.has_reached_placeholder) = (origin, false);
        for column in &mut self.offset {
            column.clear();
        }
        self.search_radius.clear();
        self.index.clear();
    }

    #[inline(always)]
    fn reserve(&mut self, count: usize) -> SpareCapacity<'_> {
        let [x, y, z] = &mut self.offset;
        // A common length lets one bounds check cover all columns.
        let capacity = count + MAX_WIDTH;
        let [x, y, z, search_radius] = [
            x.reserve_tail(count),
            y.reserve_tail(count),
            z.reserve_tail(count),
            self.search_radius.reserve_tail(count),
        ];
        let values = [&mut x[..capacity], &mut y[..capacity], &mut z[..capacity], &mut search_radius[..capacity]];
        SpareCapacity { values, index: &mut self.index.reserve_tail(count)[..capacity], count: 0 }
    }

    #[inline(always)]
    fn commit(&mut self, count: usize) {
        for column in &mut self.offset {
            column.advance_len(count);
        }
        self.search_radius.advance_len(count);
        self.index.advance_len(count);
    }

    #[inline(always)]
    fn pad(&mut self) {
        for column in &mut self.offset {
            column.pad(PADDING_OFFSET);
        }
        self.search_radius.pad(1.0);
        self.index.pad(0);
    }
}

/// The spare capacity of the columns, of which `count` elements have been written.
struct SpareCapacity<'a> {
    values: [&'a mut [f32]; 4],
    index: &'a mut [u32],
    count: usize,
}

impl SpareCapacity<'_> {
    #[inline(always)]
    fn append<V: Lanes>(&mut self, mask: Mask, [x, y, z]: [V; 3], search_radius: V, indices: &[u32]) {
        for (column, vector) in self.values.iter_mut().zip([x, y, z, search_radius]) {
            vector.pack(mask, &mut column[self.count..]);
        }
        V::pack_indices(indices, mask, &mut self.index[self.count..]);
        self.count += mask.count_ones() as usize;
    }
}

struct Collect<'a> {
    output: &'a mut Candidates,
    points: &'a PointIndex,
    region: BoundingBox,
    radius: f32,
    max_leaves: usize,
}

impl Kernel for Collect<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Lanes>(self) -> bool {
        let Self { output, points, region, radius, max_leaves } = self;
        let origin = region.centre();
        let half_side = splat3::<V>((region.high - origin).to_f32());
        let zero = V::splat(0.0);
        let mut scratch = core::mem::take(&mut output.scratch);
        let leaf_limit = max_leaves.saturating_add(points.tree.placeholder_count());
        let leaves = points.bvh.find_near_leaves::<V>(region, radius.into(), leaf_limit, &mut scratch);
        let Some(leaves) = leaves.filter(|leaves| points.tree.is_within_leaf_limit(leaves, max_leaves)) else {
            output.scratch = scratch;
            return false;
        };
        if points.tree.request_placeholders(leaves, max_leaves) {
            // A placeholder's padded box may be near although none of its leaves is, so the other leaves are still
            // collected.
            output.has_reached_placeholder = true;
        }
        // Packing writes to addresses that depend on the test. A separate loop keeps it from stalling the next test.
        let mut hits = core::mem::take(&mut output.hits);
        let tested = &mut hits.reserve_tail(leaves.len())[..leaves.len()];
        for (hit, &leaf_index) in tested.iter_mut().zip(leaves) {
            let leaf = &points.leaves[leaf_index as usize];
            let (shift, mut near) = (splat3((leaf.centre - origin).to_f32()), 0);
            for first in (0..LEAF_SIZE).step_by(V::WIDTH) {
                let mut gap = add3(load3::<V>(&leaf.offset, first), shift);
                for axis in 0..3 {
                    gap[axis] = (gap[axis].abs() - half_side[axis]).max(zero);
                }
                let limit = V::splat(radius).max(V::load(&leaf.search_radius[first..]));
                near |= dot(gap, gap).less_than(limit * limit) << first;
            }
            *hit = (leaf_index, near & ((1 << leaf.count) - 1));
        }
        let mut hit_count = 0;
        for index in 0..tested.len() {
            let hit = tested[index];
            tested[hit_count] = hit;
            hit_count += usize::from(hit.1 != 0);
        }

        let mut spare = output.reserve(hit_count * LEAF_SIZE);
        for &(leaf_index, near) in &tested[..hit_count] {
            let leaf = &points.leaves[leaf_index as usize];
            let shift = splat3((leaf.centre - origin).to_f32());
            for first in (0..LEAF_SIZE).step_by(V::WIDTH) {
                let (offset, search_radius) =
                    (add3(load3::<V>(&leaf.offset, first), shift), V::load(&leaf.search_radius[first..]));
                spare.append((near >> first) & V::prefix_mask(V::WIDTH), offset, search_radius, &leaf.index[first..]);
            }
        }
        let count = spare.count;
        output.commit(count);
        output.pad();
        (output.scratch, output.hits) = (scratch, hits);
        true
    }
}

struct Select<'a> {
    candidates: &'a Candidates,
    centre: Vec3,
    radius: f32,
    output: &'a mut PaddedList<u32>,
}

impl Kernel for Select<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { candidates, centre, radius, output } = self;
        let shift = splat3((centre - candidates.origin).to_f32());
        output.clear();
        let (hits, mut count) = (output.reserve_tail(candidates.index.len()), 0);
        for vector in candidates.vectors::<V>() {
            let (offset, search_radius, indices) = vector.load::<V>();
            let (offset, limit) = (sub3(offset, shift), V::splat(radius).max(search_radius));
            let mask = dot(offset, offset).less_than(limit * limit);
            V::pack_indices(indices, mask, &mut hits[count..]);
            count += mask.count_ones() as usize;
        }
        output.advance_len(count);
        output.pad(0);
    }
}
