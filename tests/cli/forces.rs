//! `trifid forces`.

use crate::sandbox::{BINARY, Sandbox, UNITS, assert_close};

/// The pair kernels work in single precision.
const TOLERANCE: f64 = 1e-5;

#[test]
fn each_solver_gives_plummers_force_in_the_order_of_the_input() {
    let sandbox = Sandbox::new();
    // A distance of 4 and a softening of 3 make a softened distance of 5.
    sandbox.write("pair.txt", "4 0 0 2\n0 0 0 7\n");
    for solver in ["dehnen", "barnes-hut", "direct"] {
        let options = format!("--solver {solver} --repeat 2 --threads 1 --simd scalar");
        let line = sandbox.run_ok(&format!("forces pair.txt --columns x,y,z,m --softening 3 --out f.csv {options}"));
        let json: serde_json::Value = serde_json::from_str(&line).unwrap();
        assert_eq!((json["particles"].as_u64(), json["simd"].as_str()), (Some(2), Some("scalar")));
        assert!(json["seconds"].is_number() && line.lines().count() == 1);

        assert!(sandbox.read_text("f.csv").starts_with("ax,ay,az,potential\n"));
        assert_eq!(sandbox.read_column("f.csv", "ay"), [0.0, 0.0]);
        let actual = [sandbox.read_column("f.csv", "ax"), sandbox.read_column("f.csv", "potential")].concat();
        for (actual, expected) in
            actual.into_iter().zip([-7.0 * 4.0 / 125.0, 2.0 * 4.0 / 125.0, -7.0 / 5.0, -2.0 / 5.0])
        {
            assert_close(actual, expected, TOLERANCE);
        }
    }
}

#[test]
fn a_snapshot_is_read_in_its_own_units() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", BINARY);
    sandbox.run_ok(&format!("run --from pair.csv {UNITS} --until 0Myr --out a"));
    sandbox.run_ok("forces a/snapshot_0000.hdf5 --softening 0.001 --out f.csv");
    assert_close(sandbox.read_column("f.csv", "potential")[0], -1.0 / 10.0, TOLERANCE);
}

#[test]
fn the_output_replaces_earlier_forces_and_no_table_of_particles() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", BINARY);
    sandbox.write("copy.csv", BINARY);
    let write_forces = |name| sandbox.run_trifid(&format!("forces pair.csv --softening 1 --out {name}"));
    write_forces("copy.csv").code(2).stderr(predicates::str::contains("copy.csv is a table of particles"));
    assert_eq!(sandbox.read_text("copy.csv"), BINARY);
    write_forces("f.csv").success();
    write_forces("f.csv").success();
}
