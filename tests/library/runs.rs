//! Running, stopping and resuming.

use std::process::Command;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};
use std::{env, fs};

use tempfile::tempdir;
use trifid::units::MYR;
use trifid::{Backend, Options, Run, StopCause};

use crate::support::{assert_same_bits, create_cluster_run, create_galaxy_run, create_message_log};

#[test]
fn two_runs_in_one_process_give_the_bits_of_the_command_line_on_any_number_of_threads() {
    let temp_directory = tempdir().unwrap();
    let [first, second] = [1, 2].map(|threads| {
        let ((messages, log), mut options) = (create_message_log(), Options::default());
        (options.threads, options.simd, options.messages) = (Some(threads), Some(Backend::SCALAR), messages);
        let outcome =
            trifid::run(create_galaxy_run(temp_directory.path().join(threads.to_string())), &options).unwrap();
        assert_eq!(log.lock().unwrap()[0], format!("Setting up run (SIMD: scalar, threads: {threads})"));
        outcome
    });
    assert!(first.counters.mass_formed > 0.0 && first.stopped_by.is_none() && first.snapshot_count == 3);
    assert_same_bits(&first.folder, &second.folder);

    let mut command = assert_cmd::cargo::cargo_bin_cmd!("trifid");
    command.current_dir(&temp_directory).args(["run", "1/parameters.toml", "--out", "command-line"]).assert().success();
    assert_same_bits(&first.folder, &temp_directory.path().join("command-line"));
}

#[test]
fn a_stopped_run_resumes_to_the_same_bits() {
    let temp_directory = tempdir().unwrap();
    let options = Options::default();
    let uninterrupted = trifid::run(create_galaxy_run(temp_directory.path().join("uninterrupted")), &options).unwrap();

    let mut short = create_galaxy_run(temp_directory.path().join("resumed"));
    short.parameters.set("run.until", "2 Myr").unwrap();
    options.stop.store(true, Ordering::Relaxed);
    let stopped = trifid::run(short, &options).unwrap();
    assert_eq!((stopped.stopped_by, (stopped.time / MYR).round()), (Some(StopCause::Request), 1.0));

    options.stop.store(false, Ordering::Relaxed);
    let resumed = trifid::resume(&stopped.folder, Some("4 Myr"), &options).unwrap();
    assert_eq!(
        (resumed.stopped_by, resumed.time, resumed.counters),
        (None, uninterrupted.time, uninterrupted.counters)
    );
    // The first snapshot records the earlier end among its parameters.
    for file in ["history.csv", "snapshot_0002.hdf5"] {
        assert!(
            fs::read(uninterrupted.folder.join(file)).unwrap() == fs::read(resumed.folder.join(file)).unwrap(),
            "{file}"
        );
    }
}

#[test]
fn the_wall_time_counts_from_each_call() {
    let temp_directory = tempdir().unwrap();
    let mut options = Options::default();
    options.wall_time = Some(Duration::from_nanos(1));
    let stopped = trifid::run(create_cluster_run(temp_directory.path().join("a")), &options).unwrap();
    assert_eq!(stopped.stopped_by, Some(StopCause::WallTime));

    let call_start = Instant::now();
    let resumed = trifid::resume(&stopped.folder, None, &Options::default()).unwrap();
    assert!(resumed.wall_time <= call_start.elapsed() && resumed.stopped_by.is_none());
    let process_seconds: f64 = resumed.timings.iter().map(|(_, seconds)| seconds).sum();
    assert!(process_seconds > 0.0 && process_seconds < (resumed.wall_time - resumed.setup_time).as_secs_f64());
}

#[test]
fn a_run_from_particles_can_be_repeated_from_its_parameter_file() {
    let (temp_directory, options) = (tempdir().unwrap(), Options::default());
    let parameters = create_cluster_run(temp_directory.path().into()).parameters;
    let particles = trifid::Simulation::new(parameters.clone(), Backend::best()).unwrap().particles().clone();
    let mut run = Run::with_particles(parameters, particles, MYR);
    run.folder = Some(temp_directory.path().join("first"));
    let first = trifid::run(run, &options).unwrap();

    let mut again = Run::read(first.folder.join("parameters.toml"), &options).unwrap();
    again.folder = Some(temp_directory.path().join("again"));
    assert_same_bits(&first.folder, &trifid::run(again, &options).unwrap().folder);
}

/// The test starts itself again, since only a parent sees all that a process prints.
#[test]
fn a_call_prints_nothing_and_installs_no_signal_handler() {
    const CHILD_VARIABLE: &str = "TRIFID_TEST_IS_CHILD";
    if env::var_os(CHILD_VARIABLE).is_some() {
        let mut parameters = create_cluster_run("unused".into()).parameters;
        parameters.set("output.report", "true").unwrap();
        let read_caught_signals = || {
            let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
            // The lowest 16 bits hold SIGINT and SIGTERM. The C library takes higher ones for its threads.
            status.lines().find(|line| line.starts_with("SigCgt")).map(|line| line[line.len() - 4..].to_owned())
        };
        let before = read_caught_signals();
        print!("<");
        trifid::run(parameters, &Options::default()).unwrap();
        print!(">");
        return assert_eq!(read_caught_signals(), before);
    }
    let temp_directory = tempdir().unwrap();
    let mut child = Command::new(env::current_exe().unwrap());
    child.args(["a_call_prints_nothing", "--nocapture"]).env(CHILD_VARIABLE, "1").current_dir(&temp_directory);
    assert_cmd::Command::from(child).assert().success().stdout(predicates::str::contains("<>")).stderr("");
    assert!(temp_directory.path().join("runs/run-001/report.html").is_file());
}
