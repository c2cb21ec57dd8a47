//! The collapse of Evrard 1988: a cold gas sphere at rest with rho = M / (2 pi R^2 r), which falls in, shocks and
//! reaches an equilibrium.
//!
//! The unit of time is sqrt(R^3/GM), 4.715 Myr with the defaults.

use super::lattice;
use super::sampling::Population;
use crate::comm::Ranks;
use crate::particles::GasParticle;
use crate::section;
use crate::units::G;
use crate::{Particles, Vec3};

section! {
    /// The initial model `evrard`: a collapsing sphere of gas.
    #[needs("initial.model" == "evrard")]
    pub(crate) struct EvrardParameters in "evrard" {
        /// Number of gas particles. Fewer smear the shock and lower the central density.
        particles: usize = count(29_000, 0..=1_000_000_000),
        /// Total mass M of the sphere of gas.
        mass: f64 = quantity(1e10, "Msun", 1.0..=1e16),
        /// Initial radius R of the sphere. The usual `gravity.softening` is a hundredth of it.
        radius: f64 = quantity(1.0, "kpc", 1e-6..=1e4),
        /// Thermal energy per unit mass, in units of GM/R. Above 2/3 the sphere is unbound.
        thermal_energy: f64 = number(0.05, 1e-6..=10.0),
    }
}

pub(super) fn build(ranks: Ranks, evrard: &EvrardParameters) -> Particles {
    // Moving each site from s to s^(3/2) turns an enclosed mass of s^3 into one of r^2.
    let stretch = |site: Vec3| (site * (evrard.radius * libm::sqrt(site.length())), Vec3::ZERO);
    let population = Population { ranks, first_id: 1, count: evrard.particles, mass: evrard.mass };
    let bodies = population
        .make_centred_bodies(lattice::generate_unit_sphere(evrard.particles, population.local_range()).map(stretch));
    let internal_energy = evrard.thermal_energy * G * evrard.mass / evrard.radius;
    let gas = bodies.into_iter().map(|body| GasParticle::new(body, internal_energy)).collect();
    Particles { gas, ..Particles::default() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sphere_has_evrards_energies() {
        let evrard = EvrardParameters { radius: 2.0, mass: 3.0, ..EvrardParameters::default() };
        let (gas, unit) = (build(Ranks::default(), &evrard).gas, G * 3.0 * 3.0 / 2.0);
        // The particles come from the centre outwards, so each is bound by those before it.
        let compute_binding = |(inside, position): (usize, &Vec3)| G * (inside as f64 + 0.5) / position.length();
        let binding = gas.body.position.iter().enumerate().map(compute_binding).sum::<f64>() * gas.body.mass[0].powi(2);
        // The surface is rough by one shell of the lattice, 0.25% of the radius.
        assert!((binding / unit * 1.5 - 1.0).abs() < 2.5e-3);
        let thermal: f64 = gas.iter().map(|particle| particle.body.mass * particle.internal_energy).sum();
        assert!((thermal / unit - 0.05).abs() < 1e-12);
    }
}
