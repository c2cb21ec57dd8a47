//! Stellar lifetimes after Raiteri et al. 1996 (Harfst et al. 2006, Sect. 2.1).
//!
//! `log t = a0 + a1 log m + a2 (log m)^2`, in years and Msun, where each coefficient is a quadratic in `log Z`. The
//! values are those that the ChaNGa code uses.

use crate::particles::Metals;
use crate::units::{MSUN, YEAR};

/// The range of mass fractions for which the fit was made.
const FITTED_METAL_RANGE: (f64, f64) = (7e-5, 0.03);
/// a0, a1 and a2, each by rising power of log Z.
const COEFFICIENTS: [[f64; 3]; 3] = [[10.13, 0.07547, -0.008084], [-4.424, -0.7939, -0.1187], [1.262, 0.3385, 0.05417]];

/// The fit at one metallicity, as a parabola about its vertex. The vertex lies a little above 100 Msun; heavier
/// stars die at its age, although the parabola rises again.
pub(super) struct Lifetimes {
    vertex_log_mass: f64,
    vertex_log_age: f64,
    curvature: f64,
}

impl Lifetimes {
    /// `metallicity` is in solar units.
    pub fn new(metallicity: f64) -> Self {
        let log_metals =
            libm::log10((metallicity * Metals::SOLAR.total).clamp(FITTED_METAL_RANGE.0, FITTED_METAL_RANGE.1));
        let [a0, a1, a2] = COEFFICIENTS.map(|[c0, c1, c2]| c0 + (c1 + c2 * log_metals) * log_metals);
        Self { vertex_log_mass: -a1 / (2.0 * a2), vertex_log_age: a0 - a1 * a1 / (4.0 * a2), curvature: a2 }
    }

    pub fn compute_lifetime(&self, mass: f64) -> f64 {
        let below_vertex = (self.vertex_log_mass - libm::log10(mass / MSUN)).max(0.0);
        YEAR * libm::exp10(self.vertex_log_age + self.curvature * below_vertex * below_vertex)
    }

    /// The mass of the stars that die at `age`, which must be at least the shortest lifetime.
    pub fn compute_turnoff_mass(&self, age: f64) -> f64 {
        let above_vertex = (libm::log10(age / YEAR) - self.vertex_log_age).max(0.0);
        MSUN * libm::exp10(self.vertex_log_mass - libm::sqrt(above_vertex / self.curvature))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::MYR;

    #[test]
    fn lifetimes_are_those_of_the_fit() {
        // The polynomial evaluated independently, to half of the last digit. Sect. 2.1 quotes 3 and 39 Myr.
        for (metallicity, mass, myr, rounding) in
            [(1.0, 100.0, 3.280, 5e-4), (1.0, 8.0, 37.98, 5e-3), (1.0, 1.0, 9516.0, 0.5), (0.5, 8.0, 40.8, 0.05)]
        {
            assert!(
                (Lifetimes::new(metallicity).compute_lifetime(mass * MSUN) / MYR - myr).abs() < rounding,
                "{mass} Msun"
            );
        }
    }

    #[test]
    fn the_turnoff_mass_inverts_the_lifetime() {
        for lifetimes in [0.0, 0.01, 1.0, 10.0].map(Lifetimes::new) {
            for mass in [0.6, 1.0, 8.0, 90.0].map(|mass| mass * MSUN) {
                // Rounding, which the flat parabola near its vertex enlarges.
                assert!((lifetimes.compute_turnoff_mass(lifetimes.compute_lifetime(mass)) / mass - 1.0).abs() < 1e-12);
            }
            assert!(lifetimes.compute_lifetime(150.0 * MSUN) <= lifetimes.compute_lifetime(100.0 * MSUN));
        }
    }
}
