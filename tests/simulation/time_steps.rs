//! Individual time steps, and the hysteresis that lengthens them only after a delay.

use trifid_core::parameters::ParameterError;
use trifid_core::particles::Body;
use trifid_core::section::FromParameters;
use trifid_core::units::{G, MSUN};
use trifid_core::{Backend, Extensions, Particles, Potential, Simulation, Vec3};

use crate::common::{advance_to_myr, make_scenario_parameters};

/// A bulge of 1.2e10 Msun, as a Plummer sphere of 0.6 kpc.
struct Bulge;

impl Potential for Bulge {
    fn field(&self, position: Vec3, _time: f64) -> (Vec3, f64) {
        let squared = position.length_squared() + 0.36;
        let potential = -G * 1.2e10 * MSUN / squared.sqrt();
        (position * (potential / squared), potential)
    }
}

impl FromParameters for Bulge {
    const NAME: &'static str = "plummer_bulge";
    type Parameters = ();

    fn from_parameters((): ()) -> Result<Self, ParameterError> {
        Ok(Self)
    }
}

/// Starts `particles` in the potential of `Bulge`, with the paper's softening and system step.
fn start_in_bulge(particles: Particles, settings: &[(&str, &str)]) -> Simulation {
    let common = [("halo.kind", "none"), ("gravity.softening", "100 pc"), ("time_step.maximum", "1 Myr")];
    let mut parameters = make_scenario_parameters("milky-way", &[&common, settings].concat());
    parameters.extend(&Extensions::new().potential::<Bulge>()).unwrap();
    Simulation::with_particles(parameters, particles, 0.0, Backend::best()).unwrap()
}

/// Test particles on eccentric orbits, which need half steps only near the centre.
fn start_eccentric_orbits(criterion: &str) -> Simulation {
    let mut particles = Particles::default();
    for id in 0..200 {
        let (position, speed) = (Vec3::new(2.0 + 0.01 * id as f64, 0.0, 0.0), 20.0 + (id % 50) as f64);
        particles.dark_matter.push(Body::new(id, MSUN, position, Vec3::new(0.0, speed, 0.0)));
    }
    start_in_bulge(particles, &[("gravity.enabled", "false"), ("time_step.criterion", criterion)])
}

#[test]
fn hysteresis_stops_the_drift_of_the_energy() {
    let [with_hysteresis, without_hysteresis] = ["hysteresis", "acceleration"].map(|criterion| {
        let mut simulation = start_eccentric_orbits(criterion);
        // Under either rule a particle shortens its step on its first way in, which shifts its energy once.
        advance_to_myr(&mut simulation, 300.0);
        let start = simulation.errors().energy;
        advance_to_myr(&mut simulation, 3000.0);
        ((simulation.errors().energy - start).abs(), simulation.tally().particle_updates as f64 / 200.0 / 3000.0)
    });
    // The energy of a fixed potential is constant, and a galaxy of stars is to keep it within 0.05% over 3 Gyr.
    assert!(
        with_hysteresis.0 < 5e-4 && without_hysteresis.0 > 10.0 * 5e-4,
        "{with_hysteresis:?} {without_hysteresis:?}"
    );
    assert!(with_hysteresis.1 <= 2.0, "{with_hysteresis:?}");
}

#[test]
fn a_short_step_is_lengthened_after_the_hysteresis_delay() {
    // The particle leaves the bulge within 2 Myr, and never returns.
    let mut particles = Particles::default();
    particles.dark_matter.push(Body::new(1, MSUN, Vec3::new(0.5, 0.0, 0.0), Vec3::new(1000.0, 0.0, 0.0)));
    let mut simulation = start_in_bulge(particles, &[("time_step.hysteresis_steps", "32")]);
    advance_to_myr(&mut simulation, 50.0);
    // Each Myr of half steps takes one update more: 16 Myr of delay, and up to 2 before it.
    assert!((66..=68).contains(&simulation.tally().particle_updates), "{:?}", simulation.tally());
}

#[test]
fn the_hysteresis_delay_continues_after_a_resume() {
    let mut uninterrupted = start_eccentric_orbits("hysteresis");
    advance_to_myr(&mut uninterrupted, 60.0);
    let mut resumed =
        Simulation::resume(uninterrupted.parameters().clone(), uninterrupted.checkpoint(), Backend::best()).unwrap();
    [&mut uninterrupted, &mut resumed].into_iter().for_each(|simulation| advance_to_myr(simulation, 120.0));
    assert!(uninterrupted.particles() == resumed.particles());
}

#[test]
fn a_nucleus_on_short_steps_conserves_energy_among_many_inactive_particles() {
    let parameters = make_scenario_parameters(
        "plummer",
        &[
            ("plummer.particles", "1000"),
            ("plummer.radius", "300 pc"),
            ("gravity.softening", "125 pc"),
            ("time_step.maximum", "1 Myr"),
            ("gravity.theta", "0.68"),
            ("time_step.criterion", "hysteresis"),
            ("time_step.accuracy", "0.11"),
        ],
    );
    let mut particles = Particles::default();
    for star in Simulation::new(parameters.clone(), Backend::best()).unwrap().particles().stars.iter() {
        // The softening weakens the sphere's gravity, so it needs slower stars.
        let body = star.body;
        particles.dark_matter.push(Body::new(body.id, body.mass, body.position, body.velocity * 0.87));
    }
    for index in 0..6000 {
        let position = Vec3::new(100.0 + (index % 20) as f64, (index / 20 % 20) as f64, (index / 400) as f64);
        particles.dark_matter.push(Body::new(10_000 + index, MSUN, position, Vec3::ZERO));
    }
    let mut simulation = Simulation::with_particles(parameters, particles, 0.0, Backend::best()).unwrap();
    advance_to_myr(&mut simulation, 100.0);
    // The forces err by some 0.5% at this angle, but at random. Errors that follow the velocities add up to 1%.
    assert!(simulation.errors().energy.abs() < 2e-3, "{:?}", simulation.errors());
}
