//! The defaults that complete a short parameter file, and the handling of a run whose energy error is too large.

use predicates::prelude::*;
use predicates::str::contains;

use crate::sandbox::{Sandbox, assert_close};

const COARSE_SPHERE: &str = "plummer --set plummer.particles=500 --set time_step.accuracy=2 \
                             --set time_step.maximum=20Myr --set output.snapshot_interval=0Myr";

#[test]
fn a_file_that_sets_only_the_seed_gives_the_bits_of_milky_way() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.toml", "[run]\nseed = 4\n");
    sandbox.run_trifid("run mine.toml --until 2Myr --out file").success().stderr(contains("warning").not());
    sandbox.run_ok("run milky-way --seed 4 --until 2Myr --set output.report=true --out scenario");
    for name in ["snapshot_0001.hdf5", "history.csv", "parameters.toml"] {
        assert!(sandbox.read(&format!("file/{name}")) == sandbox.read(&format!("scenario/{name}")), "{name}");
    }
    assert!(!sandbox.read_text("file/report.html").contains(r#"id="inaccuracy""#));
    assert_eq!(sandbox.read_column("file/history.csv", "metallicity_gas_solar"), [1.0; 3]);
}

#[test]
fn a_file_with_the_parts_of_a_galaxy_gives_that_galaxy() {
    let sandbox = Sandbox::new();
    let text = "[disk]\nmass = '5e9 Msun'\nscale_length = '2 kpc'\nparticles = 2000\n\
                [gas_disk]\nmass = '3e9 Msun'\nparticles = 1000\n\
                [dark_halo]\nmass = '3e11 Msun'\n[halo]\nparticles = 4000\n";
    sandbox.write("mine.toml", text);
    let messages =
        contains("base = custom-galaxy").and(contains("Chose gravity.softening")).and(contains("warning").not());
    sandbox.run_trifid("run mine.toml --until 0Myr --set output.report=false --out a").success().stderr(messages);
    assert_close(sandbox.read_column("a/history.csv", "mass_stars_msun")[0], 5e9, 1e-12);
    assert_close(sandbox.read_column("a/history.csv", "mass_gas_msun")[0], 3e9, 1e-12);
    // The halo's smooth cut-off keeps its mass only roughly.
    assert_close(sandbox.read_column("a/history.csv", "mass_dark_matter_msun")[0], 3e11, 0.03);

    let stored = sandbox.read_toml("a/parameters.toml");
    for (section, key) in [("gravity", "softening"), ("gravity", "dark_softening"), ("time_step", "maximum")] {
        assert!(stored[section][key].as_str().unwrap().starts_with(|first: char| first.is_ascii_digit()), "{key}");
    }
    sandbox.run_trifid("run a/parameters.toml --out b").success().stderr(contains("warning").not());
    assert!(sandbox.read("a/snapshot_0000.hdf5") == sandbox.read("b/snapshot_0000.hdf5"));
}

#[test]
fn an_imported_cluster_gets_its_own_scales() {
    let sandbox = Sandbox::new();
    sandbox.run_ok("run plummer --set plummer.radius=1pc --set plummer.mass=1e3Msun --until 0Myr --out a");
    sandbox.run_ok("convert a/snapshot_0000.hdf5 cluster.csv");
    let import = "run --from cluster.csv --units kpc,1e10Msun,km/s --until 0Myr";
    sandbox.run_trifid(&format!("{import} --out b")).success().stderr(contains("Chose gravity.softening = 0.05 pc"));
    sandbox
        .run_trifid(&format!("{import} --set gravity.softening=100pc --out c"))
        .code(2)
        .stderr(contains("would erase"));

    for (text, directory, expected_halo) in [("run.seed = 2", "d", "none"), ("halo.kind = 'static'", "e", "static")] {
        sandbox.write("mine.toml", text);
        sandbox.run_trifid(&format!("{import} mine.toml --out {directory}")).success().stderr(contains("0.05 pc"));
        let stored = sandbox.read_toml(&format!("{directory}/parameters.toml"));
        assert_eq!(stored["halo"]["kind"].as_str(), Some(expected_halo));
    }
}

#[test]
fn a_stored_run_that_changes_its_scheme_gets_that_schemes_neighbours() {
    let sandbox = Sandbox::new();
    sandbox.run_ok("run evrard --set evrard.particles=300 --set output.report=false --until 0Myr --out a");
    sandbox.run_ok("run --from a/snapshot_0000.hdf5 --set gas.scheme=sphenix --out b");
    assert!(sandbox.read_text("b/parameters.toml").contains("\nneighbours = 57\n"));
}

#[test]
fn an_inaccurate_run_warns_and_then_stops_with_a_checkpoint_and_a_report() {
    let sandbox = Sandbox::new();
    let messages = contains("warning: the energy error is").and(contains("run.energy_error_limit is 0.1"));
    sandbox.run_trifid(&format!("run {COARSE_SPHERE} --until 20Gyr --out a")).code(1).stderr(messages);
    let errors = sandbox.read_column("a/history.csv", "energy_error");
    assert_eq!(errors.iter().position(|error| error.abs() > 0.1), Some(errors.len() - 1));
    assert!(sandbox.read_text("a/report.html").contains("The run was stopped"));

    sandbox.run_trifid("resume a").code(1).stderr(contains("run.energy_error_limit"));
    sandbox.run_trifid("resume a --set gravity.theta=0.5").code(2).stderr(contains("gravity.theta"));
    sandbox.run_trifid("resume a --set run.energy_error_limit=0").success().stdout(contains("too large to trust"));
    assert_eq!(sandbox.read_column("a/history.csv", "time_myr").last(), Some(&20_000.0));
    assert!(sandbox.read_text("a/report.html").contains("Its results are in doubt"));
}

#[test]
fn an_error_in_the_last_step_fails_the_run_too() {
    let line = format!("run {COARSE_SPHERE} --set run.energy_error_limit=1e-9 --until 20Myr --out a");
    Sandbox::new().run_trifid(&line).code(1).stderr(contains("run.energy_error_limit"));
}

#[test]
fn a_run_that_had_a_potential_from_python_does_not_continue_without_it() {
    let sandbox = Sandbox::new();
    let line = "run plummer --set plummer.particles=200 --set python.potentials=1 --until 0Myr --out a";
    sandbox.run_trifid(line).code(2).stderr(contains("set python.potentials to 0"));
}
