//! The galaxy's potential on a grid in R and z, with the softening of the disks' particles.
//!
//! With Plummer softening, a thin exponential layer at the height z' has the potential
//! -G M Int J0(kR) (1 + k^2 R_d^2)^(-3/2) exp(-k sqrt((z - z')^2 + eps^2)) dk.

use alloc::vec::Vec;

use super::components::{Components, DISK_EDGE, ExponentialDisk};
use super::spheres::SphericalPotential;
use crate::units::G;

/// The spacing of the radii in ln R. Heights are spaced evenly near the plane, and by `HEIGHT_STEP` in ln z above.
const RADIAL_STEP: f64 = 0.05;
const HEIGHT_STEP: f64 = 0.125;
/// The integral ends at this k R_d, where it lacks 1e-4 of the potential.
const MAX_WAVENUMBER: f64 = 60.0;
/// The step in k, times the grid's largest radius.
const WAVENUMBER_STEP: f64 = 0.5;

pub(super) struct DiskPotential {
    pub radii: Vec<f64>,
    /// The heights of the grid, starting at 0.
    pub heights: Vec<f64>,
    /// For each radius, the potential at each height.
    pub values: Vec<Vec<f64>>,
}

impl DiskPotential {
    /// Computes the potential, with the gas as an infinitely thin layer. `components` must have a disk.
    pub fn new(components: &Components, spheres: &SphericalPotential, softening: f64) -> Self {
        let lengths = components.all_disks().map(|disk| disk.scale_length);
        let (min_length, max_length) = (lengths.clone().fold(f64::INFINITY, f64::min), lengths.fold(0.0, f64::max));
        let (innermost, outermost, lowest) = (0.005 * min_length, 1.1 * DISK_EDGE * max_length, 0.002 * min_length);
        let radii = (0..).map(|index| innermost * libm::exp(f64::from(index) * RADIAL_STEP));
        let radii = Vec::from_iter(radii.take_while(|radius| *radius < outermost));
        let heights = (0..).map(|index| lowest * libm::sinh(f64::from(index) * HEIGHT_STEP));
        let heights = Vec::from_iter(heights.take_while(|z| *z < outermost));
        let compute_column =
            |&radius: &f64| heights.iter().map(|&z| spheres.at(libm::hypot(radius, z)).value).collect();
        let mut potential = Self { values: radii.iter().map(compute_column).collect(), radii, heights };
        components.all_disks().for_each(|disk| potential.add_disk(disk, softening, WAVENUMBER_STEP / outermost));
        potential
    }

    fn add_disk(&mut self, disk: ExponentialDisk, softening: f64, step: f64) {
        // From one k to the next, each layer's exponential shrinks by a constant factor.
        let compute_layer_decays =
            |z: f64| disk.layer_heights().map(move |layer| libm::exp(-0.5 * step * libm::hypot(z - layer, softening)));
        let mut decays =
            Vec::from_iter(self.heights.iter().flat_map(|&z| compute_layer_decays(z)).map(|half| [half, half * half]));
        let mut vertical = alloc::vec![0.0; self.heights.len()];
        for index in 0..(MAX_WAVENUMBER / (disk.scale_length * step)) as usize {
            for (mean, layers) in vertical.iter_mut().zip(decays.chunks_mut(disk.layer_heights().len())) {
                *mean = layers.iter().map(|[decay, _]| decay).sum::<f64>() / layers.len() as f64;
                // Subnormal numbers are slow.
                layers.iter_mut().for_each(|[decay, factor]| *decay = (*decay * *factor).max(1e-100));
            }
            let wavenumber = (index as f64 + 0.5) * step;
            let weight = G * disk.mass * step / libm::pow(libm::hypot(1.0, wavenumber * disk.scale_length), 3.0);
            for (radius, column) in self.radii.iter().zip(&mut self.values) {
                let depth = weight * libm::j0(wavenumber * radius);
                column.iter_mut().zip(&vertical).for_each(|(value, vertical)| *value -= depth * vertical);
            }
        }
    }

    /// Whether the grid contains and resolves a sphere of this radius.
    pub fn covers(&self, radius: f64) -> bool {
        let edge = self.radii[self.radii.len() - 1].min(self.heights[self.heights.len() - 1]);
        (4.0 * self.radii[0]..edge).contains(&radius)
    }

    pub fn at(&self, radius: f64, height: f64) -> f64 {
        interpolate_linear(&self.radii, radius, |ring| {
            interpolate_linear(&self.heights, height, |layer| self.values[ring][layer])
        })
    }

    /// The derivative with respect to ln R of a quantity that is given at each radius.
    pub fn compute_log_derivatives(&self, values: &[f64]) -> Vec<f64> {
        let compute_derivative = |index: usize| {
            let (inner, outer) = (index.saturating_sub(1), (index + 1).min(values.len() - 1));
            (values[outer] - values[inner]) / ((outer - inner) as f64 * RADIAL_STEP)
        };
        (0..values.len()).map(compute_derivative).collect()
    }
}

/// Interpolates linearly between the `nodes`, and keeps the first and the last value beyond them.
pub(super) fn interpolate_linear(nodes: &[f64], x: f64, get_value: impl Fn(usize) -> f64) -> f64 {
    let next = nodes.partition_point(|node| *node < x).clamp(1, nodes.len() - 1);
    let fraction = ((x - nodes[next - 1]) / (nodes[next] - nodes[next - 1])).clamp(0.0, 1.0);
    get_value(next - 1) * (1.0 - fraction) + get_value(next) * fraction
}
