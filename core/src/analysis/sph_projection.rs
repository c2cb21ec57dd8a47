//! Maps of the diffuse gas: each particle is spread by its SPH kernel (Harfst et al. 2006, Eq. B.2), integrated along
//! the line of sight.

use alloc::vec;
use alloc::vec::Vec;
use core::f64::consts::PI;
use core::ops::Range;

use super::frame::Frame;
use super::map::Map;
use crate::particles::{Gas, GasParticle};
use crate::sph::{GasParameters, kernel};

/// Intervals of the table of the projected kernel, and steps of each integral in it.
const TABLE_INTERVAL_COUNT: usize = 1024;
const DEPTH_STEP_COUNT: u32 = 64;
/// From this radius in pixels on, the kernel's integral replaces its sum over pixels. They agree to 1e-5.
const WELL_SAMPLED_RADIUS: f64 = 16.0;

impl Map {
    /// Mass of gas per area. A kernel smaller than a pixel is widened to one.
    ///
    /// Mass is conserved to 1e-5, apart from what lies or is spread beyond the edges.
    pub fn gas_surface_density(gas: &Gas, frame: Frame) -> Self {
        Self { frame, values: project(gas, frame, |particle| [particle.body.mass]).into_flattened() }
    }

    /// Temperature of the gas in kelvin, as a mean by mass along the line of sight. NaN where there is no gas.
    pub(crate) fn project_temperature(gas: &Gas, frame: Frame, parameters: &GasParameters) -> Self {
        let sums = project(gas, frame, |particle| [particle.body.mass, particle.body.mass * particle.internal_energy]);
        Self { frame, values: sums.iter().map(|[mass, energy]| parameters.temperature(energy / mass)).collect() }
    }
}

/// Projects the quantities that `amounts` returns for each particle, and gives their surface densities in each pixel.
fn project<const N: usize>(gas: &Gas, frame: Frame, amounts: impl Fn(&GasParticle) -> [f64; N]) -> Vec<[f64; N]> {
    let kernel = ProjectedKernel::new();
    let mut values = vec![[0.0; N]; frame.columns * frame.rows];
    let mut column_distances = Vec::new();
    for particle in gas.iter().filter(|particle| particle.body.position.is_finite()) {
        let centre = frame.compute_pixel_coordinates(particle.body.position);
        let radius = (particle.support_radius / frame.pixel_size).max(1.0);
        let area = kernel.sum_over_pixels(centre, radius) * frame.pixel_area();
        let per_weight = amounts(&particle).map(|amount| amount / area);
        let columns = find_covered_pixels(centre[0], radius, frame.columns);
        column_distances.clear();
        column_distances
            .extend(columns.clone().map(|column| ProjectedKernel::compute_table_coordinate(column, centre[0], radius)));
        for row in find_covered_pixels(centre[1], radius, frame.rows) {
            let row_distance = ProjectedKernel::compute_table_coordinate(row, centre[1], radius);
            for (pixel, column_distance) in
                values[row * frame.columns..][columns.clone()].iter_mut().zip(&column_distances)
            {
                let weight = kernel.evaluate(column_distance + row_distance);
                *pixel = core::array::from_fn(|i| pixel[i] + weight * per_weight[i]);
            }
        }
    }
    values
}

/// The rows or columns, out of `count`, that lie within `radius` of `centre`. Both are in pixels.
fn find_covered_pixels(centre: f64, radius: f64, count: usize) -> Range<usize> {
    // The casts saturate, which clips the range at 0.
    let [start, end] = [centre - radius, centre + radius].map(|edge| (libm::ceil(edge) as usize).min(count));
    start..end
}

/// The cubic spline integrated along the line of sight, against the squared distance in support radii. It is not
/// normalised.
struct ProjectedKernel {
    /// The value at the start of each interval, and its change over it.
    table: Vec<[f64; 2]>,
    /// The integral over the unit disk.
    integral: f64,
}

impl ProjectedKernel {
    fn new() -> Self {
        let integrate_line_of_sight = |distance_squared: f64| {
            let step = libm::sqrt(1.0 - distance_squared) / f64::from(DEPTH_STEP_COUNT);
            let depths = (0..DEPTH_STEP_COUNT).map(|index| (f64::from(index) + 0.5) * step);
            let radii = depths.map(|depth| libm::sqrt(distance_squared + depth * depth) as f32);
            radii.map(|radius| f64::from(kernel::shape(radius)) * step).sum()
        };
        let values: Vec<f64> = (0..=TABLE_INTERVAL_COUNT)
            .map(|index| integrate_line_of_sight(index as f64 / TABLE_INTERVAL_COUNT as f64))
            .collect();
        let integral = PI * (values.iter().sum::<f64>() - 0.5 * values[0]) / TABLE_INTERVAL_COUNT as f64;
        let intervals = values.windows(2).map(|ends| [ends[0], ends[1] - ends[0]]);
        Self { table: intervals.chain([[0.0; 2]]).collect(), integral }
    }

    /// The squared distance of a row or column from the `centre`, in intervals of the table.
    fn compute_table_coordinate(pixel: usize, centre: f64, radius: f64) -> f64 {
        let distance = pixel as f64 - centre;
        distance * distance * (TABLE_INTERVAL_COUNT as f64 / (radius * radius))
    }

    /// The kernel at a table `coordinate`. The last entry gives zero beyond the table, without a branch that would
    /// often be mispredicted.
    #[inline]
    fn evaluate(&self, coordinate: f64) -> f64 {
        let index = (coordinate as u32).min(TABLE_INTERVAL_COUNT as u32);
        let [value, change] = self.table[index as usize];
        value + change * (coordinate - f64::from(index))
    }

    /// The sum of the weights on a grid without edges.
    fn sum_over_pixels(&self, centre: [f64; 2], radius: f64) -> f64 {
        if radius >= WELL_SAMPLED_RADIUS {
            return self.integral * radius * radius;
        }
        let shifted_centre = centre.map(|coordinate| coordinate - libm::floor(coordinate) + WELL_SAMPLED_RADIUS);
        let iter_coordinates = |centre| {
            find_covered_pixels(centre, radius, usize::MAX)
                .map(move |pixel| Self::compute_table_coordinate(pixel, centre, radius))
        };
        let [columns, rows] = shifted_centre.map(iter_coordinates);
        rows.map(|row_distance| {
            columns.clone().map(|column_distance| self.evaluate(column_distance + row_distance)).sum::<f64>()
        })
        .sum()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::analysis::View;
    use crate::particles::Body;
    use crate::{Parameters, Vec3};

    fn make_particle(mass: f64, position: Vec3, support_radius: f64, kelvin: f64) -> GasParticle {
        let energy = Parameters::default().gas.internal_energy(kelvin);
        GasParticle { support_radius, ..GasParticle::new(Body::new(0, mass, position, Vec3::ZERO), energy) }
    }

    fn make_frame(pixel_size: f64) -> Frame {
        Frame::new(View::FaceOn, Vec3::ZERO, pixel_size, 101, 91)
    }

    #[test]
    fn one_particle_has_the_splines_peak_and_width() {
        let gas = [make_particle(5.0, Vec3::ZERO, 2.0, 1e4)].into_iter().collect();
        let map = Map::gas_surface_density(&gas, make_frame(0.05));
        // With h = 1 the spline's central column is 3 / (2 pi), and its projected mean square radius is 3/5. The table
        // is linear in the squared distance, in 1024 steps, and each integral has 64: both err by under 1e-4.
        assert!((map.values[45 * 101 + 50] / (5.0 * 1.5 / PI) - 1.0).abs() < 1e-4);
        let spread = map.iter_pixels().map(|([x, y], value)| (x * x + y * y) * value * 0.05 * 0.05 / 5.0).sum::<f64>();
        assert!((spread / 0.6 - 1.0).abs() < 1e-4);
    }

    #[test]
    fn a_sheet_that_overfills_the_frame_is_uniform() {
        let compute_position = |index: i32| Vec3::new(f64::from(index % 21 - 10), f64::from(index / 21 - 10), 0.0);
        let gas = (0..441).map(|index| make_particle(3.0, compute_position(index), 4.0, 1e4)).collect();
        // A spline of four lattice spacings leaves a ripple of a few 1e-4.
        assert!(
            Map::gas_surface_density(&gas, make_frame(0.1)).values.iter().all(|value| (value / 3.0 - 1.0).abs() < 1e-3)
        );
    }

    #[test]
    fn temperature_is_the_mean_by_mass_and_nan_without_gas() {
        let gas = [make_particle(3.0, Vec3::ZERO, 1.0, 1e4), make_particle(1.0, Vec3::new(0.0, 0.0, 9.0), 1.0, 1e6)]
            .into_iter()
            .collect();
        for ([x, y], kelvin) in Map::gas_temperature(&gas, make_frame(0.07), &Parameters::default()).iter_pixels() {
            // The only error is rounding, since both kernels have one shape.
            assert!(if x * x + y * y < 1.0 { (kelvin / 257_500.0 - 1.0).abs() < 1e-12 } else { kelvin.is_nan() });
        }
    }

    proptest! {
        #![proptest_config(crate::testing::make_seeded_config(128))]

        #[test]
        fn mass_is_conserved_for_kernels_of_any_size(
            position in prop::array::uniform3(-3.0..3.0),
            support_radius in prop_oneof![Just(0.0), 0.0..2.0, 0.0..40.0],
        ) {
            let gas = [make_particle(2.0, position.into(), support_radius, 1e4)].into_iter().collect();
            let tolerance = if support_radius < WELL_SAMPLED_RADIUS { 1e-12 } else { 1e-5 };
            // Small kernels are normalised by their own sum, and large ones by their integral.
            prop_assert!((Map::gas_surface_density(&gas, make_frame(1.0)).mass() / 2.0 - 1.0).abs() < tolerance);
        }
    }
}
