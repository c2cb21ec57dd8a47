//! Reading a run directory, and reporting on it.

use tempfile::tempdir;
use trifid::particles::Kind;
use trifid::units::{MSUN, MYR};
use trifid::{ImportOptions, Options, PictureOptions, RunFolder, Snapshot};

use crate::support::{create_cluster_run, create_galaxy_run, create_message_log};

#[test]
fn the_snapshots_and_the_history_agree_with_the_outcome() {
    let temp_directory = tempdir().unwrap();
    let run = create_galaxy_run(temp_directory.path().join("a"));
    let (mut parameters, outcome) = (run.parameters.clone(), trifid::run(run, &Options::default()).unwrap());
    parameters.resolve_for_galaxy();
    let directory = RunFolder::open(&outcome.folder).unwrap();
    let snapshots = directory.snapshots().collect::<Result<Vec<_>, _>>().unwrap();
    assert_eq!(Vec::from_iter(snapshots.iter().map(|snapshot| (snapshot.time / MYR).round())), [0.0, 2.0, 4.0]);

    let (last, history) = (&snapshots[2], directory.history().unwrap());
    assert_eq!((last.time, last.parameters().unwrap()), (outcome.time, &parameters));
    assert!(outcome.particle_counts.contains(&(Kind::Clouds, last.particles.clouds.len())));
    assert_eq!(history.column("time_myr").unwrap(), [0.0, 1.0, 2.0, 3.0, 4.0]);
    assert_eq!(history.column("mass_formed_msun").unwrap()[4], outcome.counters.mass_formed / MSUN);
}

#[test]
fn a_report_can_be_written_afterwards() {
    let temp_directory = tempdir().unwrap();
    let outcome = trifid::run(create_cluster_run(temp_directory.path().join("pleiades")), &Options::default()).unwrap();
    assert_eq!(outcome.report, None);
    let page = trifid::report(&outcome.folder, &Options::default()).unwrap();
    assert!(std::fs::read_to_string(page).unwrap().contains("<h1>pleiades</h1>"));
}

#[test]
fn the_progress_line_has_the_digits_of_a_low_star_formation_rate() {
    let (temp_directory, mut options) = (tempdir().unwrap(), Options::default());
    let mut run = create_galaxy_run(temp_directory.path().join("a"));
    run.parameters.set("galaxy.cloud_fraction", "0.002").unwrap();
    run.parameters.set("clouds.inactivity_time", "2 Myr").unwrap();
    run.parameters.set("efficiency.kind", "constant").unwrap();
    run.parameters.set("efficiency.constant", "1e-4").unwrap();
    let lines;
    (options.messages, lines) = create_message_log();
    trifid::run(run, &options).unwrap();
    let lines = lines.lock().unwrap();
    let rate = lines.iter().rev().find_map(|line| line.split_once("SFR ")?.1.strip_suffix(" Msun/yr")).unwrap();
    assert!((1e-9..0.005).contains(&rate.parse::<f64>().unwrap()), "{rate}");
}

#[test]
fn messages_name_the_fields_of_the_library() {
    let temp_directory = tempdir().unwrap();
    let path = temp_directory.path().join("stars.csv");
    std::fs::write(&path, "m,x,y,z\n1,0,0,0\n").unwrap();
    let mut import_options = ImportOptions::default();
    let error = Snapshot::import(&path, &import_options).unwrap_err().to_string();
    assert!(error.contains("`ImportOptions::units = \"1 kpc,") && !error.contains(" --"), "{error}");

    import_options.units = Some("kpc,Msun,km/s".into());
    let mut picture_options = PictureOptions::default();
    picture_options.inclination = 1e3;
    let error = trifid::picture(&Snapshot::import(&path, &import_options).unwrap(), &picture_options).unwrap_err();
    assert!(error.to_string().starts_with("`PictureOptions::inclination`: 1000 "), "{error}");
}
