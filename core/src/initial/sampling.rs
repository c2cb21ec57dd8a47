//! Sampling routines that the initial models share.

use alloc::vec::Vec;
use core::f64::consts::TAU;
use core::ops::Range;

use crate::Vec3;
use crate::comm::Ranks;
use crate::math::rng::{Purpose, Rng};
use crate::parameters::error::ParameterError;
use crate::particles::Body;

/// Every sampler here accepts at least one proposal in a few hundred, so only a degenerate model exceeds this limit.
const MAX_PROPOSALS: usize = 100_000;

/// Position and velocity.
pub(super) type PhasePoint = (Vec3, Vec3);

/// Rejection sampling: the first proposal that is accepted, if any is.
pub(super) fn sample_by_rejection<T>(mut propose: impl FnMut() -> Option<T>) -> Option<T> {
    (0..MAX_PROPOSALS).find_map(|_| propose())
}

/// A normal deviate, by the method of Box and Muller.
pub(super) fn draw_gaussian(rng: &mut Rng) -> f64 {
    libm::sqrt(-2.0 * libm::log(rng.uniform())) * libm::cos(TAU * rng.uniform())
}

/// The prefix sums of `terms`, starting with 0.
pub(super) fn compute_prefix_sums(terms: impl Iterator<Item = f64>) -> Vec<f64> {
    let sums = terms.scan(0.0, |sum, term| {
        *sum += term;
        Some(*sum)
    });
    core::iter::once(0.0).chain(sums).collect()
}

/// Inverse-transform sampling: finds where the prefix `sums` reach `fraction` of their total. Returns the index of that
/// term, and the fraction within it.
pub(super) fn invert_prefix_sums(sums: &[f64], fraction: f64) -> (usize, f64) {
    let target = fraction * sums[sums.len() - 1];
    let term = sums.partition_point(|sum| *sum <= target).clamp(1, sums.len() - 1) - 1;
    (term, (target - sums[term]) / (sums[term + 1] - sums[term] + f64::MIN_POSITIVE))
}

/// Finds by bisection the point between `low` and `high` up to which `is_below` holds.
pub(super) fn bisect(mut low: f64, mut high: f64, is_below: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = 0.5 * (low + high);
        *(if is_below(middle) { &mut low } else { &mut high }) = middle;
    }
    0.5 * (low + high)
}

/// A point uniform in the unit ball, or `None` for one in a corner of the cube around it.
pub(super) fn propose_in_ball(rng: &mut Rng) -> Option<Vec3> {
    let point = Vec3::from([(); 3].map(|()| 2.0 * rng.uniform() - 1.0));
    (point.length_squared() < 1.0).then_some(point)
}

/// Particles of equal mass with consecutive IDs. Each rank generates a contiguous range of them.
#[derive(Clone, Copy)]
pub(super) struct Population {
    pub ranks: Ranks,
    pub first_id: u64,
    pub count: usize,
    /// The mass of all the particles together.
    pub mass: f64,
}

impl Population {
    /// The indices, from 0, of the particles that this rank generates.
    pub fn local_range(self) -> Range<usize> {
        self.ranks.partition(self.count).local_range()
    }

    pub fn local_ids(self) -> Range<u64> {
        self.first_id + self.local_range().start as u64..self.first_id + self.local_range().end as u64
    }

    /// This rank's bodies at the phase-space `points`, shifted so that the centre of mass of all ranks' bodies rests at
    /// the origin.
    pub fn make_centred_bodies(self, points: impl IntoIterator<Item = PhasePoint>) -> Vec<Body> {
        let count = self.count as f64;
        let make_body = |(id, (position, velocity))| Body::new(id, self.mass / count, position, velocity);
        let mut bodies: Vec<Body> = self.local_ids().zip(points).map(make_body).collect();
        let centre =
            self.ranks.fold_sequentially(Vec3::ZERO, |sum| bodies.iter().fold(sum, |sum, body| sum + body.position))
                / count;
        let mean_velocity =
            self.ranks.fold_sequentially(Vec3::ZERO, |sum| bodies.iter().fold(sum, |sum, body| sum + body.velocity))
                / count;
        for body in &mut bodies {
            body.position -= centre;
            body.velocity -= mean_velocity;
        }
        bodies
    }

    /// Draws each body with its own random numbers, and centres them as [`Self::make_centred_bodies`] does.
    pub fn draw(
        self,
        seed: u64,
        draw_point: impl Fn(&mut Rng) -> Option<PhasePoint>,
    ) -> Result<Vec<Body>, ParameterError> {
        let draw_particle = |id| draw_point(&mut Rng::new(seed, id, 0, Purpose::InitialPhaseSpace)).ok_or(id);
        let points: Result<Vec<PhasePoint>, u64> = self.local_ids().map(draw_particle).collect();
        if let Some(id) = self.ranks.first_some(points.as_ref().err().copied()) {
            let problem = alloc::format!("the distribution function is too narrow to draw particle {id} from it");
            return Err(ParameterError::bad_value("initial.model", problem));
        }
        Ok(self.make_centred_bodies(points.unwrap_or_default()))
    }
}
