//! The runs that a study file describes, and the progress of each.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use trifid_core::units::MYR;
use trifid_core::{Extensions, Parameters, scenario};
use trifid_formats::parameter_file::{self, ParameterFile};
use trifid_formats::particle_file::{Hdf5Kind, identify_hdf5};
use trifid_formats::study_file::{self, Variant};

use crate::history::History;
use crate::run::is_effective;
use crate::run_directory::{checkpoints, names};
use crate::{atomic_file, limits, parameter_source, report};

/// The name of the comparison page, which is in the same directory as the variants' directories.
pub const COMPARISON_PAGE: &str = "comparison.html";

/// The studies that come with the program.
const BUILT_IN_STUDIES: &[(&str, &str)] =
    &[("paper", include_str!("../../studies/paper.toml")), ("readings", include_str!("../../studies/readings.toml"))];

/// One run of a study.
pub struct Job {
    pub variant: String,
    pub file: ParameterFile,
    pub directory: PathBuf,
}

/// Reads the study at `path`, and returns its jobs by variant. Validates their parameters, and the runs that
/// `output_directory` already holds.
pub fn read(path: &Path, output_directory: &Path, extensions: &Extensions) -> Result<Vec<Job>> {
    let built_in = BUILT_IN_STUDIES.iter().find(|(name, _)| path == Path::new(name) && !path.is_file());
    let bytes =
        built_in.map_or_else(|| parameter_source::read_limited(path), |(_, text)| Ok(text.as_bytes().into()))?;
    let study = study_file::parse(&bytes)?;
    let is_scenario =
        scenario::find(&study.base).is_ok() || !path.with_file_name(&study.base).is_file() && !study.base.contains('.');
    let mut base = parameter_source::read(
        &if is_scenario { study.base.into() } else { path.with_file_name(study.base) },
        extensions,
    )
    .context("base")?;
    // The paths must be absolute, since the jobs' parameter files are in another directory.
    base.from = base.from.iter().map(std::path::absolute).collect::<Result<_, _>>()?;
    let particle_paths = base.from.clone();
    let is_external = particle_paths.iter().map(|path| identify_hdf5(path) != Some(Hdf5Kind::Snapshot));
    parameter_source::drop_implicit_halo(&mut base, is_external)?;
    apply_settings(&mut base, &study.settings).context("set")?;

    let mut jobs = Vec::new();
    for variant in &study.variants {
        let files = create_parameter_files(variant, &base).with_context(|| format!("variant {}", variant.name))?;
        ensure!(
            ![report::TABLE_DIRECTORY, COMPARISON_PAGE].contains(&&*variant.name.to_lowercase()),
            "the name `{}` is taken",
            variant.name
        );
        for file in files {
            let directory =
                output_directory.join(&variant.name).join(format!("{}{}", names::SEED_PREFIX, file.parameters.seed()));
            jobs.push(Job { variant: variant.name.clone(), file, directory });
        }
    }
    jobs.iter().try_for_each(|job| job.check_directory(extensions))?;
    Ok(jobs)
}

fn apply_settings(file: &mut ParameterFile, settings: &[(String, String)]) -> Result<()> {
    parameter_file::set_parameters(&mut file.parameters, settings)
}

fn create_parameter_files(variant: &Variant, base: &ParameterFile) -> Result<Vec<ParameterFile>> {
    let mut file = base.clone();
    apply_settings(&mut file, &variant.settings)?;
    // The comparison is made from the reports.
    file.parameters.set("output.report", "true")?;
    if file.from.is_empty() {
        let (gas_count, other_count) = file.parameters.initial_counts();
        limits::check_run_size(gas_count + other_count, gas_count)?;
    }
    let apply_seed = |seed: &u64| {
        let mut file = file.clone();
        file.parameters.set("run.seed", &seed.to_string())?;
        Ok(file)
    };
    if variant.seeds.is_empty() { Ok(vec![file]) } else { variant.seeds.iter().map(apply_seed).collect() }
}

impl Job {
    /// A run may be extended, but other parameters would mix two experiments.
    fn check_directory(&self, extensions: &Extensions) -> Result<()> {
        let Ok(bytes) = fs::read(self.directory.join(names::PARAMETERS)) else { return Ok(()) };
        let mut stored =
            parameter_file::parse(&bytes).with_context(|| format!("cannot read {}", self.directory.display()))?;
        stored.parameters.restore_extensions(extensions)?;
        let describe_source =
            |file: &ParameterFile| if file.from.is_empty() { "an initial model" } else { "particle files" };
        ensure!(
            stored.from.is_empty() == self.file.from.is_empty(),
            "{} holds a run that started from {}, but the study starts from {}; give --out a new directory",
            self.directory.display(),
            describe_source(&stored),
            describe_source(&self.file)
        );
        let [stored_extensions, expected_extensions] =
            [&stored, &self.file].map(|file| format!("{:?}", Vec::from_iter(file.parameters.extension_names())));
        let extension_difference = (stored_extensions != expected_extensions)
            .then(|| ("extensions".to_owned(), stored_extensions, expected_extensions));
        let is_extended = self.file.parameters.until() > stored.parameters.until();
        let mut expected = self.file.parameters.clone();
        if self.file.from.is_empty() {
            expected.resolve_for_galaxy();
        }
        let both = [&stored.parameters, &expected];
        let is_unused =
            |key: &str| self.file.from.is_empty() && both.iter().all(|parameters| !is_effective(key, parameters));
        for (key, stored, expected) in
            extension_difference.into_iter().chain(list_differences(&stored.parameters, &expected))
        {
            // `run.energy_error_limit` changes no result, and resolving the remaining `auto` values would require the
            // particles.
            let is_same_experiment =
                key == "run.until" && is_extended || key == "run.energy_error_limit" || expected == "auto";
            if !is_same_experiment && !is_unused(&key) {
                bail!(
                    "{} holds a run with {key} = {stored}, but the study has {expected}; rename the variant, or give --out a new directory",
                    self.directory.display()
                );
            }
        }
        Ok(())
    }

    /// Whether the run has started from particle files. Without a checkpoint it restarts, and imports them again.
    pub fn has_stored_input(&self) -> bool {
        checkpoints::exist(&self.directory) && self.directory.join(names::INPUT).exists()
    }

    /// Whether the run has reached its end, and has a report of that time.
    pub fn is_finished(&self) -> bool {
        let has_reached = |myr: f64, digits| myr >= self.file.parameters.until() / MYR * (1.0 - 0.1_f64.powi(digits));
        // The report's tables have six digits. The history's times are multiples of a tick, and ticks are far shorter.
        report::read_reported_time(&self.directory).is_some_and(|myr| has_reached(myr, 5))
            && self.read_history().is_ok_and(|history| has_reached(history.get_first_and_last("time_myr")[1], 6))
    }

    pub fn format_title(&self) -> String {
        names::format_title(&self.directory)
    }

    /// Writes the parameter file that starts the run, beside its directory.
    pub fn write_parameter_file(&self) -> Result<PathBuf> {
        let path = self.directory.with_extension("toml");
        atomic_file::write(&path, self.file.to_compact_toml().as_bytes())?;
        Ok(path)
    }

    pub fn log_path(&self) -> PathBuf {
        self.directory.with_extension("log")
    }

    pub fn open_log(&self) -> Result<File> {
        Ok(File::options().append(true).create(true).open(self.log_path())?)
    }

    pub fn read_history(&self) -> Result<History> {
        History::read(&self.directory.join(names::HISTORY))
    }
}

/// The keys whose values differ, with both values.
pub fn list_differences(
    first: &Parameters,
    second: &Parameters,
) -> impl Iterator<Item = (String, String, String)> + use<> {
    let pairs = first.entries().into_iter().zip(second.entries());
    pairs
        .filter(|(first, second)| first.value != second.value)
        .map(|(first, second)| (first.key(), first.value, second.value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_variant_of_the_built_in_studies_is_valid_and_unique() {
        for (name, _) in BUILT_IN_STUDIES {
            let jobs = read(Path::new(name), Path::new("nowhere"), &Extensions::new()).unwrap();
            for (index, job) in jobs.iter().enumerate() {
                assert!(jobs[..index].iter().all(|earlier| earlier.file != job.file), "{}", job.variant);
            }
            assert!(jobs.len() > 10);
        }
    }
}
