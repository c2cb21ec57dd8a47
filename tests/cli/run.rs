//! `trifid run`, and the directory that it leaves.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use predicates::prelude::*;
use predicates::str::contains;

use crate::sandbox::{BINARY, CLOCK_TOLERANCE, Sandbox, UNITS, assert_close};

#[test]
fn a_run_writes_its_files_and_prints_the_path_of_the_report() {
    let sandbox = Sandbox::new();
    sandbox
        .run_trifid("run milky-way-small --until 10Myr --set output.snapshot_interval=4Myr --out galaxy")
        .success()
        .stdout(contains("mean SFR").and(contains("Wall time by process")).and(contains("report.html")))
        .stderr(contains("100%  10 of 10 Myr").and(contains("\x1b").not()));

    let snapshots = (0..4).map(|index| format!("snapshot_{index:04}.hdf5"));
    let others =
        [".lock", "checkpoint", "checkpoint.previous", "figures", "history.csv", "parameters.toml", "report.html"]
            .map(String::from);
    assert_eq!(sandbox.list_files("galaxy"), others.into_iter().chain(snapshots.clone()).collect::<Vec<_>>());
    for (snapshot, myr) in snapshots.zip([0.0, 4.0, 8.0, 10.0]) {
        assert_close(sandbox.read_time_myr(&format!("galaxy/{snapshot}")), myr, CLOCK_TOLERANCE);
    }

    let read_history = |name: &str| sandbox.read_column("galaxy/history.csv", name);
    let (times, rates) = (read_history("time_myr"), read_history("sfr_msun_per_yr"));
    assert!(times[0] == 0.0 && times.is_sorted_by(|a, b| a < b));
    assert!(read_history("particle_updates").is_sorted_by(|a, b| a < b));
    let formed: f64 = times.windows(2).zip(&rates[1..]).map(|(ends, rate)| rate * (ends[1] - ends[0]) * 1e6).sum();
    assert!(formed > 0.0);
    assert_close(formed, read_history("mass_formed_msun").pop().unwrap(), 1e-9);
    for (kind, group) in [("gas", 0), ("stars", 4), ("clouds", 5)] {
        let masses = sandbox.read_dataset("galaxy/snapshot_0003.hdf5", &format!("PartType{group}/Masses"));
        assert_close(
            1e10 * masses.iter().sum::<f64>(),
            read_history(&format!("mass_{kind}_msun")).pop().unwrap(),
            1e-12,
        );
    }
}

#[test]
fn the_parameter_file_repeats_the_run_on_any_number_of_threads() {
    let sandbox = Sandbox::new();
    let run = "run milky-way-small --until 3Myr --set output.report=false --simd portable";
    sandbox.run_ok(&format!("{run} --seed 7 --threads 2 --out first"));
    sandbox.run_ok("run first/parameters.toml --threads 1 --out again");
    sandbox.run_ok(&format!("{run} --seed 8 --out other"));

    sandbox.assert_same_output("first", "again");
    assert!(!sandbox.path("again/report.html").exists());
    assert_ne!(sandbox.read_text("first/history.csv"), sandbox.read_text("other/history.csv"));
}

#[test]
fn each_run_gets_a_new_directory_and_none_is_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", BINARY);
    let run = format!("run --from pair.csv {UNITS} --until 1Myr");
    sandbox.run_ok(&run);
    sandbox.run_ok(&run);
    assert_eq!(sandbox.list_files("runs"), ["pair-001", "pair-002"]);

    let before = sandbox.read_text("runs/pair-001/parameters.toml");
    sandbox.run_trifid(&format!("{run} --seed 2 --out runs/pair-001")).code(2).stderr(contains("is not empty"));
    assert_eq!(sandbox.read_text("runs/pair-001/parameters.toml"), before);

    fs::create_dir(sandbox.path("empty")).unwrap();
    sandbox.run_ok(&format!("{run} --out empty"));
}

#[test]
fn with_no_command_the_small_milky_way_starts() {
    let sandbox = Sandbox::new();
    let mut command = Command::new(env!("CARGO_BIN_EXE_trifid"));
    let mut child = command.current_dir(sandbox.path("")).stderr(Stdio::piped()).spawn().unwrap();
    let first_lines: Vec<_> =
        BufReader::new(child.stderr.take().unwrap()).lines().take(3).map(Result::unwrap).collect();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(first_lines[2].starts_with("Running to 1000 Myr into"), "{first_lines:?}");
    assert_eq!(sandbox.list_files("runs"), ["milky-way-small-001"]);
}
