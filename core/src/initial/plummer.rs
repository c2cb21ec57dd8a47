//! The sphere of stars of Plummer 1911: Phi = -GM / sqrt(r^2 + a^2), with the isotropic distribution function
//! f ~ (-E)^(7/2).

use super::sampling::{PhasePoint, Population, sample_by_rejection};
use crate::Particles;
use crate::comm::Ranks;
use crate::math::rng::Rng;
use crate::parameters::error::ParameterError;
use crate::particles::{Component, Star};
use crate::section;
use crate::units::G;

section! {
    /// The initial model `plummer`: a sphere of stars in equilibrium.
    #[needs("initial.model" == "plummer")]
    pub(crate) struct PlummerParameters in "plummer" {
        /// Number of star particles. With few, encounters soon change the profile.
        particles: usize = count(10_000, 0..=1_000_000_000),
        /// Total mass of the stars.
        mass: f64 = quantity(1e10, "Msun", 1.0..=1e16),
        /// Scale radius a. Half of the mass lies within 1.305 a. Keep `gravity.softening` well below it.
        radius: f64 = quantity(1.0, "kpc", 1e-6..=1e4),
        /// Age of the stars. Above about 10 Gyr they return no mass.
        age: f64 = quantity(13.0, "Gyr", 0.0..=20.0),
    }
}

/// Stars are drawn from this fraction of the mass, within 39 a. Outliers further out would displace the centre of mass.
const SAMPLED_MASS: f64 = 0.999;

pub(super) fn build(ranks: Ranks, plummer: &PlummerParameters, seed: u64) -> Result<Particles, ParameterError> {
    let population = Population { ranks, first_id: 1, count: plummer.particles, mass: plummer.mass };
    let bodies = population.draw(seed, |rng| plummer.draw(rng))?;
    let stars = bodies.into_iter().map(|body| Star::new(body, Component::Bulge, -plummer.age)).collect();
    Ok(Particles { stars, ..Particles::default() })
}

impl PlummerParameters {
    fn draw(&self, rng: &mut Rng) -> Option<PhasePoint> {
        let enclosed_mass = SAMPLED_MASS * rng.uniform();
        let radius = self.radius / libm::sqrt(libm::pow(enclosed_mass, -2.0 / 3.0) - 1.0);
        let escape_speed = libm::sqrt(2.0 * G * self.mass / libm::hypot(radius, self.radius));
        // The fraction q of the escape speed is distributed as q^2 (1 - q^2)^(7/2), which peaks at 0.092.
        let fraction = sample_by_rejection(|| {
            let q = rng.uniform();
            (0.1 * rng.uniform() < q * q * libm::pow(1.0 - q * q, 3.5)).then_some(q)
        })?;
        Some((rng.direction() * radius, rng.direction() * (fraction * escape_speed)))
    }
}

#[cfg(test)]
mod tests {
    use core::f64::consts::PI;

    use super::*;

    #[test]
    fn the_sphere_has_plummers_energies_and_is_virialised() {
        let plummer = PlummerParameters { particles: 40_000, radius: 2.0, ..PlummerParameters::default() };
        let stars = build(Ranks::default(), &plummer, 1).unwrap().stars;
        let sum_by_mass =
            |term: &dyn Fn(Star) -> f64| stars.iter().map(|star| star.body.mass * term(star)).sum::<f64>();
        let twice_kinetic = sum_by_mass(&|star| star.body.velocity.length_squared());
        let binding = sum_by_mass(&|star| 0.5 * G * plummer.mass / star.body.position.length().hypot(plummer.radius));
        let expected = 3.0 * PI / 32.0 * G * plummer.mass.powi(2) / plummer.radius;
        // Four standard errors: the terms of the two sums scatter by 80% and 40% of their means.
        assert!((twice_kinetic / expected - 1.0).abs() < 4.0 * 0.8 / 200.0);
        assert!((binding / expected - 1.0).abs() < 4.0 * 0.4 / 200.0);
    }
}
