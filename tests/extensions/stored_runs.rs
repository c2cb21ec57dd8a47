//! The files of a run with an extension, in programs with and without that extension.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use trifid::particles::Kind;
use trifid::process::{Column, Process, Proposals, Sites, Step};
use trifid::simulation::SetupError;
use trifid::units::MSUN;
use trifid::{Backend, Extensions, Options, Run, RunFolder, Simulation, Snapshot, Study, scenario};

use crate::support::*;

trifid::section! {
    /// Stars lose a random part of their mass.
    struct MassLoss in "mass_loss" {
        /// The maximum fraction that a star loses in a step.
        fraction: f64 = number(0.01, 0.0..=1.0),
    }
}

const LOST: Column = Column::total("mass_lost_msun", MSUN, "Mass lost so far");

impl Process for MassLoss {
    const COLUMNS: &'static [Column] = &[LOST];

    fn sites(&mut self, _: &Step) -> Sites {
        Sites::Each(Kind::Stars)
    }

    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        let body = step.star(index).body;
        let mass = self.fraction * step.rng(body.id).uniform() * body.mass;
        proposals.expel((Kind::Stars, index), mass);
        proposals.state_inflow(-mass, body.metals);
        proposals.state_energy(-mass * (0.5 * body.velocity.length_squared() + body.potential));
        proposals.count(&LOST, mass);
    }
}

fn make_mass_loss_options() -> Options {
    let mut options = Options::default();
    options.extensions = Extensions::new().process::<MassLoss>();
    options
}

/// Runs a star cluster from a user's parameter file, which does not list the extension. Returns the output directory.
fn run_cluster(temp_directory: &Path, myr: u32) -> PathBuf {
    let path = temp_directory.join(format!("cluster-{myr}.toml"));
    let text =
        "initial.model = 'plummer'\nplummer.particles = 600\ntime_step.maximum = '1 Myr'\noutput.report = false\n";
    fs::write(&path, format!("{text}run.until = '{myr} Myr'\n[mass_loss]\nfraction = 0.02")).unwrap();
    run_into(Run::read(&path, &make_mass_loss_options()).unwrap(), &path.with_extension(""), &make_mass_loss_options())
}

fn run_into(mut run: Run, directory: &Path, options: &Options) -> PathBuf {
    run.folder = Some(directory.into());
    trifid::run(run, options).unwrap().folder
}

fn read_history(directory: &Path) -> String {
    fs::read_to_string(directory.join("history.csv")).unwrap()
}

#[test]
fn an_extension_appears_in_the_history_and_its_run_resumes_and_repeats() {
    let temp_directory = tempfile::tempdir().unwrap();
    let (partial, complete) = (run_cluster(temp_directory.path(), 2), run_cluster(temp_directory.path(), 4));
    let columns = RunFolder::open(&complete).unwrap().history().unwrap();
    let get_last_value = |name| *columns.column(name).unwrap().last().unwrap();
    // Four standard errors of the mean of 2,400 uniform draws.
    assert_close(get_last_value("mass_lost_msun"), 1e10 * (1.0 - 0.99_f64.powi(4)), 4.0 / (3.0 * 2400_f64).sqrt());
    assert_close(get_last_value("ledger_mass_loss_mass_msun"), -get_last_value("mass_lost_msun"), 1e-12);
    assert!(get_last_value("mass_error").abs() < 1e-13);

    trifid::resume(&partial, Some("4 Myr"), &make_mass_loss_options()).unwrap();
    assert!(read_history(&partial) == read_history(&complete));
    let repeated = Run::read(complete.join("parameters.toml"), &make_mass_loss_options()).unwrap();
    assert!(
        read_history(&run_into(repeated, &temp_directory.path().join("again"), &make_mass_loss_options()))
            == read_history(&complete)
    );
}

#[test]
fn a_program_without_the_extension_reads_the_run_but_does_not_continue_it() {
    let (temp_directory, plain) = (tempfile::tempdir().unwrap(), Options::default());
    let directory = run_cluster(temp_directory.path(), 2);
    let checkpoint = fs::read(directory.join("checkpoint")).unwrap();
    let mut repeated = Run::read(directory.join("parameters.toml"), &plain).unwrap();
    repeated.folder = Some(temp_directory.path().join("again"));
    for error in [trifid::resume(&directory, Some("4 Myr"), &plain), trifid::run(repeated, &plain)] {
        assert!(
            error.unwrap_err().to_string().contains("the run has the extension `mass_loss`, which this program lacks")
        );
    }
    assert!(fs::read(directory.join("checkpoint")).unwrap() == checkpoint);
    assert!(fs::read_to_string(trifid::report(&directory, &plain).unwrap()).unwrap().contains("mass loss"));

    // The extension's keys survive a copy by the program that lacks it.
    let copy = temp_directory.path().join("copy.hdf5");
    Snapshot::read(directory.join("snapshot_0001.hdf5")).unwrap().write(&copy).unwrap();
    let mut parameters = Snapshot::read(&copy).unwrap().parameters().unwrap().clone();
    parameters.restore_extensions(&make_mass_loss_options().extensions).unwrap();
    assert_eq!(parameters.section::<MassLoss>().unwrap().fraction, 0.02);
}

#[test]
fn a_galaxy_with_an_extension_gets_its_report_and_its_gas_can_be_written() {
    let temp_directory = tempfile::tempdir().unwrap();
    let mut run = Run::new(scenario::find("milky-way-small").unwrap().parameters());
    for kind in ["disk", "bulge", "gas"] {
        run.parameters.set(&format!("galaxy.{kind}_particles"), "200").unwrap();
    }
    run.parameters.set("run.until", "1 Myr").unwrap();
    let directory = run_into(run, &temp_directory.path().join("galaxy"), &make_mass_loss_options());
    assert!(fs::read_to_string(directory.join("report.html")).unwrap().contains("leaves out the run's extensions"));

    // Gas without densities gets them from a simulation.
    let parameters = Snapshot::read(directory.join("snapshot_0000.hdf5")).unwrap().parameters().unwrap().clone();
    Snapshot::new(parameters, make_rows(50), 0.0).write(temp_directory.path().join("gas.hdf5")).unwrap();
}

#[test]
fn a_checkpoint_itself_names_the_extension() {
    let simulation = start_simulation(make_parameters(&make_mass_loss_options().extensions, &[]), make_rows(3));
    let error = Simulation::resume(make_parameters(&Extensions::new(), &[]), simulation.checkpoint(), Backend::best());
    assert_eq!(error.err(), Some(SetupError::MissingExtension("mass_loss".into())));
}

#[test]
fn a_run_without_an_extension_resumes_without_it() {
    let temp_directory = tempfile::tempdir().unwrap();
    let mut run = Run::new(scenario::find("plummer").unwrap().parameters());
    for (key, value) in [("plummer.particles", "50"), ("run.until", "1 Myr"), ("output.report", "false")] {
        run.parameters.set(key, value).unwrap();
    }
    let directory = run_into(run, &temp_directory.path().join("plain"), &Options::default());
    let (mut options, warned) = (make_mass_loss_options(), Arc::new(AtomicBool::new(false)));
    let flag = warned.clone();
    let record_warning =
        move |message: &str| _ = flag.fetch_or(message.contains("`mass_loss` does not act"), Ordering::Relaxed);
    options.messages = trifid::Messages::Callback(Arc::new(record_warning));
    trifid::resume(&directory, Some("3 Myr"), &options).unwrap();
    assert!(warned.load(Ordering::Relaxed));
    let columns = RunFolder::open(&directory).unwrap().history().unwrap();
    assert_close(*columns.column("mass_total_msun").unwrap().last().unwrap(), 1e10, 1e-12);
}

#[test]
fn a_study_varies_the_keys_of_an_extension() {
    let temp_directory = tempfile::tempdir().unwrap();
    let mut study = Study::new(temp_directory.path().join("study.toml"));
    study.folder = Some(temp_directory.path().join("runs"));
    let common = "base = 'plummer'\nset.plummer.particles = 50\nset.run.until = '1 Myr'\n";
    let format_variant =
        |name, fraction| format!("[[variant]]\nname = '{name}'\nset.mass_loss.fraction = {fraction}\n");
    fs::write(&study.file, [common.into(), format_variant("weak", 0.01), format_variant("strong", 0.03)].concat())
        .unwrap();
    let runs = trifid::sweep(&study, &make_mass_loss_options()).unwrap().runs;
    let read_lost_mass =
        |run: &PathBuf| RunFolder::open(run).unwrap().history().unwrap().column("mass_lost_msun").unwrap()[1];
    assert_close(read_lost_mass(&runs[1]), 3.0 * read_lost_mass(&runs[0]), 1e-12);

    fs::write(&study.file, [common, "[[variant]]\nname = 'weak'"].concat()).unwrap();
    let error = trifid::sweep(&study, &Options::default()).unwrap_err().to_string();
    assert!(error.contains("holds a run with extensions = [\"mass_loss\"], but the study has []"), "{error}");
}
