//! Random numbers keyed on (seed, particle ID, tick, purpose).
//!
//! No generator is carried from one draw to the next, so results depend on neither the order of the particles, nor
//! the thread count, nor restarts.

use core::f64::consts::TAU;

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng as _, SeedableRng};

use crate::Vec3;

/// The stream of random numbers that a caller draws from. The values enter the key, so changing one changes every
/// result.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    InitialPhaseSpace = 1,
    InitialAge = 2,
    Inactivity = 3,
    Sample = 4,
}

/// A short sequence of random numbers, from [`Step::rng`](crate::process::Step::rng).
pub struct Rng(SplitMix64);

impl Rng {
    pub(crate) fn new(seed: u64, particle: u64, tick: u64, purpose: Purpose) -> Self {
        Self::from_key([seed, particle, tick, purpose as u64])
    }

    /// The generator of a process. The process's `name` and its `round` within the step replace the [`Purpose`].
    pub(crate) fn for_process(seed: u64, particle: u64, tick: u64, name: &str, round: usize) -> Self {
        Self::from_key([seed, particle, tick, round as u64].into_iter().chain(name.bytes().map(u64::from)))
    }

    fn from_key(words: impl IntoIterator<Item = u64>) -> Self {
        let mix = |state: u64, word: u64| SplitMix64::seed_from_u64(state ^ word).next_u64();
        Self(SplitMix64::seed_from_u64(words.into_iter().fold(0, mix)))
    }

    /// Draws a number that is uniform between 0 and 1, both excluded.
    pub fn uniform(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// Draws a unit vector that is uniform over the sphere.
    pub fn direction(&mut self) -> Vec3 {
        let z = 2.0 * self.uniform() - 1.0;
        let (sin, cos) = libm::sincos(TAU * self.uniform());
        let radius = libm::sqrt(1.0 - z * z);
        Vec3::new(radius * cos, radius * sin, z)
    }

    /// Draws the vertices of a randomly oriented regular tetrahedron on the unit sphere. They sum to zero.
    pub fn tetrahedron(&mut self) -> [Vec3; 4] {
        let a = self.direction();
        let normal = a.cross(self.direction());
        let b = normal / normal.length();
        let c = a.cross(b);
        [a + b + c, a - b - c, b - a - c, c - a - b].map(|corner| corner / libm::sqrt(3.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbouring_keys_give_uniform_independent_numbers() {
        let count = 40_000;
        let draw_first = |particle, tick| Rng::new(1, particle, tick, Purpose::Inactivity).uniform() - 0.5;
        let compute_mean = |term: &dyn Fn(u64) -> f64| (0..count).map(term).sum::<f64>() / count as f64;
        // Four standard errors of each mean.
        let noise = 4.0 / (count as f64).sqrt();
        assert!(compute_mean(&|id| draw_first(id, 0)).abs() < noise / 12f64.sqrt());
        assert!((compute_mean(&|id| draw_first(id, 0).powi(2)) - 1.0 / 12.0).abs() < noise / 180f64.sqrt());
        assert!(compute_mean(&|id| draw_first(id, 0) * draw_first(id + 1, 0)).abs() < noise / 12.0);
        assert!(compute_mean(&|id| draw_first(id, 7) * draw_first(7, id)).abs() < noise / 12.0);
    }

    #[test]
    fn tetrahedra_are_regular() {
        let corners = Rng::new(1, 2, 3, Purpose::InitialPhaseSpace).tetrahedron();
        for (i, a) in corners.iter().enumerate() {
            for (j, b) in corners.iter().enumerate() {
                let expected = if i == j { 1.0 } else { -1.0 / 3.0 };
                assert!((a.dot(*b) - expected).abs() < 1e-14);
            }
        }
    }
}
