//! The parameters of a stellar population (Harfst et al. 2006, Sects. 2.1 and 2.7).

use crate::parameters::error::ParameterError;
use crate::section;

section! {
    /// Stellar populations: metallicity, initial mass function and ejecta.
    pub(crate) struct StellarParameters in "stars" {
        /// Metallicity of the stars and gas that have no metals of their own, in solar units. With chemistry, this is
        /// the initial metallicity. Metals speed up cooling and shift the stellar lifetimes.
        metallicity: f64 = number(1.0, 0.0..=10.0),
        /// The mass of the lightest star. Raising it leaves more of the mass for the stars that give feedback.
        imf_minimum_mass: f64 = quantity(0.1, "Msun", 0.01..=10.0),
        /// The mass of the heaviest star. Lowering it delays the first supernova.
        imf_maximum_mass: f64 = quantity(100.0, "Msun", 1.0..=150.0),
        /// Mass at which the initial mass function turns from its low slope to its middle one.
        imf_lower_break: f64 = quantity(0.5, "Msun", 0.01..=150.0),
        /// Mass at which the initial mass function turns from its middle slope to its high one.
        imf_upper_break: f64 = quantity(1.0, "Msun", 0.01..=150.0),
        /// Slope s of the initial mass function, dN/dm ~ m^-s, below `stars.imf_lower_break`.
        imf_low_slope: f64 = number(1.3, 0.0..=4.0),
        /// Slope s of the initial mass function, dN/dm ~ m^-s, between `stars.imf_lower_break` and
        /// `stars.imf_upper_break`.
        imf_middle_slope: f64 = number(2.2, 0.0..=4.0),
        /// Slope s of the initial mass function, dN/dm ~ m^-s, above `stars.imf_upper_break`. Salpeter's 2.35 gives
        /// more than twice as many supernovae as the default.
        imf_high_slope: f64 = number(2.7, 0.0..=4.0),
        /// Stars above this mass end as type II supernovae. Raising it gives fewer supernovae, and an earlier last one.
        supernova_mass_limit: f64 = quantity(8.0, "Msun", 2.0..=150.0),
        /// Stars between this mass and the supernova limit end as planetary nebulae. Lighter ones return nothing.
        nebula_mass_limit: f64 = quantity(1.0, "Msun", 0.6..=150.0),
        /// Energy that one supernova gives to its surroundings. A larger value breaks clouds up faster and produces
        /// more hot gas.
        supernova_energy: f64 = quantity(2e50, "erg", 0.0..=1e53),
        /// Coefficient A of the mass that a supernova ejects, A (m / Msun)^p Msun, where m is the star's mass. The
        /// ejecta never exceed m.
        supernova_ejecta_factor: f64 = number(0.77, 0.0..=2.0),
        /// Exponent p of the star's mass in the mass that a supernova ejects.
        supernova_ejecta_exponent: f64 = number(1.06, 0.0..=2.0),
        /// A planetary nebula ejects this fraction of the star's mass, less `stars.nebula_ejecta_offset`. A larger
        /// value supplies the clouds with mass for longer.
        nebula_ejecta_factor: f64 = number(0.91, 0.0..=1.0),
        /// The mass that is subtracted from each planetary nebula's ejecta: about the mass of the lightest white dwarf.
        nebula_ejecta_offset: f64 = quantity(0.45, "Msun", 0.0..=10.0),
    }
}

impl StellarParameters {
    pub(super) fn clamp_to_imf(&self, mass: f64) -> f64 {
        mass.clamp(self.imf_minimum_mass, self.imf_maximum_mass)
    }

    /// The lightest and the heaviest star that ends as a type II supernova.
    pub(super) fn supernova_mass_range(&self) -> [f64; 2] {
        [self.clamp_to_imf(self.supernova_mass_limit), self.imf_maximum_mass]
    }

    pub(super) fn check_mass_limits(&self) -> Result<(), ParameterError> {
        let reject = |key, problem| Err(ParameterError::bad_value(key, problem));
        if self.imf_minimum_mass >= self.imf_maximum_mass {
            reject("stars.imf_minimum_mass", "must be below stars.imf_maximum_mass")
        } else if self.imf_lower_break > self.imf_upper_break {
            reject("stars.imf_lower_break", "must not be above stars.imf_upper_break")
        } else if self.nebula_mass_limit > self.supernova_mass_limit {
            reject("stars.nebula_mass_limit", "must not be above stars.supernova_mass_limit")
        } else {
            Ok(())
        }
    }
}
