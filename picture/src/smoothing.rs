//! Adaptive smoothing widths, at which particles blend with their neighbours in the image plane.
//!
//! The widths follow the projected number density, so an edge-on disk keeps its thickness.

use std::f32::consts::PI;

use crate::camera::Camera;
use crate::grid::Grid;
use crate::sources::{Source, Sources};

/// The coarsest grid has this many cells along a side, which limits the width of an outlier.
const MIN_CELL_COUNT: usize = 16;
/// The grids extend at least this many times as far as 90% of the particles.
const MARGIN: f32 = 2.0;

/// The smoothing widths of stars or dark matter. More particles make a picture both smoother and sharper.
pub fn compute_collisionless_widths(sources: &[Source], camera: &Camera) -> Vec<f32> {
    let widths = estimate_widths(sources, camera, 0.8 * (sources.len() as f32).sqrt());
    // Gravity resolves nothing that is much smaller than the softening length.
    widths.into_iter().zip(sources).map(|(width, source)| width.max(0.4 * source.radius)).collect()
}

/// The smoothing widths of the clouds, followed by those of the gas.
pub fn compute_ism_widths(sources: &Sources, camera: &Camera) -> Vec<f32> {
    let (clouds, gas) = (sources.clouds(), sources.gas());
    // A cloud's dust extends into an envelope, towards its nearest neighbours.
    let limit_cloud_width = |(width, cloud): (f32, &Source)| width.min(5.0 * cloud.radius).max(1.3 * cloud.radius);
    // The cubic spline's standard deviation is 0.27 of its support. Imported gas has no support radius yet.
    let limit_gas_width =
        |(width, gas): (f32, &Source)| if gas.radius > 0.0 { width.min(0.27 * gas.radius) } else { width };
    let cloud_widths = estimate_widths(clouds, camera, 4.0).into_iter().zip(clouds).map(limit_cloud_width);
    cloud_widths.chain(estimate_widths(gas, camera, 40.0).into_iter().zip(gas).map(limit_gas_width)).collect()
}

/// For each source, the standard deviation of a Gaussian that covers about `neighbour_count` sources.
fn estimate_widths(sources: &[Source], camera: &Camera, neighbour_count: f32) -> Vec<f32> {
    let positions = Vec::from_iter(sources.iter().map(|source| camera.project(source.position)));
    let cell_count = (2 * sources.len().isqrt()).next_power_of_two().clamp(8 * MIN_CELL_COUNT, 1024);
    let side = 2.0 * compute_half_side(sources);
    let mut grids = vec![Grid::new(cell_count, side / cell_count as f32)];
    positions.iter().for_each(|&position| grids[0].add(position, 1.0));
    for level in 0..(cell_count / MIN_CELL_COUNT).ilog2() as usize {
        grids.push(grids[level].coarsen());
    }
    // A Gaussian averages over the area 4 pi sigma^2. Counts are read from cells of half that area.
    let (target_count, width_per_cell) = (0.5 * neighbour_count, (0.5 / PI).sqrt());
    let estimate_width = |&position: &[f32; 2]| {
        let mut finer_count = 0.0;
        for (level, grid) in grids.iter().enumerate() {
            let count = grid.interpolate(position);
            if count >= target_count {
                // Between two grids, the count is taken to grow in proportion to the area.
                let area = if level == 0 {
                    target_count / count
                } else {
                    0.25 + 0.75 * (target_count - finer_count) / (count - finer_count)
                };
                return width_per_cell * grid.cell_size() * area.sqrt();
            }
            finer_count = count;
        }
        width_per_cell * side / MIN_CELL_COUNT as f32
    };
    positions.iter().map(estimate_width).collect()
}

/// Half the side of the grids: a power of two, so that they stay fixed between the frames of a film.
fn compute_half_side(sources: &[Source]) -> f32 {
    let sample = sources.iter().step_by(sources.len() / 2000 + 1);
    let mut distances =
        Vec::from_iter(sample.map(|source| source.position.map(f32::abs).into_iter().fold(0.0, f32::max)));
    radsort::sort(&mut distances);
    let distance = distances.get(9 * distances.len() / 10).copied().filter(|distance| distance.is_normal());
    (MARGIN * distance.unwrap_or(1.0)).log2().ceil().exp2()
}
