//! The index for neighbour searches: a tree over points that each have a search radius.

use alloc::vec::Vec;

use super::bounding_box::BoundingBox;
use super::bvh16::Bvh16;
use super::extent::Extent;
use super::node::{LEAF_SIZE, LeafColumn};
use super::topology::Tree;
use crate::Vec3;
use crate::simd::Lanes;

#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(super) struct Leaf {
    /// Positions relative to `centre`.
    pub offset: [LeafColumn; 3],
    pub search_radius: LeafColumn,
    pub index: [u32; LEAF_SIZE],
    pub count: usize,
    pub centre: Vec3,
}

#[derive(Default)]
pub(crate) struct PointIndex {
    pub tree: Tree,
    pub(super) leaves: Vec<Leaf>,
    pub(super) extents: Vec<Extent>,
    pub(super) bvh: Bvh16,
    root_extent: Extent,
}

impl PointIndex {
    pub fn build(&mut self, positions: &[Vec3], search_radius: impl Fn(usize) -> f64 + Sync) {
        self.rebuild(positions);
        self.refit(positions, search_radius);
    }

    /// Builds the tree over `positions`. [`Self::refit`] must follow.
    pub fn rebuild(&mut self, positions: &[Vec3]) {
        self.tree.build(positions.len(), |index| positions[index]);
        self.rebuild_bvh();
    }

    /// Rebuilds the BVH after `tree` has changed. [`Self::refit`] must follow.
    pub fn rebuild_bvh(&mut self) {
        self.bvh.rebuild(&self.tree);
    }

    /// The bounding box of all points, and their largest search radius.
    pub fn bounds_and_search_radius(&self) -> (BoundingBox, f64) {
        (self.root_extent.bounds, self.root_extent.search_radius)
    }

    /// Updates the boxes for moved points. Searches stay exact, but slow down as the leaves spread.
    pub fn refit(&mut self, positions: &[Vec3], search_radius: impl Fn(usize) -> f64 + Sync) {
        self.leaves.resize(self.tree.leaf_count(), Leaf::default());
        self.extents.resize(self.tree.nodes.len(), Extent::default());
        let fill_leaf = |leaf_index: usize, leaf: &mut Leaf| {
            let members = self.tree.members(leaf_index);
            let bounds = BoundingBox::from_points(members.iter().map(|&index| positions[index as usize]));
            (leaf.count, leaf.centre) = (members.len(), bounds.centre());
            let mut max_radius = 0.0;
            for (slot, &index) in (0..LEAF_SIZE).zip(members) {
                [leaf.offset[0][slot], leaf.offset[1][slot], leaf.offset[2][slot]] =
                    (positions[index as usize] - leaf.centre).to_f32();
                (leaf.search_radius[slot], leaf.index[slot]) = (search_radius(index as usize) as f32, index);
                max_radius = Lanes::max(leaf.search_radius[slot], max_radius);
            }
            Extent { bounds, search_radius: max_radius.into() }
        };
        let merge = |a: &Extent, b: &Extent| Extent {
            bounds: a.bounds.union(&b.bounds),
            search_radius: a.search_radius.max(b.search_radius),
        };
        self.tree.fill_and_summarise(&mut self.leaves, &mut self.extents, fill_leaf, merge, |extent| *extent);
        self.root_extent = self.extents.first().copied().unwrap_or_default();
        self.pad_placeholders();
        self.bvh.refit(&self.extents, self.tree.origin);
    }
}
