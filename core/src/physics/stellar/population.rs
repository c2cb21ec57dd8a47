//! The mass, energy and metals that a stellar population has returned by a given age (Harfst et al. 2006, Sects. 2.1
//! and 2.7).
//!
//! Each quantity is the integral of one star's yield over the initial mass function, from the turn-off mass up. The
//! integrals are tabulated once, so that a look-up needs no transcendental function.

use alloc::vec::Vec;

use super::chemistry::ChemistryParameters;
use super::imf::Imf;
use super::lifetimes::Lifetimes;
use super::parameters::StellarParameters;
use crate::math::octave_grid::OctaveGrid;
use crate::parameters::error::ParameterError;
use crate::particles::Metals;

/// A star particle must keep some mass, however old it gets.
const MAX_RETURNED_FRACTION: f64 = 0.99;

/// The returns of a population of one metallicity, per unit mass formed. All are cumulative and never fall with age,
/// so the return during a step is the difference of two values.
#[derive(Clone, Debug)]
pub struct Population {
    supernova_mass: CumulativeYield,
    supernova_energy: CumulativeYield,
    nebula_mass: CumulativeYield,
    /// The oxygen and the iron that type II supernovae have made.
    yields: Option<[CumulativeYield; 2]>,
}

impl Population {
    pub(crate) fn new(stars: &StellarParameters) -> Result<Self, ParameterError> {
        stars.check_mass_limits()?;
        let (imf, lifetimes) = (Imf::new(stars), Lifetimes::new(stars.metallicity));
        let supernovae = stars.supernova_mass_range();
        let nebulae = [stars.nebula_mass_limit, stars.supernova_mass_limit].map(|mass| stars.clamp_to_imf(mass));
        let population = Self {
            supernova_mass: CumulativeYield::new(&imf, &lifetimes, supernovae, |mass| {
                stars.compute_supernova_ejecta(mass)
            }),
            supernova_energy: CumulativeYield::new(&imf, &lifetimes, supernovae, |_| stars.supernova_energy),
            nebula_mass: CumulativeYield::new(&imf, &lifetimes, nebulae, |mass| stars.compute_nebula_ejecta(mass)),
            yields: None,
        };
        if population.supernova_mass.total() + population.nebula_mass.total() > MAX_RETURNED_FRACTION {
            let problem = "with this IMF and these ejecta, stars would return over 99% of their mass; lower the factor";
            return Err(ParameterError::bad_value("stars.supernova_ejecta_factor", problem));
        }
        Ok(population)
    }

    pub(super) fn with_yields(self, stars: &StellarParameters, chemistry: &ChemistryParameters) -> Self {
        let (imf, lifetimes, masses) =
            (Imf::new(stars), Lifetimes::new(stars.metallicity), stars.supernova_mass_range());
        let tabulate_yield = |element: usize| {
            CumulativeYield::new(&imf, &lifetimes, masses, |mass| chemistry.compute_yields(mass)[element])
        };
        Self { yields: Some([0, 1].map(tabulate_yield)), ..self }
    }

    /// The metals that type II supernovae have made by `age`. There are none without chemistry.
    pub fn metals_made(&self, age: f64) -> Metals {
        let metals =
            self.yields.as_ref().map(|[oxygen, iron]| Metals::from_yields(oxygen.evaluate(age), iron.evaluate(age)));
        metals.unwrap_or_default()
    }

    /// The mass that type II supernovae have returned by `age`.
    #[inline]
    pub fn supernova_mass(&self, age: f64) -> f64 {
        self.supernova_mass.evaluate(age)
    }

    /// The energy that type II supernovae have released by `age`.
    #[inline]
    pub fn supernova_energy(&self, age: f64) -> f64 {
        self.supernova_energy.evaluate(age)
    }

    /// The mass that planetary nebulae have returned by `age`.
    #[inline]
    pub fn nebula_mass(&self, age: f64) -> f64 {
        self.nebula_mass.evaluate(age)
    }

    /// The age of the population at its first type II supernova.
    pub fn first_supernova_age(&self) -> f64 {
        self.supernova_mass.first_age
    }

    /// The age of the population at its last type II supernova.
    pub fn last_supernova_age(&self) -> f64 {
        self.supernova_mass.last_age
    }

    /// The age of the population at its first planetary nebula.
    pub fn first_nebula_age(&self) -> f64 {
        self.nebula_mass.first_age
    }

    /// The age of the population at its last planetary nebula.
    pub fn last_nebula_age(&self) -> f64 {
        self.nebula_mass.last_age
    }
}

/// The running sum of a yield as the stars in a range of masses die.
///
/// The sum is tabulated against a phase that runs linearly with age, from nearly 0 at the first death to 1 at the last.
/// The grid is logarithmic in the phase, which resolves the steep onset that decides when a small cloud breaks up.
#[derive(Clone, Debug)]
struct CumulativeYield {
    first_age: f64,
    last_age: f64,
    phase_per_age: f64,
    sums: Vec<f64>,
}

impl CumulativeYield {
    /// A power of two, so that phase 1 is a node.
    const FIRST_PHASE: f64 = 1.0 / (1 << 20) as f64;
    const GRID: OctaveGrid = OctaveGrid::from_first_node(Self::FIRST_PHASE);

    fn new(imf: &Imf, lifetimes: &Lifetimes, [min_mass, max_mass]: [f64; 2], per_star: impl Fn(f64) -> f64) -> Self {
        let (first_age, last_age) = (lifetimes.compute_lifetime(max_mass), lifetimes.compute_lifetime(min_mass));
        let phase_per_age = (1.0 - Self::FIRST_PHASE) / (last_age - first_age);
        let last_node = Self::GRID.find_cell(1.0);

        let mut sums = Vec::with_capacity(last_node + 1);
        sums.push(0.0);
        let mut previous_turnoff = max_mass;
        for node in 1..=last_node {
            let age = first_age + (Self::GRID.node(node) - Self::FIRST_PHASE) / phase_per_age;
            let turnoff = if node == last_node { min_mass } else { lifetimes.compute_turnoff_mass(age) };
            let turnoff = turnoff.clamp(min_mass, previous_turnoff);
            sums.push(sums[node - 1] + imf.integrate(turnoff, previous_turnoff, &per_star));
            previous_turnoff = turnoff;
        }
        Self { first_age, last_age, phase_per_age, sums }
    }

    fn total(&self) -> f64 {
        self.sums[self.sums.len() - 1]
    }

    #[inline]
    fn evaluate(&self, age: f64) -> f64 {
        if age >= self.last_age {
            return self.total();
        }
        if age <= self.first_age {
            return 0.0;
        }
        let phase = (Self::FIRST_PHASE + (age - self.first_age) * self.phase_per_age).min(1.0_f64.next_down());
        let cell = Self::GRID.find_cell(phase);
        let (start, end) = (Self::GRID.node(cell), Self::GRID.node(cell + 1));
        let (before, after) = (self.sums[cell], self.sums[cell + 1]);
        // Rounding must not carry the sum past the next node's.
        (before + (after - before) * (phase - start) / (end - start)).min(after)
    }
}

#[cfg(test)]
mod tests {
    use alloc::string::ToString;

    use proptest::prelude::*;

    use super::*;
    use crate::units::{ERG, MSUN, MYR};

    /// Compares with integrals in closed form: supernovae per Msun, and the two returned fractions of the mass.
    fn assert_returns(population: &Population, myr: f64, [supernovae, supernova_mass, nebula_mass]: [f64; 3]) {
        // Linear interpolation in cells of 1/64 errs by up to (1/64)^2 / 8 = 3e-5; the figures have six digits.
        let is_close = |actual: f64, expected: f64| (actual - expected).abs() <= 4e-5 * expected;
        // The figures let stars above 78 Msun, all dead by 3.4 Myr, eject more than they have. This is the excess.
        let supernova_mass = if myr > 3.4 { supernova_mass - 2.4499e-5 } else { supernova_mass };
        let age = myr * MYR;
        assert!(is_close(population.supernova_energy(age) * MSUN / (2e50 * ERG), supernovae), "{myr} Myr");
        assert!(is_close(population.supernova_mass(age), supernova_mass), "{myr} Myr");
        assert!(is_close(population.nebula_mass(age), nebula_mass), "{myr} Myr");
    }

    fn make_default_population() -> Population {
        Population::new(&StellarParameters::default()).unwrap()
    }

    #[test]
    fn returns_match_the_integrals_in_closed_form() {
        let population = make_default_population();
        assert_returns(&population, -1.0, [0.0; 3]);
        assert_returns(&population, 3.0, [0.0; 3]);
        assert_returns(&population, 10.0, [1.20056e-3, 0.0379773, 0.0]);
        assert_returns(&population, 1000.0, [5.24679e-3, 0.0790222, 0.128584]);
        assert_returns(&population, 13_000.0, [5.24679e-3, 0.0790222, 0.229439]);
    }

    #[test]
    #[ignore = "reads a reference table that is not in the repository"]
    fn returns_match_the_whole_table() {
        for row in crate::testing::read_reference_table("ssp_reference.csv") {
            assert_returns(
                &make_default_population(),
                row["age_Myr"],
                [row["N_SNII"], row["M_SNII_ejecta"], row["M_PN_ejecta"]],
            );
        }
    }

    #[test]
    fn nebulae_start_when_supernovae_end() {
        let population = make_default_population();
        assert_eq!(population.last_supernova_age(), population.first_nebula_age());
        assert_eq!(population.supernova_energy(population.first_supernova_age()), 0.0);
        assert!(population.supernova_energy(population.first_supernova_age() + 1e-6 * MYR) > 0.0);
        assert_eq!(population.nebula_mass(population.last_nebula_age()), population.nebula_mass(f64::INFINITY));
    }

    #[test]
    fn an_imf_without_heavy_stars_has_no_supernovae() {
        let stars = StellarParameters { imf_maximum_mass: 5.0 * MSUN, ..Default::default() };
        let population = Population::new(&stars).unwrap();
        assert_eq!(population.supernova_energy(f64::INFINITY), 0.0);
        assert!(population.nebula_mass(f64::INFINITY) > 0.0);
    }

    #[test]
    fn contradictory_parameters_are_rejected_by_key() {
        let get_error = |settings: &[(&str, &str)]| {
            let mut parameters = crate::Parameters::default();
            settings.iter().for_each(|(key, value)| parameters.set(key, value).unwrap());
            Population::new(&parameters.stars).unwrap_err().to_string()
        };
        let only_heavy = ("stars.imf_minimum_mass", "10 Msun");
        assert!(get_error(&[only_heavy, ("stars.imf_maximum_mass", "5 Msun")]).starts_with("stars.imf_minimum_mass"));
        assert!(get_error(&[("stars.imf_lower_break", "2 Msun")]).starts_with("stars.imf_lower_break"));
        assert!(get_error(&[("stars.nebula_mass_limit", "9 Msun")]).starts_with("stars.nebula_mass_limit"));
        assert!(get_error(&[only_heavy, ("stars.supernova_ejecta_factor", "1")]).contains("99%"));
    }

    proptest! {
        #![proptest_config(crate::testing::make_seeded_config(32))]

        #[test]
        fn returns_are_monotonic_and_leave_some_mass(
            metallicity in 0.0..3.0,
            imf_high_slope in 0.0..4.0,
            max_mass in 1.0..150.0,
            supernova_limit in 2.0..150.0,
        ) {
            let (imf_maximum_mass, supernova_mass_limit) = (max_mass * MSUN, supernova_limit * MSUN);
            let stars = StellarParameters {
                metallicity, imf_high_slope, imf_maximum_mass, supernova_mass_limit, ..Default::default()
            };
            // A flat IMF of stars that eject all their mass is rejected.
            let population = Population::new(&stars);
            prop_assume!(population.is_ok());
            let population = population.unwrap();

            let mut earlier = [0.0; 3];
            for age in (0..5000).map(|step| MYR * libm::exp10(f64::from(step) / 1000.0)) {
                let now =
                    [population.supernova_mass(age), population.nebula_mass(age), population.supernova_energy(age)];
                prop_assert!(now.iter().zip(earlier).all(|(now, earlier)| *now >= earlier) && now[0] + now[1] < 1.0);
                earlier = now;
            }
        }
    }
}
