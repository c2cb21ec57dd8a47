//! Sets up a run from the checkpoint of its directory.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use trifid_core::units::MYR;
use trifid_core::{Parameters, Simulation};
use trifid_formats::parameter_file::{self, ParameterFile};

use super::evolution::Evolution;
use super::history::{HistoryText, HistoryWriter};
use super::{plan, unused_parameters};
use crate::distributed::collectives::{compute_and_broadcast, run_on_root};
use crate::distributed::fingerprint;
use crate::error::{Classify, Error};
use crate::messages::Messages;
use crate::numbers::format_rounded;
use crate::options::Options;
use crate::run_directory::locked::{self, LockedDirectory};
use crate::run_directory::superseded::SupersededFiles;
use crate::run_directory::{checkpoints, recovery};
use crate::{distributed, limits, parameter_source};

/// `until` is a new end, as text with a unit.
pub fn restore(directory: &Path, until: Option<&str>, options: &Options) -> Result<Evolution, Error> {
    from_checkpoint(directory, until, options)
        .with_context(|| format!("cannot resume {}", directory.display()))
        .or_bad_input()
}

fn from_checkpoint(path: &Path, until: Option<&str>, options: &Options) -> Result<Evolution> {
    let (ranks, messages) = (options.ranks, &options.messages);
    run_on_root(ranks, || checkpoints::check_exist(path))?;
    let mut directory = LockedDirectory::lock(ranks, path.into(), messages)?;
    let ((mut saved, state), saved_fingerprint) = checkpoints::load_with_fingerprint(ranks, path, messages)?;
    saved.parameter_file.parameters.restore_extensions(&options.extensions)?;
    unused_parameters::warn_of_inactive_extensions(&saved.parameter_file.parameters, &options.extensions, messages);

    let backend = plan::choose_common_backend(saved.parameter_file.simd.as_deref(), options)?;
    let fingerprint = fingerprint::compute_common(ranks, backend);
    let is_reproducible = fingerprint.is_some() && fingerprint == saved_fingerprint;
    let (snapshot_count, snapshot_time) =
        compute_and_broadcast(ranks, || Ok(recovery::find_valid_snapshots(path, &saved, is_reproducible)))?;
    directory.continue_snapshots(snapshot_count, snapshot_time);

    let (time, mut parameter_file) = (saved.time, saved.parameter_file.clone());
    parameter_file.simd = Some(backend.to_string());
    let (parameters, reached_time) = (&mut parameter_file.parameters, time.max(snapshot_time));
    let planned_end = parameters.until();
    if let Some(until) = until {
        parameter_file::set_parameter(parameters, "run.until", until).context("--until")?;
        ensure!(
            parameters.until() >= reached_time.min(planned_end),
            "--until: the run has already reached {} Myr; give the time at its end, not a duration",
            format_rounded(reached_time / MYR)
        );
        plan::check_snapshot_count(parameters, time)?;
    }
    if let Some(limit) = options.energy_error_limit {
        parameters.set("run.energy_error_limit", &limit.to_string())?;
    }
    let is_changed = *parameters != saved.parameter_file.parameters || !is_reproducible;

    let resources = distributed::describe_resources(backend, ranks);
    messages.log(format!("Resuming {} at {} Myr ({resources})", saved.name, format_rounded(time / MYR)));
    if !is_reproducible {
        messages
            .log("The checkpoint is from another release, SIMD back end or CPU type, so the last digits will differ");
    }
    let mut simulation = Simulation::resume_on(ranks, parameters.clone(), state, backend)?;
    if simulation.parameters().until() > planned_end {
        limits::check_step_count(simulation.parameters(), saved.start_time).context("--until")?;
    }
    let history = HistoryWriter { path: directory.history_path(), rows: HistoryText::from_text(saved.history)? };

    // No file changes before this point, so a rejected resume leaves the directory as it was.
    run_on_root(ranks, || {
        let mut superseded = SupersededFiles::new(path);
        preserve_edited_parameters(&directory.parameters_path(), &saved.parameter_file, &mut superseded, messages)?;
        recovery::supersede_snapshots(path, snapshot_count, &mut superseded, messages)
    })?;
    // The steps write only the snapshots that are later than the checkpoint.
    if saved.snapshot_count > snapshot_count && saved.snapshot_time == time {
        directory.write_snapshot(&mut simulation)?;
    }
    Ok(Evolution {
        name: saved.name,
        parameter_file,
        start_time: saved.start_time,
        simulation,
        directory,
        history,
        is_saved: !is_changed,
        step_count: 0,
        traffic: Default::default(),
    })
}

/// A run keeps one set of parameters and rewrites `parameters.toml` from it, so a file that differs is copied first.
fn preserve_edited_parameters(
    path: &Path,
    saved: &ParameterFile,
    superseded: &mut SupersededFiles,
    messages: &Messages,
) -> Result<()> {
    let bytes = parameter_source::read_limited(path);
    if !path.is_file() || bytes.as_ref().is_ok_and(|bytes| *bytes == locked::render_parameters(saved).as_bytes()) {
        return Ok(());
    }
    match bytes.and_then(|bytes| parameter_file::parse(&bytes)) {
        Ok(edited) => warn_of_edits(&edited.parameters, &saved.parameters, messages),
        Err(error) => messages.log(format!(
            "warning: parameters.toml is not valid ({error:#}), and the run goes on with the checkpoint's parameters"
        )),
    }
    messages.log(format!("Kept the previous parameters.toml as {}", superseded.copy_file(path)?.display()));
    Ok(())
}

fn warn_of_edits(edited: &Parameters, saved: &Parameters, messages: &Messages) {
    for saved in saved.entries() {
        if let Some(edited) = edited.get(&saved.key()).ok().filter(|edited| *edited != saved.value) {
            messages.log(format!(
                "warning: parameters.toml has {} = {}, but the run goes on with the checkpoint's {}. To change the end, \
                 use --until, and for run.energy_error_limit, --set; for anything else, `trifid run --from` a snapshot",
                saved.key(),
                edited,
                saved.value
            ));
        }
    }
}
