//! Local expansions: Taylor series of the softened potential to third order (Dehnen 2002).
//!
//! At offset d from the centre, the depth (the negated potential) is C0 + C1.d + C2:dd/2 + C3:ddd/6, and the
//! acceleration is its gradient. Sources enter with their monopole and quadrupole. This pairing of orders makes the
//! forces of two cells on each other equal and opposite.

use crate::simd::{Lanes, Quad, dot, dot_add};

/// The coefficients, in groups of four:
/// C1 (x, y, z) and C0; C2 (xx, xy, xz, yy, yz, zz); C3 (xxx, xxy, xxz, xyy, xyz, xzz, yyy, yyz, yzz, zzz).
#[derive(Clone, Copy, Default)]
pub(super) struct Expansion(pub [Quad; 5]);

/// The symmetric matrix (xx, xy, xz, yy, yz, zz) times `vector`, plus `term`.
#[inline(always)]
fn multiply_symmetric<V: Lanes>([xx, xy, xz, yy, yz, zz]: [V; 6], vector: [V; 3], term: [V; 3]) -> [V; 3] {
    [
        dot_add([xx, xy, xz], vector, term[0]),
        dot_add([xy, yy, yz], vector, term[1]),
        dot_add([xz, yz, zz], vector, term[2]),
    ]
}

impl Expansion {
    /// Acceleration and depth at the centre.
    pub fn at_centre(&self) -> Quad {
        self.0[0]
    }

    /// Depth, acceleration and its gradient at offset `d`.
    #[inline(always)]
    pub fn evaluate_at<V: Lanes>(&self, d: [V; 3]) -> (V, [V; 3], [V; 6]) {
        let mut all = [V::splat(0.0); 20];
        for (vector, &coefficient) in all.iter_mut().zip(self.0.as_flattened()) {
            *vector = V::splat(coefficient);
        }
        let [x, y, z, c0, xx, xy, xz, yy, yz, zz, xxx, xxy, xxz, xyy, xyz, xzz, yyy, yyz, yzz, zzz] = all;
        let (c1, c2) = ([x, y, z], [xx, xy, xz, yy, yz, zz]);
        let c3 = [[xxx, xxy, xxz], [xxy, xyy, xyz], [xxz, xyz, xzz], [xyy, yyy, yyz], [xyz, yyz, yzz], [xzz, yzz, zzz]];
        let (mut gradient, mut for_force, mut for_depth) = (c2, c2, c2);
        for i in 0..6 {
            let change = dot(c3[i], d);
            gradient[i] = c2[i] + change;
            for_force[i] = change.mul_add(V::splat(0.5), c2[i]);
            for_depth[i] = change.mul_add(V::splat(1.0 / 3.0), c2[i]);
        }
        let half = V::splat(0.5);
        let depth = dot_add(multiply_symmetric(for_depth, [d[0] * half, d[1] * half, d[2] * half], c1), d, c0);
        (depth, multiply_symmetric(for_force, d, c1), gradient)
    }
}
