//! Invalid input is rejected with its cause, and has another `ErrorKind` than a failed computation.

use std::fmt::Debug;
use std::fs;

use tempfile::tempdir;
use trifid::{Error, ErrorKind, Options, Run, RunFolder, Snapshot, Study};

use crate::support::create_cluster_run;

#[track_caller]
fn assert_rejected(result: Result<impl Debug, Error>, expected_message: &str) {
    let error = result.unwrap_err();
    assert!(error.kind() == ErrorKind::BadInput && error.to_string().contains(expected_message), "{error}");
}

#[test]
fn a_rejected_run_leaves_no_directory() {
    let temp_directory = tempdir().unwrap();
    let directory = temp_directory.path().join("a");
    for (key, value, expected_message) in [
        ("output.snapshot_interval", "1 yr", "more than 100000 snapshots"),
        ("initial.model", "galaxy", "beyond the limit"),
    ] {
        let mut run = create_cluster_run(directory.clone());
        run.parameters.set("galaxy.disk_particles", "100000000").unwrap();
        run.parameters.set(key, value).unwrap();
        assert_rejected(trifid::run(run, &Options::default()), expected_message);
    }
    let mut options = Options::default();
    options.threads = Some(0);
    assert_rejected(
        trifid::run(create_cluster_run(directory.clone()), &options),
        "threads: 0 is not between 1 and 1024",
    );
    assert!(!directory.exists());
}

#[test]
fn the_error_names_the_missing_input() {
    let (temp_directory, options) = (tempdir().unwrap(), Options::default());
    assert_rejected(Run::read("milkyway", &options), "milky-way");
    assert_rejected(trifid::resume(&temp_directory, None, &options), "it holds no checkpoint");
    assert_rejected(trifid::report(&temp_directory, &options), "history.csv");
    assert_rejected(trifid::sweep(&Study::new(temp_directory.path().join("absent.toml")), &options), "absent.toml");
    assert_rejected(RunFolder::open(&temp_directory), "is not a run directory");
    assert_rejected(Snapshot::read(temp_directory.path().join("absent.hdf5")), "absent.hdf5");
}

#[test]
fn a_finished_run_is_neither_overwritten_nor_shortened() {
    let (temp_directory, options) = (tempdir().unwrap(), Options::default());
    let directory = trifid::run(create_cluster_run(temp_directory.path().join("a")), &options).unwrap().folder;
    assert_rejected(trifid::run(create_cluster_run(directory.clone()), &options), "is not empty");
    assert_rejected(trifid::resume(&directory, Some("1 Myr"), &options), "already reached 4 Myr");
    assert_rejected(RunFolder::open(&directory).unwrap().history().unwrap().column("time"), "it has time_myr, ");
}

#[test]
fn a_report_that_cannot_be_written_is_a_failure_and_leaves_the_run_intact() {
    let (temp_directory, mut options) = (tempdir().unwrap(), Options::default());
    let mut run = create_cluster_run(temp_directory.path().join("a"));
    run.parameters.set("output.report", "true").unwrap();
    options.wall_time = Some(std::time::Duration::ZERO);
    let directory = trifid::run(run, &options).unwrap().folder;
    fs::write(directory.join("figures"), "a file where the report needs a directory").unwrap();

    let error = trifid::resume(&directory, None, &Options::default()).unwrap_err();
    assert!(error.kind() == ErrorKind::Failed && error.to_string().contains("has no report"), "{error}");
    assert_eq!(RunFolder::open(&directory).unwrap().snapshots().len(), 3);
}
