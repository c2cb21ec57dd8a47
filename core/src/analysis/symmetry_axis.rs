//! A galaxy's axis, from its shape and its angular momentum.

use super::aperture::Member;
use crate::Vec3;

/// A system is flat if its shortest principal axis is under this fraction of the intermediate one.
const MAX_FLAT_AXIS_RATIO: f64 = 0.5;
/// A thinner system is a line, whose two short axes differ only by rounding.
const MIN_SQUARED_AXIS_RATIO: f64 = 1e-6;
/// The net angular momentum is significant if it is this many times its shot noise. Chance exceeds that with p = 6e-6.
const MIN_SPIN_SIGNIFICANCE: f64 = 3.0;
/// A system is supported by rotation if its angular momentum is this fraction of that on circular orbits.
const MIN_CIRCULARITY: f64 = 0.7;
/// In a flat system, each inverse iteration reduces the error of the minor axis at least fourfold.
const ITERATION_COUNT: usize = 24;

pub(super) struct SymmetryAxis {
    /// A unit vector, around which the net rotation is anticlockwise.
    pub direction: Vec3,
    /// Whether the system is flat, or supported by rotation.
    pub is_disk_like: bool,
}

impl SymmetryAxis {
    /// The minor axis of a flat system, or else the axis of rotation. `None` if there is neither.
    pub fn find(members: &[Member]) -> Option<Self> {
        let (mut spin, mut spin_variance, mut max_spin) = (Vec3::ZERO, 0.0, 0.0);
        for &Member { weight, position, velocity } in members {
            let term = position.cross(velocity) * weight;
            spin += term;
            spin_variance += term.length_squared();
            max_spin += weight * libm::sqrt(position.length_squared() * velocity.length_squared());
        }
        let is_rotating = spin.length() > MIN_SPIN_SIGNIFICANCE * libm::sqrt(spin_variance);
        match find_flat_axis(members) {
            Some(axis) => {
                let is_reversed = if is_rotating { axis.dot(spin) < 0.0 } else { axis.z < 0.0 };
                Some(Self { direction: if is_reversed { -axis } else { axis }, is_disk_like: true })
            }
            None => is_rotating.then(|| Self {
                direction: spin / spin.length(),
                is_disk_like: spin.length() > MIN_CIRCULARITY * max_spin,
            }),
        }
    }
}

/// The eigenvector of the positions' covariance matrix with the smallest eigenvalue, if the system is flat.
fn find_flat_axis(members: &[Member]) -> Option<Vec3> {
    let compute_row =
        |axis: usize| members.iter().map(|member| member.position * (member.weight * member.position[axis])).sum();
    let [x, y, z]: [Vec3; 3] = [0, 1, 2].map(compute_row);
    let [x, y, z] = [x, y, z].map(|row| row / (x.x + y.y + z.z));
    // Unlike the inverse, the adjugate also exists for a disk of zero thickness.
    let adjugate = [y.cross(z), z.cross(x), x.cross(y)];
    let multiply = |matrix: [Vec3; 3], vector: Vec3| Vec3::from(matrix.map(|row| row.dot(vector)));
    let mut axis = adjugate.into_iter().max_by(|a, b| a.length().total_cmp(&b.length()))?;
    for _ in 0..ITERATION_COUNT {
        axis = multiply(adjugate, axis);
        axis = axis / axis.length();
    }
    // The three eigenvalues sum to 1, and the adjugate's is the product of the two larger ones.
    let (smallest, product) = (axis.dot(multiply([x, y, z], axis)), axis.dot(multiply(adjugate, axis)));
    let half_sum = 0.5 * (1.0 - smallest);
    let intermediate = half_sum - libm::sqrt((half_sum * half_sum - product).max(0.0));
    let is_flat = smallest < MAX_FLAT_AXIS_RATIO * MAX_FLAT_AXIS_RATIO * intermediate;
    (is_flat && intermediate > MIN_SQUARED_AXIS_RATIO).then_some(axis)
}
