//! The kicks of the extra forces.
//!
//! One such kick lies between each gravity kick and the adjacent drift. That order is symmetric in time, and so of
//! second order (Strang splitting).

use alloc::vec::Vec;

use super::timeline::Instant;
use crate::comm::Ranks;
use crate::external::Force;
use crate::ledger::Booking;
use crate::particles::{Bodies, Body, Columns, Kind};
use crate::{Particles, parallel};

/// Kicks each active particle for half of the step of its level, and returns what that adds to the totals.
///
/// `block_deltas` is scratch space.
pub(super) fn kick(
    ranks: Ranks,
    force: &dyn Force,
    particles: &mut Particles,
    mut levels: &[u8],
    (now, time): (Instant, f64),
    block_deltas: &mut Vec<Booking>,
) -> Booking {
    let mut added = Booking::default();
    for (&kind, bodies) in Kind::ALL.iter().zip(particles.all_bodies_mut()) {
        let Bodies { id, mass, position, velocity, acceleration, potential, metals, .. } = bodies;
        let levels = levels.split_off(..id.len()).unwrap_or_default();
        let partition = ranks.partition(ranks.all_reduce_sum(id.len()));
        block_deltas.clear();
        block_deltas.resize(partition.local_block_count(), Booking::default());
        let tasks = parallel::indexed_chunks(velocity, partition.block_size()).zip(&mut *block_deltas);
        parallel::for_each(tasks, |((first, velocities), added)| {
            for (index, velocity) in (first..).zip(velocities).filter(|(index, _)| levels[*index] >= now.active_level())
            {
                let body = Body {
                    acceleration: acceleration[index],
                    potential: potential[index],
                    metals: metals.row(index),
                    ..Body::new(id[index], mass[index], position[index], *velocity)
                };
                // The midpoint rule, since the force may depend on the velocity that it changes.
                let dt = 0.5 * now.step_length(levels[index]);
                let midway = body.velocity + force.acceleration(kind, &body, time) * (0.5 * dt);
                let change = force.acceleration(kind, &Body { velocity: midway, ..body }, time) * dt;
                *velocity += change;
                let momentum = change * body.mass;
                let work = momentum.dot(body.velocity + change * 0.5);
                *added +=
                    Booking { mass: 0.0, momentum, angular_momentum: body.position.cross(momentum), energy: work };
            }
        });
        ranks.all_gather_concatenated(block_deltas);
        added = block_deltas.iter().fold(added, |sum, &block| sum + block);
    }
    added
}
