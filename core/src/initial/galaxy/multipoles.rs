//! Poisson's equation for a density that is symmetric about the z axis and the plane, in even Legendre polynomials.
//!
//! With rho = Sum rho_l(r) P_l(mu) and mu = z/r, each term of the potential is -4 pi G (I + O)/(2l + 1), where
//! I = r^-(l+1) Int_0^r rho_l x^(l+2) dx and O = r^l Int_r^inf rho_l x^(1-l) dx.

use alloc::vec;
use alloc::vec::Vec;
use core::f64::consts::PI;

use crate::external::{Cubic, ValueAndSlope};
use crate::units::{G, KPC};

/// The degrees are l = 0, 2, ... 10, as in GalactICS.
pub(super) const TERM_COUNT: usize = 6;
/// Relative spacing of the radii outside the core. Errors go with its square.
const RADIAL_STEP: f64 = 1.0 / 64.0;
/// The grid ends here, well beyond any galaxy.
const OUTER_RADIUS: f64 = 5000.0 * KPC;
const DIRECTION_COUNT: usize = 32;

/// P_0(x), P_1(x), P_2(x) and so on.
fn iter_legendre(x: f64) -> impl Iterator<Item = f64> {
    (0u32..).map(f64::from).scan((0.0, 1.0), move |(previous, current), l| {
        let next = ((2.0 * l + 1.0) * x * *current - l * *previous) / (l + 1.0);
        *previous = core::mem::replace(current, next);
        Some(*previous)
    })
}

pub(super) fn compute_even_legendre(mu: f64) -> [f64; TERM_COUNT] {
    let mut even = iter_legendre(mu).step_by(2);
    [(); TERM_COUNT].map(|()| even.next().unwrap_or_default())
}

/// The nodes and weights of the Gauss-Legendre rule on the interval from 0 to 1.
fn compute_gauss_legendre(order: usize) -> impl Iterator<Item = (f64, f64)> {
    let n = order as f64;
    let evaluate_polynomial = move |x: f64| {
        let (lower, value) = iter_legendre(x).take(order + 1).fold((0.0, 0.0), |(_, last), next| (last, next));
        ValueAndSlope { value, slope: n * (x * value - lower) / (x * x - 1.0) }
    };
    (0..order).map(move |index| {
        // From this guess Newton's method reaches the root to rounding in five steps.
        let guess = libm::cos(PI * (index as f64 + 0.75) / (n + 0.5));
        let root = (0..5).fold(guess, |x, _| x - evaluate_polynomial(x).value / evaluate_polynomial(x).slope);
        let slope = evaluate_polynomial(root).slope;
        (0.5 * (1.0 + root), 1.0 / ((1.0 - root * root) * slope * slope))
    })
}

/// A node of the quadrature over a sphere.
pub(super) struct Direction {
    pub mu: f64,
    pub sine: f64,
    pub legendre: [f64; TERM_COUNT],
    weight: f64,
}

impl Direction {
    /// Gauss's nodes in sqrt(mu), which are concentrated towards the disk.
    pub fn make_quadrature_nodes() -> Vec<Self> {
        let make_direction = |(root, weight): (f64, f64)| {
            let mu = root * root;
            Self {
                mu,
                sine: libm::sqrt(1.0 - mu * mu),
                legendre: compute_even_legendre(mu),
                weight: 2.0 * root * weight,
            }
        };
        compute_gauss_legendre(DIRECTION_COUNT).map(make_direction).collect()
    }

    /// Adds what the density in this direction contributes to each rho_l.
    pub fn project(&self, density: f64, terms: &mut [f64; TERM_COUNT]) {
        for (index, (term, legendre)) in terms.iter_mut().zip(self.legendre).enumerate() {
            *term += (4 * index + 1) as f64 * self.weight * legendre * density;
        }
    }
}

/// Radii that are evenly spaced within a core, and in their logarithm outside it.
#[derive(Clone)]
pub(super) struct Grid {
    pub radii: Vec<f64>,
    core: f64,
}

impl Grid {
    pub fn new(core: f64) -> Self {
        let interval_count = (libm::asinh(OUTER_RADIUS / core) / RADIAL_STEP) as usize;
        Self { radii: (0..=interval_count).map(|index| core * libm::sinh(index as f64 * RADIAL_STEP)).collect(), core }
    }

    /// The integral of rho x^power from radius `index` to the next, for a density that is linear between the two.
    pub fn integrate_moment(&self, index: usize, [inner, outer]: [f64; 2], power: i32) -> f64 {
        let (start, width) = (self.radii[index], self.radii[index + 1] - self.radii[index]);
        let integrand = |t: f64| (inner + t * (outer - inner)) * integer_power(start + t * width, power);
        // Gauss's three-point rule, which is exact for the inner integrals of monopole and quadrupole.
        let offset = libm::sqrt(0.15);
        width * (5.0 * integrand(0.5 - offset) + 8.0 * integrand(0.5) + 5.0 * integrand(0.5 + offset)) / 18.0
    }

    /// Each term of the potential at each radius, zero at infinity, from each rho_l at each radius.
    pub fn solve_poisson(&self, density: &[[f64; TERM_COUNT]]) -> Vec<[ValueAndSlope; TERM_COUNT]> {
        let interval_count = self.radii.len() - 1;
        let mut potential = vec![[ValueAndSlope::default(); TERM_COUNT]; interval_count + 1];
        for (term, l) in (0..TERM_COUNT).zip((0..).step_by(2)) {
            let factor = -4.0 * PI * G / f64::from(2 * l + 1);
            let integrate_moment = |index: usize, power| {
                self.integrate_moment(index, [density[index][term], density[index + 1][term]], power)
            };
            let mut add_term = |index: usize, integral: f64, power: i32| {
                let (radius, sum) = (self.radii[index], &mut potential[index][term]);
                let value = factor * integral * integer_power(radius, power);
                sum.value += value;
                sum.slope += if radius > 0.0 { value * f64::from(power) / radius } else { 0.0 };
            };
            let (mut inner, mut outer) = (0.0, 0.0);
            for (rising, falling) in (0..interval_count).zip((0..interval_count).rev()) {
                inner += integrate_moment(rising, l + 2);
                add_term(rising + 1, inner, -l - 1);
                outer += integrate_moment(falling, 1 - l);
                add_term(falling, outer, l);
            }
        }
        potential
    }

    /// The terms of `table`, as [`Self::solve_poisson`] returns it, at any radius within the grid.
    pub fn interpolate(&self, table: &[[ValueAndSlope; TERM_COUNT]], radius: f64) -> [ValueAndSlope; TERM_COUNT] {
        let index = ((libm::asinh(radius / self.core) / RADIAL_STEP) as usize).min(self.radii.len() - 2);
        let (start, width) = (self.radii[index], self.radii[index + 1] - self.radii[index]);
        core::array::from_fn(|term| {
            let cubic = Cubic::from_endpoints(
                table[index][term].change_variable(width),
                table[index + 1][term].change_variable(width),
            );
            cubic.evaluate((radius - start) / width).change_variable(1.0 / width)
        })
    }
}

fn integer_power(base: f64, power: i32) -> f64 {
    let product = (0..power.abs()).fold(1.0, |product, _| product * base);
    if power < 0 { 1.0 / product } else { product }
}
