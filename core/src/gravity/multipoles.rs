//! The multipole moments of a cell, and the M2M step that merges those of two cells.

use serde::{Deserialize, Serialize};

use crate::Vec3;
use crate::simd::{Lanes, Quad};
use crate::tree::BoundingBox;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Moments {
    pub centre: Vec3,
    pub mass: f32,
    /// Mass-weighted mean of d_i d_j about the centre: xx, xy, xz, yy, yz, zz. Softening forbids removing the trace.
    pub second: [f32; 6],
    /// An upper bound on the distance of any particle from the centre.
    pub radius: f32,
    pub bounds: BoundingBox,
    /// The squared softening length of all particles in the cell. Only the root may mix two, and it is never a source.
    pub softening_squared: f32,
    /// Whether the cell has an active particle.
    pub is_active: bool,
}

impl Moments {
    /// M2M: the moments of the union of cells `a` and `b`.
    #[inline]
    pub fn merge(a: &Self, b: &Self) -> Self {
        let mass = a.mass + b.mass;
        let fraction = if mass > 0.0 { b.mass / mass } else { 0.5 };
        let separation = b.centre - a.centre;
        let centre = a.centre + separation * fraction.into();
        let [x, y, z] = separation.to_f32();
        let spread = [x * x, x * y, x * z, y * y, y * z, z * z];
        let second =
            core::array::from_fn(|i| (a.second[i] + fraction * spread[i]) * (1.0 - fraction) + b.second[i] * fraction);
        let distance = libm::sqrtf(x * x + y * y + z * z);
        let bound_radius = |child: &Self, distance: f32| {
            Lanes::min(distance + child.radius, child.bounds.max_offset_from(centre).length() as f32)
        };
        let radius = Lanes::max(bound_radius(a, fraction * distance), bound_radius(b, (1.0 - fraction) * distance));
        let (bounds, is_active) = (a.bounds.union(&b.bounds), a.is_active | b.is_active);
        Self { centre, mass, second, radius, bounds, softening_squared: a.softening_squared, is_active }
    }
}

/// A cell's moments in the layout that the M2L kernel gathers: one cache line.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[repr(align(64))]
pub(super) struct Multipole {
    /// The centre rounded to `f32`, and the mass.
    pub coarse: Quad,
    /// The centre's rounding error, and half the trace of the second moment.
    pub fine: Quad,
    /// The second moment's xx, xy, xz and yy; then yz and zz, the radius, and the squared softening length. The radius
    /// is negated if the cell has no active particle.
    pub second: [Quad; 2],
}

impl Multipole {
    #[inline]
    pub fn from_moments(cell: &Moments) -> Self {
        let ([[x, y, z], [dx, dy, dz]], [xx, xy, xz, yy, yz, zz]) = (cell.centre.to_f32_pair(), cell.second);
        Self {
            coarse: [x, y, z, cell.mass],
            fine: [dx, dy, dz, 0.5 * (xx + yy + zz)],
            second: [
                [xx, xy, xz, yy],
                [yz, zz, if cell.is_active { cell.radius.abs() } else { -cell.radius.abs() }, cell.softening_squared],
            ],
        }
    }

    #[inline]
    pub fn centre(&self) -> Vec3 {
        let ([x, y, z, _], [dx, dy, dz, _]) = (self.coarse, self.fine);
        Vec3::from_f32([x, y, z]) + Vec3::from_f32([dx, dy, dz])
    }

    #[inline]
    pub fn radius(&self) -> f32 {
        self.second[1][2].abs()
    }

    #[inline]
    pub fn is_active(&self) -> bool {
        self.second[1][2].is_sign_positive()
    }

    #[inline]
    pub fn softening_squared(&self) -> f32 {
        self.second[1][3]
    }
}
