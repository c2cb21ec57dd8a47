//! Small runs, and helpers that inspect their output.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use trifid::{Messages, Run, RunFolder, scenario};

fn create_run(name: &str, settings: &[(&str, &str)], directory: PathBuf) -> Run {
    let mut run = Run::new(scenario::find(name).unwrap().parameters());
    for (key, value) in [("output.report", "false"), ("output.snapshot_interval", "2 Myr")].iter().chain(settings) {
        run.parameters.set(key, value).unwrap();
    }
    run.folder = Some(directory);
    run
}

/// Fifty stars for 4 Myr.
pub fn create_cluster_run(directory: PathBuf) -> Run {
    create_run("plummer", &[("plummer.particles", "50"), ("run.until", "4 Myr")], directory)
}

/// A galaxy of a thousand particles for 4 Myr, which forms stars from the first step.
pub fn create_galaxy_run(directory: PathBuf) -> Run {
    let settings = [
        ("galaxy.disk_particles", "600"),
        ("galaxy.bulge_particles", "100"),
        ("galaxy.gas_particles", "300"),
        ("star_formation.pressure_rule", "floor"),
        ("run.until", "4 Myr"),
    ];
    create_run("milky-way-small", &settings, directory)
}

/// Returns a `Messages` callback that appends to a log, and that log.
pub fn create_message_log() -> (Messages, Arc<Mutex<Vec<String>>>) {
    let log = Arc::new(Mutex::new(Vec::new()));
    let writer = log.clone();
    (Messages::Callback(Arc::new(move |message| writer.lock().unwrap().push(message.to_owned()))), log)
}

/// Compares the snapshots and the histories of two runs byte for byte.
#[track_caller]
pub fn assert_same_bits(directory: &Path, other_directory: &Path) {
    let read_files = |directory: &Path| {
        let paths = [RunFolder::open(directory).unwrap().snapshot_paths(), &[directory.join("history.csv")]].concat();
        Vec::from_iter(paths.iter().map(|path| fs::read(path).unwrap()))
    };
    assert!(
        read_files(directory) == read_files(other_directory),
        "{} and {} differ",
        directory.display(),
        other_directory.display()
    );
}
