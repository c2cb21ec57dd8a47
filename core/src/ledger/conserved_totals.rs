//! The conserved totals of a set of particles.

use core::ops::{Add, Range};

use serde::{Deserialize, Serialize};

use crate::comm::{Ranks, Summand};
use crate::external::ExternalPotentials;
use crate::particles::{Columns, Kind, Metals};
use crate::{Particles, Vec3};

/// The totals of all particles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Balance {
    /// Mass.
    pub mass: f64,
    /// Momentum. An external potential does not conserve it.
    pub momentum: Vec3,
    /// Angular momentum about the origin. A static halo conserves only its z component.
    pub angular_momentum: Vec3,
    /// Kinetic energy.
    pub kinetic_energy: f64,
    /// Thermal energy of the gas.
    pub thermal_energy: f64,
    /// Potential energy of the particles: among themselves, in the static halo and in other external potentials.
    pub potential_energy: f64,
    /// Masses of the metals.
    pub metals: Metals,
}

impl Balance {
    /// The sum of the three energies.
    pub fn energy(&self) -> f64 {
        self.kinetic_energy + self.thermal_energy + self.potential_energy
    }

    pub(crate) fn from_particles(
        ranks: Ranks,
        particles: &Particles,
        external_potentials: &ExternalPotentials,
        time: f64,
    ) -> Self {
        let measure_particle = |kind: Kind, index: usize| {
            let body = particles.bodies(kind).row(index);
            let (mass, momentum) = (body.mass, body.velocity * body.mass);
            SummableTotals(Self {
                mass,
                momentum,
                angular_momentum: body.position.cross(momentum),
                kinetic_energy: 0.5 * momentum.dot(body.velocity),
                thermal_energy: if kind == Kind::Gas { mass * particles.gas.internal_energy[index] } else { 0.0 },
                potential_energy: 0.5 * mass * body.potential,
                metals: body.metals * mass,
            })
        };
        let SummableTotals(mut totals) = sum_over_particles(ranks, particles, measure_particle);
        // The particles' potentials count each pair twice but the external potentials once, so half of the latter is missing.
        for bodies in particles.all_bodies() {
            totals.potential_energy += 0.5 * external_potentials.compute_energy(ranks, bodies, time);
        }
        totals
    }
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct SummableTotals(Balance);

impl Add for SummableTotals {
    type Output = Self;
    #[inline(always)]
    fn add(self, Self(other): Self) -> Self {
        Self(Balance {
            mass: self.0.mass + other.mass,
            momentum: self.0.momentum + other.momentum,
            angular_momentum: self.0.angular_momentum + other.angular_momentum,
            kinetic_energy: self.0.kinetic_energy + other.kinetic_energy,
            thermal_energy: self.0.thermal_energy + other.thermal_energy,
            potential_energy: self.0.potential_energy + other.potential_energy,
            metals: self.0.metals + other.metals,
        })
    }
}

/// Sums `term(kind, index)` over the particles of all ranks.
pub(super) fn sum_over_particles<T: Summand>(
    ranks: Ranks,
    particles: &Particles,
    term: impl Fn(Kind, usize) -> T + Sync,
) -> T {
    Kind::ALL.iter().fold(T::default(), |sum, &kind| {
        let sum_range = |range: Range<usize>| range.fold(T::default(), |sum, index| sum + term(kind, index));
        sum + ranks.sum(particles.bodies(kind).len(), &sum_range)
    })
}
