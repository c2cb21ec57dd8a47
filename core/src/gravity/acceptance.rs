//! The multipole acceptance criterion (MAC): whether two cells may interact by M2L.
//!
//! Dehnen 2002 lets the opening angle grow as a cell's mass falls. That misjudges a light cell whose force comes mostly
//! from one heavy neighbour, which is common among clumps of unequal masses. Here a pair is accepted if the error that
//! each cell causes in the other is small relative to the other's estimated field. The constants minimise the work at a
//! fixed error on a sphere, a disk, a set of clumps and an evolved galaxy.

use serde::{Deserialize, Serialize};

use super::multipoles::Multipole;
use crate::simd::{Lanes, Mask, Quad, sub3};

/// The opening angle at which the constants apply unscaled.
const REFERENCE_THETA: f64 = 0.6;
/// The error allowed in one interaction, as a fraction of the target's field.
const REFERENCE_TOLERANCE: f64 = 0.002;
/// The weight of a source's root-mean-square radius against the target's full one. Much of a source's error cancels.
const SOURCE_WEIGHT: f32 = 0.3;
/// Extra distance per excess of the larger radius. The errors of many small sources in one large target do not cancel.
const IMBALANCE_WEIGHT: f32 = 2.2;
/// The excess of the larger radius is measured from this multiple of the smaller. Among unequal masses, neighbouring
/// cells differ as much.
const BALANCED_RATIO: f32 = 4.0;
/// A small source has similar neighbours, so its error is multiplied by the ratio of the radii, up to this limit.
const MAX_MULTIPLICITY: f32 = 10.0;

/// A cell's input to the acceptance test.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[repr(align(32))]
pub(super) struct Extent {
    /// Centre and radius. The radius is negated for a leaf, which thus never is the larger cell of a pair.
    pub sphere: Quad,
    /// The mass; the effective size as a source; the inverse of the tolerated error in acceleration; and 1 if the cell
    /// has an active particle, else 0.
    pub weights: Quad,
}

impl Extent {
    /// Gathers the extents of a vector of `nodes`, in the form that [`AcceptanceCriterion::accepts`] takes.
    #[inline(always)]
    pub fn gather<V: Lanes>(extents: &[Self], nodes: &[u32]) -> [[V; 4]; 2] {
        [V::gather(|node| extents[node].sphere, nodes), V::gather(|node| extents[node].weights, nodes)]
    }

    /// Whether the cell has an active particle. The flag is stored here because the traversal needs this cache line
    /// next.
    #[inline(always)]
    pub fn is_active(&self) -> bool {
        self.weights[3] != 0.0
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct AcceptanceCriterion {
    tolerance: f32,
    /// Upper limit on the sum of two similar radii over their distance. The series diverges beyond 1.
    max_angle: f32,
}

impl AcceptanceCriterion {
    /// The tolerance follows the error of the third-order expansion in Dehnen 2002, theta^5 / (1 - theta)^2.
    pub fn new(theta: f64) -> Self {
        let compute_error = |theta: f64| libm::pow(theta, 5.0) / ((1.0 - theta) * (1.0 - theta));
        let tolerance = REFERENCE_TOLERANCE * compute_error(theta) / compute_error(REFERENCE_THETA);
        Self { tolerance: tolerance as f32, max_angle: (theta / REFERENCE_THETA).min(1.0) as f32 }
    }

    /// The [`Extent::weights`] of `cell`. `field` is an estimate of the weakest acceleration in it.
    #[inline]
    pub fn compute_weights(self, cell: &Multipole, field: f32) -> Quad {
        let ([.., mass], [.., half_trace], is_active) = (cell.coarse, cell.fine, cell.is_active().into());
        [mass, SOURCE_WEIGHT * libm::sqrtf(2.0 * half_trace), 1.0 / (self.tolerance * field + 1e-30), is_active]
    }

    /// The mask of the accepted pairs. The test is bitwise symmetric in `a` and `b` and uses no fused operations, so
    /// both cells of a pair and all back ends reach the same decision.
    #[inline(always)]
    pub fn accepts<V: Lanes>(self, a: [[V; 4]; 2], b: [[V; 4]; 2], softening_squared: V) -> Mask {
        let [[ax, ay, az, a_radius], [a_mass, a_spread, a_inverse_tolerance, _]] = a;
        let [[bx, by, bz, b_radius], [b_mass, b_spread, b_inverse_tolerance, _]] = b;
        let (a_radius, b_radius) = (a_radius.abs(), b_radius.abs());
        let [x, y, z] = sub3([ax, ay, az], [bx, by, bz]);
        // The softened potential's series converges out to sqrt(R^2 + eps^2), not only to R.
        let squared = x * x + y * y + z * z + softening_squared;
        let distance = squared.sqrt();
        let excess = a_radius.max(b_radius) - a_radius.min(b_radius) * V::splat(BALANCED_RATIO);
        let min_distance = a_radius + b_radius + excess.max(V::splat(0.0)) * V::splat(IMBALANCE_WEIGHT);
        // The first omitted term of the acceleration is about M size^3 / R^5.
        let (size_in_a, size_in_b) = (a_radius + b_spread, b_radius + a_spread);
        let error_in_a = b_mass * a_inverse_tolerance * (size_in_a * size_in_a * size_in_a);
        let error_in_b = a_mass * b_inverse_tolerance * (size_in_b * size_in_b * size_in_b);
        let error = (error_in_a * compute_multiplicity(a_radius, b_radius))
            .max(error_in_b * compute_multiplicity(b_radius, a_radius));
        let is_accurate = error.less_than(squared * squared * distance);
        min_distance.less_than(distance * V::splat(self.max_angle)) & is_accurate
    }
}

/// The factor on a source's error in a target, from the two radii.
#[inline(always)]
fn compute_multiplicity<V: Lanes>(target: V, source: V) -> V {
    (target / (source + target * V::splat(1.0 / MAX_MULTIPLICITY))).max(V::splat(1.0))
}
