//! Surface density of point masses: binned on a grid, then smoothed with a Gaussian (Harfst et al. 2006, Fig. 3).

use alloc::vec;
use alloc::vec::Vec;

use super::frame::Frame;
use super::gaussian_blur::GaussianBlur;
use super::map::Map;
use super::weights::compute_mass_floor;
use crate::particles::Bodies;

/// 2 sqrt(2 ln 2).
const FWHM_PER_SIGMA: f64 = 2.354_820_045_030_949;

impl Map {
    /// Mass per area, smoothed by a Gaussian whose full width at half maximum is `smoothing`, at most the frame's size.
    ///
    /// Mass is conserved, apart from what lies or is spread beyond the edges.
    pub fn surface_density(bodies: &Bodies, frame: Frame, smoothing: f64) -> Self {
        let fwhm = (smoothing / frame.pixel_size).min(frame.columns.max(frame.rows) as f64);
        let blur = GaussianBlur::new(fwhm / FWHM_PER_SIGMA);
        // The border holds the particles just outside the frame, which are spread into it.
        let border = 2 * blur.border();
        let padded = Frame { columns: frame.columns + border, rows: frame.rows + border, ..frame };
        Self { frame, values: blur.apply(&deposit_mass(bodies, padded), frame.columns, frame.rows) }
    }
}

/// Divides each mass among the four nearest pixels (cloud in cell), so that its centre does not move.
fn deposit_mass(bodies: &Bodies, frame: Frame) -> Vec<f64> {
    let mut values = vec![0.0; frame.columns * frame.rows];
    let mass_floor = compute_mass_floor(bodies.mass.iter().copied());
    for (position, mass) in bodies.position.iter().zip(&bodies.mass) {
        let ([x, y], mass) = (frame.compute_pixel_coordinates(*position), mass.max(mass_floor));
        for (row, row_weight) in find_nearest_pixels(y, frame.rows) {
            for (column, column_weight) in find_nearest_pixels(x, frame.columns) {
                values[row * frame.columns + column] += mass * row_weight * column_weight / frame.pixel_area();
            }
        }
    }
    values
}

/// The pixels on both sides of `coordinate` that exist, with their weights.
fn find_nearest_pixels(coordinate: f64, count: usize) -> impl Iterator<Item = (usize, f64)> {
    let inside = [libm::floor(coordinate), libm::floor(coordinate) + 1.0].into_iter();
    let inside = inside.filter(move |pixel| (0.0..count as f64).contains(pixel));
    inside.map(move |pixel| (pixel as usize, 1.0 - (pixel - coordinate).abs()))
}

#[cfg(test)]
mod tests {
    use core::f64::consts::PI;

    use proptest::prelude::*;

    use super::*;
    use crate::Vec3;
    use crate::analysis::View;
    use crate::particles::Body;

    fn make_point_mass(mass: f64, position: Vec3) -> Bodies {
        [Body::new(0, mass, position, Vec3::ZERO)].into_iter().collect()
    }

    #[test]
    fn a_point_becomes_a_gaussian_even_from_outside_the_frame() {
        // The Gaussian is 4 pixels wide in the coarse frame, and is applied in two stages in the fine one.
        let frames = [(0.1, 41, 31), (0.02, 201, 151)]
            .map(|(pixel_size, columns, rows)| Frame::new(View::FaceOn, Vec3::ZERO, pixel_size, columns, rows));
        for (frame, x) in frames.into_iter().flat_map(|frame| [(frame, 0.5), (frame, 2.4)]) {
            let map = Map::surface_density(&make_point_mass(3.0, Vec3::new(x, -0.2, 9.0)), frame, 1.0);
            let peak = 3.0 * 4.0 * libm::log(2.0) / PI;
            for ([across, up], value) in map.iter_pixels() {
                let expected = peak * libm::exp2(-4.0 * ((across - x) * (across - x) + (up + 0.2) * (up + 0.2)));
                // The point is at a pixel's centre, so the only error is the truncation at 5 sigma.
                assert!((value - expected).abs() < 4e-6 * peak);
            }
        }
    }

    #[test]
    fn distant_and_non_finite_particles_leave_the_map_empty() {
        let frame = Frame::new(View::EdgeOn, Vec3::ZERO, 1.0, 8, 4);
        for x in [1e300, f64::NEG_INFINITY, f64::NAN] {
            assert_eq!(
                Map::surface_density(&make_point_mass(1.0, Vec3::new(x, 0.0, 0.0)), frame, 1e9).values,
                [0.0; 32]
            );
        }
    }

    proptest! {
        #![proptest_config(crate::testing::make_seeded_config(32))]

        #[test]
        fn mass_and_centre_of_mass_are_conserved(offset in prop::array::uniform3(-1.0..1.0), smoothing in 0.0..0.4) {
            let centre = Vec3::new(5.0, 6.0, 7.0);
            for (view, upwards) in [(View::FaceOn, 1), (View::EdgeOn, 2)] {
                let frame = Frame::new(view, centre, 0.1, 50, 43);
                let map = Map::surface_density(&make_point_mass(2.0, centre + Vec3::from(offset)), frame, smoothing);
                let compute_mean = |axis: usize| map.iter_pixels().map(|(position, value)| position[axis] * value * 0.01 / 2.0).sum::<f64>();
                // The only error is rounding.
                prop_assert!((map.mass() - 2.0).abs() < 1e-12);
                prop_assert!((compute_mean(0) - offset[0]).abs() < 1e-12 && (compute_mean(1) - offset[upwards]).abs() < 1e-12);
            }
        }
    }
}
