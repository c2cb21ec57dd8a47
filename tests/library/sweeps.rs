//! Studies, whose runs the library executes in the calling process.

use std::fs;

use tempfile::tempdir;
use trifid::{Options, RunFolder, Study};

const STUDY: &str = r#"
base = "plummer"
set = { run.until = "2 Myr", plummer.particles = 50, time_step.maximum = "1 Myr" }

[[variant]]
name = "impossible"
set.stars.nebula_mass_limit = "20 Msun"

[[variant]]
name = "plain"
seeds = [1, 2]
"#;

#[test]
fn a_sweep_continues_past_a_failed_run_and_extends_finished_ones() {
    let temp_directory = tempdir().unwrap();
    let mut study = Study::new(temp_directory.path().join("study.toml"));
    study.folder = Some(temp_directory.path().join("out"));
    fs::write(&study.file, STUDY).unwrap();
    study.share = Some("1/2".parse().unwrap());
    let outcome = trifid::sweep(&study, &Options::default()).unwrap();
    let [(failed, error)] = &outcome.failures[..] else { panic!("{outcome:?}") };
    assert!(*failed == outcome.runs[0] && error.to_string().contains("stars.nebula_mass_limit"), "{error}");
    assert_eq!((outcome.finished, outcome.runs.len()), (1, 3));

    fs::write(&study.file, STUDY.replace("2 Myr", "3 Myr")).unwrap();
    (study.share, study.only) = (Some("1/1".parse().unwrap()), vec!["plain".into()]);
    let outcome = trifid::sweep(&study, &Options::default()).unwrap();
    assert!(outcome.finished == 2 && outcome.failures.is_empty() && outcome.comparison.is_file());
    let history = RunFolder::open(&outcome.runs[2]).unwrap().history().unwrap();
    assert_eq!(history.column("time_myr").unwrap(), [0.0, 1.0, 2.0, 3.0]);
    assert!(
        fs::read_to_string(outcome.runs[2].with_extension("log")).unwrap().contains("Resuming plain, seed 2 at 2 Myr")
    );
}
