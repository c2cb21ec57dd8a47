//! Dense cells: the cells with many particles on the path from the root.
//!
//! A wide, sparse leaf next to a dense cell would need P2P interactions with all of it, so the build splits such a leaf
//! further.

use wide::f32x4;

use serde::{Deserialize, Serialize};

use super::cell::Cell;
use super::points::{Point, length_squared};

/// The particles whose index is a multiple of this form the sample from which a dense cell is measured.
pub(super) const SAMPLE_INTERVAL: usize = 31;

/// The sample's positions are quantised to this many steps along the cell's longest side.
const QUANTISATION_STEPS: f32 = 65_535.0;

/// Sums over a cell's sample. Integers make them independent of the order of summation.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct SampleSums {
    count: u64,
    positions: [u64; 3],
    squares: u64,
}

impl SampleSums {
    pub fn from_sample(sample: &[Point], cell: &Cell) -> Self {
        let per_step = f32x4::splat(QUANTISATION_STEPS / cell.side);
        sample.iter().fold(Self::default(), |sums, point| {
            let [x, y, z, _] = ((point.0 - cell.low) * per_step).to_array().map(|steps| u64::from(steps as u16));
            sums.merge(Self { count: 1, positions: [x, y, z], squares: x * x + y * y + z * z })
        })
    }

    #[inline]
    pub fn merge(self, other: Self) -> Self {
        let positions = core::array::from_fn(|axis| self.positions[axis] + other.positions[axis]);
        Self { count: self.count + other.count, positions, squares: self.squares + other.squares }
    }
}

pub(super) struct DenseCell<'a> {
    mean: f32x4,
    variance: f32,
    count: f32,
    /// No cell with a smaller squared diagonal is too close to this dense cell or to any of its ancestors.
    safe_diagonal_squared: f32,
    parent: Option<&'a Self>,
}

impl<'a> DenseCell<'a> {
    /// With fewer particles, the direct sum is as fast as the further splitting.
    pub const MIN_COUNT: usize = 500;
    /// A leaf that subtends a smaller angle at the dense cell interacts with it through expansions.
    const MAX_ANGLE: f32 = 0.35;

    /// Measures `cell`, which has `count` particles. Returns `None` if `count` or the sample is too small.
    pub fn new(cell: &Cell, count: usize, sums: SampleSums, parent: Option<&'a Self>) -> Option<Self> {
        if count < Self::MIN_COUNT || sums.count < 2 {
            return None;
        }
        let (step, compute_mean) = (cell.side / QUANTISATION_STEPS, |sum: u64| sum as f64 / sums.count as f64);
        let [x, y, z] = sums.positions.map(compute_mean);
        let variance = (compute_mean(sums.squares) - (x * x + y * y + z * z)).max(0.0) as f32 * step * step;
        let (mean, count) = (cell.low + f32x4::from_array([x as f32, y as f32, z as f32, 0.0]) * step, count as f32);
        // A cell subtends the largest angle at the dense cell's mean position. The factor 0.99 covers rounding.
        let max_angle = libm::cbrtf(Self::MIN_COUNT as f32 / count).max(Self::MAX_ANGLE);
        let limit = 0.99 * variance * max_angle * max_angle;
        let safe_diagonal_squared = parent.map_or(limit, |parent| parent.safe_diagonal_squared.min(limit));
        Some(Self { mean, variance, count, safe_diagonal_squared, parent })
    }

    /// Whether `cell` as a leaf would need P2P interactions with too many particles of any of its `ancestors`.
    #[inline]
    pub fn is_any_too_close(ancestors: Option<&Self>, cell: &Cell) -> bool {
        let ancestors = core::iter::successors(ancestors, |dense_cell| dense_cell.parent);
        ancestors.take_while(|dense_cell| cell.diagonal_squared > dense_cell.safe_diagonal_squared).any(|dense_cell| {
            let angle_squared =
                cell.diagonal_squared / (length_squared(dense_cell.mean - cell.centre) + dense_cell.variance);
            let near_count = dense_cell.count * angle_squared * libm::sqrtf(angle_squared);
            angle_squared > Self::MAX_ANGLE * Self::MAX_ANGLE && near_count > Self::MIN_COUNT as f32
        })
    }
}
