//! Sorts points so that neighbours in space are close in a list.

use crate::Vec3;
use crate::tree::Tree;

/// Scratch space for sorting points by position, such as those from
/// [`Step::gather_values`](super::Step::gather_values).
#[derive(Default)]
pub struct SpatialOrder(Tree);

impl SpatialOrder {
    /// Returns the indices below `count` in the leaf order of a k-d tree over their positions.
    pub fn sort_points(&mut self, count: usize, get_position: impl Fn(usize) -> Vec3 + Sync) -> &[u32] {
        self.0.build(count, get_position);
        self.0.order()
    }
}
