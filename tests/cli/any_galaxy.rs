//! The reports of the test problems, and the resumption of runs with SPHENIX, cloud formation and star formation in
//! gas.

use crate::sandbox::Sandbox;

#[test]
fn each_test_problem_is_drawn_over_its_known_solution() {
    // The bounds are a tenth of the solution's range in velocity, and a quarter where SPH spreads a strong shock over
    // much of the range. A solution at a wrong time or in wrong units would miss by far more.
    for (name, settings, max_error) in [
        ("sod", "--set sod.resolution=16", 0.084),
        ("gresho", "--set gresho.resolution=16 --until 100Myr", 0.1),
        ("noh", "--set noh.particles=8000 --until 200Myr", 0.25),
        ("sedov", "", 0.19),
        ("evrard", "--set evrard.particles=8000 --until 5Myr", 0.42),
    ] {
        let sandbox = Sandbox::new();
        sandbox.run_ok(&format!("run {name} {settings} --out run"));
        for quantity in ["density", "velocity", "pressure"] {
            let table = sandbox.read_text(&format!("run/figures/test_{quantity}.csv"));
            assert!(table.contains("Particles,") && table.contains("Known solution,"), "{name}");
        }
        let error = sandbox.read_column("run/figures/test_errors.csv", "Mean error")[1];
        assert!(error > 0.0 && error < max_error, "{name}: {error}");
        assert!(name != "evrard" || sandbox.read_text("run/report.html").contains("At 3.77 Myr."));
    }
    let sandbox = Sandbox::new();
    sandbox.run_ok("run kelvin-helmholtz --set kelvin_helmholtz.resolution=16 --until 200Myr --out run");
    // The weighted mean of the Gaussian is 0.040, analytically. The lattice has only two rows in its width.
    assert!((sandbox.read_column("run/figures/shear_wave.csv", "Amplitude (km/s)")[0] / 0.040 - 1.0).abs() < 0.1);
}

#[test]
fn sphenix_and_the_gas_processes_resume_bitwise_on_any_thread_count() {
    let small =
        "--set disk.particles=2000 --set bulge.particles=500 --set gas_disk.particles=3000 --set output.report=false";
    let agora = format!(
        "agora {small} --set halo.particles=2000 --set gravity.dark_softening=500pc --set gas_star_formation.density_threshold=1cm^-3"
    );
    for (run, column) in [(format!("spiral {small}"), "cloud_formation_msun_per_yr"), (agora, "supernova_energy_erg")] {
        let sandbox = Sandbox::new();
        let run = format!("run {run} --set output.snapshot_interval=10Myr");
        sandbox.run_ok(&format!("{run} --until 20Myr --threads 1 --out uninterrupted"));
        sandbox.run_ok(&format!("{run} --until 10Myr --threads 2 --out resumed"));
        sandbox.run_ok("resume resumed --until 20Myr --threads 2");
        assert_eq!(sandbox.read("uninterrupted/snapshot_0002.hdf5"), sandbox.read("resumed/snapshot_0002.hdf5"));
        assert!(sandbox.read_column("uninterrupted/history.csv", column).iter().any(|value| *value > 0.0), "{column}");
        assert!(
            sandbox
                .read_dataset("uninterrupted/snapshot_0002.hdf5", "PartType0/ViscosityAlpha")
                .iter()
                .any(|alpha| *alpha > 0.0)
        );
    }
}
