//! The mass spectrum of the clouds (Harfst et al. 2006, Sect. 4.2).

use alloc::vec::Vec;

use super::power_law::PowerLaw;
use crate::particles::Clouds;
use crate::units::MSUN;

const MIN_MASS: f64 = 1e3 * MSUN;
const BINS_PER_DECADE: f64 = 4.0;
/// The bins extend to 1e8 Msun, ten times the largest mass that collisions may produce.
const BIN_COUNT: usize = 20;
/// The range starts well above the minimum mass for star formation, 2.5e4 Msun, and ends at the mass limit of
/// collisions.
const FIT_RANGE: core::ops::Range<f64> = 1e5 * MSUN..1e7 * MSUN;

/// The number of real clouds per unit mass, in bins of a quarter decade from 1e3 to 1e8 Msun.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MassSpectrum {
    /// The geometric centre of each bin.
    pub mass: Vec<f64>,
    /// dN/dM in each bin.
    pub number_per_mass: Vec<f64>,
    /// The fit from 1e5 to 1e7 Msun, if three bins in that range contain clouds.
    pub fit: Option<PowerLaw>,
}

impl MassSpectrum {
    /// Measures the spectrum. Each particle is weighted by its multiplicity.
    pub fn of(clouds: &Clouds) -> Self {
        let compute_edge = |bin: f64| MIN_MASS * libm::exp10(bin / BINS_PER_DECADE);
        let mut number_per_mass = alloc::vec![0.0; BIN_COUNT];
        for cloud in clouds.iter() {
            let bin = libm::floor(BINS_PER_DECADE * libm::log10(cloud.single_mass() / MIN_MASS));
            if (0.0..BIN_COUNT as f64).contains(&bin) {
                number_per_mass[bin as usize] += cloud.multiplicity / (compute_edge(bin + 1.0) - compute_edge(bin));
            }
        }
        let mass: Vec<f64> = (0..BIN_COUNT).map(|bin| compute_edge(bin as f64 + 0.5)).collect();
        let points = mass.iter().copied().zip(number_per_mass.iter().copied());
        let fit = PowerLaw::fit(points.filter(|(mass, _)| FIT_RANGE.contains(mass)));
        Self { mass, number_per_mass, fit }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Vec3;
    use crate::particles::{Body, Cloud};

    #[test]
    fn a_known_spectrum_is_found_through_the_multiplicities() {
        for slope in [-1.5, -2.0] {
            // 100 particles a decade, from 100 Msun on, each for the clouds of dN/dM = M^slope in its interval.
            let make_cloud = |index: u64| {
                let mass = 100.0 * MSUN * libm::exp10((index as f64 + 0.5) / 100.0);
                let multiplicity = libm::pow(mass, slope + 1.0) * libm::log(10.0) / 100.0;
                Cloud { multiplicity, ..Cloud::new(Body::new(index, multiplicity * mass, Vec3::ZERO, Vec3::ZERO), 0.0) }
            };
            let spectrum = MassSpectrum::of(&(0..700).map(make_cloud).collect());
            let fit = spectrum.fit.unwrap();
            assert!((fit.slope - slope).abs() < 1e-12);
            // The mean over a bin differs from the value in its middle by 1% at most.
            assert!((fit.coefficient - 1.0).abs() < 0.011);
            assert!((spectrum.number_per_mass[0] / fit.at(spectrum.mass[0]) - 1.0).abs() < 1e-9);
        }
        assert_eq!(MassSpectrum::of(&Clouds::default()).fit, None);
    }
}
