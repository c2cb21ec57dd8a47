//! The P2M kernel: particles to multipole.

use super::leaf::Leaf;
use super::multipoles::Moments;
use crate::Vec3;
use crate::simd::{Kernel, Lanes, load3};
use crate::tree::{BoundingBox, LEAF_SIZE};

/// Computes the moments of a leaf.
pub(super) struct P2m<'a>(pub &'a Leaf);

impl Kernel for P2m<'_> {
    type Output = Moments;

    /// The empty slots lie at the centre, and so do not contribute.
    #[inline(always)]
    fn run<V: Lanes>(self) -> Moments {
        let leaf = self.0;
        let zero = V::splat(0.0);
        let (mut second, mut max_squared, mut below, mut above) = ([zero; 6], zero, [zero; 3], [zero; 3]);
        for first in (0..LEAF_SIZE).step_by(V::WIDTH) {
            let (offset @ [x, y, z], mass) = (load3::<V>(&leaf.offset, first), V::load(&leaf.mass[first..]));
            for (sum, product) in second.iter_mut().zip([x * x, x * y, x * z, y * y, y * z, z * z]) {
                *sum = mass.mul_add(product, *sum);
            }
            // Unfused, so that every back end computes the same radius and so takes the same traversal.
            max_squared = max_squared.max(x * x + y * y + z * z);
            for axis in 0..3 {
                (below[axis], above[axis]) = (below[axis].max(zero - offset[axis]), above[axis].max(offset[axis]));
            }
        }
        let [xx, xy, xz, yy] = V::horizontal_sums([second[0], second[1], second[2], second[3]]);
        let [yz, zz, ..] = V::horizontal_sums([second[4], second[5], zero, zero]);
        let [left, front, bottom, radius] = V::horizontal_maxima([below[0], below[1], below[2], max_squared.sqrt()]);
        let [right, back, top, _] = V::horizontal_maxima([above[0], above[1], above[2], zero]);
        let per_mass = if leaf.total_mass > f32::MIN_POSITIVE { 1.0 / leaf.total_mass } else { 0.0 };
        Moments {
            centre: leaf.centre,
            mass: leaf.total_mass,
            second: [xx, xy, xz, yy, yz, zz].map(|sum| sum * per_mass),
            radius,
            bounds: BoundingBox {
                low: leaf.centre - Vec3::from_f32([left, front, bottom]),
                high: leaf.centre + Vec3::from_f32([right, back, top]),
            },
            softening_squared: leaf.softening_squared,
            is_active: leaf.active_mask != 0,
        }
    }
}
