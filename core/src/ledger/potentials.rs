//! What the external potentials add to the conserved quantities.

use super::accounts::{Ledger, account};
use super::conserved_delta::Booking;
use super::conserved_totals::sum_over_particles;
use super::timers::Timers;
use crate::comm::Ranks;
use crate::external::ExternalPotentials;
use crate::particles::{Body, Columns};
use crate::{Particles, Vec3};

impl Ledger {
    /// Records the external potentials' work, impulse and torque from `start` to `end`, by the trapezoid rule. Call it
    /// at both ends of the step, with `now` at that end; each call records one half.
    pub fn record_potentials(
        &mut self,
        ranks: Ranks,
        external_potentials: &ExternalPotentials,
        particles: &Particles,
        now: f64,
        [start, end]: [f64; 2],
        timers: &mut Timers,
    ) {
        // The energy changes by the potential's change in time at a fixed position.
        let compute_delta = |body: Body, first: (Vec3, f64), last: (Vec3, f64)| {
            let momentum = if now == start { first.0 } else { last.0 } * (0.5 * body.mass * (end - start));
            let energy = 0.5 * body.mass * (last.1 - first.1);
            Booking { mass: 0.0, momentum, angular_momentum: body.position.cross(momentum), energy }
        };
        for (name, potential) in &external_potentials.extensions {
            *self.account(name) += sum_over_particles(ranks, particles, |kind, index| {
                let body = particles.bodies(kind).row(index);
                compute_delta(body, potential.field(body.position, start), potential.field(body.position, end))
            });
            timers.record(name);
        }
        if external_potentials.has_vectorised_field() {
            // Massless particles add nothing, and each call of the field may be slow.
            let fields = particles.all_bodies().map(|bodies| {
                let positions = if bodies.mass.iter().any(|mass| *mass > 0.0) { &bodies.position[..] } else { &[] };
                [start, end].map(|time| external_potentials.evaluate_vectorised_field(positions, time))
            });
            *self.account(account::EXTERNAL_POTENTIAL) += sum_over_particles(ranks, particles, |kind, index| {
                let [first, last] =
                    fields[kind].each_ref().map(|values| values.get(index).copied().unwrap_or_default());
                compute_delta(particles.bodies(kind).row(index), first, last)
            });
        }
    }
}
