//! The range query: all points within a radius of a position.

use super::bounding_box::BoundingBox;
use super::point_index::PointIndex;
use crate::Vec3;

impl PointIndex {
    /// The indices of the points within `radius` of `position`, in tree order.
    ///
    /// Calls `on_placeholder` for each placeholder leaf that the search reaches, and requests its subdomain.
    pub fn find_within(&self, position: Vec3, radius: f64, on_placeholder: impl Fn()) -> impl Iterator<Item = usize> {
        let is_near = move |node: usize| {
            self.extents[node].bounds.distance_squared(&BoundingBox::from_point(position)) < radius * radius
        };
        let is_present = move |&leaf: &usize| {
            if self.tree.is_placeholder(leaf) {
                self.tree.request_leaf(leaf);
                on_placeholder();
            }
            !self.tree.is_placeholder(leaf)
        };
        self.tree.search(is_near).filter(is_present).map(|leaf| &self.leaves[leaf]).flat_map(move |leaf| {
            let get_offset = move |slot: usize| Vec3::from_f32(leaf.offset.each_ref().map(|column| column[slot]));
            let is_inside = move |slot: &usize| (leaf.centre - position + get_offset(*slot)).length() < radius;
            (0..leaf.count).filter(is_inside).map(|slot| leaf.index[slot] as usize)
        })
    }
}
