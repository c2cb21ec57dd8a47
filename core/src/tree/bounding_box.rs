//! Axis-aligned bounding boxes.

use serde::{Deserialize, Serialize};

use crate::Vec3;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct BoundingBox {
    pub low: Vec3,
    pub high: Vec3,
}

/// The componentwise minimum. Unlike `f64::min`, the comparison compiles to one instruction.
#[inline(always)]
fn min_corner(a: Vec3, b: Vec3) -> Vec3 {
    let min = |a: f64, b: f64| if a < b { a } else { b };
    Vec3::new(min(a.x, b.x), min(a.y, b.y), min(a.z, b.z))
}

#[inline(always)]
fn max_corner(a: Vec3, b: Vec3) -> Vec3 {
    let max = |a: f64, b: f64| if a > b { a } else { b };
    Vec3::new(max(a.x, b.x), max(a.y, b.y), max(a.z, b.z))
}

impl BoundingBox {
    /// The empty box, which is the identity of [`Self::union`].
    pub const EMPTY: Self = Self {
        low: Vec3::new(f64::INFINITY, f64::INFINITY, f64::INFINITY),
        high: Vec3::new(f64::NEG_INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY),
    };

    #[inline(always)]
    pub fn from_point(point: Vec3) -> Self {
        Self { low: point, high: point }
    }

    #[inline(always)]
    pub fn from_points(points: impl Iterator<Item = Vec3>) -> Self {
        points.fold(Self::EMPTY, |bounds, point| bounds.union(&Self::from_point(point)))
    }

    #[inline(always)]
    pub fn union(&self, other: &Self) -> Self {
        Self { low: min_corner(self.low, other.low), high: max_corner(self.high, other.high) }
    }

    #[inline(always)]
    pub fn centre(&self) -> Vec3 {
        (self.low + self.high) * 0.5
    }

    /// Square of the distance between the closest points of two boxes.
    #[inline(always)]
    pub fn distance_squared(&self, other: &Self) -> f64 {
        max_corner(max_corner(self.low - other.high, other.low - self.high), Vec3::ZERO).length_squared()
    }

    /// The distance from `point` to the farthest corner, along each axis.
    #[inline(always)]
    pub fn max_offset_from(&self, point: Vec3) -> Vec3 {
        max_corner(self.high - point, point - self.low)
    }
}
