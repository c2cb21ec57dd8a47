//! The smoothing kernels. With the support radius H and q = r / H, each is W = normalisation * shape(q) / H^3.
//!
//! The free functions are the cubic spline of Monaghan & Lattanzio 1985 (Harfst et al. 2006, Eq. B.2), with H = 2h.

use crate::simd::Lanes;

pub(crate) const NORMALISATION: f32 = 16.0 / core::f32::consts::PI;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SmoothingKernel {
    CubicSpline,
    /// Wendland's C2 kernel, under which particles do not pair up however many neighbours they have.
    WendlandC2,
}

impl SmoothingKernel {
    pub fn normalisation(self) -> f32 {
        match self {
            Self::CubicSpline => NORMALISATION,
            Self::WendlandC2 => 10.5 / core::f32::consts::PI,
        }
    }

    /// The sum of the shapes at which (4 pi / 3) H^3 sum W equals `neighbour_count`.
    pub fn compute_shape_sum(self, neighbour_count: f32) -> f32 {
        match self {
            Self::CubicSpline => neighbour_count * 3.0 / 64.0,
            Self::WendlandC2 => neighbour_count / 14.0,
        }
    }

    #[inline(always)]
    pub fn shape<V: Lanes>(self, q: V) -> V {
        match self {
            Self::CubicSpline => shape(q),
            // (1 - q)^4 (1 + 4q)
            Self::WendlandC2 => {
                let (outer, _) = compute_bases(q);
                (outer * outer) * (outer * outer) * q.mul_add(V::splat(4.0), V::splat(1.0))
            }
        }
    }

    /// The derivative of [`Self::shape`].
    #[inline(always)]
    pub fn slope<V: Lanes>(self, q: V) -> V {
        match self {
            Self::CubicSpline => slope(q),
            Self::WendlandC2 => {
                let (outer, _) = compute_bases(q);
                (outer * outer) * outer * (q * V::splat(-20.0))
            }
        }
    }
}

/// (1 - q)^3 - 4 (1/2 - q)^3, with each base clamped at zero.
#[inline(always)]
pub(crate) fn shape<V: Lanes>(q: V) -> V {
    let (outer, inner) = compute_bases(q);
    (inner * inner).neg_mul_add(inner * V::splat(4.0), outer * outer * outer)
}

/// The derivative of [`shape`].
#[inline(always)]
fn slope<V: Lanes>(q: V) -> V {
    let (outer, inner) = compute_bases(q);
    (outer * outer).neg_mul_add(V::splat(3.0), inner * inner * V::splat(12.0))
}

#[inline(always)]
fn compute_bases<V: Lanes>(q: V) -> (V, V) {
    ((V::splat(1.0) - q).max(V::splat(0.0)), (V::splat(0.5) - q).max(V::splat(0.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cubic_spline_and_its_derivative_match_the_paper() {
        // Harfst et al. 2006, Eq. B.2, for h = 1.
        let compute_expected = |r: f64| match r {
            ..1.0 => 1.0 - 1.5 * r * r + 0.75 * r.powi(3),
            ..2.0 => 0.25 * (2.0 - r).powi(3),
            _ => 0.0,
        } / core::f64::consts::PI;
        for r in (1..50).map(|step| 0.047 * f64::from(step)) {
            let q = r as f32 / 2.0;
            let derivative = (compute_expected(r + 1e-6) - compute_expected(r - 1e-6)) / 2e-6;
            // f32 rounding of values below 1.
            assert!((f64::from(NORMALISATION * shape(q) / 8.0) - compute_expected(r)).abs() < 2e-7);
            assert!((f64::from(NORMALISATION * slope(q) / 16.0) - derivative).abs() < 2e-7);
        }
    }

    #[test]
    fn each_kernel_has_unit_mass_and_the_slope_of_its_shape() {
        for kernel in [SmoothingKernel::CubicSpline, SmoothingKernel::WendlandC2] {
            let list_radii = || (0..200).map(|step| (step as f32 + 0.5) / 200.0);
            let volume: f32 = list_radii().map(|q| 4.0 * core::f32::consts::PI * q * q * kernel.shape(q) / 200.0).sum();
            // f32 rounding over 200 terms.
            assert!((volume * kernel.normalisation() - 1.0).abs() < 1e-5);
            assert!((kernel.compute_shape_sum(1.0) / (0.75 / core::f32::consts::PI * volume) - 1.0).abs() < 1e-5);
            for q in list_radii() {
                let difference = (kernel.shape(q + 1e-3) - kernel.shape(q - 1e-3)) / 2e-3;
                // The shapes' rounding, 2e-7, over the width of the difference.
                assert!((kernel.slope(q) - difference).abs() < 3e-4);
            }
        }
    }
}
