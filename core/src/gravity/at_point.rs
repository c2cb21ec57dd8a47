//! The gravity of all particles at one position, by the direct sum.

use serde::{Deserialize, Serialize};

use super::parameters::GravityParameters;
use crate::comm::{Partition, Ranks};
use crate::particles::Kind;
use crate::units::G;
use crate::{Particles, Vec3};

/// The acceleration and the potential that a gas, cloud or star particle would have at `position`.
///
/// `locate_kind` returns a kind's partition, and the index in `particles` at which this rank's range of it begins.
pub(crate) fn compute_field_at(
    ranks: Ranks,
    position: Vec3,
    particles: &Particles,
    locate_kind: impl Fn(Kind) -> (Partition, usize),
    gravity: &GravityParameters,
) -> (Vec3, f64) {
    let mut total = Field::default();
    for &kind in Kind::ALL {
        let (bodies, softening) = (particles.bodies(kind), gravity.softening_of(kind).max(gravity.softening));
        let (partition, first) = locate_kind(kind);
        let kind_total = ranks.sum_over_partition(partition, &|range| {
            (first + range.start..first + range.end).fold(Field::default(), |sum, index| {
                let offset = bodies.position[index] - position;
                let inverse = 1.0 / libm::sqrt(offset.length_squared() + softening * softening);
                let depth = bodies.mass[index] * inverse;
                sum + Field { acceleration: offset * (depth * inverse * inverse), depth }
            })
        });
        total = total + kind_total;
    }
    (total.acceleration * G, -total.depth * G)
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Field {
    acceleration: Vec3,
    depth: f64,
}

impl core::ops::Add for Field {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { acceleration: self.acceleration + other.acceleration, depth: self.depth + other.depth }
    }
}
