//! The bulge, a King model (Kuijken & Dubinski 1995). For E < Psi_c,
//!
//! f = rho_b (2 pi sigma_b^2)^(-3/2) exp((Psi_0 - Psi_c)/sigma_b^2) (exp((Psi_c - E)/sigma_b^2) - 1).

use alloc::format;
use core::f64::consts::TAU;

use super::parameters::GalaxyParameters;
use super::spheroid::{LoweredMaxwellian, MAX_DEPTH, Spheroid};
use crate::parameters::error::ParameterError;

pub(super) struct Bulge {
    maxwellian: LoweredMaxwellian,
    amplitude: f64,
    cutoff: f64,
    streaming: f64,
}

impl Bulge {
    pub fn new(galaxy: &GalaxyParameters, central_potential: f64) -> Result<Self, ParameterError> {
        let (variance, cutoff) = (galaxy.bulge_dispersion * galaxy.bulge_dispersion, galaxy.bulge_cutoff_potential);
        // A bulge of no density has no depth either, whatever its other parameters are.
        let cutoff = if galaxy.bulge_density > 0.0 { cutoff } else { central_potential };
        let depth = (cutoff - central_potential) / variance;
        if galaxy.bulge_density > 0.0 && depth <= 0.0 {
            let problem = format!(
                "must lie above `halo.central_potential`, which is {central_potential} km^2/s^2; for a galaxy without a \
                 bulge set `galaxy.bulge_density` to 0"
            );
            return Err(ParameterError::bad_value("galaxy.bulge_cutoff_potential", problem));
        }
        if depth > MAX_DEPTH {
            let min_value = libm::ceil(libm::sqrt((cutoff - central_potential) / MAX_DEPTH));
            let problem =
                format!("must be at least {min_value} km/s for a bulge that reaches `galaxy.bulge_cutoff_potential`");
            return Err(ParameterError::bad_value("galaxy.bulge_dispersion", problem));
        }
        let amplitude = galaxy.bulge_density * libm::pow(TAU * variance, -1.5) * libm::exp(-depth);
        Ok(Self { maxwellian: LoweredMaxwellian { variance }, amplitude, cutoff, streaming: galaxy.bulge_streaming })
    }
}

impl Spheroid for Bulge {
    fn distribution(&self, energy: f64, _: f64) -> f64 {
        self.amplitude * self.maxwellian.at(energy - self.cutoff)
    }

    fn upper_bound(&self, _: f64, psi: f64) -> f64 {
        self.distribution(psi, 0.0)
    }

    fn density(&self, _: f64, psi: f64) -> f64 {
        self.amplitude * self.maxwellian.density_and_pressure(psi - self.cutoff).0
    }

    fn max_speed(&self, psi: f64) -> f64 {
        self.maxwellian.max_speed(psi - self.cutoff)
    }

    fn streaming(&self) -> f64 {
        self.streaming
    }
}
