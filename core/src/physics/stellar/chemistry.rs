//! The production of metals, which Harfst et al. 2006 leave out.
//!
//! Type II supernovae produce oxygen and iron by the fits of Raiteri et al. 1996. Type Ia supernovae follow the
//! delay-time distribution of Maoz & Graur 2017. Planetary nebulae return their initial metals.

use super::parameters::StellarParameters;
use crate::comm::Ranks;
use crate::parameters::error::ParameterError;
use crate::particles::{Metals, Particles};
use crate::section;
use crate::units::{GYR, MSUN};

/// Delay times are normalised over the age of the universe.
const HUBBLE_TIME: f64 = 13.7 * GYR;

section! {
    /// The production and mixing of metals.
    pub(crate) struct ChemistryParameters in "chemistry" {
        /// Whether supernovae produce metals, which then mix into gas, clouds and stars and set their cooling and
        /// lifetimes.
        enabled: bool = switch(false),
        /// Coefficient A of a type II supernova's oxygen yield, A (m / Msun)^p, where m is the star's mass.
        #[needs("feedback.supernovae" == "true")]
        oxygen_factor: f64 = quantity(4.586e-4, "Msun", 0.0..=1.0),
        /// Exponent p of the star's mass in a type II supernova's oxygen yield.
        #[needs("feedback.supernovae" == "true")]
        oxygen_exponent: f64 = number(2.721, 0.0..=4.0),
        /// Coefficient A of a type II supernova's iron yield, A (m / Msun)^p, where m is the star's mass.
        #[needs("feedback.supernovae" == "true")]
        iron_factor: f64 = quantity(2.802e-4, "Msun", 0.0..=1.0),
        /// Exponent p of the star's mass in a type II supernova's iron yield.
        #[needs("feedback.supernovae" == "true")]
        iron_exponent: f64 = number(1.864, 0.0..=4.0),
        /// The fits of the oxygen and iron yields end at this stellar mass. Heavier stars have the yields of a star of
        /// this mass.
        #[needs("feedback.supernovae" == "true")]
        yield_mass_limit: f64 = quantity(40.0, "Msun", 2.0..=150.0),
    }
}

section! {
    /// Type Ia supernovae, in a run with chemistry.
    #[needs("chemistry.enabled" == "true")]
    #[needs("feedback.supernovae" == "true")]
    pub(crate) struct TypeIaParameters in "type_ia" {
        /// Whether there are type Ia supernovae in a run with chemistry. Each also releases `stars.supernova_energy`.
        enabled: bool = switch(true),
        /// Number of type Ia supernovae within 13.7 Gyr, per Msun of stars formed. A larger number lowers [O/Fe].
        count: f64 = number(1.3e-3, 0.0..=0.02),
        /// The age of a stellar population at its first type Ia supernova.
        shortest_delay: f64 = quantity(40.0, "Myr", 1.0..=1e4),
        /// Slope s of the delay-time distribution: after `type_ia.shortest_delay`, the rate of type Ia supernovae falls
        /// as age^-s.
        slope: f64 = number(1.1, 0.0..=3.0),
        /// The mass that each type Ia supernova ejects, all of it metals.
        ejecta: f64 = quantity(1.4, "Msun", 0.1..=3.0),
        /// The mass of iron in the ejecta of each type Ia supernova.
        iron: f64 = quantity(0.63, "Msun", 0.0..=3.0),
        /// The mass of oxygen in the ejecta of each type Ia supernova.
        oxygen: f64 = quantity(0.13, "Msun", 0.0..=3.0),
    }
}

impl ChemistryParameters {
    /// The oxygen and the iron that a type II supernova of this mass makes (Raiteri et al. 1996).
    pub(super) fn compute_yields(&self, mass: f64) -> [f64; 2] {
        let raise_mass = |exponent| libm::pow(mass.min(self.yield_mass_limit) / MSUN, exponent);
        [self.oxygen_factor * raise_mass(self.oxygen_exponent), self.iron_factor * raise_mass(self.iron_exponent)]
    }
}

impl Metals {
    /// The metals for these yields. Metals other than iron are produced along with oxygen, in solar proportions.
    pub(super) fn from_yields(oxygen: f64, iron: f64) -> Self {
        Self { total: oxygen * (Self::SOLAR.total - Self::SOLAR.iron) / Self::SOLAR.oxygen + iron, oxygen, iron }
    }
}

impl TypeIaParameters {
    pub fn check(&self) -> Result<(), ParameterError> {
        if self.iron + self.oxygen > self.ejecta {
            return Err(ParameterError::bad_value(
                "type_ia.ejecta",
                "must be at least the sum of type_ia.iron and type_ia.oxygen",
            ));
        }
        Ok(())
    }

    /// The number of type Ia supernovae that have exploded by `age`, per unit mass formed (Maoz & Graur 2017).
    pub fn compute_cumulative_count(&self, age: f64) -> f64 {
        // The integral of x^-slope from 1, in a form that holds for a slope near 1 too.
        let integrate = |age: f64| {
            let (log, power) = (libm::log((age / self.shortest_delay).max(1.0)), 1.0 - self.slope);
            if power == 0.0 { log } else { libm::expm1(power * log) / power }
        };
        self.count / MSUN * integrate(age) / integrate(HUBBLE_TIME)
    }

    /// The mass fractions of the metals in the ejecta.
    pub fn metals(&self) -> Metals {
        Metals { total: 1.0, oxygen: self.oxygen / self.ejecta, iron: self.iron / self.ejecta }
    }
}

/// If the run has chemistry and no particle has metals, gives all baryons `stars.metallicity`.
pub(crate) fn initialise_metals(
    ranks: Ranks,
    particles: &mut Particles,
    stars: &StellarParameters,
    chemistry: &ChemistryParameters,
    time: f64,
) {
    if chemistry.enabled && !ranks.any(particles.have_metals()) {
        let metals = Metals::SOLAR * stars.metallicity;
        for bodies in particles.baryons_mut() {
            bodies.metals.fill(metals);
        }
        particles.stars.type_ia_paid_until.fill(time);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::MYR;

    #[test]
    fn type_ia_supernovae_follow_their_power_law() {
        for slope in [0.0, 1.0, 1.1] {
            let type_ia = TypeIaParameters { slope, ..Default::default() };
            let compute_rate = |age: f64| {
                (type_ia.compute_cumulative_count(age * 1.0001) - type_ia.compute_cumulative_count(age / 1.0001)) / age
            };
            assert_eq!([-1.0, 0.0, 39.0 * MYR].map(|age| type_ia.compute_cumulative_count(age)), [0.0; 3]);
            assert!((type_ia.compute_cumulative_count(13.7 * GYR) * MSUN / 1.3e-3 - 1.0).abs() < 1e-14);
            // Differences over 2e-4 of the age lose four digits to rounding.
            assert!((libm::log10(compute_rate(100.0 * MYR) / compute_rate(GYR)) - slope).abs() < 1e-10);
        }
    }
}
