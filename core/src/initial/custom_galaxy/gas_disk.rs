//! An isothermal gas disk in hydrostatic balance, whose rotation balances gravity less the pressure's gradient.
//!
//! The density goes as exp(-Phi / c^2) with height. Phi includes the gas's own gravity: that of a thin disk, with the
//! difference between a slab of the true profile and a thin one added at each radius.

use alloc::format;
use alloc::vec::Vec;
use core::f64::consts::{SQRT_2, TAU};

use super::components::ExponentialDisk;
use super::disk_potential::{DiskPotential, interpolate_linear};
use crate::Vec3;
use crate::initial::sampling::{Population, compute_prefix_sums, invert_prefix_sums};
use crate::math::rng::{Purpose, Rng};
use crate::parameters::error::ParameterError;
use crate::particles::Body;
use crate::units::G;

/// Each iteration at least halves the error of the vertical profile.
const ITERATION_COUNT: usize = 20;
/// The golden angle over 2 pi: the step in azimuth that spreads the particles most evenly.
const GOLDEN_ANGLE_FRACTION: f64 = 0.381_966_011_250_105;

pub(super) struct GasDisk {
    shape: ExponentialDisk,
    /// For each radius of the grid, the mass below each height.
    columns: Vec<Vec<f64>>,
    squared_speeds: Vec<f64>,
}

impl GasDisk {
    /// `variance` is the pressure over the density. The `potential` is corrected for the disk's thickness.
    pub fn new(
        shape: ExponentialDisk,
        variance: f64,
        softening: f64,
        potential: &mut DiskPotential,
    ) -> Result<Self, ParameterError> {
        let heights = &potential.heights;
        let compute_slab_potential = |z: f64, layer: f64| TAU * G * libm::hypot(z - layer, softening);
        let compute_correction = |z: f64, layer: f64| {
            0.5 * (compute_slab_potential(z, layer) + compute_slab_potential(z, -layer))
                - compute_slab_potential(z, 0.0)
        };
        let compute_corrections =
            |&z: &f64| Vec::from_iter(heights.windows(2).map(|pair| compute_correction(z, 0.5 * (pair[0] + pair[1]))));
        let corrections = Vec::from_iter(heights.iter().map(compute_corrections));

        let (mut columns, mut log_densities) = (Vec::new(), Vec::new());
        for (&radius, values) in potential.radii.iter().zip(&mut potential.values) {
            let (thin, surface_density) = (values.clone(), shape.surface_density(radius));
            let compute_layer_masses = |values: &[f64]| {
                let compute_density = |pair: &[f64]| libm::exp((values[0] - 0.5 * (pair[0] + pair[1])) / variance);
                Vec::from_iter(
                    values.windows(2).zip(heights.windows(2)).map(|(pair, z)| compute_density(pair) * (z[1] - z[0])),
                )
            };
            for _ in 0..ITERATION_COUNT {
                let layers = compute_layer_masses(values);
                let scale = surface_density / layers.iter().sum::<f64>();
                for ((value, thin), row) in values.iter_mut().zip(&thin).zip(&corrections) {
                    let added: f64 = row.iter().zip(&layers).map(|(correction, mass)| correction * mass).sum();
                    *value = 0.5 * (*value + thin + scale * added);
                }
            }
            let column = compute_prefix_sums(compute_layer_masses(values).into_iter());
            let half_thickness = column[column.len() - 1];
            if radius < 3.0 * shape.scale_length && (half_thickness > shape.scale_length || half_thickness.is_nan()) {
                return Err(make_temperature_error(format!(
                    "at {radius:.2} kpc it would be thicker than its scale length"
                )));
            }
            log_densities.push(libm::log(surface_density / half_thickness));
            columns.push(column);
        }

        // With one temperature, the gas rotates equally fast at all heights.
        let enthalpies = potential.values.iter().zip(log_densities).map(|(values, log)| values[0] + variance * log);
        let squared_speeds = potential.compute_log_derivatives(&Vec::from_iter(enthalpies));
        let is_unbalanced =
            |(radius, squared): &(&f64, &f64)| (1.0..4.0).contains(&(**radius / shape.scale_length)) && **squared < 0.0;
        match potential.radii.iter().zip(&squared_speeds).find(is_unbalanced) {
            Some((radius, _)) => {
                Err(make_temperature_error(format!("at {radius:.2} kpc its pressure gradient would exceed gravity")))
            }
            None => Ok(Self { shape, columns, squared_speeds }),
        }
    }

    /// The positions follow a low-discrepancy sequence, since random positions would give the densities a scatter of
    /// tens of per cent.
    pub fn draw(&self, population: Population, potential: &DiskPotential, seed: u64) -> Vec<Body> {
        let mut rng = Rng::new(seed, population.first_id, 0, Purpose::InitialPhaseSpace);
        let (azimuth_offset, height_offset) = (rng.uniform(), rng.uniform());
        let compute_point = |particle_index: f64| {
            let radius = self.shape.find_enclosing_radius((particle_index + 0.5) / population.count as f64);
            let (sin, cos) = libm::sincos(TAU * ((azimuth_offset + particle_index * GOLDEN_ANGLE_FRACTION) % 1.0));
            let signed_quantile = 2.0 * ((height_offset + particle_index * SQRT_2) % 1.0) - 1.0;
            let z = interpolate_linear(&potential.radii, radius, |index| {
                let (layer, fraction) = invert_prefix_sums(&self.columns[index], signed_quantile.abs());
                potential.heights[layer] * (1.0 - fraction) + potential.heights[layer + 1] * fraction
            });
            let speed =
                libm::sqrt(interpolate_linear(&potential.radii, radius, |index| self.squared_speeds[index]).max(0.0));
            (Vec3::new(radius * cos, radius * sin, z.copysign(signed_quantile)), Vec3::new(-sin, cos, 0.0) * speed)
        };
        population
            .make_centred_bodies(population.local_range().map(|particle_index| compute_point(particle_index as f64)))
    }
}

fn make_temperature_error(cause: alloc::string::String) -> ParameterError {
    let problem =
        format!("the gas is too hot to form a disk in this galaxy: {cause}. Lower this temperature, or add mass");
    ParameterError::bad_value("gas_disk.temperature", problem)
}
