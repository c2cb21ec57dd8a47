//! `trifid run --from`.

use std::fs;

use predicates::prelude::*;
use predicates::str::contains;

use crate::sandbox::{BINARY, CLOCK_TOLERANCE, Sandbox, UNITS, assert_close};

/// A cube of gas particles, in kpc, Msun and km/s.
fn create_gas_table() -> String {
    let rows = (0..64).map(|id| format!("{id} 1e6 {} {} {} 0 0 0 100\n", id % 4, id / 4 % 4, id / 16));
    format!("id m x y z vx vy vz u\n{}", rows.collect::<String>())
}

#[test]
fn a_binary_in_other_units_completes_a_quarter_orbit() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.txt", "2 0.0\n9 2 2.5D0 0 0 0 1 0\n9 2 -2.5D0 0 0 0 -1 0\n");
    sandbox
        .run_trifid(
            "run --from pair.txt --columns _,m,x,y,z,vx,vy,vz --units 2kpc,5e9Msun,46.373km/s --until 165.6Myr --out a",
        )
        .success()
        .stderr(contains("2 particles, 2.0000e10 Msun").and(contains("13 Gyr old")).and(contains("halo.kind=static")));
    // With a halo, or a wrong unit, the star would be kiloparsecs from here.
    let position = sandbox.read_dataset("a/snapshot_0002.hdf5", "PartType4/Coordinates");
    assert!(position[0].abs() < 0.1 && (position[1].abs() - 5.0).abs() < 0.1, "{position:?}");
}

#[test]
fn tables_join_with_unique_ids_and_the_directory_alone_repeats_the_run() {
    let sandbox = Sandbox::new();
    sandbox.write("gas.txt", create_gas_table());
    sandbox.write("pair.csv", BINARY);
    sandbox.run_ok(&format!("run --from gas.txt --from pair.csv --from pair.csv {UNITS} --until 2Myr --out first"));
    assert_eq!(sandbox.read_sorted_ids("first/snapshot_0000.hdf5", "PartType0"), Vec::from_iter(0..64));
    assert_eq!(sandbox.read_sorted_ids("first/snapshot_0000.hdf5", "PartType4"), [64, 65, 66, 67]);
    assert_eq!(sandbox.read_dataset("first/snapshot_0000.hdf5", "PartType0/InternalEnergy"), [100.0; 64]);

    fs::remove_file(sandbox.path("gas.txt")).unwrap();
    fs::rename(sandbox.path("first"), sandbox.path("moved")).unwrap();
    sandbox.run_ok("run moved/parameters.toml --out again");
    assert!(sandbox.read("moved/snapshot_0001.hdf5") == sandbox.read("again/snapshot_0001.hdf5"));
}

#[test]
fn a_snapshot_continues_from_its_time_with_its_parameters() {
    let sandbox = Sandbox::new();
    sandbox.run_ok("run milky-way-small --until 3Myr --seed 5 --set output.report=false --out first");
    sandbox.run_trifid("run --from first/snapshot_0001.hdf5").code(2).stderr(contains("give a later end with --until"));
    sandbox.run_ok("run --from first/snapshot_0001.hdf5 --until 5Myr --out next");

    assert!(sandbox.read_text("next/parameters.toml").contains("\nseed = 5\n"));
    assert_close(sandbox.read_time_myr("next/snapshot_0001.hdf5"), 5.0, CLOCK_TOLERANCE);
    for name in ["time_myr", "mass_stars_msun", "mass_clouds_msun", "mass_gas_msun", "energy_kinetic_erg"] {
        let end = sandbox.read_column("first/history.csv", name).pop().unwrap();
        assert_close(sandbox.read_column("next/history.csv", name)[0], end, 1e-12);
    }

    let both = "run --from first/snapshot_0000.hdf5 --from first/snapshot_0001.hdf5 --until 5Myr";
    sandbox.run_trifid(both).code(2).stderr(contains("snapshots of different times"));
}

#[test]
fn a_scenario_supplies_the_parameters_and_the_files_the_particles() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", BINARY);
    sandbox.run_ok(&format!("run milky-way-stars --from pair.csv {UNITS} --until 1Myr --out a"));
    let stored = sandbox.read_toml("a/parameters.toml");
    assert_eq!(stored["halo"]["kind"].as_str(), Some("static"));
    assert_eq!(sandbox.read_column("a/history.csv", "count_stars")[0], 2.0);
}

#[test]
fn a_failure_names_the_particle_and_leaves_the_last_good_state() {
    let sandbox = Sandbox::new();
    // A speed at which the star soon leaves the range of the force kernels.
    sandbox.write("fast.csv", format!("{BINARY}1,0,0,9,9e13,0,0\n"));
    sandbox
        .run_trifid(&format!("run --from fast.csv {UNITS} --until 2Gyr --out a"))
        .code(1)
        .stderr(contains("star particle").and(contains("The last good state")));
    let last = format!("a/{}", sandbox.list_files("a").pop().unwrap());
    assert!(sandbox.read_dataset(&last, "PartType4/Coordinates").iter().all(|x| x.is_finite()));
    assert_close(sandbox.read_time_myr(&last), sandbox.read_column("a/history.csv", "time_myr").pop().unwrap(), 1e-12);
}
