//! A cheap estimate of the acceleration in each leaf, relative to which the acceptance criterion limits the errors.
//!
//! The siblings of a leaf and of its ancestors hold all other particles. Each is taken as a point mass.

use wide::f32x4;

use super::multipoles::Multipole;
use crate::parallel;
use crate::simd::{Lanes, dot, load3, mul_add3, splat3, sub3};
use crate::tree::{LEAF_CHUNK, MAX_DEPTH, Tree};

/// Where the accelerations cancel, the estimate is at least this fraction of their summed magnitudes.
const CANCELLATION_FLOOR: f32 = 0.03;
/// The weight with which the field's change across the leaf lowers the estimate, for the particle with the weakest
/// field.
const GRADIENT_WEIGHT: f32 = 3.0;

/// Fills in `fields`, which has one element for each leaf.
///
/// If the root's children overlap, neither is a point mass to the other. Omitting that term is conservative.
pub(super) fn estimate_leaf_fields(
    tree: &Tree,
    multipoles: &[Multipole],
    has_overlapping_root: bool,
    fields: &mut [f32],
) {
    parallel::for_each(parallel::indexed_chunks(fields, LEAF_CHUNK), |(first_leaf, fields)| {
        let (position, mass) = ([[0.0; MAX_DEPTH + 4]; 3], [0.0; MAX_DEPTH + 4]);
        SiblingPath { tree, multipoles, has_overlapping_root, position, mass, first_leaf, fields }.descend(0, 0);
    });
}

/// The siblings of the nodes on the path from the root to a node.
struct SiblingPath<'a> {
    tree: &'a Tree,
    multipoles: &'a [Multipole],
    has_overlapping_root: bool,
    position: [[f32; MAX_DEPTH + 4]; 3],
    mass: [f32; MAX_DEPTH + 4],
    first_leaf: usize,
    fields: &'a mut [f32],
}

impl SiblingPath<'_> {
    fn descend(&mut self, node: usize, depth: usize) {
        let leaves = self.tree.nodes[node].leaves();
        if leaves.end <= self.first_leaf || leaves.start >= self.first_leaf + self.fields.len() {
            return;
        }
        let Some([first, second]) = self.tree.nodes[node].children() else {
            self.fields[leaves.start - self.first_leaf] = self.estimate_field(&self.multipoles[node], depth);
            return;
        };
        for (child, sibling) in [(first, &self.multipoles[second]), (second, &self.multipoles[first])] {
            [self.position[0][depth], self.position[1][depth], self.position[2][depth], self.mass[depth]] =
                sibling.coarse;
            if self.has_overlapping_root && depth == 0 {
                self.mass[0] = 0.0;
            }
            self.descend(child, depth + 1);
        }
        self.mass[depth] = 0.0;
    }

    /// Always uses four lanes, so that every back end gets the same estimate and takes the same traversal.
    fn estimate_field(&self, leaf: &Multipole, depth: usize) -> f32 {
        let centre = splat3::<f32x4>([leaf.coarse[0], leaf.coarse[1], leaf.coarse[2]]);
        let (mut acceleration, mut magnitude_sum, mut gradient) = ([f32x4::ZERO; 3], f32x4::ZERO, f32x4::ZERO);
        for first in (0..depth).step_by(4) {
            let separation = sub3(load3(&self.position, first), centre);
            let squared = dot(separation, separation);
            let softened = squared + (leaf.softening_squared() + 1e-16);
            let weight = <f32x4 as Lanes>::load(&self.mass[first..]) / (softened * softened.sqrt());
            acceleration = mul_add3(separation, weight, acceleration);
            magnitude_sum += squared.sqrt() * weight;
            gradient += weight;
        }
        let [x, y, z, magnitude_sum] =
            Lanes::horizontal_sums([acceleration[0], acceleration[1], acceleration[2], magnitude_sum]);
        let field = libm::sqrtf(x * x + y * y + z * z) + CANCELLATION_FLOOR * magnitude_sum;
        field / (1.0 + GRADIENT_WEIGHT * gradient.reduce_add() * leaf.radius() / (field + f32::MIN_POSITIVE))
    }
}
