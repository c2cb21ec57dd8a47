//! `trifid info`, `trifid convert`, sets of files, and the options of an import.

use predicates::prelude::*;
use predicates::str::contains;
use serde_json::json;

use crate::resume::RUN_TINY_GALAXY;
use crate::sandbox::{Sandbox, UNITS, assert_close};

/// One particle of each of Gadget's types, out of order, with the centre of mass at (2, 0, 0).
const MIXED: &str = "part_type,id,m,x,y,z,vx,vy,vz,u
5,10,1,-1,0,0,0,0,0,0
0,11,1,0,0,0,0,3,0,50
1,12,1,1,0,0,0,0,0,0
2,13,1,3,0,0,0,0,0,0
3,14,2,4,0,0,0,0,0,0
4,15,2,2.5,0,0,0,0,0,0
";

/// The Gadget binary of [`MIXED`], with values put at these offsets of its header.
fn create_patched_gadget(sandbox: &Sandbox, patches: &[(usize, &[u8])]) -> Vec<u8> {
    sandbox.write("mixed.csv", MIXED);
    sandbox.run_ok("convert mixed.csv plain.gadget");
    let mut bytes = sandbox.read("plain.gadget");
    patches.iter().for_each(|(offset, value)| bytes[4 + offset..][..value.len()].copy_from_slice(value));
    bytes
}

#[test]
fn info_gives_the_totals_in_the_files_own_units() {
    let sandbox = Sandbox::new();
    sandbox.write("mixed.hdf5", create_patched_gadget(&sandbox, &[]));
    for (file, format) in [("mixed.csv", "text table"), ("mixed.hdf5", "Gadget binary")] {
        let info = sandbox.query_info(file);
        assert_eq!(
            [&info["format"], &info["particles"], &info["total_mass"]],
            [&json!(format), &json!(6), &json!(8.0)]
        );
        assert_eq!([&info["centre_of_mass"], &info["units"]], [&json!([2.0, 0.0, 0.0]), &json!(null)]);
    }
    sandbox.run_trifid("info mixed.csv").success().stdout(contains("total mass      8.0000000e0"));
    sandbox.write("light.csv", "m,x,y,z\n0,1,2,3\n");
    assert_eq!(sandbox.query_info("light.csv")["centre_of_mass"], json!(null));
}

#[test]
fn a_conversion_to_hdf5_applies_the_units_and_sorts_the_kinds() {
    let sandbox = Sandbox::new();
    sandbox.write("mixed.csv", MIXED);
    sandbox.run_trifid("convert mixed.csv a.hdf5").code(2).stderr(contains("needs its units"));
    sandbox.run_trifid("convert mixed.csv a.h5 --units 2kpc,3e10Msun,10km/s").success().stderr(contains("black holes"));
    assert_eq!(
        ["0", "1", "4"].map(|number| sandbox.read_sorted_ids("a.h5", &format!("PartType{number}"))),
        [&[11][..], &[10, 12], &[13, 14, 15]]
    );
    assert_eq!(sandbox.read_dataset("a.h5", "PartType4/Component"), [0.0, 1.0, 0.0]);
    assert_eq!(sandbox.read_dataset("a.h5", "PartType4/Coordinates")[0], 6.0);
    assert_eq!(sandbox.read_dataset("a.h5", "PartType0/Velocities"), [0.0, 30.0, 0.0]);
    assert_eq!(sandbox.read_dataset("a.h5", "PartType0/InternalEnergy"), [5000.0]);
    assert_close(sandbox.read_dataset("a.h5", "PartType0/Masses")[0], 3.0, 1e-15);
    assert!(sandbox.read_dataset("a.h5", "PartType0/SmoothingLength")[0] > 0.0);
}

#[test]
fn a_snapshot_goes_through_csv_with_every_digit_and_through_hdf5_with_every_byte() {
    let sandbox = Sandbox::new();
    sandbox.run_ok(&format!("{RUN_TINY_GALAXY} --until 1Myr --out a"));
    sandbox.run_ok("convert a/snapshot_0001.hdf5 a.csv");
    sandbox.run_ok("convert a.csv b.hdf5 --units kpc,1e10Msun,km/s");
    for dataset in ["PartType0/InternalEnergy", "PartType0/Masses", "PartType4/Coordinates", "PartType4/Velocities"] {
        assert_eq!(sandbox.read_dataset("b.hdf5", dataset), sandbox.read_dataset("a/snapshot_0001.hdf5", dataset));
    }
    sandbox.run_ok("convert a/snapshot_0001.hdf5 copy --format hdf5");
    assert!(sandbox.read("copy") == sandbox.read("a/snapshot_0001.hdf5"));
}

#[test]
fn a_file_set_is_read_completely_and_once_under_any_of_its_names() {
    let sandbox = Sandbox::new();
    let totals = [2_u32; 6].map(u32::to_le_bytes).concat();
    let part = create_patched_gadget(&sandbox, &[(96, &totals), (124, &2_u32.to_le_bytes())]);
    sandbox.write("snap.0", &part);
    sandbox.run_trifid("info snap.0").code(2).stderr(contains("snap.1, one of its set of 2 files"));
    sandbox.write("snap.1", &part);
    for name in ["snap", "snap.0", "snap.1"] {
        assert_eq!(sandbox.query_info(name)["particles"], 12);
    }
    sandbox.run_ok(&format!("run --from snap.0 --from snap.1 {UNITS} --until 0Myr --out a"));
    assert_eq!(sandbox.query_info("a/snapshot_0000.hdf5")["particles"], 12);
    sandbox.run_trifid("convert snap.0 snap.1 --format csv").code(2).stderr(contains("the particle file itself"));
    sandbox.write("unnumbered", &part);
    sandbox.run_trifid("info unnumbered").code(2).stderr(contains("its name has no number"));
}

#[test]
fn a_cosmological_box_and_entropies_are_described_but_not_run() {
    let sandbox = Sandbox::new();
    let (encode_f64, omega) = (f64::to_le_bytes, (136, &0.3_f64.to_le_bytes()[..]));
    sandbox.write("box", create_patched_gadget(&sandbox, &[(72, &encode_f64(0.02)), (80, &encode_f64(49.0)), omega]));
    assert_eq!(sandbox.query_info("box")["cosmological"], true);
    for line in [&format!("run --from box {UNITS}"), "run --from box", "convert box box.csv"] {
        sandbox.run_trifid(line).code(2).stderr(contains("a cosmological box").and(contains("redshift, 49")));
    }
    sandbox.write("entropy", create_patched_gadget(&sandbox, &[(192, &[1])]));
    sandbox.run_trifid(&format!("run --from entropy {UNITS}")).code(2).stderr(contains("its gas has entropies"));
    sandbox.write("dice", create_patched_gadget(&sandbox, &[omega, (152, &encode_f64(0.71))]));
    sandbox.run_trifid(&format!("run --from dice {UNITS} --until 0Myr")).success().stderr(contains("h = 0.71"));
}

#[test]
fn a_disk_of_stars_gets_the_multi_phase_model() {
    let sandbox = Sandbox::new();
    // A flat rotation curve, around a centre that moves and is 100 kpc from the origin.
    let rows = (0..500).map(|index| {
        let (radius, (sin, cos)) = (1.0 + f64::from(index / 2) / 50.0, (f64::from(index / 2) * 2.4).sin_cos());
        let [x, y] = [cos, sin].map(|part| if index % 2 == 0 { part } else { -part });
        format!("1e6 {} {} 0 {} {} 30\n", 100.0 + radius * x, radius * y, -150.0 * y, 150.0 * x)
    });
    sandbox.write("disk.txt", format!("m x y z vx vy vz\n{}", rows.collect::<String>()));
    let run = format!(
        "run --from disk.txt {UNITS} --add halo,clouds,ages,gas --set galaxy.cloud_fraction=0.3 \
         --set galaxy.gas_particles=100 --set galaxy.gas_radius=7kpc --set clouds.inactivity_time=5Myr \
         --set star_formation.pressure_rule=floor"
    );
    sandbox.run_trifid(&format!("{run} --until 0Myr")).success().stderr(contains("100 kpc from the origin"));
    let messages = contains("Made 150 disk particles into clouds").and(contains("warning").not());
    sandbox.run_trifid(&format!("{run} --centre --until 5Myr --out a")).success().stderr(messages);

    let read_history = |name| sandbox.read_column("a/history.csv", name);
    assert_eq!(["count_stars", "count_clouds", "count_gas"].map(|name| read_history(name)[0]), [350.0, 150.0, 100.0]);
    assert!(read_history("momentum_z_msun_km_per_s")[0].abs() < 1.0, "of 1.5e10 before");
    assert!(read_history("mass_formed_msun").pop() > Some(0.0));
    let formation_times = sandbox.read_dataset("a/input.hdf5", "PartType4/FormationTime");
    // Uniform over 10 Gyr: the mean of 350 has a standard error of 3%.
    assert_close(0.9778 * formation_times.iter().sum::<f64>() / 350.0, -5.0, 0.1);
    assert!(sandbox.read_text("a/parameters.toml").contains("kind = \"static\""));

    sandbox.run_trifid("run a/parameters.toml --out again").success().stderr(contains("warning").not());
    sandbox.assert_same_output("a", "again");
}

#[test]
fn snapshots_and_other_codes_hdf5_do_not_replace_each_other() {
    let sandbox = Sandbox::new();
    sandbox.write("mixed.csv", MIXED);
    for (name, matching_option, other_option) in [("snapshot.hdf5", "", "--for swift"), ("ic.hdf5", "--for swift", "")]
    {
        let convert = |option| sandbox.run_trifid(&format!("convert mixed.csv {name} {UNITS} {option}"));
        convert(matching_option).success();
        let original = sandbox.read(name);
        convert(other_option).code(2).stderr(contains("is not replaced by"));
        assert!(sandbox.read(name) == original);
        convert(matching_option).success();
    }
}
