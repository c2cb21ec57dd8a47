//! The centre of a galaxy, by the method of shrinking spheres.

use alloc::vec::Vec;
use core::ops::{Add, Range};

use serde::{Deserialize, Serialize};

use super::weights::NEGLIGIBLE_MASS;
use crate::comm::Ranks;
use crate::particles::{Bodies, Body, Columns, Component, Stars};
use crate::{Particles, Vec3};

/// The iteration ends with this fraction of a galaxy's stars, or with `MIN_CORE_COUNT` stars if that is more.
const CORE_FRACTION: f64 = 0.1;
const MIN_CORE_COUNT: usize = 50;

/// The densest point of a galaxy's stars.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Centre {
    /// The position of the centre.
    pub position: Vec3,
    /// The mean velocity of the stars around the centre.
    pub velocity: Vec3,
}

impl Centre {
    /// The centre of the initial model's stars whose IDs are in `ids`; NaN if none is left.
    pub(crate) fn from_initial_stars(ranks: Ranks, stars: &Stars, ids: Range<u64>) -> Self {
        let initial = (0..stars.len()).filter(|&index| stars.component.row(index) != Component::Formed);
        Self::from_members(ranks, &stars.body, initial.filter(|&index| ids.contains(&stars.body.id[index])).collect())
    }

    /// The centre of the `bodies` at the ascending indices `members`, by shrinking spheres.
    ///
    /// Each iteration drops the quarter that is farthest from the centre of mass, so that tidal tails and outliers do
    /// not bias the result.
    pub(super) fn from_members(ranks: Ranks, bodies: &Bodies, mut members: Vec<usize>) -> Self {
        let global_offset = ranks.partition(ranks.all_reduce_sum(bodies.len())).local_range().start;
        let mut count = ranks.all_reduce_sum(members.len());
        let core_count = ((CORE_FRACTION * count as f64) as usize).max(MIN_CORE_COUNT);
        loop {
            let Moments { mass, position, velocity } = ranks.sum_without_threads(bodies.len(), &|range| {
                let [start, end] =
                    [range.start, range.end].map(|limit| members.partition_point(|&index| index < limit));
                members[start..end]
                    .iter()
                    .fold(Moments::default(), |sum, &index| sum + Moments::from_body(bodies.row(index)))
            });
            let position = position / mass;
            if count <= core_count {
                return Self { position, velocity: velocity / mass };
            }
            let get_sort_key = |&index: &usize| {
                ((bodies.position[index] - position).length_squared().to_bits(), (global_offset + index) as u64)
            };
            let first_dropped = ranks.select_nth(members.iter().map(get_sort_key).collect(), 3 * count / 4);
            members.retain(|index| get_sort_key(index) < first_dropped);
            count = ranks.all_reduce_sum(members.len());
        }
    }

    /// A copy of the particles in which this centre rests at the origin. [`RestFrame`](super::RestFrame) also aligns
    /// a disk with the x-y plane.
    pub fn rest_frame(&self, particles: &Particles) -> Particles {
        let mut centred = particles.clone();
        centred.shift(-self.position, -self.velocity);
        centred
    }
}

/// A mass, and its products with the position and the velocity.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Moments {
    mass: f64,
    position: Vec3,
    velocity: Vec3,
}

impl Moments {
    fn from_body(Body { mass, position, velocity, .. }: Body) -> Self {
        let mass = mass.max(NEGLIGIBLE_MASS);
        Self { mass, position: position * mass, velocity: velocity * mass }
    }
}

impl Add for Moments {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            mass: self.mass + other.mass,
            position: self.position + other.position,
            velocity: self.velocity + other.velocity,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heavy_tail_does_not_move_the_centre() {
        let (position, motion) = (Vec3::new(50.0, -20.0, 3.0), Vec3::new(100.0, 0.0, 0.0));
        let sphere = crate::workloads::create_plummer_sphere(4000);
        let sphere = sphere.iter().map(|body| Body::new(0, 1.0, body.position + position, motion));
        let tail = (0..1500)
            .map(|step| Body::new(0, 1.0, position + Vec3::new(0.05, 0.0, 0.0) * f64::from(step + 40), Vec3::ZERO));
        let stars = sphere.chain(tail).map(|body| crate::particles::Star::new(body, Component::Disk, 0.0)).collect();
        let centre = Centre::from_initial_stars(Ranks::default(), &stars, 0..u64::MAX);
        // 500 stars within 0.6 of the scale radius fix it to a few hundredths; the centre of mass is 11 away.
        assert!((centre.position - position).length() < 0.1 && (centre.velocity - motion).length() < 1e-9);
    }
}
