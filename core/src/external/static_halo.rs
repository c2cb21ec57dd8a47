//! The field of a static dark halo (Harfst et al. 2006, Sect. 2.4): Phi = Phi_0(r) + Phi_2(r) P_2(z/r).
//!
//! Both terms are cubic Hermite splines in r/(r + pivot), which resolves core and edge alike without a logarithm. The
//! acceleration is the exact gradient of that potential, so orbits conserve their energy and their L_z.

use alloc::vec::Vec;

use super::potential::Potential;
use super::spline::{Cubic, ValueAndSlope};
use crate::Vec3;
use crate::units::G;

/// The table then takes 8 kB, and leaves most of the first-level cache to the particles.
const INTERVAL_COUNT: usize = 128;

/// The halo alone, centred on the origin and symmetric about the z axis.
#[derive(Clone, Debug)]
pub(crate) struct StaticHalo {
    /// Monopole and quadrupole in each interval.
    table: Vec<[Cubic; 2]>,
    /// The coordinate in the table is `stretch * r / (r + pivot)`.
    stretch: f64,
    pivot: f64,
    edge: f64,
    /// The multipole moments. Beyond `edge`, Phi_0 = `moments[0]` / r and Phi_2 = `moments[1]` / r^3.
    moments: [f64; 2],
}

impl Potential for StaticHalo {
    #[inline(always)]
    fn field(&self, position: Vec3, _time: f64) -> (Vec3, f64) {
        self.field(position)
    }
}

impl StaticHalo {
    /// Tabulates a halo that has no mass beyond `edge`. `compute_terms` gives Phi_0 and Phi_2 at a radius, zero at
    /// infinity.
    pub fn new(core_radius: f64, edge: f64, compute_terms: impl Fn(f64) -> [ValueAndSlope; 2]) -> Self {
        let pivot = libm::sqrt(core_radius * edge);
        let stretch = INTERVAL_COUNT as f64 * (edge + pivot) / edge;
        let compute_node = |index: usize| {
            let gap = stretch - index as f64;
            compute_terms(pivot * index as f64 / gap).map(|term| term.change_variable(pivot * stretch / (gap * gap)))
        };
        let compute_interval = |index| {
            let (inner, outer) = (compute_node(index), compute_node(index + 1));
            [0, 1].map(|term| Cubic::from_endpoints(inner[term], outer[term]))
        };
        let [monopole, quadrupole] = compute_terms(edge);
        let moments = [monopole.value * edge, quadrupole.value * edge * edge * edge];
        Self { table: (0..INTERVAL_COUNT).map(compute_interval).collect(), stretch, pivot, edge, moments }
    }

    /// The acceleration, and the potential with its zero at infinity.
    #[inline(always)]
    pub fn field(&self, position: Vec3) -> (Vec3, f64) {
        // The addend is lost in rounding everywhere but at the very centre, where it keeps 1/r finite.
        let radius = libm::sqrt(position.length_squared() + 1e-100);
        let inverse_radius = 1.0 / radius;
        let [monopole, quadrupole] =
            if radius < self.edge { self.interpolate_terms(radius) } else { self.extrapolate_terms(inverse_radius) };

        let mu = position.z * inverse_radius;
        let legendre = 1.5 * mu * mu - 0.5;
        // The gradient of mu is (e_z - mu e_r) / r.
        let along_z = 3.0 * mu * quadrupole.value * inverse_radius;
        let along_radius = monopole.slope + quadrupole.slope * legendre - mu * along_z;
        let mut acceleration = position * (-along_radius * inverse_radius);
        acceleration.z -= along_z;
        (acceleration, monopole.value + quadrupole.value * legendre)
    }

    /// The mass within `radius`, by Gauss's law. The quadrupole does not contribute.
    pub fn mass_within(&self, radius: f64) -> f64 {
        let [monopole, _] =
            if radius < self.edge { self.interpolate_terms(radius) } else { self.extrapolate_terms(1.0 / radius) };
        radius * radius * monopole.slope / G
    }

    #[inline(always)]
    fn interpolate_terms(&self, radius: f64) -> [ValueAndSlope; 2] {
        let inverse = 1.0 / (radius + self.pivot);
        let coordinate = self.stretch * radius * inverse;
        let index = (coordinate as u32).min(INTERVAL_COUNT as u32 - 1);
        let (fraction, derivative) = (coordinate - f64::from(index), self.stretch * self.pivot * inverse * inverse);
        let [monopole, quadrupole] = &self.table[index as usize];
        [
            monopole.evaluate(fraction).change_variable(derivative),
            quadrupole.evaluate(fraction).change_variable(derivative),
        ]
    }

    #[inline(always)]
    fn extrapolate_terms(&self, inverse_radius: f64) -> [ValueAndSlope; 2] {
        let monopole = self.moments[0] * inverse_radius;
        let quadrupole = self.moments[1] * inverse_radius * inverse_radius * inverse_radius;
        [
            ValueAndSlope { value: monopole, slope: -monopole * inverse_radius },
            ValueAndSlope { value: quadrupole, slope: -3.0 * quadrupole * inverse_radius },
        ]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Polynomials inside r = 1 that join -1/r and 0.1/r^3 smoothly there.
    fn compute_terms(r: f64) -> [ValueAndSlope; 2] {
        if r > 1.0 {
            return [
                ValueAndSlope { value: -1.0 / r, slope: r.powi(-2) },
                ValueAndSlope { value: 0.1 / r.powi(3), slope: -0.3 / r.powi(4) },
            ];
        }
        let quadrupole = ValueAndSlope { value: 0.35 * r * r - 0.25 * r.powi(4), slope: 0.7 * r - r.powi(3) };
        [ValueAndSlope { value: 0.5 * r * r - 1.5, slope: r }, quadrupole]
    }

    #[test]
    fn the_force_vanishes_at_the_centre() {
        assert_eq!(StaticHalo::new(0.1, 1.0, compute_terms).field(Vec3::ZERO), (Vec3::ZERO, -1.5));
    }

    proptest! {
        #![proptest_config(crate::testing::make_seeded_config(512))]

        #[test]
        fn the_field_is_the_gradient_of_the_given_potential(point in prop::array::uniform3(-1.0..1.0)) {
            let (halo, position) = (StaticHalo::new(0.1, 1.0, compute_terms), Vec3::from(point));
            let (acceleration, potential) = halo.field(position);
            let [monopole, quadrupole] = compute_terms(position.length());
            let expected = monopole.value + quadrupole.value * (1.5 * position.z.powi(2) / position.length_squared() - 0.5);
            // A cubic errs by about the fourth power of the widest interval, 0.025.
            prop_assert!((potential - expected).abs() < 4e-7);

            for axis in [Vec3::new(1.0, 0.0, 0.0), Vec3::new(0.0, 1.0, 0.0), Vec3::new(0.0, 0.0, 1.0)] {
                let slope = (halo.field(position + axis * 1e-6).1 - halo.field(position - axis * 1e-6).1) / 2e-6;
                // Rounding in the difference is a few times 1e-16 / 1e-6.
                prop_assert!((acceleration.dot(axis) + slope).abs() < 2e-9);
            }
            prop_assert!(position.cross(acceleration).z.abs() < 1e-15);
        }
    }
}
