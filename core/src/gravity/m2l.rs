//! The M2L kernel: multipoles to local expansion.

use super::cells::Cells;
use super::expansion::Expansion;
use crate::Vec3;
use crate::simd::{Kernel, Lanes, PaddedList, add3, dot, dot_add, mul_add3, splat3, sub3};

/// Adds the multipoles of `sources` to the `expansion` about `centre`. Without `ALL_ORDERS`, only C0 and C1 are
/// computed, which makes this the M2P kernel of Barnes & Hut.
pub(super) struct M2l<'a, const ALL_ORDERS: bool> {
    pub expansion: &'a mut Expansion,
    pub centre: Vec3,
    /// The target's squared softening length.
    pub softening_squared: f32,
    pub cells: &'a Cells,
    /// The interaction list, padded with [`Cells::padding_node`].
    pub sources: &'a PaddedList<u32>,
}

impl<const ALL_ORDERS: bool> Kernel for M2l<'_, ALL_ORDERS> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let multipoles = &self.cells.multipoles[..];
        let [coarse, fine] = self.centre.to_f32_pair();
        let target_softening = V::splat(self.softening_squared);
        let zero = V::splat(0.0);
        let (mut c0, mut c1, mut c2, mut c3) = (zero, [zero; 3], [zero; 6], [zero; 10]);

        for first in (0..self.sources.len()).step_by(V::WIDTH) {
            let indices = &self.sources.padded()[first..];
            let [x, y, z, mass] = V::gather(|node| multipoles[node].coarse, indices);
            let [dx, dy, dz, half_trace] = V::gather(|node| multipoles[node].fine, indices);
            let [yz, zz, _, softening_squared] = V::gather(|node| multipoles[node].second[1], indices);
            let softening_squared = softening_squared.max(target_softening);
            let separation = add3(sub3([x, y, z], splat3(coarse)), sub3([dx, dy, dz], splat3(fine)));

            // With the direction n split off, no power of 1/r above the fourth occurs, which keeps to f32's range.
            let inverse = dot_add(separation, separation, softening_squared).twice_inverse_sqrt() * V::splat(0.5);
            let n = [separation[0] * inverse, separation[1] * inverse, separation[2] * inverse];
            let over_r = mass * inverse;
            let over_r2 = over_r * inverse;
            let over_r3 = over_r2 * inverse;
            let over_r4 = over_r3 * inverse * V::splat(3.0);

            let [xx, xy, xz, yy] = V::gather(|node| multipoles[node].second[0], indices);
            let qn = [dot([xx, xy, xz], n), dot([xy, yy, yz], n), dot([xz, yz, zz], n)];
            let nqn = dot(qn, n);
            c0 = over_r3.neg_mul_add(nqn.neg_mul_add(V::splat(1.5), half_trace), c0 + over_r);
            let radial = over_r4.neg_mul_add(nqn.neg_mul_add(V::splat(2.5), half_trace), over_r2);
            c1 = mul_add3(qn, zero - over_r4, mul_add3(n, radial, c1));

            if ALL_ORDERS {
                let [x, y, z] = n;
                let (xx, xy, yy, zz) = (x * x, x * y, y * y, z * z);
                // C2 gains 3 M (n n - 1/3) / r^3; the factor 3 comes at the end.
                let third = V::splat(1.0 / 3.0);
                for (sum, term) in c2.iter_mut().zip([xx - third, xy, x * z, yy - third, y * z, zz - third]) {
                    *sum = over_r3.mul_add(term, *sum);
                }
                // C3 gains 15 M (n n n - (n 1 and its permutations) / 5) / r^4; a factor 5 comes at the end.
                let (x, y, z) = (x * over_r4, y * over_r4, z * over_r4);
                let (one_fifth, three_fifths) = (V::splat(0.2), V::splat(0.6));
                let (xx1, yy1, zz1) = (xx - one_fifth, yy - one_fifth, zz - one_fifth);
                let first_factors = [x, y, z, x, z, x, y, z, y, z];
                let second_factors =
                    [xx - three_fifths, xx1, xx1, yy1, xy, zz1, yy - three_fifths, yy1, zz1, zz - three_fifths];
                for i in 0..10 {
                    c3[i] = first_factors[i].mul_add(second_factors[i], c3[i]);
                }
            }
        }

        let groups = [
            ([c1[0], c1[1], c1[2], c0], [1.0; 4]),
            ([c2[0], c2[1], c2[2], c2[3]], [3.0; 4]),
            ([c2[4], c2[5], c3[0], c3[1]], [3.0, 3.0, 5.0, 5.0]),
            ([c3[2], c3[3], c3[4], c3[5]], [5.0; 4]),
            ([c3[6], c3[7], c3[8], c3[9]], [5.0; 4]),
        ];
        for (coefficients, (vectors, factors)) in
            self.expansion.0.iter_mut().zip(groups).take(if ALL_ORDERS { 5 } else { 1 })
        {
            let sums = V::horizontal_sums(vectors);
            *coefficients = core::array::from_fn(|i| coefficients[i] + sums[i] * factors[i]);
        }
    }
}
