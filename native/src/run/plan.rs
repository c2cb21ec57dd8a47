//! The description of a new run, and its validation before anything is written.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use trifid_core::comm::Ranks;
use trifid_core::units::MYR;
use trifid_core::{Backend, Parameters, Particles, Simulation};
use trifid_formats::parameter_file::{self, ParameterFile};

use super::coincident_gas::CoincidentGasCheck;
use crate::distributed::{self, collectives};
use crate::numbers::format_rounded;
use crate::options::Options;
use crate::particle_file::Import;

/// A higher snapshot count indicates a wrong unit, and would fill the disk.
const MAX_SNAPSHOTS: f64 = 1e5;

/// What a new run simulates, and where its output goes. [`run`](crate::run()) executes it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The physics, the initial model, the end and the output.
    pub parameters: Parameters,
    /// The title of the report, and the name of a new directory.
    pub name: String,
    /// A new or empty directory for the output; by default, a new one such as `runs/NAME-001`.
    pub folder: Option<PathBuf>,
    /// The imported particles. If this is `None`, the parameters describe the initial model.
    pub(super) import: Option<Import>,
    /// The back end that the parameter file names.
    pub(super) recorded_simd: Option<String>,
    /// Whether the user has been told which of the program's extensions the run lacks.
    pub(super) has_warned: bool,
}

impl Run {
    /// A run of the initial model that the parameters describe.
    pub fn new(parameters: Parameters) -> Self {
        Self { parameters, name: "run".into(), folder: None, import: None, recorded_simd: None, has_warned: false }
    }

    /// A run that starts from the given particles at `time`, which is in code units.
    pub fn with_particles(parameters: Parameters, particles: Particles, time: f64) -> Self {
        Self { import: Some(Import { particles, time }), ..Self::new(parameters) }
    }

    /// Calls `read` on the root rank. The other ranks get the run's parameters, but none of its imported particles.
    pub(crate) fn read_on_root(options: &Options, read: impl FnOnce() -> Result<Self>) -> Result<Self> {
        let encode = |run: &Self| {
            let text = ParameterFile::from(run.parameters.clone()).to_compact_toml();
            (text, run.name.clone(), run.import.as_ref().map(|import| import.time))
        };
        collectives::replicate(options.ranks, read, encode, |(text, name, time)| {
            let mut parameters = parameter_file::parse(text.as_bytes())?.parameters;
            parameters.restore_extensions(&options.extensions)?;
            let import = time.map(|time| Import { particles: Particles::default(), time });
            Ok(Self { name, import, has_warned: true, ..Self::new(parameters) })
        })
    }

    /// Fails if the run would not fit in memory or on the disk.
    pub(super) fn check_size(&self, ranks: Ranks) -> Result<()> {
        let (gas_count, other_count) = match &self.import {
            Some(Import { particles, .. }) => {
                (particles.gas.len() as u64, (particles.len() - particles.gas.len()) as u64)
            }
            None => self.parameters.initial_counts(),
        };
        distributed::check_run_size(ranks, gas_count + other_count, gas_count)?;
        check_snapshot_count(&self.parameters, self.import.as_ref().map_or(0.0, |import| import.time))
    }

    /// The simulation at its start. The core checks here whether the parameters fit each other and the particles.
    pub(super) fn create_simulation(&self, ranks: Ranks, backend: Backend) -> Result<Simulation> {
        let parameters = self.parameters.clone();
        let Some(Import { particles, time }) = &self.import else {
            return Ok(Simulation::new_on(ranks, parameters, backend)?);
        };
        let simulation = Simulation::with_particles_on(ranks, parameters, particles.clone(), *time, backend)?;
        CoincidentGasCheck::new(&self.parameters)?.check(&simulation)?;
        Ok(simulation)
    }

    pub(super) fn check_end(&self, simulation: &Simulation) -> Result<()> {
        let time = simulation.time();
        // `run.until = 0` is valid: such a run writes only the initial state.
        ensure!(
            time == 0.0 || !simulation.has_reached(self.parameters.until()),
            "the snapshot is at {} Myr and run.until is {} Myr; give a later end with --until",
            format_rounded(time / MYR),
            format_rounded(self.parameters.until() / MYR)
        );
        Ok(())
    }
}

impl From<Parameters> for Run {
    fn from(parameters: Parameters) -> Self {
        Self::new(parameters)
    }
}

pub fn check_snapshot_count(parameters: &Parameters, start: f64) -> Result<()> {
    let (until, interval) = (parameters.until(), parameters.snapshot_interval());
    ensure!(
        interval == 0.0 || (until - start) / interval <= MAX_SNAPSHOTS,
        "output.snapshot_interval: it would write more than {MAX_SNAPSHOTS} snapshots; the nearest valid value is {} Myr",
        (until - start) / MAX_SNAPSHOTS / MYR
    );
    Ok(())
}

/// The back end that the caller has chosen, or the one that a parameter file records if this CPU has it, or the best.
pub fn choose_backend(recorded: Option<&str>, options: &Options) -> Backend {
    if let Some(backend) = options.simd {
        return backend;
    }
    recorded.map_or(Ok(Backend::best()), str::parse).unwrap_or_else(|error| {
        options.messages.log(format!("simd: {error}. Using {}, so the last digits will differ", Backend::best()));
        Backend::best()
    })
}

/// Returns the root rank's [`choose_backend`] on every rank. Collective.
pub fn choose_common_backend(recorded: Option<&str>, options: &Options) -> Result<Backend> {
    distributed::broadcast_backend(options.ranks, || choose_backend(recorded, options), &options.messages)
}
