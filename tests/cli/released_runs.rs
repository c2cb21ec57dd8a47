//! Run directories that release 0.1.0 wrote still resume, report and start new runs.
//!
//! The physics may change from release to release, so these tests compare totals and never bits.

use std::path::Path;

use predicates::prelude::*;
use predicates::str::contains;

use crate::sandbox::{Sandbox, assert_close, assert_values_kept};

/// A directory in `tests/fixtures/release-0.1.0`, whose script `make` says what it holds.
struct Fixture {
    name: &'static str,
    snapshot_myr: f64,
    checkpoint_myr: f64,
    /// The history columns that are running totals, which must keep increasing.
    cumulative_columns: &'static [&'static str],
    figures: &'static [&'static str],
}

const FIXTURES: [Fixture; 3] = [
    Fixture {
        name: "galaxy",
        snapshot_myr: 14.0,
        checkpoint_myr: 16.0,
        cumulative_columns: &[
            "mass_formed_msun",
            "supernova_energy_erg",
            "metals_made_msun",
            "ledger_infall_mass_msun",
        ],
        figures: &["enrichment", "rotation"],
    },
    Fixture {
        name: "encounter",
        snapshot_myr: 12.0,
        checkpoint_myr: 12.0,
        cumulative_columns: &["mass_formed_msun", "particle_updates"],
        figures: &["separation", "dark_matter"],
    },
    Fixture {
        name: "spiral",
        snapshot_myr: 12.0,
        checkpoint_myr: 12.0,
        cumulative_columns: &["mass_formed_msun", "supernova_energy_erg", "metals_made_msun"],
        figures: &["enrichment", "rotation"],
    },
];

impl Fixture {
    /// A sandbox with a copy of the run directory, named `old`.
    fn create_sandbox(&self) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.copy_fixture(&Path::new("release-0.1.0").join(self.name), "old");
        sandbox
    }
}

fn assert_conserves(sandbox: &Sandbox, history: &str) {
    // Mass and metals are only moved, so their errors are rounding. With so few particles and steps of 2 Myr, the
    // release's own energy error reaches 0.003.
    for (name, max_error) in [("mass_error", 1e-12), ("metals_error", 1e-12), ("energy_error", 0.01)] {
        let errors = sandbox.read_column(history, name);
        assert!(errors.iter().all(|error| error.abs() < max_error), "{name}: {errors:?}");
    }
}

#[test]
fn released_runs_resume_and_their_totals_continue() {
    for fixture in FIXTURES {
        let sandbox = fixture.create_sandbox();
        let old_history = sandbox.read_text("old/history.csv");
        let messages = contains(format!("at {} Myr", fixture.checkpoint_myr)).and(contains("warning").not());
        sandbox.run_trifid("resume old --until 30Myr").success().stderr(messages);
        assert!(sandbox.read_text("old/history.csv").starts_with(&old_history));
        assert_close(sandbox.read_time_myr("old/snapshot_0002.hdf5"), 30.0, 1e-9);
        assert_conserves(&sandbox, "old/history.csv");

        let last_old_row = old_history.lines().count() - 2;
        let read_continued_column = |name| sandbox.read_column("old/history.csv", name).split_off(last_old_row);
        for name in fixture.cumulative_columns {
            let values = read_continued_column(name);
            assert!(
                values[0] > 0.0 && values.is_sorted() && values[0] < values[values.len() - 1],
                "{name}: {values:?}"
            );
        }
        // A total that had restarted from zero would lose most of its size in the first new row.
        for name in ["ledger_cooling_energy_erg", "ledger_drag_energy_erg", "ledger_condensation_energy_erg"] {
            let values = read_continued_column(name);
            assert!(values[1] / values[0] > 0.9, "{name}: {values:?}");
        }
    }
}

#[test]
fn released_runs_keep_their_parameters() {
    for fixture in FIXTURES {
        let sandbox = fixture.create_sandbox();
        let old = sandbox.read_toml("old/parameters.toml");
        sandbox.run_ok("run old/parameters.toml --until 0Myr --out again");
        sandbox.run_ok("run --from old/snapshot_0001.hdf5 --until 18Myr --out on");
        sandbox.run_ok("resume old --until 18Myr");
        for directory in ["again", "on", "old"] {
            let new = sandbox.read_toml(&format!("{directory}/parameters.toml"));
            assert_eq!(new["format_version"].as_integer(), Some(2));
            assert_values_kept(&old, &new, &format!("{} in {directory}", fixture.name));
        }
    }
}

#[test]
fn released_runs_get_a_report() {
    for fixture in FIXTURES {
        let sandbox = fixture.create_sandbox();
        sandbox.run_trifid("report old").success().stdout(contains("report.html"));
        let page = sandbox.read_text("old/report.html");
        for figure in fixture.figures.iter().chain(&["stars", "star_formation", "ledger"]) {
            assert!(page.contains(&format!(r#"id="{figure}""#)), "{} has no {figure}", fixture.name);
        }
    }
}

#[test]
fn released_parameters_and_snapshots_start_new_runs_from_the_same_state() {
    for fixture in FIXTURES {
        let sandbox = fixture.create_sandbox();
        for (source, directory, start) in
            [("old/parameters.toml", "again", 0.0), ("--from old/snapshot_0001.hdf5", "on", fixture.snapshot_myr)]
        {
            sandbox.run_ok(&format!("run {source} --until {}Myr --out {directory}", start + 6.0));
            let history = format!("{directory}/history.csv");
            assert_conserves(&sandbox, &history);
            assert_eq!(sandbox.read_column(&history, "time_myr"), [0.0, 2.0, 4.0, 6.0].map(|elapsed| start + elapsed));

            let row = sandbox.read_column("old/history.csv", "time_myr").iter().position(|myr| *myr == start).unwrap();
            // Without chemistry, the release wrote 0.
            let metallicity =
                fixture.cumulative_columns.contains(&"metals_made_msun").then_some("metallicity_gas_solar");
            for name in
                ["mass_total_msun", "mass_clouds_msun", "count_stars", "count_gas"].into_iter().chain(metallicity)
            {
                // The margin covers another machine's rounding in the tables of the initial model.
                assert_close(
                    sandbox.read_column(&history, name)[0],
                    sandbox.read_column("old/history.csv", name)[row],
                    1e-6,
                );
            }
        }
    }
}
