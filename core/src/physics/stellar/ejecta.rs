//! The mass that one dying star returns (Harfst et al. 2006, Eqs. 9 and 10).
//!
//! In Msun, a supernova ejects `0.77 m^1.06` and a planetary nebula `0.91 m - 0.45`.

use super::parameters::StellarParameters;
use crate::units::MSUN;

impl StellarParameters {
    /// Harfst et al. 2006, Eq. 9, after Raiteri et al. 1996. The rounded fit exceeds the star's own mass above 78 Msun,
    /// so it is capped there.
    pub(super) fn compute_supernova_ejecta(&self, mass: f64) -> f64 {
        (self.supernova_ejecta_factor * MSUN * libm::pow(mass / MSUN, self.supernova_ejecta_exponent)).min(mass)
    }

    /// Harfst et al. 2006, Eq. 10.
    pub(super) fn compute_nebula_ejecta(&self, mass: f64) -> f64 {
        (self.nebula_ejecta_factor * mass - self.nebula_ejecta_offset).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ejecta_lie_between_zero_and_the_stellar_mass() {
        let stars = StellarParameters::default();
        assert!(stars.compute_supernova_ejecta(77.0 * MSUN) < 77.0 * MSUN);
        assert_eq!(stars.compute_supernova_ejecta(79.0 * MSUN), 79.0 * MSUN);
        assert_eq!(stars.compute_nebula_ejecta(0.4 * MSUN), 0.0);
    }
}
