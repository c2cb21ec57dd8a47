//! A node's summary for neighbour searches: its bounding box and its largest search radius.

use serde::{Deserialize, Serialize};

use super::bounding_box::BoundingBox;
use crate::Vec3;
use crate::simd::Quad;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Extent {
    pub bounds: BoundingBox,
    /// The largest search radius of the node's points.
    pub search_radius: f64,
}

/// An [`Extent`] in single precision, enlarged to cover the rounding.
pub(super) struct CoarseExtent {
    /// The centre relative to the index's origin, followed by the search radius.
    pub centre: Quad,
    pub half_side: Quad,
}

impl CoarseExtent {
    #[inline]
    pub fn new(extent: &Extent, origin: Vec3) -> Self {
        let centre = extent.bounds.centre();
        let ([x, y, z], half_side) = ((centre - origin).to_f32(), (extent.bounds.high - centre).to_f32());
        let search_radius = extent.search_radius as f32;
        let add_margin = |half: f32, centre: f32| half + 4.0 * f32::EPSILON * (half + centre.abs() + search_radius);
        Self {
            centre: [x, y, z, search_radius],
            half_side: [add_margin(half_side[0], x), add_margin(half_side[1], y), add_margin(half_side[2], z), 0.0],
        }
    }
}
