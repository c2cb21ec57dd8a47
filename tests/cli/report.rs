//! `trifid report`, and through it a reduced model of the paper's galaxy.

use std::collections::HashMap;

use predicates::str::contains;

use crate::sandbox::Sandbox;

const TINY: &str = "--set galaxy.disk_particles=1000 --set galaxy.bulge_particles=200 --set galaxy.gas_particles=200 \
                    --set resolution.clouds_per_particle=20 --set star_formation.pressure_rule=floor";

/// The figures on the page, each of which must have a table with numbers.
fn list_figures(sandbox: &Sandbox, directory: &str) -> Vec<String> {
    let page = sandbox.read_text(&format!("{directory}/report.html"));
    assert_eq!(page.matches("href=\"data:image/png;base64,").count(), page.matches("href=").count());
    assert_eq!(page.matches("src=\"data:image/png;base64,").count(), page.matches("src=").count());
    assert!(!page.contains("url(") && !page.contains(">NaN"));
    let names =
        Vec::from_iter(page.split("<figure id=\"").skip(1).map(|rest| rest.split('"').next().unwrap().to_owned()));
    names.iter().for_each(|name| {
        assert!(sandbox.read_text(&format!("{directory}/figures/{name}.csv")).lines().count() > 2, "{name}")
    });
    names
}

#[test]
fn a_reduced_milky_way_evolves_like_the_full_one() {
    let sandbox = Sandbox::new();
    sandbox.run_ok(
        "run milky-way-small --until 600Myr --out run --set galaxy.disk_particles=5000 --set galaxy.bulge_particles=1000 \
         --set galaxy.gas_particles=1250 --set resolution.clouds_per_particle=4 --set feedback.supernova_neighbours=1 \
         --set gravity.softening=250pc --set time_step.maximum=2Myr",
    );
    assert_eq!(list_figures(&sandbox, "run").len(), 28);
    let metrics = csv::Reader::from_path(sandbox.path("run/figures/findings.csv")).unwrap().into_deserialize();
    let metrics: HashMap<String, Option<f64>> = metrics.map(Result::unwrap).collect();
    let compute_mean = |column| sandbox.read_column("run/history.csv", column).iter().sum::<f64>() / 301.0;
    // The second number is that of `milky-way` over the same time. A quarter of the particles shifts these by up to
    // 30%, and a process that is broken by a factor of 2 or more.
    for (name, actual, expected) in [
        ("star formation", metrics["mean_sfr"].unwrap(), 2.56),
        ("efficiency", metrics["mean_efficiency"].unwrap(), 0.058),
        ("gas disk's speed", metrics["gas_speed"].unwrap(), 201.0),
        ("warm share", metrics["warm_share"].unwrap(), 0.84),
        ("condensation", compute_mean("condensation_msun_per_yr"), 0.672),
        ("evaporation", compute_mean("evaporation_msun_per_yr"), 0.943),
        ("supernovae", compute_mean("supernova_ejecta_msun_per_yr"), 0.203),
        ("nebulae", compute_mean("nebula_ejecta_msun_per_yr"), 0.618),
        ("collisions", -compute_mean("ledger_collisions_energy_erg"), 7.88e55),
        ("drag", -compute_mean("ledger_drag_energy_erg"), 6.62e55),
        ("cooling", -compute_mean("ledger_cooling_energy_erg"), 1.14e57),
        ("fragmentation", compute_mean("ledger_fragmentation_energy_erg"), 5.12e54),
    ] {
        eprintln!("{name}: {actual:e}");
        assert!((actual / expected).ln().abs() < 1.5_f64.ln(), "{name}: {actual:e} against {expected:e}");
    }
}

#[test]
fn chemistry_and_encounters_get_their_figures() {
    let sandbox = Sandbox::new();
    sandbox.run_ok(&format!("run milky-way-chemistry --until 30Myr --out metals {TINY}"));
    sandbox.run_ok(&format!("run merger --until 3Myr --out pair --set halo.particles=500 {TINY}"));
    let [metals, pair] = ["metals", "pair"].map(|directory| list_figures(&sandbox, directory).join(" "));
    assert!(
        metals.contains("enrichment metallicity_gradient age_metallicity oxygen_to_iron") && !metals.contains("paths")
    );
    assert!(pair.contains("separation paths") && !pair.contains("rotation") && !pair.contains("enrichment"));
    assert!(
        sandbox
            .read_dataset("metals/snapshot_0001.hdf5", "PartType0/Metallicity")
            .iter()
            .any(|fraction| *fraction > 0.02)
    );
    let distances = sandbox.read_column("pair/figures/separation.csv", "Distance (kpc)");
    assert!((distances[0] - 100.0).abs() < 1.0 && distances[3] < distances[0]);
}

#[test]
fn an_unfinished_run_is_reported_up_to_its_last_snapshot() {
    let sandbox = Sandbox::new();
    sandbox.run_ok("run plummer --set plummer.particles=100 --wall-time 0.000001s --out run");
    assert!(!sandbox.path("run/report.html").exists());
    sandbox.run_trifid("report run").success().stdout(contains("report.html"));
    assert_eq!(list_figures(&sandbox, "run")[..2], ["light", "stars"]);
    assert!(!sandbox.read_text("run/report.html").contains("Beside the paper"));
}

#[test]
fn a_directory_that_cannot_be_read_is_named_and_keeps_its_report() {
    let sandbox = Sandbox::new();
    sandbox.run_trifid("report nowhere").code(2).stderr(contains("nowhere/history.csv"));
    sandbox.run_ok("run plummer --set plummer.particles=100 --until 1Myr --out run");
    let report = sandbox.read("run/report.html");
    sandbox.write("run/snapshot_0000.hdf5", "damaged");
    sandbox.write("run/snapshot_0001.hdf5", "damaged");
    sandbox.run_trifid("report run").code(2).stderr(contains("snapshot_0000.hdf5"));
    assert!(sandbox.read("run/report.html") == report);
}
