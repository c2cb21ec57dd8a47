//! The drift of the conserved quantities that the ledger does not explain.

use super::accounts::Ledger;
use super::conserved_totals::{Balance, sum_over_particles};
use crate::Particles;
use crate::comm::Ranks;

/// How far the totals have drifted since the start, as fractions of their initial sizes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Errors {
    /// The drift of the mass, beyond what the processes state that they bring in or take away.
    pub mass: f64,
    /// The largest drift among all metals, oxygen and iron, beyond what was made or has fallen in, as a fraction
    /// of the element's present mass.
    pub metals: f64,
    /// The drift of the energy, beyond what has a physical source in the ledger. If the initial total is small by chance,
    /// the scale is the initial kinetic plus thermal energy, or a tenth of that sum's highest value so far.
    pub energy: f64,
    /// The drift of the angular momentum, beyond what the ledger holds; in an external potential, of its z component.
    /// It is 0 in a periodic box, which does not conserve angular momentum.
    pub angular_momentum: f64,
}

/// The totals at the start, against which errors are measured.
#[derive(Clone)]
pub(crate) struct Baseline {
    pub balance: Balance,
    pub angular_momentum_scale: f64,
    /// The highest sum of the kinetic and the thermal energy so far.
    pub peak_motion_energy: f64,
    /// Whether only the z component of the angular momentum is conserved.
    pub is_axisymmetric: bool,
}

impl Baseline {
    pub fn new(ranks: Ranks, balance: Balance, particles: &Particles, is_axisymmetric: bool) -> Self {
        // A system that does not rotate is measured against a hundredth of what its energy would allow.
        let inertia = sum_over_particles(ranks, particles, |kind, index| {
            particles.bodies(kind).mass[index] * particles.bodies(kind).position[index].length_squared()
        });
        let energies = balance.kinetic_energy + balance.thermal_energy + balance.potential_energy.abs();
        let angular_momentum_scale = balance.angular_momentum.length().max(0.01 * libm::sqrt(2.0 * inertia * energies));
        Self { balance, angular_momentum_scale, peak_motion_energy: 0.0, is_axisymmetric }
    }

    /// Updates `peak_motion_energy` with the totals after a step.
    pub fn record_peak_energy(&mut self, now: &Balance) {
        self.peak_motion_energy = self.peak_motion_energy.max(now.kinetic_energy + now.thermal_energy);
    }

    /// The denominator of the energy error. The total energy alone can vanish, as on a parabolic orbit.
    pub fn energy_scale(&self) -> f64 {
        let start = &self.balance;
        start.energy().abs().max(start.kinetic_energy + start.thermal_energy).max(0.1 * self.peak_motion_energy)
    }

    /// Moves the baseline by the `energy` that a change of an external potential has added.
    pub fn add_potential_change(&mut self, energy: f64) {
        self.balance.potential_energy += energy;
        self.is_axisymmetric = true;
    }

    /// Moves the baseline by what an edit of the particles has added to the totals that they had `before`.
    pub fn add_edit(&mut self, before: &Balance, edited: &Self) {
        let (initial, after) = (&mut self.balance, &edited.balance);
        initial.mass += after.mass - before.mass;
        initial.momentum += after.momentum - before.momentum;
        initial.angular_momentum += after.angular_momentum - before.angular_momentum;
        initial.kinetic_energy += after.kinetic_energy - before.kinetic_energy;
        initial.thermal_energy += after.thermal_energy - before.thermal_energy;
        initial.potential_energy += after.potential_energy - before.potential_energy;
        initial.metals = initial.metals + (after.metals - before.metals);
        self.angular_momentum_scale = self.angular_momentum_scale.max(edited.angular_momentum_scale);
    }

    /// `spurious_heat` is the part of the ledger's energy that has no physical source.
    pub fn compute_errors(&self, now: &Balance, ledger: &Ledger, spurious_heat: f64) -> Errors {
        let to_relative = |change: f64, scale: f64| if scale == 0.0 { change } else { change / scale.abs() };
        let (start, added) = (&self.balance, ledger.total());
        let angular_momentum_drift = now.angular_momentum - start.angular_momentum - added.angular_momentum;
        let drift = (now.metals - start.metals - ledger.metals_added).to_array();
        let metals = drift.into_iter().zip(now.metals.to_array()).map(|(drift, mass)| to_relative(drift, mass).abs());
        Errors {
            mass: to_relative(now.mass - start.mass - added.mass, start.mass),
            metals: metals.fold(0.0, f64::max),
            energy: to_relative(now.energy() - start.energy() - added.energy + spurious_heat, self.energy_scale()),
            angular_momentum: to_relative(
                if self.is_axisymmetric { angular_momentum_drift.z } else { angular_momentum_drift.length() },
                self.angular_momentum_scale,
            ),
        }
    }
}
