//! Evrard's collapse and Sedov's blast wave.

use trifid_core::particles::GasParticle;
use trifid_core::units::{self, G, MYR};
use trifid_core::{Backend, Simulation};

use crate::common::{advance_to_myr, make_scenario_parameters};

/// Runs to `time`, in units of sqrt(R^3 / GM), and returns the largest energy error on the way.
fn run_collapse(simulation: &mut Simulation, time: f64) -> f64 {
    let mut max_error = 0.0f64;
    while !simulation.has_reached(time / G.sqrt()) {
        simulation.step_until(time / G.sqrt()).unwrap();
        max_error = max_error.max(simulation.errors().energy.abs());
    }
    max_error
}

/// Mean density, radial velocity and pressure within 10% of `radius`, with G = M = R = 1.
fn measure_shell(simulation: &Simulation, radius: f64) -> [f64; 3] {
    let gas = simulation.particles().gas.iter();
    let members: Vec<_> = gas.filter(|gas| (gas.body.position.length() / radius).ln().abs() < 0.1).collect();
    let compute_mean = |value: fn(&GasParticle) -> f64| members.iter().map(value).sum::<f64>() / members.len() as f64;
    let infall = compute_mean(|gas| gas.body.velocity.dot(gas.body.position) / gas.body.position.length());
    [
        compute_mean(|gas| gas.density),
        infall / G.sqrt(),
        compute_mean(|gas| 2.0 / 3.0 * gas.density * gas.internal_energy) / G,
    ]
}

/// `reference` holds r, density, radial velocity and pressure at t = 0.8.
fn assert_matches_reference(simulation: &Simulation, reference: impl Iterator<Item = [f64; 4]>) {
    // SPH spreads the shock at 0.14 over two kernels on either side, so that region is left out.
    for [radius, density, velocity, pressure] in reference.filter(|row| !(0.09..0.27).contains(&row[0])) {
        let actual = measure_shell(simulation, radius);
        println!("{radius} {actual:?} {density} {velocity} {pressure}");
        // Two one-dimensional codes differ by 8% in density and 16% in pressure; twice that is allowed.
        assert!((actual[0] / density).ln().abs() < 0.16, "density at {radius}: {actual:?}");
        assert!(radius > 0.2 || (actual[2] / pressure).ln().abs() < 0.32, "pressure at {radius}: {actual:?}");
        // 8% of the infall speed at the shock.
        assert!((actual[1] - velocity).abs() < 0.14, "velocity at {radius}: {actual:?}");
    }
}

#[test]
fn evrards_collapse_follows_the_one_dimensional_solution() {
    let mut simulation = Simulation::new(make_scenario_parameters("evrard", &[]), Backend::best()).unwrap();
    run_collapse(&mut simulation, 0.8);
    // Steinmetz & Mueller (1993).
    assert_matches_reference(
        &simulation,
        [
            [0.0517, 68.21, -0.0537, 59.43],
            [0.0817, 28.99, -0.1069, 27.58],
            [0.3519, 0.8226, -1.1413, 0.06769],
            [0.6021, 0.2244, -0.8576, 0.009249],
        ]
        .into_iter(),
    );
}

#[test]
fn a_coarse_collapse_conserves_energy_through_the_bounce() {
    let parameters = make_scenario_parameters("evrard", &[("evrard.particles", "3000")]);
    let error = run_collapse(&mut Simulation::new(parameters, Backend::best()).unwrap(), 3.0);
    // The accuracy that the documentation promises.
    assert!(error < 0.005, "{error}");
}

#[test]
#[ignore = "reads the whole one-dimensional solution, and takes minutes"]
fn the_full_collapse_follows_every_zone_and_conserves_energy() {
    let mut simulation = Simulation::new(make_scenario_parameters("evrard", &[]), Backend::best()).unwrap();
    let early_error = run_collapse(&mut simulation, 0.8);
    // Further in, a shell holds too few particles; further out, the sphere's edge is within two kernels.
    let zones: Vec<_> = crate::reference::read_rows("reference/evrard_t0.8.csv")
        .into_iter()
        .filter(|row| (0.04..0.6).contains(&row[0]))
        .collect();
    assert!(zones.len() > 100);
    assert_matches_reference(&simulation, zones.into_iter());
    let error = early_error.max(run_collapse(&mut simulation, 3.0));
    println!("largest energy error {error}");
    assert!(error < 0.005);
}

/// The radius of the densest gas as a fraction of Sedov's, 1.1517 (E t^2 / rho)^(1/5), and the energy error.
fn run_blast_wave(settings: &[(&str, &str)]) -> (f64, f64) {
    let parameters = make_scenario_parameters("sedov", settings);
    let energy = units::parse(&parameters.get("sedov.energy").unwrap(), "erg").unwrap();
    let radius = units::parse(&parameters.get("sedov.radius").unwrap(), "pc").unwrap();
    let mut simulation = Simulation::new(parameters, Backend::best()).unwrap();
    let start = simulation.balance();
    advance_to_myr(&mut simulation, 0.1);
    let density = start.mass / (4.0 / 3.0 * std::f64::consts::PI * radius.powi(3));
    let mut gas: Vec<_> = simulation.particles().gas.iter().collect();
    gas.sort_by(|a, b| b.density.total_cmp(&a.density));
    let peak = gas[..1000].iter().map(|gas| gas.body.position.length()).sum::<f64>() / 1000.0;
    (
        peak / (1.1517 * (energy * (0.1 * MYR).powi(2) / density).powf(0.2)),
        simulation.balance().energy() / start.energy() - 1.0,
    )
}

#[test]
fn sedovs_shock_radius_matches_the_analytic_solution() {
    let (radius, energy) = run_blast_wave(&[]);
    println!("radius {radius}, energy error {energy}");
    // The kernel is a tenth of the radius, and the peak trails the shock by less than half of it. An energy error of
    // 3% would move the shock by 0.6%.
    assert!((radius - 1.0).abs() < 0.05 && energy.abs() < 0.03, "{radius} {energy}");
}

#[test]
fn without_the_limiter_the_blast_runs_through_inactive_gas() {
    // No particle's step is longer than the system step. With a long system step, only the limiter activates the cold
    // gas.
    let long_steps = [("time_step.maximum", "0.02 Myr")];
    let no_limiter =
        [("time_step.neighbour_ratio", "1e9"), ("time_step.max_halvings", "24"), ("run.energy_error_limit", "0")];
    let (limited, unlimited) =
        (run_blast_wave(&long_steps).1.abs(), run_blast_wave(&[&long_steps[..], &no_limiter].concat()).1.abs());
    println!("energy error with the limiter {limited}, and without it {unlimited}");
    // The run with the limiter meets the bound of 3% on the energy error. The run without it exceeds that bound
    // threefold.
    assert!(limited < 0.03 && unlimited > 3.0 * 0.03, "{limited} {unlimited}");
}
