//! Every release opens the files of every earlier format. Never change a fixture: add a directory for each new version.

use std::fs;
use std::path::Path;

use predicates::str::contains;

use crate::sandbox::{Sandbox, assert_close, assert_values_kept};

/// Each fixture directory holds the files of one tiny run with all four kinds of particle, at 4 Myr.
const VERSIONS: &[&str] = &["version-1", "version-2"];

fn create_fixture_sandbox(version: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy_fixture(Path::new(version), "");
    sandbox
}

/// Checks that the parameter file `new_path` has the values of the fixture's `parameters.toml`.
fn assert_same_values(sandbox: &Sandbox, new_path: &str) {
    assert_values_kept(&sandbox.read_toml("parameters.toml"), &sandbox.read_toml(new_path), new_path);
}

#[test]
fn parameter_files_keep_their_meaning() {
    for sandbox in VERSIONS.iter().map(|version| create_fixture_sandbox(version)) {
        sandbox.run_ok("run parameters.toml --until 0Myr --out a");
        assert_same_values(&sandbox, "a/parameters.toml");
    }
}

#[test]
fn snapshots_start_a_run() {
    for sandbox in VERSIONS.iter().map(|version| create_fixture_sandbox(version)) {
        sandbox.run_ok("run --from snapshot.hdf5 --until 5Myr --out a");
        assert_same_values(&sandbox, "a/parameters.toml");
        for name in ["time_myr", "mass_stars_msun", "mass_clouds_msun", "energy_kinetic_erg", "energy_thermal_erg"] {
            // Sums may be taken in another order.
            assert_close(
                sandbox.read_column("a/history.csv", name)[0],
                sandbox.read_column("history.csv", name)[4],
                1e-12,
            );
        }
    }
}

#[test]
fn checkpoints_resume_with_their_history_and_totals() {
    for sandbox in VERSIONS.iter().map(|version| create_fixture_sandbox(version)) {
        fs::create_dir(sandbox.path("a")).unwrap();
        fs::rename(sandbox.path("checkpoint"), sandbox.path("a/checkpoint")).unwrap();
        // A step of a thousand years leaves every total nearly as it was, whatever a release does to the physics.
        sandbox.run_trifid("resume a --until 4.001Myr").success().stderr(contains("at 4 Myr"));
        assert_same_values(&sandbox, "a/parameters.toml");
        assert!(sandbox.read_text("a/history.csv").starts_with(&sandbox.read_text("history.csv")));
        for name in ["mass_formed_msun", "energy_potential_erg", "ledger_cooling_energy_erg", "energy_error"] {
            let column = sandbox.read_column("a/history.csv", name);
            assert!(column[4] != 0.0 && column.len() == 6, "{name}");
            assert_close(column[5], column[4], 0.01);
        }
    }
}
