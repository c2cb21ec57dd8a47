//! Files that other codes wrote. They cannot be redistributed, so `$TRIFID_SHARED` names their directory.

use std::path::{Path, PathBuf};
use std::{env, fs};

use predicates::str::contains;

use crate::sandbox::{Sandbox, assert_close};

const GADGET_UNITS: &str = "--units kpc,1e10Msun,km/s";

fn get_data_directory(directory: &str) -> PathBuf {
    let get_default_root = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    env::var_os("TRIFID_SHARED").map_or_else(get_default_root, PathBuf::from).join(directory)
}

fn create_sandbox_with_files() -> Sandbox {
    let sandbox = Sandbox::new();
    for entry in fs::read_dir(get_data_directory("particle-files")).unwrap().map(Result::unwrap) {
        sandbox.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    sandbox
}

/// The arguments, the count of each type that is present, the total mass and the centre of mass, as pynbody reads them.
type ExpectedContent = (&'static str, &'static [(u64, u64)], f64, [f64; 3]);

const EXPECTED_CONTENTS: &[ExpectedContent] = &[
    ("galaxy_littleendian.dat", &[(1, 40_000), (2, 20_000)], 46.503942, [-0.0209004, -0.0150121, -0.110694]),
    ("gassphere_littleendian.dat", &[(0, 1472)], 1.0, [0.0; 3]),
    ("gassphere_bigendian.dat", &[(0, 1472)], 1.0, [0.0; 3]),
    ("pot_acc.format2.gadget2", &[(4, 1000)], 1e-5, [-6.41399e-5, 3.45653e-4, -3.67159e-4]),
    ("snap_002.0", &[(0, 400), (1, 400)], 254.57103, [0.487099, 0.49962, 0.512359]),
    ("snap_002.3", &[(0, 400), (1, 400)], 254.57103, [0.487099, 0.49962, 0.512359]),
    ("snap_002", &[(0, 400), (1, 400)], 254.57103, [0.487099, 0.49962, 0.512359]),
    ("onestar.tbin", &[(0, 1088), (4, 1)], 1.0001477, [2.97827e-4, 5.51693e-4, -1.24516e-4]),
    ("swiftsimio_writer_ic.hdf5", &[(0, 500)], 0.1, [99.6392, 99.7469, 99.7773]),
    ("nbabel_input256.txt --columns id,m,x,y,z,vx,vy,vz", &[(2, 256)], 1.0, [0.0; 3]),
    ("kd95A_disk_20000.txt --columns m,x,y,z,vx,vy,vz", &[(2, 20_000)], 0.87058, [0.0; 3]),
    ("kd95A_bulge_10000.txt --columns m,x,y,z,vx,vy,vz", &[(2, 10_000)], 0.42524, [0.0; 3]),
];

#[test]
#[ignore = "reads other codes' files from $TRIFID_SHARED"]
fn every_file_gives_its_known_counts_mass_and_centre_also_after_conversion() {
    let sandbox = create_sandbox_with_files();
    for (arguments, types, mass, centre) in EXPECTED_CONTENTS {
        sandbox.run_ok(&format!("convert {arguments} copy.csv"));
        sandbox.run_ok(&format!("convert {arguments} copy.gadget"));
        for file in [arguments, "copy.csv", "copy.gadget"] {
            let info = sandbox.query_info(file);
            let actual = info["types"].as_array().unwrap().iter().map(|entry| (&entry["type"], &entry["particles"]));
            assert!(
                actual.map(|(a, b)| (a.as_u64().unwrap(), b.as_u64().unwrap())).eq(types.iter().copied()),
                "{info}"
            );
            // The expected values have five or six digits. A zero is one to within single precision, in a system of
            // size 1.
            assert_close(info["total_mass"].as_f64().unwrap(), *mass, 2e-5);
            for (axis, expected) in centre.iter().enumerate() {
                let tolerance = if *expected == 0.0 { 1e-6 } else { 1e-5 * expected.abs() };
                let actual = info["centre_of_mass"][axis].as_f64().unwrap();
                assert!((actual - expected).abs() <= tolerance, "{arguments} as {file}: {actual}");
            }
        }
    }
}

#[test]
#[ignore = "reads other codes' files from $TRIFID_SHARED"]
fn each_binary_format_starts_a_run_in_the_right_units() {
    let sandbox = create_sandbox_with_files();
    let run = |file: &str, options: &str| sandbox.run_trifid(&format!("run --from {file} {options} --out {file}.run"));
    let short_run = "--until 0.1Myr --set output.report=false";

    run("swiftsimio_writer_ic.hdf5", short_run).success();
    let original = sandbox.read_dataset("swiftsimio_writer_ic.hdf5", "PartType0/Velocities");
    let read = sandbox.read_dataset("swiftsimio_writer_ic.hdf5.run/input.hdf5", "PartType0/Velocities");
    // 1 kpc/Gyr in km/s, to seven digits.
    original.iter().zip(read).for_each(|(original, read)| assert_close(read, 0.9777922 * original, 1e-7));

    run("onestar.tbin", &format!("{short_run} --units kpc,2.325e5Msun,km/s")).success();
    // The file's first temperature, in single precision.
    assert_close(sandbox.read_dataset("onestar.tbin.run/input.hdf5", "PartType0/Temperature")[0], 5134.4424, 1e-7);

    run("gassphere_bigendian.dat", &format!("{short_run} --units kpc,1e10Msun,207.39km/s")).success();
    let read_energy = |name| sandbox.read_column("gassphere_bigendian.dat.run/history.csv", name)[0];
    // Evrard's sphere has 0.05 against -2/3. Softening by a tenth of the radius takes several percent off the latter.
    assert_close(read_energy("energy_thermal_erg") / read_energy("energy_potential_erg"), -0.075, 0.1);

    run("snap_002.0", GADGET_UNITS).code(2).stderr(contains("a run needs velocities"));
}

#[test]
#[ignore = "reads GalactICS's files from $TRIFID_SHARED"]
fn galactics_disk_and_bulge_start_a_run() {
    let sandbox = create_sandbox_with_files();
    sandbox.run_ok(
        "run milky-way-stars --from kd95A_disk_20000.txt --from kd95A_bulge_10000.txt --columns m,x,y,z,vx,vy,vz \
         --units 4kpc,3.954e10Msun,206.19km/s --until 1Myr --out a",
    );
    assert_eq!(sandbox.read_sorted_ids("a/snapshot_0001.hdf5", "PartType4"), Vec::from_iter(1..=30_000));
    assert_close(sandbox.read_column("a/history.csv", "mass_stars_msun")[0], (0.87058 + 0.42524) * 3.954e10, 1e-5);
}

#[test]
#[ignore = "reads nbabel's file from $TRIFID_SHARED"]
fn nbabels_cluster_has_the_potential_energy_of_henon_units() {
    let sandbox = create_sandbox_with_files();
    sandbox.run_ok(
        "forces nbabel_input256.txt --columns id,m,x,y,z,vx,vy,vz --softening 1e-5 --solver direct --out f.csv",
    );
    let potentials = sandbox.read_column("f.csv", "potential");
    assert_eq!(potentials.len(), 256);
    assert_close(0.5 * potentials.iter().sum::<f64>() / 256.0, -0.5, 1e-4);
}

#[test]
#[ignore = "reads the edge-case files of $TRIFID_SHARED"]
fn each_edge_case_file_gives_its_expected_particles() {
    let sandbox = Sandbox::new();
    let get_path = |name: &str| get_data_directory("faults").join(name).display().to_string();
    // The expected values have four or five digits. Half precision has three.
    for (name, tolerance) in [
        ("group-not-in-header.hdf5", 1e-4),
        ("double-velocities.tipsy", 1e-4),
        ("latest-layout-gzip.hdf5", 1e-4),
        ("scale-offset.hdf5", 1e-4),
        ("half-precision.hdf5", 1e-3),
        ("virtual/mf.hdf5", 1e-4),
        ("szip.hdf5", 1e-4),
        ("gadget4-format1.dat", 1e-4),
    ] {
        let info = sandbox.query_info(&get_path(name));
        assert_eq!([0, 1, 2].map(|index| info["types"][index]["particles"].as_u64()), [40, 30, 20].map(Some), "{name}");
        for (actual, expected) in
            [(&info["total_mass"], 0.13124), (&info["bounds"][0][0], -8.133), (&info["bounds"][1][0], 6.527)]
        {
            assert_close(actual.as_f64().unwrap(), expected, tolerance);
        }
    }
    let table = sandbox.query_info(&get_path("units-in-header.csv"));
    assert_eq!([&table["total_mass"], &table["units"]["mass_msun"], &table["units"]["length_kpc"]], [5.0, 1.0, 1.0]);

    for code in ["gizmo", "arepo"] {
        sandbox.run_ok(&format!("convert {} {code}.csv", get_path(&format!("{code}-units.hdf5"))));
    }
    for name in ["m", "x", "vx", "u"] {
        let pairs = sandbox.read_column("gizmo.csv", name).into_iter().zip(sandbox.read_column("arepo.csv", name));
        pairs.for_each(|(gizmo, arepo)| assert_close(gizmo, arepo, 1e-12));
    }

    let (gas, halo, columns) = (get_path("gas.dat"), get_path("halo.dat"), "--columns x,y,z,vx,vy,vz,m");
    let line = format!(
        "run --from {gas} {columns},u --from {halo} --type dark {columns} --units kpc,1e9Msun,km/s --until 0Myr --out a"
    );
    sandbox.run_trifid(&line).success().stderr(contains("warning: the run has no clouds"));
    assert_eq!(
        ["gas", "dark_matter"].map(|kind| sandbox.read_column("a/history.csv", &format!("count_{kind}"))[0]),
        [40.0, 30.0]
    );
}
