//! Input that makes simulators hang, panic or give NaN. Each case must succeed, or fail with a message that names the
//! cause.

use std::array;

use assert_cmd::assert::Assert;
use predicates::prelude::*;
use predicates::str::contains;
use trifid_core::particles::{Body, Cloud};
use trifid_core::units::{GYR, MSUN};
use trifid_core::{Parameters, Particles, Vec3};
use trifid_formats::snapshot;

use crate::resume::RUN_TINY_GALAXY;
use crate::sandbox::{BINARY, Sandbox, UNITS, assert_close};

const GAS: u8 = 0;
const STAR: u8 = 2;
const LAST_SNAPSHOT: &str = "a/snapshot_0001.hdf5";

/// A particle at rest. Gas has about 1e4 K.
fn format_row(part_type: u8, mass: f64, [x, y, z]: [f64; 3]) -> String {
    format!("{part_type} {mass} {x} {y} {z} 0 0 0 200\n")
}

/// Particles of 1e5 Msun, spread evenly but on no lattice through a box of this size from `corner`.
fn format_particle_box(part_type: u8, count: u32, corner: f64, size: [f64; 3]) -> String {
    let steps = [0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9];
    let compute_position =
        |index: u32| array::from_fn(|axis| corner + size[axis] * (f64::from(index) * steps[axis]).fract());
    (1..=count).map(|index| format_row(part_type, 1e5, compute_position(index))).collect()
}

/// Runs the rows for 3 Myr with all physics on, and checks the output for lost mass and NaN.
#[track_caller]
fn run_table(rows: &str, options: &str) -> (Sandbox, Assert) {
    let sandbox = Sandbox::new();
    sandbox.write("in.txt", format!("part_type m x y z vx vy vz u\n{rows}"));
    let result = sandbox.run_trifid(&format!("run --from in.txt {UNITS} --until 3Myr --out a {options}")).success();
    assert_valid_output(&sandbox);
    (sandbox, result)
}

#[track_caller]
fn assert_valid_output(sandbox: &Sandbox) {
    let history = sandbox.read_text("a/history.csv");
    let (_, rows) = history.split_once('\n').unwrap();
    assert!(!rows.contains("NaN") && !rows.contains("inf"));
    assert!(!std::fs::read_to_string(sandbox.path("a/report.html")).unwrap_or_default().contains(">NaN"));
    // Sums of some hundred masses differ by rounding.
    assert!(read_final_value(sandbox, "mass_error").abs() < 1e-12);
    // The reader rejects any value that is not finite.
    sandbox.query_info(LAST_SNAPSHOT);
}

fn read_final_value(sandbox: &Sandbox, column: &str) -> f64 {
    sandbox.read_column("a/history.csv", column).pop().unwrap()
}

/// The pair kernels work in single precision, and the tree leaves errors of up to a percent on one particle.
const FORCE_TOLERANCE: f64 = 0.02;

fn assert_same_motion(actual: &Sandbox, expected: &Sandbox, group: &str) {
    let [actual, expected] =
        [actual, expected].map(|sandbox| sandbox.read_dataset(LAST_SNAPSHOT, &format!("{group}/Velocities")));
    let sum_squares = |values: &mut dyn Iterator<Item = f64>| values.map(|value| value * value).sum::<f64>();
    let error =
        sum_squares(&mut actual.iter().zip(&expected).map(|(a, b)| a - b)) / sum_squares(&mut expected.iter().copied());
    assert!(error.sqrt() < FORCE_TOLERANCE, "{group}: {}", error.sqrt());
}

#[test]
fn many_particles_at_one_point_stay_there() {
    for (part_type, group, options) in [(STAR, "PartType4", ""), (GAS, "PartType0", "--set gas.minimum_support=100pc")]
    {
        let (sandbox, _) = run_table(&format_row(part_type, 1e3, [1.0, 2.0, 3.0]).repeat(1000), options);
        if part_type == GAS {
            let without_size = sandbox.run_trifid(&format!("run --from in.txt {UNITS} --until 0Myr"));
            without_size
                .code(2)
                .stderr(contains("1000 gas particles, such as the one with ID 1, lie on top of others"));
        }
        assert_eq!(sandbox.read_dataset(LAST_SNAPSHOT, &format!("{group}/Coordinates")), [1.0, 2.0, 3.0].repeat(1000));

        sandbox.run_ok("forces in.txt --softening 0.5 --out f.csv");
        // Single precision, in a sum of a thousand.
        sandbox
            .read_column("f.csv", "potential")
            .into_iter()
            .for_each(|actual| assert_close(actual, -999e3 / 0.5, 1e-4));
        let unsoftened = sandbox.run_trifid("forces in.txt --softening 0 --out f.csv");
        unsoftened.code(2).stderr(contains("particles 1 and 2 lie at one point"));
    }
}

#[test]
fn neither_a_far_particle_nor_a_far_origin_changes_a_galaxy() {
    let format_galaxy = |corner| {
        format_particle_box(STAR, 600, corner, [1.0; 3]) + &format_particle_box(GAS, 300, corner + 0.01, [1.0; 3])
    };
    let (expected, _) = run_table(&format_galaxy(0.0), "");
    let add_distant_particle = |part_type| format_galaxy(0.0) + &format_row(part_type, 1e5, [1e9, 0.0, 0.0]);
    for rows in [add_distant_particle(STAR), add_distant_particle(GAS), format_galaxy(1e7)] {
        let (actual, _) = run_table(&rows, "");
        assert_same_motion(&actual, &expected, "PartType4");
        assert_same_motion(&actual, &expected, "PartType0");
    }
}

#[test]
fn a_particle_beyond_the_range_of_the_kernels_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("far.csv", format!("{BINARY}1,1e30,0,0,0,0,0\n"));
    sandbox
        .run_trifid(&format!("run --from far.csv {UNITS}"))
        .code(2)
        .stderr(contains("star particle 3 has an impossible position"));
}

#[test]
fn none_one_or_three_particles_run() {
    for (part_type, count) in [(STAR, 1), (STAR, 3), (GAS, 1), (GAS, 3)] {
        let (sandbox, _) = run_table(&format_particle_box(part_type, count, 0.0, [1.0; 3]), "");
        assert_eq!(sandbox.query_info(LAST_SNAPSHOT)["particles"], count);
        assert_eq!(read_final_value(&sandbox, "energy_kinetic_erg") > 0.0, count > 1);
    }
    let sandbox = Sandbox::new();
    sandbox
        .run_trifid("run plummer --set plummer.particles=0 --until 3Myr --out a")
        .success()
        .stdout(contains("no particles"));
    assert_valid_output(&sandbox);
    sandbox.run_ok(&format!("convert {LAST_SNAPSHOT} none.gadget"));
    sandbox.run_ok("forces none.gadget --softening 1 --out f.csv");
    assert_eq!(sandbox.read_text("f.csv"), "ax,ay,az,potential\n");
    sandbox.write("none.csv", "m,x,y,z\n");
    sandbox.run_trifid("info none.csv").code(2).stderr(contains("no row of numbers"));
}

#[test]
fn a_galaxy_runs_without_gas_clouds_or_stars() {
    let cases = [
        ("--set galaxy.gas_particles=0", "count_gas"),
        ("--set galaxy.cloud_fraction=0", "count_clouds"),
        ("--set galaxy.cloud_fraction=1 --set galaxy.bulge_particles=0", "count_stars"),
    ];
    for (options, absent) in cases {
        let sandbox = Sandbox::new();
        sandbox.run_ok(&format!("{RUN_TINY_GALAXY} {options} --set output.report=true --until 15Myr --out a"));
        assert_eq!(sandbox.read_column("a/history.csv", absent)[0], 0.0);
        assert_valid_output(&sandbox);
    }
}

#[test]
fn fewer_gas_particles_than_neighbours_have_a_density() {
    let (sandbox, _) = run_table(&format_particle_box(GAS, 10, 0.0, [1.0; 3]), "");
    assert!(sandbox.read_dataset(LAST_SNAPSHOT, "PartType0/Density").iter().all(|density| *density > 0.0));
}

#[test]
fn a_gas_disk_of_zero_thickness_stays_in_its_plane() {
    let (sandbox, _) = run_table(&format_particle_box(GAS, 1000, 0.0, [3.0, 3.0, 0.0]), "");
    assert!(sandbox.read_dataset(LAST_SNAPSHOT, "PartType0/Coordinates").chunks(3).all(|position| position[2] == 0.0));
    assert!(sandbox.read_dataset(LAST_SNAPSHOT, "PartType0/Density").iter().all(|density| *density > 0.0));
}

#[test]
fn massless_gas_is_dropped_with_a_message_and_massless_stars_accelerate() {
    let rows = format_particle_box(GAS, 50, 0.0, [1.0; 3])
        + &format_row(GAS, 0.0, [0.5; 3]).repeat(2)
        + &format_row(STAR, 0.0, [2.0, 0.5, 0.5]);
    let (sandbox, result) = run_table(&rows, "");
    result.stderr(contains("dropped 2 gas particles that have no mass"));
    assert_eq!(sandbox.read_column("a/history.csv", "count_gas"), [50.0; 4]);
    assert!(sandbox.read_dataset(LAST_SNAPSHOT, "PartType4/Velocities")[0] < 0.0);

    let (sandbox, _) = run_table(&format_particle_box(STAR, 500, 0.0, [1.0; 3]).replace(" 100000 ", " 0 "), "");
    assert!(sandbox.read_dataset(LAST_SNAPSHOT, "PartType4/Velocities").iter().all(|speed| *speed == 0.0));
}

#[test]
fn gas_without_energy_collapses_and_heats() {
    let (sandbox, result) = run_table(&format_particle_box(GAS, 200, 0.0, [0.3; 3]).replace(" 200\n", " 0\n"), "");
    result.stderr(contains("200 gas particles have no thermal energy"));
    assert!(read_final_value(&sandbox, "energy_thermal_erg") > 0.0);
}

#[test]
fn repeated_ids_are_replaced() {
    let sandbox = Sandbox::new();
    sandbox.write("duplicates.txt", "id m x y z vx vy vz\n7 1 0 0 0 0 0 0\n7 1 1 0 0 0 0 0\n");
    sandbox
        .run_trifid(&format!("run --from duplicates.txt {UNITS} --until 1Myr --out a"))
        .success()
        .stderr(contains("not unique"));
    assert_eq!(sandbox.read_sorted_ids(LAST_SNAPSHOT, "PartType4"), [1, 2]);
}

#[test]
fn two_dozen_clouds_that_touch_at_once_merge_without_loss() {
    // On a ring well within their radii of 16 pc, and all at one point.
    for radius in [0.002, 0.0] {
        let mut particles = Particles::default();
        for id in 0..24 {
            let (sin, cos) = (id as f64 / 24.0 * std::f64::consts::TAU).sin_cos();
            let outward = Vec3::new(cos, sin, 0.0);
            particles
                .clouds
                .push(Cloud::new(Body::new(id, 1e5 * MSUN, outward * radius, Vec3::new(5.0, 0.0, 0.0) - outward), GYR));
        }
        let sandbox = Sandbox::new();
        sandbox.write("clouds.hdf5", snapshot::encode(&Parameters::default(), &particles, 0.0).unwrap());
        sandbox.run_ok("run --from clouds.hdf5 --set halo.kind=none --until 10Myr --out a");
        assert_valid_output(&sandbox);
        assert!(read_final_value(&sandbox, "collisions") >= 12.0);
        assert_eq!(read_final_value(&sandbox, "count_clouds") + read_final_value(&sandbox, "collisions"), 24.0);
        // Pair forces cancel to single precision.
        assert_close(read_final_value(&sandbox, "momentum_x_msun_km_per_s"), 24e5 * 5.0, 1e-6);
    }
}

#[test]
fn ejected_gas_moves_ballistically() {
    let rows = format_particle_box(GAS, 200, 0.0, [1.0; 3]) + "0 1e5 300 0 0 1e5 0 0 200\n";
    let (sandbox, _) = run_table(&rows, "");
    let farthest = sandbox.read_dataset(LAST_SNAPSHOT, "PartType0/Coordinates").into_iter().fold(0.0, f64::max);
    // 1e5 km/s is 102.27 kpc/Myr, to five digits.
    assert_close(farthest, 300.0 + 3.0 * 102.27, 1e-4);
    assert!(sandbox.read_dataset(LAST_SNAPSHOT, "PartType0/SmoothingLength").iter().all(|support| *support <= 100.0));
}

#[test]
fn a_key_of_a_disabled_process_causes_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", BINARY);
    sandbox
        .write("mine.toml", "initial.model = 'plummer'\nhalo.kind = 'none'\n[drag]\nenabled = false\ncoefficient = 1");
    let from_file = format!("--from pair.csv {UNITS} --set galaxy.cloud_fraction=0.5");
    let cases = [
        ("mine.toml", "drag.coefficient has no effect, because drag.enabled is false"),
        ("plummer --set cooling.cutoff_temperature=2e4K", "because cooling.enabled is false"),
        ("plummer --set efficiency.constant=0.1", "because efficiency.kind is variable"),
        ("plummer --set galaxy.disk_mass=1e10Msun", "because initial.model is plummer"),
        (&from_file, "because the particles come from files; see --add"),
    ];
    let run_with =
        |options: &str| sandbox.run_trifid(&format!("run {options} --until 0Myr --set output.report=false")).success();
    for (options, warning) in cases {
        run_with(options).stderr(contains(warning).and(contains("warning").count(1)));
    }
    run_with("plummer --set drag.coefficient=1 --set plummer.particles=10").stderr(contains("warning").not());
}

#[test]
fn too_many_particles_are_rejected_with_the_estimate() {
    let sandbox = Sandbox::new();
    let expected_error =
        contains("100,015,000 particles, which would take about").and(contains("GiB, are beyond the limit"));
    sandbox.run_trifid("run milky-way --set galaxy.disk_particles=1e8").code(2).stderr(expected_error);
    if cfg!(target_os = "linux") {
        let expected_error = contains("a run of 50,000,000 particles needs about").and(contains("GiB of memory, but"));
        sandbox
            .run_trifid_after("ulimit -v 4000000", "run plummer --set plummer.particles=5e7 --threads 1")
            .code(2)
            .stderr(expected_error);
    }
    assert!(sandbox.list_files("").is_empty());
}

#[cfg(unix)]
#[test]
fn markup_in_a_name_stays_text_in_the_report() {
    let sandbox = Sandbox::new();
    let name = "<script>&\"'";
    sandbox.write(&format!("{name}.csv"), BINARY);
    sandbox.run_ok(&format!("run --from {name}.csv {UNITS} --until 1Myr --out {name}"));
    sandbox.run_ok(&format!("resume {name} --until 2Myr"));
    let report = sandbox.read_text(&format!("{name}/report.html"));
    assert!(report.contains("<h1>&lt;script&gt;&amp;") && !report.contains(name));
}
