//! The Sedov-Taylor blast wave (Sedov 1959): a point explosion in cold uniform gas.
//!
//! For gamma = 5/3 the shock is at 1.152 (E t^2 / rho)^(1/5). The gas is a free sphere, so the solution holds until the
//! shock nears its edge. With the defaults it has come three quarters of the way after 0.1 Myr.

use core::f64::consts::PI;

use super::lattice;
use super::sampling::Population;
use crate::comm::Ranks;
use crate::parameters::error::ParameterError;
use crate::particles::{Body, GasParticle};
use crate::section;
use crate::sph::GasParameters;
use crate::{Particles, Vec3};

section! {
    /// The initial model `sedov`: a point explosion.
    #[needs("initial.model" == "sedov")]
    pub(crate) struct SedovParameters in "sedov" {
        /// Number of gas particles. Fewer smear the shock and lower its peak.
        particles: usize = count(30_000, 0..=1_000_000_000),
        /// Energy of the explosion.
        energy: f64 = quantity(1e51, "erg", 1e40..=1e62),
        /// Number density of the gas, in molecules of `gas.mean_molecular_weight`.
        density: f64 = quantity(1.0, "cm^-3", 1e-8..=1e8),
        /// Radius of the sphere of gas. The run should end before the shock gets there.
        radius: f64 = quantity(50.0, "pc", 1e-3..=1e6),
        /// Temperature of the gas. If its sound speed nears the shock's speed, the shock is no longer strong.
        temperature: f64 = quantity(100.0, "K", 1e-3..=1e8),
        /// Approximate number of central particles that receive the energy. With too few the shock takes the shape of
        /// the lattice; with too many the explosion is not a point.
        heated_particles: usize = count(64, 8..=100_000),
    }
}

pub(super) fn build(ranks: Ranks, sedov: &SedovParameters, gas: &GasParameters) -> Result<Particles, ParameterError> {
    if (1..sedov.heated_particles).contains(&sedov.particles) {
        let problem = alloc::format!("must be at least `sedov.heated_particles`, which is {}", sedov.heated_particles);
        return Err(ParameterError::bad_value("sedov.particles", problem));
    }
    let mass = sedov.density * gas.molecule_mass() * 4.0 / 3.0 * PI * libm::pow(sedov.radius, 3.0);
    let population = Population { ranks, first_id: 1, count: sedov.particles, mass };
    let sites = lattice::generate_unit_sphere(sedov.particles, population.local_range())
        .map(|site| (site * sedov.radius, Vec3::ZERO));
    let bodies = population.make_centred_bodies(sites);

    let heated_radius = sedov.radius * libm::cbrt(sedov.heated_particles as f64 / sedov.particles as f64);
    let compute_weight = |body: &Body| {
        let parabola = (1.0 - body.position.length_squared() / (heated_radius * heated_radius)).max(0.0);
        parabola * parabola
    };
    let peak_energy = sedov.energy
        / ranks
            .fold_sequentially(0.0, |sum| bodies.iter().fold(sum, |sum, body| sum + body.mass * compute_weight(body)));
    let cold_energy = gas.internal_energy(sedov.temperature);
    let gas =
        bodies.iter().map(|body| GasParticle::new(*body, cold_energy + peak_energy * compute_weight(body))).collect();
    Ok(Particles { gas, ..Particles::default() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::{ERG, MSUN};

    #[test]
    fn a_few_dozen_central_particles_hold_the_energy() {
        let state = GasParameters::default();
        let (gas, cold) =
            (build(Ranks::default(), &SedovParameters::default(), &state).unwrap().gas, state.internal_energy(100.0));
        let injected: f64 = gas.iter().map(|particle| particle.body.mass * (particle.internal_energy - cold)).sum();
        assert!((injected / (1e51 * ERG) - 1.0).abs() < 1e-12);
        assert!((48..=80).contains(&gas.iter().take_while(|particle| particle.internal_energy > cold).count()));
        // 1.3 proton masses per cm^3 are 0.03213 Msun/pc^3, to four digits.
        assert!((gas.body.total_mass() / MSUN / (0.03213 * 4.0 / 3.0 * PI * 50f64.powi(3)) - 1.0).abs() < 5e-4);
    }

    #[test]
    fn too_few_particles_are_rejected() {
        let sedov = SedovParameters { particles: 10, ..SedovParameters::default() };
        assert!(build(Ranks::default(), &sedov, &GasParameters::default()).is_err());
    }
}
