//! Draws a sphere with isotropic velocities, from the distribution function that Eddington's formula gives it.
//!
//! With Psi = -Phi and the binding energy E, f(E) goes as the derivative of F(E) = Int (d rho / d Psi) / sqrt(E - Psi)
//! d Psi. The density is taken as linear in Psi between two shells, and f as constant there.

use alloc::vec::Vec;

use super::disk_potential::DiskPotential;
use super::flattening::FlattenedShell;
use super::spheres::{LOG_RADIUS_STEP, Shells, Sphere, SphericalPotential};
use crate::Vec3;
use crate::initial::sampling::{Population, compute_prefix_sums, invert_prefix_sums};
use crate::math::rng::{Purpose, Rng};
use crate::particles::Body;

/// The largest ratio of a particle's mass to that of the lightest.
const MAX_MASS_RATIO: f64 = 30.0;

pub(super) struct IsotropicSphere<'a> {
    radii: &'a [f64],
    /// The mass within each radius.
    enclosed: Vec<f64>,
    potentials: Vec<f64>,
    /// At each radius, the density of the particles that are confined within that radius, the next, and so on.
    confined: Vec<Vec<f64>>,
    flattened: Vec<FlattenedShell>,
}

impl<'a> IsotropicSphere<'a> {
    /// `potential` is the mean over directions, and `disk_potential` gives its dependence on the direction.
    pub fn new(
        shells: &'a Shells,
        sphere: &Sphere,
        potential: &SphericalPotential,
        disk_potential: Option<&DiskPotential>,
    ) -> Self {
        let potentials = Vec::from_iter(potential.terms.iter().map(|term| term.value));
        let (densities, last) = (&sphere.densities, potentials.len() - 1);
        let compute_speed = |from: usize, to: usize| libm::sqrt((potentials[to] - potentials[from]).max(0.0));
        let compute_integral = |index: usize| -> f64 {
            let compute_term =
                |j: usize| (densities[j] - densities[j + 1]) / (compute_speed(index, j) + compute_speed(index, j + 1));
            (index..last).map(compute_term).sum()
        };
        let integrals = Vec::from_iter((0..=last).map(compute_integral));
        // The innermost shells lack the mass inside them, which may make f negative there.
        let compute_distribution =
            |j: usize| ((integrals[j] - integrals[j + 1]) / (potentials[j + 1] - potentials[j])).max(0.0);
        let distribution = Vec::from_iter((0..last).map(compute_distribution));
        let confined = (0..last).map(|index| {
            let compute_volume = |j: usize| compute_speed(index, j) * compute_speed(index, j) * compute_speed(index, j);
            compute_prefix_sums((index..last).map(|j| distribution[j] * (compute_volume(j + 1) - compute_volume(j))))
        });
        let (enclosed, confined) = (compute_prefix_sums(sphere.masses.iter().copied()), confined.collect());
        let flattened = (0..last).map(|j| {
            FlattenedShell::new(
                shells.radii[j],
                potential.terms[j].slope,
                densities[j + 1] / densities[j],
                disk_potential,
            )
        });
        Self { radii: &shells.radii, enclosed, potentials, confined, flattened: flattened.collect() }
    }

    /// The particles come in mirrored pairs. A distant particle thus cannot move the centre of mass away from the cusp.
    ///
    /// `streaming` is the fraction on prograde orbits. A particle's mass goes as 1 + L / `refined_momentum`, and its
    /// probability inversely. The angular momentum L is conserved, so the equilibrium is preserved.
    pub fn draw(&self, population: Population, streaming: f64, refined_momentum: f64, seed: u64) -> Vec<Body> {
        let mut bodies = Vec::<Body>::with_capacity(population.local_range().len());
        // Each rank's range starts at an even index, so no pair is split between ranks.
        for id in population.local_ids() {
            if let [.., partner] = bodies[..]
                && bodies.len() % 2 == 1
            {
                bodies.push(Body::new(id, partner.mass, -partner.position, -partner.velocity));
                continue;
            }
            let mut rng = Rng::new(seed, id, 0, Purpose::InitialPhaseSpace);
            bodies.push(loop {
                let (position, velocity) = self.draw_phase_point(&mut rng);
                let spin = position.cross(velocity);
                let direction_sign = if (spin.z > 0.0) == (rng.uniform() < streaming) { 1.0 } else { -1.0 };
                let weight = (1.0 + spin.length() / refined_momentum).min(MAX_MASS_RATIO);
                if rng.uniform() * weight < 1.0 {
                    break Body::new(id, weight, position, velocity * direction_sign);
                }
            });
        }
        let mass_unit = population.mass
            / population.ranks.fold_sequentially(0.0, |sum| bodies.iter().fold(sum, |sum, body| sum + body.mass));
        bodies.iter_mut().for_each(|body| body.mass *= mass_unit);
        bodies
    }

    fn draw_phase_point(&self, rng: &mut Rng) -> (Vec3, Vec3) {
        let (shell, fraction) = invert_prefix_sums(&self.enclosed, rng.uniform());
        let radius = self.radii[shell] * libm::exp(LOG_RADIUS_STEP * fraction);
        let (direction, shift) = self.flattened[shell].draw(rng);
        let index = ((shell as f64 + fraction + shift + rng.uniform()) as usize).min(self.confined.len() - 1);
        let (turning_shell, fraction) = invert_prefix_sums(&self.confined[index], rng.uniform());
        let compute_cubed_speed =
            |j: usize| libm::pow(2.0 * (self.potentials[index + j] - self.potentials[index]).max(0.0), 1.5);
        let speed = libm::cbrt(
            compute_cubed_speed(turning_shell)
                + fraction * (compute_cubed_speed(turning_shell + 1) - compute_cubed_speed(turning_shell)),
        );
        (direction * radius, rng.direction() * speed)
    }
}
