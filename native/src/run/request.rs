//! Builds a [`Run`] from the user's sources and options, before anything is written.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use trifid_core::comm::Ranks;
use trifid_core::{Extensions, Parameters};
use trifid_formats::external::table::Columns;
use trifid_formats::external::{self, FileUnits, Row};
use trifid_formats::parameter_file;
use trifid_formats::particle_file::ParticleFile;

use super::plan::Run;
use super::{python_physics, unused_parameters};
use crate::error::{Classify, Error};
use crate::messages::Messages;
use crate::options::Options;
use crate::particle_file::{self, Adaptation, Addition, Import, ImportPurpose, Input, InputOptions};
use crate::{distributed, parameter_source};

/// The sources of a run, and the changes to them.
#[derive(Default)]
pub struct Request {
    /// A scenario or a parameter file.
    pub source: Option<PathBuf>,
    /// Particle files, which replace those that the source names.
    pub from: Vec<InputOptions>,
    /// Parameter assignments, each as `KEY=VALUE`.
    pub settings: Vec<String>,
    pub until: Option<String>,
    pub seed: Option<String>,
    pub units: Option<FileUnits>,
    pub columns: Option<Columns>,
    pub adaptation: Adaptation,
    pub messages: Messages,
    pub extensions: Extensions,
    /// The ranks that will execute the run. Reading a request is not collective.
    pub ranks: Ranks,
}

impl Run {
    /// The run of a scenario, such as `milky-way`, or of a parameter file with any particle files that it names.
    pub fn read(source: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        let (source, messages) = (Some(source.as_ref().into()), options.messages.clone());
        Self::from_request(&Request { source, messages, extensions: options.extensions.clone(), ..Request::default() })
            .or_bad_input()
    }

    pub(crate) fn from_request(request: &Request) -> Result<Self> {
        Self::from_request_and_rows(request, None)
    }

    /// Builds the run of `request`. If `rows` is `Some`, the rows replace any particle files.
    pub(crate) fn from_request_and_rows(request: &Request, rows: Option<Vec<Row>>) -> Result<Self> {
        let mut source =
            request.source.as_deref().map(|path| parameter_source::read(path, &request.extensions)).transpose()?;
        let files = match &source {
            Some(source) if request.from.is_empty() => {
                source.from.iter().map(|path| InputOptions::new(path, None)).collect()
            }
            _ => request.from.clone(),
        };
        let inputs = match rows {
            Some(rows) => vec![Input::from_rows(rows, 1, &request.messages)?],
            None => read_particle_files(&files, request)?,
        };

        let name = request
            .source
            .iter()
            .chain(files.iter().map(|file| &file.path))
            .find_map(|path| path.file_stem())
            .unwrap_or_default();
        let recorded_simd = source.as_ref().and_then(|source| source.simd.clone());
        let is_external = inputs.iter().map(|input| matches!(input.file, ParticleFile::External(_)));
        if let Some(source) = &mut source
            && parameter_source::drop_implicit_halo(source, is_external)?
        {
            request.messages.log("Took no static halo, since the parameter file does not set halo.kind");
        }
        let mut parameters = match &source {
            Some(source) => adopt_stored_state(source.parameters.clone(), &inputs)?,
            None => choose_default_parameters(&inputs, request)?,
        };
        parameter_file::adopt_extensions(&mut parameters, &request.extensions)?;
        unused_parameters::warn_of_inactive_extensions(&parameters, &request.extensions, &request.messages);
        let mut chosen_keys = apply_options(&mut parameters, request)?;
        // A file that names its particles is usually a run's `parameters.toml`, which lists the keys that generated
        // them.
        if let Some(source) = source.as_ref().filter(|source| source.from.is_empty()) {
            chosen_keys.retain(|key| !source.provenance.edited_keys.contains(key));
            chosen_keys.extend_from_slice(&source.provenance.edited_keys);
        }
        if let Some(source) = source.as_ref().filter(|source| !source.provenance.assumptions.is_empty()) {
            request.messages.log(format!("The parameter file implies {}", source.provenance.assumptions.join(", ")));
        }
        let additions = (!inputs.is_empty()).then_some(&request.adaptation.add[..]);
        chosen_keys
            .retain(|key| key != "resolution.clouds_per_particle" || !inputs.iter().any(|input| input.holds_clouds));
        unused_parameters::warn_of_unused_keys(&chosen_keys, &parameters, additions, &request.messages);

        check_size(&parameters, &inputs, request)?;
        let import = (!inputs.is_empty()).then(|| import_particles(&inputs, &parameters, request)).transpose()?;
        let name = name.to_string_lossy().into_owned();
        Ok(Self { parameters, name, folder: None, import, recorded_simd, has_warned: true })
    }
}

fn read_particle_files(files: &[InputOptions], request: &Request) -> Result<Vec<Input>> {
    let mut inputs = Vec::<Input>::new();
    for file in files {
        // A set that is named by each of its files still counts once.
        if !inputs.iter().any(|input| input.part_paths.len() > 1 && input.includes(&file.path)) {
            let columns = file.columns.clone().or(request.columns.clone());
            inputs.push(Input::read(&InputOptions { columns, ..file.clone() }, &request.messages)?);
        }
    }
    let describes_files = request.units.is_some() || request.columns.is_some();
    if inputs.is_empty() && (describes_files || request.adaptation.centre || !request.adaptation.add.is_empty()) {
        bail!("--units, --columns, --add and --centre are for a particle file, but no --from names one");
    }
    Ok(inputs)
}

fn import_particles(inputs: &[Input], parameters: &Parameters, request: &Request) -> Result<Import> {
    let mut import = particle_file::import(inputs, request.units, parameters, ImportPurpose::Run)?;
    particle_file::adapt(&mut import, &request.adaptation, parameters, &request.messages)?;
    Ok(import)
}

/// The parameters of particle files that come with no scenario or parameter file.
fn choose_default_parameters(inputs: &[Input], request: &Request) -> Result<Parameters> {
    for input in inputs {
        if let ParticleFile::Snapshot(snapshot) = &input.file {
            input.log_info("took the parameters that it holds");
            return snapshot.parameters().with_context(|| format!("cannot read {}", input.path.display()));
        }
    }
    let has_halo = request.adaptation.add.contains(&Addition::Halo);
    let halo = if has_halo { "its static halo" } else { "no halo (--add halo sets halo.kind=static)" };
    request.messages.log(format!("Took the parameters of milky-way, with {halo}"));
    Ok(particle_file::make_import_parameters())
}

/// Returns the keys that `--set` names.
fn apply_options(parameters: &mut Parameters, request: &Request) -> Result<Vec<String>> {
    if request.adaptation.add.contains(&Addition::Halo) {
        parameters.set("halo.kind", "static")?;
    }
    let mut settings = Vec::new();
    for setting in &request.settings {
        let (key, value) = setting.split_once('=').with_context(|| format!("--set {setting}: expected KEY=VALUE"))?;
        // A value has quotes if the line was copied from a parameter file, or forwarded by a script.
        let (key, value) = (key.trim().to_lowercase(), value.trim().trim_matches(['"', '\'']));
        settings.push((key, value.to_owned()));
    }
    parameter_file::set_parameters(parameters, &settings).context("--set")?;
    for (option, key, value) in [("--until", "run.until", &request.until), ("--seed", "run.seed", &request.seed)] {
        if let Some(value) = value {
            parameter_file::set_parameter(parameters, key, value).context(option)?;
        }
    }
    Ok(settings.into_iter().map(|(key, _)| key).collect())
}

/// A snapshot's particles are in equilibrium with its softening, and with the physics that Python had added.
fn adopt_stored_state(mut parameters: Parameters, inputs: &[Input]) -> Result<Parameters> {
    let mut stored = inputs.iter().filter_map(|input| match &input.file {
        ParticleFile::Snapshot(snapshot) => snapshot.parameters().ok(),
        ParticleFile::External(_) => None,
    });
    if let Some(stored) = stored.next() {
        for key in parameters.automatic_scales().into_iter().chain(python_physics::KEYS) {
            parameters.set(key, &stored.get(key)?)?;
        }
    }
    Ok(parameters)
}

/// Checks the initial particle count against the limits, before any particle is created.
fn check_size(parameters: &Parameters, inputs: &[Input], request: &Request) -> Result<()> {
    let (mut other_count, mut gas_count) = (0, 0);
    for input in inputs {
        for (part_type, (count, _)) in external::compute_totals_by_type(input.file.rows()) {
            *(if part_type == external::part_type::GAS { &mut gas_count } else { &mut other_count }) += count as u64;
        }
    }
    if inputs.is_empty() {
        (gas_count, other_count) = parameters.initial_counts();
    } else if request.adaptation.add.contains(&Addition::Gas) {
        gas_count += parameters.get("galaxy.gas_particles")?.parse::<u64>()?;
    }
    distributed::check_run_size(request.ranks, other_count + gas_count, gas_count)
}
