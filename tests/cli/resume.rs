//! Checkpoints, the ways to stop a run, and `trifid resume`.

use std::fs;
use std::process::Child;
use std::thread::sleep;
use std::time::Duration;

use predicates::prelude::*;
use predicates::str::contains;
use trifid_formats::checkpoint;

use crate::sandbox::{BINARY, CLOCK_TOLERANCE, ENDLESS, Sandbox, UNITS, assert_close, wait_until};

/// A tiny galaxy in which every process acts within a few steps.
pub const RUN_TINY_GALAXY: &str = "run milky-way-small --set galaxy.disk_particles=400 --set galaxy.bulge_particles=100 \
    --set galaxy.gas_particles=200 --set resolution.clouds_per_particle=50 --set clouds.inactivity_time=10Myr \
    --set galaxy.gas_radius=8kpc --set halo.kind=live --set halo.particles=300 --set output.report=false --threads 1";

/// Spawns a run that does not end by itself, and waits for its first snapshot.
fn spawn_endless(sandbox: &Sandbox, options: &str) -> Child {
    sandbox.write("pair.csv", BINARY);
    let mut child = sandbox.spawn(&format!("run --from pair.csv {UNITS} {ENDLESS} --out a {options}"));
    wait_until(&mut child, || sandbox.path("a/snapshot_0000.hdf5").exists());
    child
}

/// Checks that the run exited successfully, and that its checkpoint is at its last row.
fn assert_stopped(sandbox: &Sandbox, child: Child, cause: &str) {
    let output = child.wait_with_output().unwrap();
    let messages = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && messages.contains(&format!("{cause}. To go on: trifid resume a")), "{messages}");
    let last_row = sandbox.read_column("a/history.csv", "time_myr").pop().unwrap();
    assert!(last_row > 0.0);
    assert_close(sandbox.read_time_myr("a/checkpoint"), last_row, 1e-12);
}

#[test]
fn a_run_killed_fifty_times_ends_with_the_bits_of_an_uninterrupted_one() {
    let sandbox = Sandbox::new();
    let run = format!(
        "{RUN_TINY_GALAXY} --until 180.5Myr --set output.snapshot_interval=2.7Myr --set output.checkpoint_interval=0s"
    );
    sandbox.run_ok(&format!("{run} --out uninterrupted"));

    let read_history_length = || fs::metadata(sandbox.path("killed/history.csv")).map_or(0, |file| file.len());
    let is_writing = || sandbox.list_files("killed").iter().any(|name| name.ends_with(".partial"));
    let (mut kill_count, mut interrupted_write_count, mut line) = (0, 0, format!("{run} --out killed"));
    let mut delays = (1_u64..).map(|index| Duration::from_micros(index * 2_654_435_761 % 3000));
    while kill_count < 50 {
        let (before, mut child) = (read_history_length(), sandbox.spawn(&line));
        // Every fifth kill falls in the start-up, and every other one is aimed at a write.
        if kill_count % 5 != 4 || before == 0 {
            wait_until(&mut child, || read_history_length() > before);
        }
        sleep(delays.next().unwrap());
        if kill_count % 2 == 0 {
            wait_until(&mut child, is_writing);
        }
        child.kill().unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(!String::from_utf8_lossy(&output.stderr).contains("error"), "{output:?}");
        // A kill that comes too late does not count, and the run starts again.
        if output.status.success() {
            sandbox.assert_same_output("killed", "uninterrupted");
            fs::remove_dir_all(sandbox.path("killed")).unwrap();
            line = format!("{run} --out killed");
            continue;
        }
        (kill_count, interrupted_write_count) = (kill_count + 1, interrupted_write_count + usize::from(is_writing()));
        line = format!("resume killed --threads {}", 1 + kill_count % 2);
    }
    println!("{interrupted_write_count} of {kill_count} kills left a partial file");
    assert!(interrupted_write_count > 0);
    sandbox.run_ok("resume killed");
    sandbox.assert_same_output("killed", "uninterrupted");
    for name in ["collisions", "formation_events", "supernova_energy_erg", "ledger_drag_energy_erg"] {
        assert_ne!(sandbox.read_column("killed/history.csv", name).pop(), Some(0.0), "{name}");
    }
}

#[test]
fn a_finished_run_extends_to_the_bits_of_a_longer_one() {
    let sandbox = Sandbox::new();
    let run = format!("{RUN_TINY_GALAXY} --set output.snapshot_interval=4.5Myr");
    sandbox.run_ok(&format!("{run} --until 12Myr --out long"));
    // The start, the end of a step, the middle of one, and a snapshot in the middle of one.
    for (end, snapshot_count) in [(0.0, 4), (3.0, 5), (2.5, 5), (4.5, 4)] {
        sandbox.run_ok(&format!("{run} --until {end}Myr --out {end}"));
        let last_snapshot = format!("{end}/{}", sandbox.list_files(&end.to_string()).pop().unwrap());
        let (state, history) = (sandbox.read(&last_snapshot), sandbox.read(&format!("{end}/history.csv")));
        sandbox.run_ok(&format!("resume {end}"));
        assert!(sandbox.read(&format!("{end}/history.csv")) == history);

        sandbox.run_ok(&format!("resume {end} --until 12Myr"));
        assert!(sandbox.read(&last_snapshot) == state);
        let last = format!("snapshot_{:04}.hdf5", snapshot_count - 1);
        for (extended, long) in [(&*last, "snapshot_0003.hdf5"), ("history.csv", "history.csv")] {
            assert!(sandbox.read(&format!("{end}/{extended}")) == sandbox.read(&format!("long/{long}")), "{end}");
        }
        assert_eq!(sandbox.read_text(&format!("{end}/parameters.toml")), sandbox.read_text("long/parameters.toml"));
    }
    sandbox.run_trifid("resume long --until 5Myr").code(2).stderr(contains("already reached 12 Myr"));
}

#[test]
fn a_damaged_checkpoint_falls_back_to_the_previous_one() {
    let sandbox = Sandbox::new();
    let run = format!("{RUN_TINY_GALAXY} --until 4Myr --set output.checkpoint_interval=0s");
    sandbox.run_ok(&format!("{run} --out uninterrupted"));
    sandbox.run_ok(&format!("{run} --out a"));
    let intact = sandbox.read("a/checkpoint");
    let mut flipped = intact.clone();
    flipped[intact.len() / 2] ^= 1;
    for (bytes, cause) in [(&flipped[..], "checksum"), (&intact[..intact.len() - 1], "cut short"), (&[], "cut short")] {
        sandbox.write("a/checkpoint", bytes);
        let warning = contains("warning: checkpoint is damaged").and(contains(cause));
        sandbox.run_trifid("resume a").success().stderr(warning.and(contains("at 3 Myr")));
        sandbox.assert_same_output("a", "uninterrupted");
        assert!(sandbox.read("a/checkpoint") == intact);
    }

    sandbox.write("a/checkpoint", &flipped);
    sandbox.write("a/checkpoint.previous", &flipped);
    sandbox.run_trifid("resume a").code(2).stderr(contains("so is checkpoint.previous"));
    sandbox.assert_same_output("a", "uninterrupted");
}

#[test]
fn the_checkpoint_alone_resumes_in_another_directory_and_on_another_back_end() {
    let sandbox = Sandbox::new();
    sandbox.run_ok(&format!("{RUN_TINY_GALAXY} --until 2Myr --simd portable --out a"));
    for directory in ["same", "other"] {
        fs::create_dir(sandbox.path(directory)).unwrap();
        sandbox.write(&format!("{directory}/checkpoint"), sandbox.read("a/checkpoint"));
    }
    sandbox.run_ok("resume a --until 4Myr");
    sandbox.run_ok("resume same --until 4Myr");
    for file in ["history.csv", "parameters.toml", "snapshot_0002.hdf5"] {
        assert!(sandbox.read(&format!("same/{file}")) == sandbox.read(&format!("a/{file}")), "{file}");
    }
    sandbox.run_trifid("resume other --until 4Myr --simd scalar").success().stderr(contains("SIMD: scalar"));
    assert_close(sandbox.read_time_myr("other/snapshot_0002.hdf5"), 4.0, CLOCK_TOLERANCE);
}

#[test]
fn an_edited_parameter_file_is_reported_and_preserved() {
    let sandbox = Sandbox::new();
    sandbox.run_ok(&format!("{RUN_TINY_GALAXY} --until 1Myr --out a"));
    let original = sandbox.read_text("a/parameters.toml");
    let edits = [
        ("seed = 2", "parameters.toml has run.seed = 2"),
        ("sed = 2", "unknown key `run.sed`"),
        ("seed = 1 # a remark", ""),
    ];
    for (number, (line, warning)) in (1..).zip(edits) {
        let (edited, copy) =
            (original.replace("\nseed = 1\n", &format!("\n{line}\n")), format!("superseded-00{number}"));
        sandbox.write("a/parameters.toml", &edited);
        sandbox.run_trifid("resume a").success().stderr(contains(warning).and(contains(&copy)));
        assert_eq!(sandbox.read_text(&format!("a/{copy}/parameters.toml")), edited);
        assert_eq!(sandbox.read_text("a/parameters.toml"), original);
    }
    sandbox.run_trifid("resume a").success().stderr(contains("superseded").not());
}

#[test]
fn a_deleted_or_corrupt_last_snapshot_is_written_again() {
    let sandbox = Sandbox::new();
    // The checkpoint is at the start, at the last snapshot, and before a last step that is cut short.
    for (end, name) in [("0", "snapshot_0000.hdf5"), ("2", "snapshot_0002.hdf5"), ("2.5", "snapshot_0003.hdf5")] {
        sandbox.run_ok(&format!("{RUN_TINY_GALAXY} --set output.snapshot_interval=1Myr --until {end}Myr --out {end}"));
        let path = format!("{end}/{name}");
        let (expected, names) = (sandbox.read(&path), sandbox.list_files(end));
        fs::remove_file(sandbox.path(&path)).unwrap();
        sandbox.run_ok(&format!("resume {end}"));
        assert!(sandbox.read(&path) == expected && sandbox.list_files(end) == names, "{end}");

        sandbox.write(&path, "corrupt");
        sandbox.run_ok(&format!("resume {end}"));
        assert!(sandbox.read(&path) == expected, "{end}");
        assert_eq!(sandbox.read_text(&format!("{end}/superseded-001/{name}")), "corrupt");
    }
    fs::remove_file(sandbox.path("2/snapshot_0001.hdf5")).unwrap();
    sandbox.run_trifid("resume 2").success().stderr(contains("cannot be written again (1 of 3)"));
}

/// Replaces the fingerprint in a checkpoint, as if another CPU or release had written it.
fn set_fingerprint(sandbox: &Sandbox, name: &str, fingerprint: Option<&str>) {
    let ((run, state), mut bytes) = (checkpoint::decode(sandbox.read(name)).unwrap(), Vec::new());
    checkpoint::store(Default::default(), &run, &state, fingerprint.map(String::from), |write| write(&mut bytes))
        .unwrap();
    sandbox.write(name, bytes);
}

#[test]
fn later_snapshots_stay_only_if_the_resumed_run_repeats_their_bits() {
    let sandbox = Sandbox::new();
    let run = format!("{RUN_TINY_GALAXY} --set output.snapshot_interval=1Myr --until 4Myr --simd portable");
    let count_snapshots =
        |directory: &str| sandbox.list_files(directory).iter().filter(|name| name.starts_with("snapshot_")).count();
    for (directory, options) in [("same", ""), ("back-end", "--simd scalar"), ("cpu", ""), ("release", "")] {
        // This is the state after a kill at the end, with the last checkpoint at 1 Myr.
        let path = format!("{directory}/checkpoint");
        sandbox.run_ok(&format!("{run} --wall-time 1e-9s --out {directory}"));
        let early_checkpoint = sandbox.read(&path);
        sandbox.run_ok(&format!("resume {directory}"));
        sandbox.write(&path, early_checkpoint);
        match directory {
            "cpu" => set_fingerprint(&sandbox, &path, Some(&format!("{} portable 0", env!("CARGO_PKG_VERSION")))),
            "release" => set_fingerprint(&sandbox, &path, None),
            _ => {}
        }

        sandbox.run_ok(&format!("resume {directory} --wall-time 1e-9s {options}"));
        assert_eq!(count_snapshots(directory), if directory == "same" { 5 } else { 3 }, "{directory}");
        if directory != "same" {
            assert_eq!(count_snapshots(&format!("{directory}/superseded-001")), 3, "{directory}");
        }
        sandbox.run_trifid(&format!("resume {directory}")).success().stdout(contains("snapshots: 5"));
        assert_eq!(count_snapshots(directory), 5);
    }
}

#[test]
fn a_stop_file_ends_a_run_whose_directory_is_locked() {
    let sandbox = Sandbox::new();
    let child = spawn_endless(&sandbox, "");
    let (resumed, restarted) =
        (sandbox.run_trifid("resume a --wall-time 1s"), sandbox.run_trifid("run plummer --out a"));
    sandbox.write("a/stop", "");
    assert_stopped(&sandbox, child, "the stop file");
    assert!(!sandbox.path("a/stop").exists());
    resumed.code(2).stderr(contains("another run is writing to it"));
    restarted.code(2).stderr(contains("is not empty"));
}

#[test]
fn the_wall_time_limit_ends_a_run_and_each_resumption() {
    let sandbox = Sandbox::new();
    assert_stopped(&sandbox, spawn_endless(&sandbox, "--wall-time 1e-9s"), "the wall-time limit");
    assert_stopped(&sandbox, sandbox.spawn("resume a --wall-time 1e-9s"), "the wall-time limit");
    assert_eq!(sandbox.read_column("a/history.csv", "time_myr").len(), 3, "each call takes one step");
}

/// A limit on the size of a file makes writes fail half-way, as a full disk does.
#[cfg(unix)]
#[test]
fn a_failed_write_leaves_the_earlier_output_intact() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", BINARY);
    let run = format!("run --from pair.csv {UNITS} --until 900Myr --set output.report=false");
    for (directory, interval, failed) in [("a", "1h", "history.csv"), ("b", "0s", "checkpoint")] {
        let run = format!("{run} --set output.checkpoint_interval={interval}");
        let limited = sandbox.run_trifid_after("ulimit -f 128", &format!("{run} --out {directory}"));
        let hint = contains(format!("To go on from it: trifid resume {directory}"));
        limited.code(1).stderr(contains(format!("cannot write {directory}/{failed}: File too large")).and(hint));
        assert!(sandbox.read_text(&format!("{directory}/history.csv")).ends_with('\n'));
        assert!(!sandbox.list_files(directory).iter().any(|name| name.ends_with(".partial")));
        sandbox
            .run_trifid(&format!("resume {directory} --wall-time 1e-9s"))
            .success()
            .stderr(contains("warning").not());
    }
    sandbox.run_ok("resume a");
    sandbox.run_ok(&format!("{run} --set output.checkpoint_interval=1h --out uninterrupted"));
    sandbox.assert_same_output("a", "uninterrupted");
}
