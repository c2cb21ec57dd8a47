//! No command loses a user's data, or reads corrupt data as valid.

#[cfg(unix)]
use std::fs;

use predicates::prelude::*;
use predicates::str::contains;

use crate::sandbox::{BINARY, Sandbox, UNITS};

/// A sandbox with `pair.csv`, and with the run directory `run`, which holds five snapshots and a report.
fn create_finished_run() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", BINARY);
    sandbox.run_ok(&format!("run --from pair.csv {UNITS} --until 4Myr --set output.snapshot_interval=1Myr --out run"));
    sandbox
}

fn truncate_file(sandbox: &Sandbox, name: &str) {
    let bytes = sandbox.read(name);
    sandbox.write(name, &bytes[..bytes.len() / 2]);
}

#[test]
fn no_command_replaces_a_file_of_another_kind() {
    let sandbox = create_finished_run();
    for name in ["snapshot.png", "snapshot.gif"] {
        sandbox.write(name, sandbox.read("run/snapshot_0001.hdf5"));
    }
    let (forces, convert) = ("forces pair.csv --softening 1 --out", format!("convert {UNITS} pair.csv"));
    for (command, name, kind) in [
        (forces, "run/snapshot_0001.hdf5", "an HDF5 file"),
        (forces, "run/history.csv", "a run's history"),
        (forces, "run/parameters.toml", "a text file"),
        (&format!("{convert} --format csv"), "run/snapshot_0001.hdf5", "an HDF5 file"),
        (&format!("{convert} --format hdf5"), "run/checkpoint", "a checkpoint"),
        (&format!("{convert} --format gadget"), "run/report.html", "a text file"),
        ("picture run --size 8 --out", "snapshot.png", "an HDF5 file"),
        ("film run --size 8 --out", "snapshot.gif", "an HDF5 file"),
    ] {
        let before = sandbox.read(name);
        sandbox.run_trifid(&format!("{command} {name}")).code(2).stderr(contains(format!("{name} is {kind}")));
        assert!(sandbox.read(name) == before, "{command} {name}");
    }
}

#[cfg(unix)]
#[test]
fn each_command_replaces_its_own_output_and_keeps_the_permissions() {
    use std::os::unix::fs::PermissionsExt;

    let sandbox = create_finished_run();
    let convert = format!("convert {UNITS} pair.csv");
    for (command, name) in [
        ("forces pair.csv --softening 1 --out", "forces.csv"),
        (&convert, "a.csv"),
        (&convert, "a.hdf5"),
        (&convert, "a.gadget"),
        ("picture run --size 8 --out", "a.png"),
        ("film run --size 16 --out", "a.gif"),
        ("film run --size 16 --out", "a.mp4"),
    ] {
        sandbox.run_ok(&format!("{command} {name}"));
        fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(0o600)).unwrap();
        sandbox.run_ok(&format!("{command} {name}"));
        assert_eq!(fs::metadata(sandbox.path(name)).unwrap().permissions().mode() & 0o777, 0o600, "{name}");
    }
    sandbox.run_trifid("forces pair.csv --softening 1 --out /dev/stdout").success().stdout(contains("ax,ay,az"));
}

#[test]
fn a_flipped_bit_in_a_mass_is_a_checksum_error() {
    let sandbox = create_finished_run();
    let mut bytes = sandbox.read("run/snapshot_0001.hdf5");
    let masses = sandbox.read_dataset("run/snapshot_0001.hdf5", "PartType4/Masses");
    let masses = Vec::from_iter(masses.into_iter().flat_map(f64::to_le_bytes));
    let offset = bytes.windows(masses.len()).position(|window| window == masses).unwrap();
    bytes[offset + 6] ^= 1;
    sandbox.write("corrupt.hdf5", bytes);
    for line in ["info corrupt.hdf5", "run --from corrupt.hdf5", "picture corrupt.hdf5 --out a.png"] {
        sandbox.run_trifid(line).code(2).stderr(contains("/PartType4/Masses: checksum mismatch"));
    }
}

#[test]
fn a_report_and_a_film_skip_and_name_a_truncated_snapshot() {
    for index in [0, 2, 4] {
        let (sandbox, name) = (create_finished_run(), format!("snapshot_000{index}.hdf5"));
        truncate_file(&sandbox, &format!("run/{name}"));
        let create_warning_predicate = || contains("warning: skipped").count(1).and(contains(&name));
        sandbox.run_trifid("report run").success().stderr(create_warning_predicate());
        assert!(sandbox.read_text("run/report.html").contains(&format!("Skipped {name}")));
        let expected = Vec::from_iter((0..5).filter(|myr| *myr != index).map(f64::from));
        assert_eq!(sandbox.read_column("run/figures/snapshots.csv", "Time (Myr)"), expected);

        sandbox.run_trifid("film run --size 8 --out a.gif").success().stderr(create_warning_predicate());
        let film = gif::DecodeOptions::new().read_info(std::io::Cursor::new(sandbox.read("a.gif"))).unwrap();
        assert_eq!(film.into_iter().count(), 4);
    }
}

/// A file size limit makes a write fail half-way, as a full disk does.
#[cfg(unix)]
#[test]
fn a_report_that_cannot_be_written_leaves_the_old_one() {
    let sandbox = create_finished_run();
    let read_report = || ["run/report.html", "run/figures/snapshots.csv"].map(|name| sandbox.read(name));
    fs::remove_file(sandbox.path("run/snapshot_0002.hdf5")).unwrap();
    let (report, names) = (read_report(), sandbox.list_files("run"));
    sandbox.run_trifid_after("ulimit -f 16", "report run").code(1).stderr(contains("File too large"));
    assert!(read_report() == report && sandbox.list_files("run") == names);
}

#[test]
fn a_name_is_a_title_and_never_a_path() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", BINARY);
    for name in ["../../x", "M51w/gas", "/", &"é".repeat(300)] {
        sandbox.run_ok(&format!("run --from pair.csv {UNITS} --until 0Myr --name {name}"));
    }
    assert_eq!(sandbox.list_files("."), ["pair.csv", "runs"]);
    assert_eq!(sandbox.list_files("runs"), ["M51w-gas-001", "run-001", "x-001", &format!("{}-001", "é".repeat(100))]);
    assert!(sandbox.read_text("runs/M51w-gas-001/report.html").contains("<h1>M51w/gas</h1>"));
}

#[cfg(unix)]
#[test]
fn the_hint_to_resume_works_when_it_is_pasted_into_a_shell() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", BINARY);
    for directory in ["'my run'", r#""it's \$HOME""#, "-run"] {
        let line = format!("run --from pair.csv {UNITS} --until 3Myr --wall-time 1e-9s --out={directory}");
        let messages = String::from_utf8(sandbox.run_trifid_after(":", &line).get_output().stderr.clone()).unwrap();
        let (_, arguments) = messages.split_once("To go on: trifid ").expect(&messages);
        sandbox.run_trifid_after(":", arguments).success().stdout(contains("Reached 3 Myr"));
    }
}

#[test]
#[ignore = "needs ffprobe, as an independent reader"]
fn an_mp4_declares_its_colour_space_and_level() {
    let sandbox = create_finished_run();
    for (options, level) in [("--size 72", 30), ("--size 720 --height 480 --fps 50", 31)] {
        sandbox.run_ok(&format!("film run --out a.mp4 {options}"));
        let mut ffprobe = std::process::Command::new("ffprobe");
        let output = ffprobe.args(["-v", "warning", "-show_streams"]).arg(sandbox.path("a.mp4")).output().unwrap();
        let properties = String::from_utf8(output.stdout).unwrap();
        let level = format!("level={level}");
        for expected in
            ["color_range=tv", "color_space=bt709", "color_primaries=bt709", "color_transfer=iec61966-2-1", &level]
        {
            assert!(properties.lines().any(|line| line == expected), "{expected} is not in {properties}");
        }
    }
}
