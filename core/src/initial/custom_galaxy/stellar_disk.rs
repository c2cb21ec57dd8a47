//! A stellar disk whose Gaussian velocities obey the Jeans equations (Hernquist 1993).
//!
//! Toomre's Q sets the radial dispersion, the epicycles the azimuthal one, and the thickness the vertical one.

use alloc::format;
use alloc::vec::Vec;
use core::f64::consts::TAU;

use super::components::{Components, ExponentialDisk};
use super::disk_potential::{DiskPotential, interpolate_linear};
use super::parameters::DiskParameters;
use crate::Vec3;
use crate::initial::sampling::{PhasePoint, draw_gaussian};
use crate::math::rng::Rng;
use crate::parameters::error::ParameterError;
use crate::units::G;

/// Particles are drawn from this fraction of the vertical profile, within 5 scale heights.
const SAMPLED_COLUMN: f64 = 0.9999;
/// Above this ratio of the radial dispersion to the circular speed at the half-mass radius, Gaussian velocities are so
/// far from a steady state that this radius would oscillate by over 2%.
const MAX_GAUSSIAN_DISPERSION: f64 = 0.35;
/// The stars of a hotter disk are moved along their orbits by up to this many radians of a circular orbit.
const MIXING_ANGLE: f64 = 20.0;
/// The step of that integration, in radians. Its energy errors are about 0.1%.
const MIXING_STEP: f64 = 0.1;

pub(super) struct StellarDisk<'a> {
    shape: ExponentialDisk,
    potential: &'a DiskPotential,
    /// The velocity moments at each radius of the grid.
    rings: Vec<Ring>,
    squared_speeds: Vec<f64>,
    needs_mixing: bool,
}

struct Ring {
    radial_variance: f64,
    azimuthal_variance: f64,
    mean_speed: f64,
    /// The vertical velocity variance at each height of the grid.
    vertical_variances: Vec<f64>,
}

impl<'a> StellarDisk<'a> {
    pub fn new(
        section: &str,
        disk: &DiskParameters,
        components: &Components,
        potential: &'a DiskPotential,
    ) -> Result<Self, ParameterError> {
        let (shape, radii) = (ExponentialDisk::from_stellar_disk(disk), &potential.radii);
        // The fraction of the mass above each height: 1 - tanh(z / z_0).
        let mass_above =
            Vec::from_iter(potential.heights.iter().map(|z| 2.0 / (1.0 + libm::exp(2.0 * z / disk.scale_height))));
        // The stars move through all heights, and so feel the mean potential of their column.
        let compute_column_mean = |values: &Vec<f64>| -> f64 {
            values
                .windows(2)
                .zip(mass_above.windows(2))
                .map(|(pair, mass)| 0.5 * (pair[0] + pair[1]) * (mass[0] - mass[1]))
                .sum()
        };
        let squared_speeds =
            potential.compute_log_derivatives(&Vec::from_iter(potential.values.iter().map(compute_column_mean)));
        let slopes = potential.compute_log_derivatives(&squared_speeds);
        // (kappa / 2 Omega)^2 lies between a point mass's and a uniform sphere's, but for the ends of the grid.
        let compute_epicycle_ratio =
            |index: usize| (0.5 + 0.25 * slopes[index] / squared_speeds[index]).clamp(0.2, 1.0);
        let compute_radial_variance = |index: usize| {
            let surface_density: f64 = components.stellar_disks().map(|disk| disk.surface_density(radii[index])).sum();
            let squared_frequency =
                4.0 * compute_epicycle_ratio(index) * squared_speeds[index] / (radii[index] * radii[index]);
            libm::pow(disk.toomre_q * 3.36 * G * surface_density, 2.0) / squared_frequency
        };
        let compute_log_pressure =
            |index: usize| libm::log(compute_radial_variance(index)) - radii[index] / disk.scale_length;
        let pressure_slopes =
            potential.compute_log_derivatives(&Vec::from_iter((0..radii.len()).map(compute_log_pressure)));

        let build_ring = |index: usize| {
            let radial_variance = compute_radial_variance(index);
            let mean_square = squared_speeds[index] + radial_variance * (1.0 + pressure_slopes[index]);
            let epicyclic = compute_epicycle_ratio(index) * radial_variance;
            if radii[index] > disk.scale_length && mean_square < epicyclic || mean_square.is_nan() {
                let problem = format!(
                    "at {:.3} kpc the random motions would leave the disk no rotation; lower this value, the disk's mass, \
                     gravity.softening or gravity.dark_softening",
                    radii[index]
                );
                return Err(ParameterError::bad_value(&format!("{section}.toomre_q"), problem));
            }
            Ok(Ring {
                radial_variance,
                azimuthal_variance: epicyclic.min(mean_square.max(0.0)),
                mean_speed: libm::sqrt((mean_square - epicyclic).max(0.0)),
                vertical_variances: compute_vertical_variances(
                    &potential.values[index],
                    &potential.heights,
                    &mass_above,
                    disk.scale_height,
                ),
            })
        };
        let rings = (0..radii.len()).map(build_ring).collect::<Result<_, _>>()?;
        let compute_squared_ratio = |index: usize| compute_radial_variance(index) / squared_speeds[index];
        let needs_mixing =
            libm::sqrt(interpolate_linear(radii, shape.find_enclosing_radius(0.5), compute_squared_ratio))
                > MAX_GAUSSIAN_DISPERSION;
        Ok(Self { shape, potential, rings, squared_speeds, needs_mixing })
    }

    pub fn draw(&self, rng: &mut Rng) -> PhasePoint {
        let (radius, (sin, cos)) = (self.shape.find_enclosing_radius(rng.uniform()), libm::sincos(TAU * rng.uniform()));
        let z = self.shape.scale_height * libm::atanh(SAMPLED_COLUMN * (2.0 * rng.uniform() - 1.0));
        let [radial, peculiar, vertical] = [(); 3].map(|()| draw_gaussian(rng));
        let interpolate = |radius: f64, select: &dyn Fn(&Ring) -> f64| {
            interpolate_linear(&self.potential.radii, radius, |index| select(&self.rings[index]))
        };
        let radial = libm::sqrt(interpolate(radius, &|ring| ring.radial_variance)) * radial;
        let peculiar = libm::sqrt(interpolate(radius, &|ring| ring.azimuthal_variance)) * peculiar;
        let azimuthal = interpolate(radius, &|ring| ring.mean_speed) + peculiar;
        let mut position = Vec3::new(radius * cos, radius * sin, 0.0);
        let mut velocity = Vec3::new(radial * cos - azimuthal * sin, radial * sin + azimuthal * cos, 0.0);
        let mut radius = radius;
        if self.needs_mixing {
            (position, velocity) = self.advance_orbit((position, velocity), MIXING_ANGLE * rng.uniform());
            radius = position.length();
        }
        let vertical_variance = interpolate(radius, &|ring| {
            interpolate_linear(&self.potential.heights, z.abs(), |index| ring.vertical_variances[index])
        });
        (Vec3 { z, ..position }, Vec3 { z: libm::sqrt(vertical_variance) * vertical, ..velocity })
    }

    /// Moves a star in the plane for as long as a circular orbit at its radius takes for `angle`. Stars at random
    /// phases of their orbits are in a steady state (Jeans's theorem).
    fn advance_orbit(&self, (mut position, mut velocity): PhasePoint, angle: f64) -> PhasePoint {
        let radii = &self.potential.radii;
        let compute_squared_frequency = |position: Vec3| {
            let radius = position.length().max(radii[0]);
            interpolate_linear(radii, radius, |index| self.squared_speeds[index]).max(f64::MIN_POSITIVE)
                / (radius * radius)
        };
        let mut squared = compute_squared_frequency(position);
        let mut remaining_time = angle / libm::sqrt(squared);
        while remaining_time > 0.0 {
            let crossing_rate = velocity.length_squared() / (position.length_squared() + radii[0] * radii[0]);
            let dt = remaining_time.min(MIXING_STEP / libm::sqrt(squared.max(crossing_rate)));
            velocity -= position * (0.5 * dt * squared);
            position += velocity * dt;
            squared = compute_squared_frequency(position);
            velocity -= position * (0.5 * dt * squared);
            remaining_time -= dt;
        }
        (position, velocity)
    }
}

/// Solves the vertical Jeans equation: the pressure at each height balances the weight of `mass_above`.
fn compute_vertical_variances(potentials: &[f64], heights: &[f64], mass_above: &[f64], scale_height: f64) -> Vec<f64> {
    let (mut variances, mut pressure) = (alloc::vec![0.0; heights.len()], 0.0);
    for index in (0..heights.len() - 1).rev() {
        let attraction = (potentials[index + 1] - potentials[index]) / (heights[index + 1] - heights[index]);
        pressure += (mass_above[index] - mass_above[index + 1]) * attraction.max(0.0);
        let density = mass_above[index] * (2.0 - mass_above[index]) / scale_height;
        variances[index] = pressure / (density + f64::MIN_POSITIVE);
    }
    variances
}
