//! Public accessors of the parameters of the run, the gas, the clouds and the metals.

use super::definition::Parameters;
use crate::particles::{Cloud, Particles};

impl Parameters {
    /// The value of `run.until`.
    pub fn until(&self) -> f64 {
        self.run.until
    }

    /// The value of `run.seed`.
    pub fn seed(&self) -> u64 {
        self.run.seed
    }

    /// The value of `output.snapshot_interval`.
    pub fn snapshot_interval(&self) -> f64 {
        self.output.snapshot_interval
    }

    /// The value of `output.checkpoint_interval`, in code units like any other time.
    pub fn checkpoint_interval(&self) -> f64 {
        self.output.checkpoint_interval
    }

    /// The value of `output.report`.
    pub fn writes_report(&self) -> bool {
        self.output.report
    }

    /// The temperature in kelvin of gas with this thermal energy per unit mass.
    pub fn gas_temperature(&self, internal_energy: f64) -> f64 {
        self.gas.temperature(internal_energy)
    }

    /// The number density of molecules in gas of this mass density.
    pub fn number_density(&self, density: f64) -> f64 {
        self.gas.number_density(density)
    }

    /// The radius of one of the real clouds that `cloud` represents.
    pub fn cloud_radius(&self, cloud: &Cloud) -> f64 {
        self.clouds.compute_radius(cloud.single_mass())
    }

    /// The metallicity of all stars, clouds and gas in solar units, unless `particles` carry their own metals.
    pub fn uniform_metallicity(&self, particles: &Particles) -> Option<f64> {
        (!particles.have_metals()).then_some(self.stars.metallicity)
    }

    /// The value of `run.energy_error_limit`, unless there is no limit.
    pub fn energy_error_limit(&self) -> Option<f64> {
        Some(self.run.energy_error_limit).filter(|limit| *limit > 0.0)
    }

    /// The value of `chemistry.enabled`.
    pub fn has_chemistry(&self) -> bool {
        self.chemistry.enabled
    }
}
