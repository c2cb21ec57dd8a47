//! The populations of all metallicities that a run can have.

use alloc::vec::Vec;

use super::chemistry::ChemistryParameters;
use super::parameters::StellarParameters;
use super::population::Population;
use crate::parameters::error::ParameterError;
use crate::particles::Metals;

/// With chemistry, there is a population for each of these powers of two times the solar metallicity. They span the fit
/// of the lifetimes, which change by up to 8% from one to the next.
const LOG2_METALLICITIES: core::ops::RangeInclusive<i32> = -8..=1;

/// The stellar populations of a run, one for each metallicity of a grid.
pub struct Populations {
    /// In order of ascending metallicity. Unless the particles carry metals, there is only the population of
    /// `stars.metallicity`.
    populations: Vec<Population>,
    /// The ages between which any population has type II supernovae.
    pub supernova_ages: [f64; 2],
    /// The ages between which any population has planetary nebulae.
    pub nebula_ages: [f64; 2],
}

impl Populations {
    pub(crate) fn new(
        stars: &StellarParameters,
        chemistry: &ChemistryParameters,
        has_metals: bool,
    ) -> Result<Self, ParameterError> {
        let build_population = |log2_metallicity: i32| {
            let stars = StellarParameters { metallicity: libm::exp2(log2_metallicity.into()), ..stars.clone() };
            let population = Population::new(&stars)?;
            Ok(if chemistry.enabled { population.with_yields(&stars, chemistry) } else { population })
        };
        let populations: Vec<_> = if has_metals {
            LOG2_METALLICITIES.map(build_population).collect::<Result<_, ParameterError>>()?
        } else {
            alloc::vec![Population::new(stars)?]
        };
        let find_age_range = |get_first_age: fn(&Population) -> f64, get_last_age: fn(&Population) -> f64| {
            [
                populations.iter().map(get_first_age).fold(f64::INFINITY, f64::min),
                populations.iter().map(get_last_age).fold(0.0, f64::max),
            ]
        };
        Ok(Self {
            supernova_ages: find_age_range(Population::first_supernova_age, Population::last_supernova_age),
            nebula_ages: find_age_range(Population::first_nebula_age, Population::last_nebula_age),
            populations,
        })
    }

    /// The population whose metallicity is nearest to that of these metals.
    #[inline]
    pub fn find_nearest(&self, metals: Metals) -> &Population {
        if let [only] = &self.populations[..] {
            return only;
        }
        // The cast saturates, also for no metals at all.
        let index = (libm::round(libm::log2(metals.metallicity())) - f64::from(*LOG2_METALLICITIES.start())) as usize;
        &self.populations[index.min(self.populations.len() - 1)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::MYR;

    fn make_populations_with_chemistry() -> Populations {
        let chemistry = ChemistryParameters { enabled: true, ..Default::default() };
        Populations::new(&StellarParameters::default(), &chemistry, true).unwrap()
    }

    #[test]
    fn lifetimes_follow_the_local_metallicity() {
        let populations = make_populations_with_chemistry();
        let get_last_age =
            |metallicity: f64| populations.find_nearest(Metals::SOLAR * metallicity).last_supernova_age() / MYR;
        // The lifetime of a star of 8 Msun, from the polynomial evaluated independently.
        assert!((get_last_age(1.1) - 37.98).abs() < 5e-3 && (get_last_age(0.45) - 40.8).abs() < 0.05);
        assert_eq!([get_last_age(0.0), get_last_age(50.0)], [get_last_age(0.004), get_last_age(2.0)]);
    }

    #[test]
    fn yields_match_the_integrals_in_closed_form() {
        let metals = make_populations_with_chemistry().find_nearest(Metals::SOLAR).metals_made(1e3 * MYR);
        // With dN/dm = 0.310146 m^-2.7: the fit from 8 to 40 Msun, and its last value from there to 100.
        let integrate =
            |low: f64, high: f64, power: f64| (high.powf(power - 1.7) - low.powf(power - 1.7)) / (power - 1.7);
        let compute_expected = |factor: f64, power: f64| {
            0.310146 * factor * (integrate(8.0, 40.0, power) + 40_f64.powf(power) * integrate(40.0, 100.0, 0.0))
        };
        // The IMF's constant has six digits.
        assert!((metals.oxygen / compute_expected(4.586e-4, 2.721) - 1.0).abs() < 1e-5);
        assert!((metals.iron / compute_expected(2.802e-4, 1.864) - 1.0).abs() < 1e-5);
    }
}
