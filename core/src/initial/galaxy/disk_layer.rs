//! The disk's vertical profile, which follows from the galaxy's potential (Kuijken & Dubinski 1995), and drawing
//! positions from it.

use core::f64::consts::{PI, TAU};

use super::disk::{Disk, ln_cosh};
use super::potential::Potential;
use crate::Vec3;
use crate::initial::sampling::sample_by_rejection;
use crate::math::rng::Rng;

/// The density is zero above this many scale heights.
const MAX_HEIGHT: f64 = 30.0;

impl Disk {
    /// The density at height `z` over that in the plane.
    pub fn vertical_profile(&self, potential: &Potential, radius: f64, z: f64) -> f64 {
        if z.abs() > MAX_HEIGHT * self.scale_height {
            return 0.0;
        }
        let midplane_potential = potential.at(radius, 0.0);
        let rise = (potential.at(radius, z) - midplane_potential)
            / (potential.at(radius, 3.0 * self.scale_height) - midplane_potential);
        libm::exp(-2.0 * ln_cosh(3.0) * rise.max(0.0))
    }

    /// The density in `potential` or, as long as none is known, with a sech^2 profile.
    pub fn density(&self, potential: Option<&Potential>, radius: f64, z: f64) -> f64 {
        if radius >= self.outer_radius() {
            return 0.0;
        }
        let sech_squared = || libm::exp(-2.0 * ln_cosh(z / self.scale_height));
        let profile = potential.map_or_else(sech_squared, |potential| self.vertical_profile(potential, radius, z));
        self.midplane_density(radius) * profile
    }

    /// Proposes from the uncut exponential disk with a Lorentzian profile 2 z_d wide, which lies above the true one.
    pub fn draw_position(&self, potential: &Potential, rng: &mut Rng) -> Option<Vec3> {
        let (radius, z) = sample_by_rejection(|| {
            let radius = -self.scale_length * libm::log(rng.uniform() * rng.uniform());
            let widths = libm::tan(PI * (rng.uniform() - 0.5));
            let (z, threshold) = (2.0 * self.scale_height * widths, rng.uniform() / (1.0 + widths * widths));
            let accepted =
                radius < self.edge() && threshold < self.cutoff(radius) * self.vertical_profile(potential, radius, z);
            accepted.then_some((radius, z))
        })?;
        let (sin, cos) = libm::sincos(TAU * rng.uniform());
        Some(Vec3::new(radius * cos, radius * sin, z))
    }
}
