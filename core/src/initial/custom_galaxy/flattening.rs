//! The flattening of a sphere by the disks.
//!
//! With a distribution function of the energy alone, the density and the velocities depend only on the potential. So a
//! point that lies deeper in the potential than the rest of its shell takes those of a shell further in. Each shell
//! keeps its mass. A round bulge would flatten by itself, and expand by 2% as it did so.

use alloc::vec::Vec;
use core::f64::consts::TAU;

use super::disk_potential::DiskPotential;
use super::spheres::LOG_RADIUS_STEP;
use crate::Vec3;
use crate::initial::sampling::{compute_prefix_sums, invert_prefix_sums};
use crate::math::rng::Rng;

/// The number of bands of equal area between the plane and a pole.
const BAND_COUNT: usize = 16;
/// The shift in ln r is found to first order, which is valid up to this value.
const MAX_SHIFT: f64 = 0.5;

pub(super) struct FlattenedShell {
    /// For each band, how many shells further out the mean potential is that of the band.
    shifts: [f64; BAND_COUNT],
    /// The mass between the plane and each band.
    masses: Vec<f64>,
}

impl FlattenedShell {
    /// `density_ratio` is the density of the next shell over that of this one.
    pub fn new(
        radius: f64,
        squared_circular_speed: f64,
        density_ratio: f64,
        potential: Option<&DiskPotential>,
    ) -> Self {
        let potential = potential.filter(|potential| potential.covers(radius));
        let values: [f64; BAND_COUNT] = core::array::from_fn(|band| {
            let sine = (band as f64 + 0.5) / BAND_COUNT as f64;
            potential.map_or(0.0, |potential| potential.at(radius * libm::sqrt(1.0 - sine * sine), radius * sine))
        });
        let (mean, scale) =
            (values.iter().sum::<f64>() / BAND_COUNT as f64, squared_circular_speed.max(f64::MIN_POSITIVE));
        let shifts = values.map(|value| ((value - mean) / scale).clamp(-MAX_SHIFT, MAX_SHIFT) / LOG_RADIUS_STEP);
        Self { shifts, masses: compute_prefix_sums(shifts.iter().map(|shift| libm::pow(density_ratio, *shift))) }
    }

    /// Draws a direction from the centre, and returns it with the shift of its band.
    pub fn draw(&self, rng: &mut Rng) -> (Vec3, f64) {
        let signed_quantile = 2.0 * rng.uniform() - 1.0;
        let (band, fraction) = invert_prefix_sums(&self.masses, signed_quantile.abs());
        let (z, (sin, cos)) = ((band as f64 + fraction) / BAND_COUNT as f64, libm::sincos(TAU * rng.uniform()));
        let sin_theta = libm::sqrt((1.0 - z * z).max(0.0));
        (Vec3::new(sin_theta * cos, sin_theta * sin, z.copysign(signed_quantile)), self.shifts[band])
    }
}
