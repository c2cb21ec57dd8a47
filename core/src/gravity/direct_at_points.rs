//! Direct summation at points that are not sources, which needs no tree.
//!
//! Each coordinate is the sum of two `f32` values, so that a small separation keeps its digits far from the origin.

use alloc::vec::Vec;

use super::frame::Frame;
use super::p2p::{MIN_SOFTENING_SQUARED, PRECISE_SCALES, add_interaction};
use super::sources::Sources;
use crate::comm::Ranks;
use crate::particles::GlobalIndexMap;
use crate::simd::{Kernel, Lanes, MAX_WIDTH, add3, dot_add, load3, splat3, sub3};
use crate::{Backend, Vec3, parallel};

/// The sums are accumulated in `f32` over this many sources, and in `f64` beyond.
const BLOCK_SIZE: usize = 512;
/// A task has at least this many pairs, which take about 0.1 ms.
const PAIRS_PER_TASK: usize = 1 << 17;
/// The frame is fitted to the sources and to this many of the points.
const FRAME_SAMPLE_COUNT: usize = 32;

/// Up to `BLOCK_SIZE` sources in the frame's units, padded with massless ones to whole vectors.
struct SourceBlock {
    high: [[f32; BLOCK_SIZE]; 3],
    low: [[f32; BLOCK_SIZE]; 3],
    mass: [f32; BLOCK_SIZE],
    padded_count: usize,
}

/// The acceleration and the potential at each of the `points`. Without softening, a source does not act on a point
/// that coincides with it.
pub(super) fn evaluate(
    backend: Backend,
    (positions, masses): (&[Vec3], &[f64]),
    softening: f64,
    points: &[Vec3],
) -> Vec<(Vec3, f64)> {
    let mut fields = alloc::vec![(Vec3::ZERO, 0.0); points.len()];
    if positions.is_empty() {
        return fields;
    }
    let frame = fit_frame(positions, masses, softening, points);
    let chunks = positions.chunks(BLOCK_SIZE).zip(masses.chunks(BLOCK_SIZE));
    let blocks = &Vec::from_iter(chunks.map(|(positions, masses)| SourceBlock::new(frame, positions, masses)));
    let (chunk_size, softening_squared) = (PAIRS_PER_TASK.div_ceil(positions.len()), frame.scale_and_square(softening));
    parallel::for_each(points.chunks(chunk_size).zip(fields.chunks_mut(chunk_size)), |(points, fields)| {
        backend.run(SumAtPoints { frame, blocks, softening_squared, points, fields });
    });
    fields
}

/// The points count too, since a single source has no scale.
fn fit_frame(positions: &[Vec3], masses: &[f64], softening: f64, points: &[Vec3]) -> Frame {
    let sample = Vec::from_iter(points.iter().copied().step_by(points.len().div_ceil(FRAME_SAMPLE_COUNT).max(1)));
    let sources = Sources::from_slices(&[(positions, masses), (&sample, &[0.0; FRAME_SAMPLE_COUNT][..sample.len()])]);
    Frame::from_sources(Ranks::default(), &GlobalIndexMap::new(Ranks::default(), sources.counts()), &sources, softening)
}

/// The `position` in the frame, as a rounded part and its remainder.
#[inline(always)]
fn split_position(frame: Frame, position: Vec3) -> [[f32; 3]; 2] {
    let position = (position - frame.origin) * frame.per_length;
    let high = position.to_f32();
    [high, (position - Vec3::from_f32(high)).to_f32()]
}

impl SourceBlock {
    fn new(frame: Frame, positions: &[Vec3], masses: &[f64]) -> Self {
        let (zeros, padded_count) = ([0.0; BLOCK_SIZE], positions.len().next_multiple_of(MAX_WIDTH));
        let mut block = Self { high: [zeros; 3], low: [zeros; 3], mass: zeros, padded_count };
        for (index, (&position, mass)) in positions.iter().zip(masses).enumerate() {
            let [high, low] = split_position(frame, position);
            for axis in 0..3 {
                (block.high[axis][index], block.low[axis][index]) = (high[axis], low[axis]);
            }
            block.mass[index] = (mass / frame.mass) as f32;
        }
        block
    }
}

struct SumAtPoints<'a> {
    frame: Frame,
    blocks: &'a [SourceBlock],
    softening_squared: f32,
    points: &'a [Vec3],
    fields: &'a mut [(Vec3, f64)],
}

impl Kernel for SumAtPoints<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { frame, blocks, softening_squared, points, fields } = self;
        let min_squared = V::splat(Lanes::max(softening_squared, MIN_SOFTENING_SQUARED));
        for block in blocks {
            for (&point, field) in points.iter().zip(&mut *fields) {
                let [high, low] = split_position(frame, point);
                let (high, low, mut sums) = (splat3::<V>(high), splat3::<V>(low), [V::splat(0.0); 4]);
                for first in (0..block.padded_count.min(BLOCK_SIZE)).step_by(V::WIDTH) {
                    let separation = add3(sub3(high, load3(&block.high, first)), sub3(low, load3(&block.low, first)));
                    // This factor is 0 for a coincident pair without softening, and otherwise 1.
                    let squared = dot_add(separation, separation, V::splat(softening_squared));
                    let factor = (squared * V::splat(f32::MAX)).min(V::splat(1.0));
                    let mass = V::load(&block.mass[first..]) * factor;
                    add_interaction::<V, false>(&mut sums, separation, mass, min_squared);
                }
                let sums = V::horizontal_sums(sums);
                let (acceleration, potential) =
                    frame.convert_to_physical(core::array::from_fn(|index| sums[index] * PRECISE_SCALES[index]));
                *field = (field.0 + acceleration, field.1 + potential);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_field_matches_a_double_precision_sum_in_any_units_and_beside_a_distant_source() {
        for (scale, softening) in [(1.0, 0.0), (1.0, 0.05), (3e21, 0.0)] {
            let mut positions = crate::workloads::create_plummer_sphere(700).position;
            positions[0] = Vec3::new(1e4, 2e4, 0.0);
            let mut points =
                Vec::from_iter(positions[..40].iter().map(|position| *position + Vec3::new(1e-3, 0.0, 0.0)));
            points.push(positions[1]);
            positions.iter_mut().chain(&mut points).for_each(|position| *position = *position * scale);
            let masses = Vec::from_iter((1..=700).map(f64::from));
            for backend in Backend::available() {
                for (point, field) in points.iter().zip(evaluate(backend, (&positions, &masses), softening, &points)) {
                    let (mut acceleration, mut potential, mut magnitude_sum) = (Vec3::ZERO, 0.0, 0.0);
                    for (position, mass) in positions.iter().zip(&masses) {
                        let squared = (*position - *point).length_squared() + softening * softening;
                        if squared > 0.0 {
                            acceleration += (*position - *point) * (mass / squared / libm::sqrt(squared));
                            potential -= mass / libm::sqrt(squared);
                            magnitude_sum += mass / squared;
                        }
                    }
                    // A sum of 512 terms in `f32` errs by up to some 1e-6 of the sum of their magnitudes.
                    assert!((field.0 - acceleration).length() < 1e-5 * magnitude_sum, "{backend}");
                    assert!((field.1 / potential - 1.0).abs() < 1e-5, "{backend}");
                }
            }
        }
    }
}
