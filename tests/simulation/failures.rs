//! Invalid input is rejected, and a failing step leaves the last valid state.

use trifid_core::particles::{Body, Component, GasParticle, Kind, Star};
use trifid_core::units::MYR;
use trifid_core::{Backend, Particles, Simulation, Vec3};

use crate::common::{advance_to_myr, make_scenario_parameters, make_tiny_galaxy};

fn make_star(id: u64, x: f64, speed: f64) -> Star {
    Star::new(Body::new(id, 1.0, Vec3::new(x, 0.0, 0.0), Vec3::new(0.0, speed, 0.0)), Component::Bulge, -13e3 * MYR)
}

fn start_simulation(particles: Particles, settings: &[(&str, &str)]) -> Result<Simulation, String> {
    let parameters = make_scenario_parameters(
        "milky-way",
        &[&[("halo.kind", "none"), ("time_step.maximum", "1 Myr")], settings].concat(),
    );
    Simulation::with_particles(parameters, particles, 0.0, Backend::best()).map_err(|error| error.to_string())
}

#[test]
fn invalid_particles_are_rejected_by_id() {
    let mut nan_position = Particles::default();
    nan_position.stars = [make_star(1, 0.0, 0.0), make_star(42, f64::NAN, 0.0)].into_iter().collect();
    assert!(
        start_simulation(nan_position, &[]).err().unwrap().starts_with("star particle 42 has an impossible position")
    );
    let mut negative_energy = Particles::default();
    negative_energy.gas.push(GasParticle::new(make_star(7, 0.0, 0.0).body, -1.0));
    assert!(
        start_simulation(negative_energy, &[])
            .err()
            .unwrap()
            .starts_with("gas particle 7 has an impossible internal energy")
    );
}

#[test]
fn a_vanishing_step_names_the_particle_and_leaves_the_last_valid_state() {
    // Two nearly unsoftened masses fall onto each other after 3.8 Myr.
    let mut pair = Particles::default();
    pair.stars = [make_star(8, -0.5, 0.0), make_star(9, 0.5, 0.0)].into_iter().collect();
    let settings = [("gravity.softening", "0.01 pc"), ("time_step.criterion", "acceleration")];
    let mut simulation = start_simulation(pair, &settings).unwrap();
    advance_to_myr(&mut simulation, 3.0);
    let (before, tally) = (simulation.particles().clone(), *simulation.tally());
    let failure = simulation.step_until(4.0 * MYR).unwrap_err();
    assert_eq!((failure.kind, failure.id), (Kind::Stars, 8));
    assert!(failure.to_string().contains("needs a time step of"), "{failure}");
    assert!(*simulation.particles() == before && *simulation.tally() == tally && simulation.time() == 3.0 * MYR);
}

#[test]
fn a_force_that_is_not_a_number_stops_the_run() {
    // The pressure of so dense a clump overflows single precision.
    let mut clump = Particles::default();
    clump.gas = (1..=40)
        .map(|id| GasParticle::new(Body::new(id, 9e13, Vec3::new(1e-8 * id as f64, 0.0, 0.0), Vec3::ZERO), 1.0))
        .collect();
    let mut simulation =
        start_simulation(clump, &[("gas.minimum_support", "0.001 pc"), ("gravity.enabled", "false")]).unwrap();
    let failure = simulation.step_until(MYR).unwrap_err();
    assert!(failure.kind == Kind::Gas && failure.cause.contains("not a number"), "{failure}");
}

#[test]
fn any_kind_of_particle_may_be_missing() {
    let set_to_zero = |key| (key, "0");
    let no_stars = [("galaxy.cloud_fraction", "1"), set_to_zero("galaxy.bulge_particles")];
    let nothing = [
        set_to_zero("galaxy.disk_particles"),
        set_to_zero("galaxy.bulge_particles"),
        set_to_zero("galaxy.gas_particles"),
    ];
    let cases: [&[_]; 6] = [
        &nothing,
        &nothing[..2],
        &nothing[2..],
        &no_stars,
        &[set_to_zero("galaxy.cloud_fraction")],
        &[("galaxy.gas_particles", "3")],
    ];
    for settings in cases {
        let mut simulation = Simulation::new(make_tiny_galaxy(settings), Backend::best()).unwrap();
        advance_to_myr(&mut simulation, 6.0);
        let errors = simulation.errors();
        // Rounding, and the drift that the short steps of a small run allow.
        assert!(errors.mass.abs() < 1e-13 && errors.energy.abs() < 0.01, "{settings:?}: {errors:?}");
    }
}
