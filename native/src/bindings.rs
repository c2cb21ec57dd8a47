//! The interface that the Python package needs beyond the public library. Any release may change this module.

use std::path::PathBuf;

use anyhow::Context;
pub use trifid_formats::external::Row;
use trifid_formats::{parameter_file, snapshot as stored};

pub use crate::caller::Caller;
pub use crate::cli::main_in_interpreter;
use crate::error::{Classify, Error};
use crate::messages::Messages;
use crate::particle_file::InputOptions;
pub use crate::report::metrics::fit_schmidt_law;
pub use crate::run::RunInMemory;
use crate::run::{Request, Run};
use crate::snapshot::Snapshot;
pub use crate::threads::{run_for_particle_count, run_in_thread_pool};

/// The source of a run's initial particles.
pub enum Particles {
    /// The initial model, or the files that the parameter file names.
    FromParameters,
    /// A snapshot or another code's file, with any `--units` and `--columns`.
    File(PathBuf, Option<String>, Option<String>),
    /// Table rows, in the units of [`RunInMemory::add_particles`].
    Rows(Vec<Row>),
    /// The particles of a snapshot, with its parameters.
    Snapshot(Box<Snapshot>),
}

/// Builds the run that `trifid run SOURCE --set KEY=VALUE ...` would perform.
pub fn plan_run(
    source: Option<PathBuf>,
    particles: Particles,
    settings: &[(String, String)],
    messages: &Messages,
) -> Result<Run, Error> {
    let assignments = settings.iter().map(|(key, value)| format!("{key}={value}")).collect();
    let mut request = Request { source, settings: assignments, messages: messages.clone(), ..Request::default() };
    match particles {
        Particles::FromParameters => {}
        Particles::File(path, units, columns) => {
            request.units = units.as_deref().map(str::parse).transpose().context("units").or_bad_input()?;
            request.columns = columns.as_deref().map(str::parse).transpose().context("columns").or_bad_input()?;
            request.from.push(InputOptions::new(path, None));
        }
        Particles::Rows(rows) => return Run::from_request_and_rows(&request, Some(rows)).or_bad_input(),
        Particles::Snapshot(snapshot) => {
            let mut parameters = snapshot.parameters()?.clone();
            parameter_file::set_parameters(&mut parameters, settings).or_bad_input()?;
            // The round trip drops the time-step state, which a file lacks too, so that both runs are bitwise
            // identical.
            let stored =
                stored::encode(snapshot.parameters()?, &snapshot.particles, snapshot.time).and_then(stored::decode);
            return Ok(Run::with_particles(parameters, stored.or_bad_input()?.particles, snapshot.time));
        }
    }
    Run::from_request(&request).or_bad_input()
}
