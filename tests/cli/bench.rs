//! `trifid bench`. Nothing here depends on how fast the machine is.

use crate::sandbox::Sandbox;

#[test]
#[ignore = "runs every kernel for most of a minute"]
fn every_kernel_has_a_rate_and_agrees_with_its_scalar_form() {
    let json: serde_json::Value = serde_json::from_str(&Sandbox::new().run_ok("bench --json")).unwrap();
    let rows = json["results"].as_array().unwrap();
    assert!(rows.iter().all(|row| row["per_second"].as_f64().unwrap() > 0.0));
    for kernel in
        ["pair kernel", "cell kernel", "walk", "forces", "neighbour search", "SPH density", "SPH force", "collisions"]
    {
        let errors: Vec<_> =
            rows.iter().filter(|row| row["kernel"] == kernel).map(|row| row["error"].as_f64()).collect();
        // Rounding in f32, which may also tip the count of a neighbour that lies on the kernel's edge.
        assert!(errors.len() >= 2 && errors.iter().all(|error| error.unwrap() < 1e-3), "{kernel}: {errors:?}");
    }
}
