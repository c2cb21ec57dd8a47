//! Sets up a new run.

use anyhow::Result;
use trifid_core::{Backend, Simulation};
use trifid_formats::parameter_file::{self, ParameterFile};

use super::evolution::Evolution;
use super::history::{self, HistoryText, HistoryWriter};
use super::plan::{self, Run};
use super::{missing_phases, python_physics, scales, unused_parameters};
use crate::distributed::collectives::{propagate_error, run_on_root};
use crate::error::{Classify, Error};
use crate::options::Options;
use crate::run_directory::locked::{self, LockedDirectory};
use crate::{distributed, limits};

/// Builds the initial state, and only then creates the directory, so that invalid input leaves no files.
pub fn start(mut run: Run, options: &Options) -> Result<Evolution, Error> {
    parameter_file::adopt_extensions(&mut run.parameters, &options.extensions).or_bad_input()?;
    if !run.has_warned {
        unused_parameters::warn_of_inactive_extensions(&run.parameters, &options.extensions, &options.messages);
    }
    python_physics::check_absent(&run.parameters).or_bad_input()?;
    let ranks = options.ranks;
    run_on_root(ranks, || locked::check_unused(run.folder.as_deref())).or_bad_input()?;
    propagate_error(ranks, run.check_size(ranks)).or_bad_input()?;
    let backend = plan::choose_common_backend(run.recorded_simd.as_deref(), options).or_bad_input()?;
    options.messages.log(format!("Setting up {} ({})", run.name, distributed::describe_resources(backend, ranks)));
    let simulation = run.create_simulation(ranks, backend).or_bad_input()?;
    scales::log_automatic_scales(&run, &simulation, &options.messages);
    run.parameters = simulation.parameters().clone();
    run.check_end(&simulation).or_bad_input()?;
    limits::check_step_count(simulation.parameters(), simulation.time()).or_bad_input()?;
    missing_phases::warn_of_inactive_processes(&simulation, run.import.is_some(), &options.messages);
    history::check_column_names(&simulation).or_bad_input()?;
    let directory =
        LockedDirectory::create(ranks, run.folder.as_deref(), &run.name, &options.messages).or_bad_input()?;
    begin_output(run, backend, simulation, directory).or_failed()
}

fn begin_output(run: Run, backend: Backend, simulation: Simulation, directory: LockedDirectory) -> Result<Evolution> {
    let input = run.import.map(|import| directory.write_input(&run.parameters, &import)).transpose()?;
    let mut parameter_file = ParameterFile::from(run.parameters);
    (parameter_file.simd, parameter_file.from) = (Some(backend.to_string()), Vec::from_iter(input));
    let (history, start_time) =
        (HistoryWriter { path: directory.history_path(), rows: HistoryText::new(&simulation)? }, simulation.time());
    Ok(Evolution {
        name: run.name,
        parameter_file,
        start_time,
        simulation,
        directory,
        history,
        is_saved: false,
        step_count: 0,
        traffic: Default::default(),
    })
}
