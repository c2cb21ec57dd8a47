//! Particles at one time, as a user's program reads them from a file or writes them to one.

use std::path::Path;
use std::{fs, slice};

use anyhow::{Context, Result, anyhow};
use trifid_core::{Parameters, Particles};
use trifid_formats::external::{gadget, table};
use trifid_formats::particle_file::{ParticleFile, iter_rows};
use trifid_formats::snapshot;

use crate::error::{Classify, Error};
use crate::messages::Messages;
use crate::particle_file::export::{self, ExportFormat};
use crate::particle_file::{self, Import, ImportPurpose, Input, InputOptions};
use crate::{atomic_file, limits};

/// Particles at one time, in code units.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Snapshot {
    /// The simulated time.
    pub time: f64,
    /// The particles. Files store no accelerations and potentials, so those are zero.
    pub particles: Particles,
    /// An error is kept as text, so that the particles are usable even if the file has unknown keys.
    parameters: Result<Parameters, String>,
}

/// The information that another code's file may lack.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The units of length, mass and velocity, as in `"kpc,1e10 Msun,km/s"`.
    pub units: Option<String>,
    /// The columns of a text table that has no header row, as in `"m,x,y,z,vx,vy,vz"`.
    pub columns: Option<String>,
    /// The destination of messages about what was assumed or dropped.
    pub messages: Messages,
}

impl Snapshot {
    /// Creates a snapshot of `particles` at `time`. Each `auto` in `parameters` is resolved for these particles.
    pub fn new(mut parameters: Parameters, particles: Particles, time: f64) -> Self {
        parameters.resolve_for(&particles);
        Self { time, particles, parameters: Ok(parameters) }
    }

    /// Reads a Trifid snapshot, without changing its particles.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let read = || {
            limits::check_file_size(fs::metadata(path)?.len())?;
            snapshot::decode(fs::read(path)?)
        };
        let stored = read().with_context(|| format!("cannot read {}", path.display())).or_bad_input()?;
        Ok(Self { time: stored.time, parameters: parse_stored_parameters(&stored, path), particles: stored.particles })
    }

    /// Reads a snapshot, or a Gadget, SWIFT, Arepo, tipsy or text file, as `trifid convert` does.
    ///
    /// The particles get unique IDs, and gas without mass is dropped. Another code's file gets the default
    /// parameters, without the static halo.
    pub fn import(path: impl AsRef<Path>, options: &ImportOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        let units = options.units.as_deref().map(str::parse).transpose().context("units").or_bad_input()?;
        let columns = options.columns.as_deref().map(str::parse).transpose().context("columns").or_bad_input()?;
        let input = Input::read(&InputOptions::new(path, columns.as_ref()), &options.messages).or_bad_input()?;
        let parameters = particle_file::make_import_parameters();
        let Import { particles, time } =
            particle_file::import(slice::from_ref(&input), units, &parameters, ImportPurpose::Conversion)
                .or_bad_input()?;
        Ok(match &input.file {
            ParticleFile::Snapshot(stored) => {
                Self { time, particles, parameters: parse_stored_parameters(stored, path) }
            }
            ParticleFile::External(_) => Self::new(parameters, particles, time),
        })
    }

    /// The parameters of the run that wrote the snapshot. Fails if they have keys that this program does not know.
    pub fn parameters(&self) -> Result<&Parameters, Error> {
        self.parameters.as_ref().map_err(|cause| anyhow!("{cause}")).or_bad_input()
    }

    /// Writes or replaces the file at `path`, in the format of its extension: `.hdf5`, `.gadget` or `.csv`.
    ///
    /// Only HDF5 holds everything. The others keep types, IDs, masses, motions and thermal energies, and
    /// lack a static halo, which `trifid convert` can write as particles.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let bytes = match ExportFormat::from_path(path.as_ref()).or_bad_input()? {
            ExportFormat::Hdf5 => export::encode_snapshot(self.parameters()?, &self.particles, self.time),
            ExportFormat::Gadget => gadget::write(&Vec::from_iter(iter_rows(&self.particles)), self.time),
            ExportFormat::Csv => Ok(table::write(&Vec::from_iter(iter_rows(&self.particles))).into_bytes()),
        };
        atomic_file::write(path.as_ref(), &bytes.or_bad_input()?).or_failed()
    }
}

fn parse_stored_parameters(stored: &snapshot::Snapshot, path: &Path) -> Result<Parameters, String> {
    stored.parameters().map_err(|error| format!("cannot read {}: {error:#}", path.display()))
}
