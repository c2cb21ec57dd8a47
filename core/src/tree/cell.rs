//! The geometry of a cell during the build, and its splitting plane.

use wide::f32x4;

use super::points::{Point, find_corners, length_squared};

/// A cell smaller than this fraction of its distance from the origin is recentred on one of its points.
const RECENTRING_FRACTION: f32 = 1.0 / 4096.0;

pub(super) struct Cell {
    /// The axis of the longest side.
    pub axis: usize,
    /// The length of the longest side.
    pub side: f32,
    /// The coordinate of the splitting plane along `axis`.
    pub cut: f32,
    pub low: f32x4,
    pub centre: f32x4,
    pub diagonal_squared: f32,
    /// The largest absolute coordinate.
    distance: f32,
}

impl Cell {
    #[inline]
    pub fn from_points(points: &[Point]) -> Self {
        Self::from_corners(find_corners(points))
    }

    #[inline]
    pub fn from_corners([low, high]: [f32x4; 2]) -> Self {
        let [x, y, z, _] = (high - low).to_array();
        let (axis, side) = if y > x { (1, y) } else { (0, x) };
        let (axis, side) = if z > side { (2, z) } else { (axis, side) };
        let middle = low.as_array()[axis] + 0.5 * side;
        let [x, y, z, _] = high.fast_max(-low).to_array();
        Self {
            axis,
            side,
            cut: middle,
            low,
            centre: (low + high) * 0.5,
            diagonal_squared: length_squared(high - low),
            distance: x.max(y).max(z),
        }
    }

    /// Whether single precision is too coarse for the cell's offsets from the current origin.
    #[inline]
    pub fn needs_recentring(&self) -> bool {
        self.side < RECENTRING_FRACTION * self.distance
    }
}
