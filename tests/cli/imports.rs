//! Imports of several files into one run, the fields that are kept, and the warnings about missing phases.

use predicates::prelude::*;
use predicates::str::contains;

use crate::sandbox::{Sandbox, UNITS, assert_close};

const START: &str = "--until 0Myr --set output.report=false";

/// Rows `x y z vx vy vz m` on a spiral, each followed by `extra_columns`.
fn format_spiral(count: u32, mass: f64, extra_columns: &str) -> String {
    let format_row = |angle: f64| {
        format!("{} {} {} 0 10 0 {mass} {extra_columns}\n", angle * angle.cos(), angle * angle.sin(), 0.01 * angle)
    };
    (1..=count).map(|index| format_row(0.1 * f64::from(index))).collect()
}

#[test]
fn each_file_has_its_own_type_columns_and_units() {
    let sandbox = Sandbox::new();
    sandbox.write("gas.dat", format_spiral(40, 1.0, "100"));
    sandbox.write("rest.dat", format_spiral(30, 2.0, ""));
    let columns = "--columns x,y,z,vx,vy,vz,m";
    let mut line = format!("run {START} --out a --from gas.dat {columns},u --units kpc,1e5Msun,km/s");
    for (power, kind) in [(6, "dark"), (7, "bulge"), (4, "clouds"), (3, "disk")] {
        line += &format!(" --from rest.dat --type {kind} {columns} --units kpc,1e{power}Msun,km/s");
    }
    sandbox.run_trifid(&line).success().stderr(contains("warning").not());
    for (kind, count, mass) in
        [("gas", 40, 4e6), ("dark_matter", 30, 6e7), ("stars", 60, 6e8 + 6e4), ("clouds", 30, 6e5)]
    {
        assert_eq!(sandbox.read_column("a/history.csv", &format!("count_{kind}")), [f64::from(count)]);
        assert_close(sandbox.read_column("a/history.csv", &format!("mass_{kind}_msun"))[0], mass, 1e-12);
    }
    assert_eq!(sandbox.read_dataset("a/input.hdf5", "PartType4/Component"), [[1.0; 30], [0.0; 30]].concat());
    let timers = sandbox.read_dataset("a/input.hdf5", "PartType5/EventTime");
    assert!(timers.iter().all(|time| *time > 0.0) && timers[0] != timers[1], "the clouds do not all act at once");

    // `--columns` and `--units` apply to all files if they are given once, at any position.
    sandbox.run_ok(&format!("run {columns} --from rest.dat --type gas {UNITS} --from rest.dat {START} --out b"));
    assert_eq!(
        ["gas", "stars"].map(|kind| sandbox.read_column("b/history.csv", &format!("mass_{kind}_msun"))[0].round()),
        [60.0; 2]
    );
    for (options, expected_message) in [
        ("--type gas --from rest.dat", "--type must follow the --from"),
        ("--from rest.dat --type gas --type dark", "--type is given twice for rest.dat"),
        ("--from a/input.hdf5 --type gas", "is a Trifid snapshot"),
    ] {
        sandbox.run_trifid(&format!("run {options}")).code(2).stderr(contains(expected_message));
    }
}

#[test]
fn units_in_a_header_replace_or_complete_the_option() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "all.csv",
        "m (Msun),x (pc),y (pc),z (pc),vx (m/s),vy (m/s),vz (m/s),u (km2/s2)\n5,2000,0,0,3000,0,0,7\n",
    );
    sandbox.write("some.csv", "m,x (pc),y (pc),z (pc),vx,vy,vz,u (km2/s2)\n5,2000,0,0,3000,0,0,7\n");
    for arguments in ["all.csv out.csv", "some.csv out.csv --units Mpc,Msun,m/s"] {
        sandbox.run_ok(&format!("convert {arguments}"));
        for (name, expected) in [("m", 5e-10), ("x", 2.0), ("vx", 3.0), ("u", 7.0)] {
            assert_close(sandbox.read_column("out.csv", name)[0], expected, 1e-13);
        }
    }
}

#[test]
fn the_units_option_does_not_override_the_units_that_another_file_states() {
    let sandbox = Sandbox::new();
    sandbox.write("halo.csv", "m,x,y,z,vx,vy,vz,part_type\n1,7,0,0,0,0,0,1\n");
    sandbox.write("stars.csv", "m_msun,x_pc,y_pc,z_pc,vx_kms,vy_kms,vz_kms\n1,2000,0,0,0,0,0\n");
    sandbox.run_ok(&format!("convert halo.csv halo.hdf5 {UNITS}"));
    // Without the group `Trifid`, the file counts as another code's.
    let file = hdf5_pure::File::open_rw(sandbox.path("halo.hdf5")).unwrap();
    file.root().delete("Trifid").and_then(|()| file.commit()).and_then(|()| file.close()).unwrap();
    sandbox.run_ok(&format!("run --from stars.csv --from halo.hdf5 --units pc,Msun,km/s {START} --out a"));
    for (number, x) in [(4, 2.0), (1, 7.0)] {
        assert_close(sandbox.read_dataset("a/input.hdf5", &format!("PartType{number}/Coordinates"))[0], x, 1e-14);
    }
}

#[test]
fn stars_keep_their_ages_and_metals_and_the_gas_gets_metals_too() {
    let sandbox = Sandbox::new();
    sandbox
        .write("stars.csv", "m,x,y,z,vx,vy,vz,age [Myr],metallicity\n1,0,0,0,0,0,0,500,0.004\n1,1,0,0,0,0,0,,0.03\n");
    sandbox.write("gas.txt", format!("x y z vx vy vz m u\n{}", format_spiral(40, 1.0, "100")));
    let line = format!("run --from stars.csv --from gas.txt {UNITS} --set chemistry.enabled=true {START} --out a");
    sandbox.run_trifid(&line).success().stderr(contains("1 with their own ages and the others 13 Gyr old"));
    let read = |name| sandbox.read_dataset("a/snapshot_0000.hdf5", name);
    // The unit of time is 977.7922 Myr.
    read("PartType4/FormationTime")
        .iter()
        .zip([500.0, 13_000.0])
        .for_each(|(birth, age)| assert_close(-977.7922 * birth, age, 1e-7));
    read("PartType4/Metallicity")
        .iter()
        .zip([0.004, 0.03])
        .for_each(|(actual, expected)| assert_close(*actual, expected, 1e-15));
    assert_eq!(read("PartType0/Metallicity"), [0.02; 40]);
}

#[test]
fn a_run_warns_of_processes_that_can_never_act() {
    let sandbox = Sandbox::new();
    sandbox.write("some.txt", format!("x y z vx vy vz m\n{}", format_spiral(40, 1e5, "")));
    let run = |options: &str| sandbox.run_trifid(&format!("run {options} {START}")).success();
    let format_import = |kind| format!("--from some.txt --type {kind} {UNITS}");
    run(&format_import("gas")).stderr(
        contains("warning: the run has no clouds").and(contains("star formation")).and(contains("--add clouds")),
    );
    run(&format_import("clouds")).stderr(contains("warning: the run has no diffuse gas").and(contains("--add gas")));
    let small = "milky-way-small --set galaxy.disk_particles=100 --set galaxy.bulge_particles=0";
    run(&format!("{small} --set galaxy.cloud_fraction=0")).stderr(contains("galaxy.cloud_fraction gives it some"));
    let off = "--set star_formation.enabled=false --set drag.enabled=false --set condensation.enabled=false";
    for quiet in [
        format_import("disk"),
        format!("{} {off}", format_import("gas")),
        small.into(),
        "evrard --set evrard.particles=100".into(),
    ] {
        run(&quiet).stderr(contains("warning").not());
    }
}

#[test]
fn coincident_gas_ends_the_run_with_its_last_state() {
    let sandbox = Sandbox::new();
    // Without forces, every particle reaches the origin after 1 Myr.
    let rows = (1..=200).map(|index| {
        let position = [1.0, 2.0, 3.0].map(|axis| 0.1 * (axis * f64::from(index)).sin());
        let motion = [position, position.map(|x| -x / trifid::units::MYR)].concat();
        format!("1e3 1 {}\n", Vec::from_iter(motion.iter().map(f64::to_string)).join(" "))
    });
    sandbox.write("gas.txt", format!("m u x y z vx vy vz\n{}", rows.collect::<String>()));
    let no_forces =
        "--set gravity.enabled=false --set gas.hydrodynamics=false --set time_step.maximum=1Myr --until 3Myr";
    let create_message_predicate = || contains("200 gas particles").and(contains("gas.minimum_support=100pc"));
    let run = sandbox.run_trifid(&format!("run --from gas.txt {UNITS} {no_forces} --out a"));
    run.code(1).stderr(create_message_predicate().and(contains("The last good state, at 1 Myr")));
    sandbox.run_trifid("run --from a/snapshot_0001.hdf5").code(2).stderr(create_message_predicate());
    sandbox.run_ok("run --from a/snapshot_0001.hdf5 --set gas.minimum_support=100pc --set gas.hydrodynamics=true");
}

#[cfg(unix)]
#[test]
fn a_pipe_is_read_like_a_file() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "m,x,y,z\n2,1,0,0\n");
    sandbox.run_ok("convert a.csv a.gadget");
    sandbox
        .run_trifid_after("mkfifo pipe; cat a.gadget > pipe & :", "info pipe")
        .success()
        .stdout(contains("2.0000000e0"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_would_exceed_the_memory_is_rejected_before_decompression() {
    use hdf5_pure::{AttrValue, FileBuilder};

    const COUNT: u64 = 10_000_000;
    let mut file = FileBuilder::new();
    let (mut header, mut halo) = (file.create_group("Header"), file.create_group("PartType1"));
    header.set_attr("NumPart_ThisFile", AttrValue::U64Array(vec![0, COUNT]));
    header.set_attr("MassTable", AttrValue::F64Array(vec![0.0, 1.0]));
    let zeros = halo.create_dataset("Coordinates").with_u8_data(&vec![0; 3 * COUNT as usize]).with_shape(&[COUNT, 3]);
    zeros.with_chunks(&[COUNT / 10, 3]).with_deflate(1_u8.try_into().unwrap());
    [header, halo].into_iter().for_each(|group| file.add_group(group.finish()));
    let sandbox = Sandbox::new();
    sandbox.write("small.hdf5", file.finish().unwrap());
    let result = sandbox.run_trifid_after("ulimit -v 1000000", "info small.hdf5");
    result.code(2).stderr(contains("reading 10,000,000 particles needs about"));
}

#[test]
fn swifts_background_dark_matter_and_sinks_do_not_become_stars() {
    use hdf5_pure::AttrValue::{F64Array, I64Array};

    let mut file = hdf5_pure::FileBuilder::new();
    let (mut header, mut units) = (file.create_group("Header"), file.create_group("Units"));
    header.set_attr("NumPart_ThisFile", I64Array(vec![0, 0, 1, 1, 1, 0, 0]));
    header.set_attr("MassTable", F64Array(vec![1.0; 7]));
    for (name, size) in [("length in cgs (U_L)", 3e21), ("mass in cgs (U_M)", 2e43), ("time in cgs (U_t)", 3e16)] {
        units.set_attr(&format!("Unit {name}"), F64Array(vec![size]));
    }
    [header, units].into_iter().for_each(|group| file.add_group(group.finish()));
    for number in 2..=4 {
        let mut group = file.create_group(&format!("PartType{number}"));
        group.create_dataset("Coordinates").with_f64_data(&[f64::from(number); 3]).with_shape(&[1, 3]);
        group.create_dataset("StellarFormationTime").with_f64_data(&[-1.0]);
        file.add_group(group.finish());
    }
    let sandbox = Sandbox::new();
    sandbox.write("swift.hdf5", file.finish().unwrap());
    let messages = contains("SWIFT's background dark matter").and(contains("SWIFT's sink")).and(contains("13 Gyr old"));
    sandbox.run_trifid("convert swift.hdf5 own.hdf5").success().stderr(messages);
    assert_eq!(["PartType1", "PartType4"].map(|group| sandbox.read_sorted_ids("own.hdf5", group).len()), [2, 1]);
    sandbox.run_ok("convert swift.hdf5 table.csv");
    assert_eq!(sandbox.read_column("table.csv", "part_type"), [1.0, 5.0, 4.0]);
}
