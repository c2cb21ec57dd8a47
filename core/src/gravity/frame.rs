//! The solver's internal origin and units, which keep its single-precision arithmetic in range.

use super::sources::Sources;
use crate::Vec3;
use crate::comm::Ranks;
use crate::particles::GlobalIndexMap;
use crate::simd::Quad;

/// An origin and units in which the bulk of the particles has a size and mass near 1, whatever the caller's units.
#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    pub origin: Vec3,
    /// The inverse of the unit of length.
    pub per_length: f64,
    /// The unit of mass.
    pub mass: f64,
}

impl Frame {
    /// Uses the medians of a sample, which outliers do not affect.
    pub fn from_sources(ranks: Ranks, index_map: &GlobalIndexMap, sources: &Sources, softening: f64) -> Self {
        const SAMPLE_COUNT: usize = 31;
        let sample_local_position = |i: usize| {
            index_map.to_local(i * index_map.global_count() / SAMPLE_COUNT).map(|index| sources.position(index))
        };
        let sample = ranks
            .all_reduce(core::array::from_fn(sample_local_position), |a, b| core::array::from_fn(|i| a[i].or(b[i])));
        let sample: [Vec3; SAMPLE_COUNT] = sample.map(Option::unwrap_or_default);
        let compute_median =
            |mut values: [f64; SAMPLE_COUNT]| *values.select_nth_unstable_by(SAMPLE_COUNT / 2, f64::total_cmp).1;
        let origin = Vec3::from([0, 1, 2].map(|axis| compute_median(sample.map(|position| position[axis]))));
        let mut length = compute_median(sample.map(|position| (position - origin).length())).max(softening);
        if length == 0.0 {
            let distances = (0..sources.len()).map(|index| (sources.position(index) - origin).length());
            length = ranks.all_reduce(distances.fold(0.0, f64::max), f64::max);
        }
        let positive_or_one = |value: f64| if value > 0.0 { value } else { 1.0 };
        Self {
            origin,
            per_length: 1.0 / positive_or_one(length),
            mass: positive_or_one(sources.compute_total_mass(ranks, index_map)),
        }
    }

    /// The square of `length` in the frame's unit.
    pub fn scale_and_square(&self, length: f64) -> f32 {
        let length = (length * self.per_length) as f32;
        length * length
    }

    /// Converts a field to the acceleration and the potential in the caller's units.
    #[inline]
    pub fn convert_to_physical(&self, [x, y, z, depth]: Quad) -> (Vec3, f64) {
        let potential_unit = self.mass * self.per_length;
        (Vec3::from_f32([x, y, z]) * (potential_unit * self.per_length), -f64::from(depth) * potential_unit)
    }
}
