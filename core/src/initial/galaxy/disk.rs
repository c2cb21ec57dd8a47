//! The disk's density (Kuijken & Dubinski 1995): exponential, cut off, and isothermal in the galaxy's potential.
//!
//! rho = rho_0 exp(-R/R_d) T(R) sech^2(3)^u, where T = erfc((R - R_out)/(sqrt(2) dR))/2 and u is the rise of the
//! potential from the plane to z over its rise to 3 z_d.
//!
//! A few multipoles cannot follow so thin a layer. The potential 4 pi G F(r) ln cosh(z/z_d), with F = z_d^2 rho(r, 0)
//! at the spherical radius r, has nearly the same layer as its source. That potential is treated separately, as the
//! disk's "thin part".

use alloc::format;
use core::f64::consts::{LN_2, PI, SQRT_2, TAU};

use super::parameters::GalaxyParameters;
use crate::parameters::error::ParameterError;
use crate::units::G;

/// Limits of what the grid of the Poisson solver resolves: the cut-off radius over the cut-off's width and over z_d.
const MAX_SHARPNESS: f64 = 40.0;
const MAX_THINNESS: f64 = 1000.0;

#[derive(Clone, Copy)]
pub(super) struct Disk {
    density_scale: f64,
    pub scale_length: f64,
    pub scale_height: f64,
    pub cutoff_radius: f64,
    cutoff_width: f64,
}

pub(super) fn ln_cosh(x: f64) -> f64 {
    x.abs() + libm::log1p(libm::exp(-2.0 * x.abs())) - LN_2
}

impl Disk {
    pub fn new(galaxy: &GalaxyParameters) -> Result<Self, ParameterError> {
        let (scale_length, scale_height) = (galaxy.disk_scale_length, galaxy.disk_scale_height);
        let (cutoff_radius, cutoff_width) = (galaxy.disk_cutoff_radius, galaxy.disk_cutoff_width);
        for (key, value, min_value) in [
            ("galaxy.disk_cutoff_radius", cutoff_radius, scale_length),
            ("galaxy.disk_scale_length", scale_length, scale_height),
            ("galaxy.disk_cutoff_width", cutoff_width, cutoff_radius / MAX_SHARPNESS),
            ("galaxy.disk_scale_height", scale_height, cutoff_radius / MAX_THINNESS),
        ] {
            if value < min_value {
                let problem = format!("must be at least {min_value} kpc, given the disk's other dimensions");
                return Err(ParameterError::bad_value(key, problem));
            }
        }
        let density_scale = galaxy.disk_mass / (4.0 * PI * scale_length * scale_length * scale_height);
        Ok(Self { density_scale, scale_length, scale_height, cutoff_radius, cutoff_width })
    }

    /// No particles are drawn beyond this radius.
    pub fn edge(&self) -> f64 {
        self.cutoff_radius + 2.0 * self.cutoff_width
    }

    /// Beyond this radius the cut-off is below 1e-8, and the density is taken as zero.
    pub fn outer_radius(&self) -> f64 {
        self.cutoff_radius + 4.0 * SQRT_2 * self.cutoff_width
    }

    pub fn cutoff(&self, radius: f64) -> f64 {
        0.5 * libm::erfc((radius - self.cutoff_radius) / (SQRT_2 * self.cutoff_width))
    }

    fn uncut_density(&self, radius: f64) -> f64 {
        self.density_scale * libm::exp(-radius / self.scale_length)
    }

    pub fn midplane_density(&self, radius: f64) -> f64 {
        if radius < self.outer_radius() { self.uncut_density(radius) * self.cutoff(radius) } else { 0.0 }
    }

    /// The thin part of the potential; `distance` is the spherical radius.
    pub fn thin_potential(&self, distance: f64, z: f64) -> f64 {
        if z == 0.0 || distance >= self.outer_radius() {
            return 0.0;
        }
        let height = self.scale_height;
        4.0 * PI * G * height * height * self.midplane_density(distance) * ln_cosh(z / height)
    }

    /// The source of the thin part of the potential.
    pub fn thin_density(&self, distance: f64, z: f64) -> f64 {
        if distance == 0.0 || distance >= self.outer_radius() {
            return self.midplane_density(distance);
        }
        let (rate, width) = (1.0 / self.scale_length, self.cutoff_width);
        let offset = (distance - self.cutoff_radius) / width;
        let cutoff = self.cutoff(distance);
        let cutoff_slope = -libm::exp(-0.5 * offset * offset) / (libm::sqrt(TAU) * width);
        // The derivatives of exp(-r/R_d) T(r), without the exponential.
        let slope = cutoff_slope - rate * cutoff;
        let curvature = -cutoff_slope * offset / width - 2.0 * rate * cutoff_slope + rate * rate * cutoff;

        let zeta = z / self.scale_height;
        let (ln_cosh, tanh) = (ln_cosh(zeta), libm::tanh(zeta));
        let radial = curvature * ln_cosh + 2.0 * slope / distance * (zeta * tanh + ln_cosh);
        self.uncut_density(distance) * (radial * self.scale_height * self.scale_height + cutoff * (1.0 - tanh * tanh))
    }
}
