//! The formats in which particles can be written.

use std::path::Path;

use anyhow::{Result, bail};
use clap::ValueEnum;
use trifid_core::{Backend, Parameters, Particles, Simulation};
use trifid_formats::snapshot;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ExportFormat {
    /// A Trifid snapshot
    Hdf5,
    /// Gadget binary, format 1
    Gadget,
    /// A text table
    Csv,
}

impl ExportFormat {
    /// The format for the extension of `path`.
    pub fn from_path(path: &Path) -> Result<Self> {
        Ok(match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "hdf5" | "h5" => Self::Hdf5,
            "gadget" | "gadget2" | "g1" | "dat" | "bin" => Self::Gadget,
            "csv" => Self::Csv,
            _ => {
                bail!("the name {} shows no format; end it in .hdf5, .gadget or .csv, or give --format", path.display())
            }
        })
    }
}

/// Encodes a snapshot of `particles`, and first computes their densities if they have none.
pub fn encode_snapshot(parameters: &Parameters, particles: &Particles, time: f64) -> Result<Vec<u8>> {
    let parameters = &mut parameters.clone();
    parameters.resolve_for(particles);
    if particles.gas.iter().all(|gas| gas.support_radius > 0.0) {
        return snapshot::encode(parameters, particles, time);
    }
    snapshot::encode(parameters, compute_densities(parameters, particles.clone(), time)?.particles(), time)
}

/// Sets up a simulation, which solves for the densities and the smoothing lengths that other programs expect.
pub fn compute_densities(parameters: &Parameters, particles: Particles, time: f64) -> Result<Simulation> {
    let mut without_gravity = parameters.without_extensions();
    without_gravity.set("gravity.enabled", "false")?;
    Ok(Simulation::with_particles(without_gravity, particles, time, Backend::best())?)
}
