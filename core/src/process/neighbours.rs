//! The nearest particles to a position.

use crate::sph::kernel;
use crate::tree::NearestPoints;

/// The nearest particles of one kind to a position, the nearest first.
#[derive(Clone)]
pub struct Neighbours(NearestPoints);

impl Neighbours {
    /// Drops the particles without mass from `nearest`.
    pub(super) fn new(mut nearest: NearestPoints, masses: &[f64]) -> Self {
        nearest.retain(|index| masses[index] > 0.0);
        Self(nearest)
    }

    /// Whether the search has found no particle.
    pub fn is_empty(&self) -> bool {
        self.0.iter().len() == 0
    }

    /// The index and the distance of each neighbour.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (usize, f64)> {
        self.0.iter()
    }

    /// Keeps the neighbours for whose index `predicate` holds.
    pub fn retain(&mut self, predicate: impl Fn(usize) -> bool) {
        self.0.retain(predicate);
    }

    /// The index of each neighbour, with its weight under an SPH kernel that just covers them all. The fractions sum to
    /// 1.
    pub fn fractions(&self) -> impl Iterator<Item = (usize, f64)> {
        self.weighted_fractions(|_| 1.0)
    }

    /// Like [`Self::fractions`], with each kernel weight multiplied by `get_factor` of the index.
    pub fn weighted_fractions(&self, get_factor: impl Fn(usize) -> f64 + Copy) -> impl Iterator<Item = (usize, f64)> {
        let support = 1.1 * self.0.iter().next_back().map_or(0.0, |(_, distance)| distance) + f64::MIN_POSITIVE;
        let compute_weight = move |(index, distance): (usize, f64)| {
            (index, get_factor(index) * f64::from(kernel::shape((distance / support) as f32)))
        };
        let inverse_total = 1.0 / self.0.iter().map(|neighbour| compute_weight(neighbour).1).sum::<f64>();
        self.0.iter().map(compute_weight).map(move |(index, weight)| (index, weight * inverse_total))
    }
}
