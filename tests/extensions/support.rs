//! Small sets of particles on which only an extension acts.

use trifid::particles::{Body, Cloud, Component, GasParticle, Star};
use trifid::process::{Column, Process, Proposals, Sites, Step};
use trifid::section::FromParameters;
use trifid::simulation::{Booking, Failure};
use trifid::units::{GYR, MSUN, MYR};
use trifid::{Backend, Extensions, Parameters, Particles, Simulation, Vec3};

pub const MASS: f64 = 1e5 * MSUN;

pub fn make_x_vector(x: f64) -> Vec3 {
    Vec3::new(x, 0.0, 0.0)
}

/// Parameters with `extensions` and `settings`, and all built-in physics disabled.
pub fn make_parameters(extensions: &Extensions, settings: &[(&str, &str)]) -> Parameters {
    let mut parameters = Parameters::default();
    let switches = parameters.entries().into_iter().filter(|entry| entry.value == "true");
    switches.for_each(|entry| parameters.set(&entry.key(), "false").unwrap());
    for (key, value) in [("halo.kind", "none"), ("gravity.softening", "100 pc"), ("time_step.maximum", "1 Myr")] {
        parameters.set(key, value).unwrap();
    }
    parameters.extend(extensions).unwrap();
    settings.iter().for_each(|(key, value)| parameters.set(key, value).unwrap());
    parameters
}

pub fn start_simulation(parameters: Parameters, particles: Particles) -> Simulation {
    Simulation::with_particles(parameters, particles, 0.0, Backend::best()).unwrap()
}

pub fn advance_to(simulation: &mut Simulation, myr: f64) -> Result<(), Failure> {
    while !simulation.has_reached(myr * MYR) {
        simulation.step_until(myr * MYR)?;
    }
    Ok(())
}

pub fn get_account(simulation: &Simulation, name: &str) -> Booking {
    simulation.ledger().find(|(account_name, _)| *account_name == name).unwrap().1
}

pub fn make_single_star(position: Vec3, velocity: Vec3) -> Particles {
    let mut particles = Particles::default();
    particles.stars.push(Star::new(Body::new(1, MASS, position, velocity), Component::Disk, -GYR));
    particles
}

/// `count` particles of each kind with equal masses, in rows along x. The gas moves at 10 km/s and has 100 (km/s)^2 of
/// heat; the others rest.
pub fn make_rows(count: u64) -> Particles {
    let make_body =
        |id: u64, speed: f64| Body::new(id, MASS, make_x_vector(0.01 * (id / 4) as f64), make_x_vector(speed));
    let mut particles = Particles::default();
    for first_id in (0..count).map(|number| 4 * number) {
        particles.gas.push(GasParticle::new(make_body(first_id, 10.0), 100.0));
        particles.clouds.push(Cloud::new(make_body(first_id + 1, 0.0), 0.0));
        particles.stars.push(Star::new(make_body(first_id + 2, 0.0), Component::Disk, -GYR));
        particles.dark_matter.push(make_body(first_id + 3, 0.0));
    }
    particles
}

pub const COUNTED: Column = Column::total("counted", 1.0, "What the test counts");

pub trait Script: Send + Sync + 'static {
    const SITES: Sites;
    fn propose(step: &Step, site: usize, proposals: &mut Proposals);
}

/// The process `scripted`, without parameters.
pub struct Scripted<S>(std::marker::PhantomData<S>);

impl<S: Script> FromParameters for Scripted<S> {
    const NAME: &'static str = "scripted";
    type Parameters = ();

    fn from_parameters((): ()) -> Result<Self, trifid::parameters::ParameterError> {
        Ok(Self(std::marker::PhantomData))
    }
}

impl<S: Script> Process for Scripted<S> {
    const COLUMNS: &'static [Column] = &[COUNTED];

    fn sites(&mut self, _: &Step) -> Sites {
        S::SITES
    }

    fn propose(&self, step: &Step, site: usize, proposals: &mut Proposals) {
        S::propose(step, site, proposals);
    }
}

/// The parameters of a run in which only the process with these sites and this body acts.
macro_rules! scripted {
    ($sites:expr, |$step:tt, $site:tt, $proposals:ident| $body:expr) => {{
        struct InlineScript;
        impl crate::support::Script for InlineScript {
            const SITES: trifid::process::Sites = $sites;
            fn propose($step: &trifid::process::Step, $site: usize, $proposals: &mut trifid::process::Proposals) {
                $body
            }
        }
        crate::support::make_parameters(
            &trifid::Extensions::new().process::<crate::support::Scripted<InlineScript>>(),
            &[],
        )
    }};
}
pub(crate) use scripted;

pub fn get_counted_total(simulation: &Simulation) -> f64 {
    simulation.history_values().into_iter().find(|(column, _)| column.name == COUNTED.name).unwrap().1
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() < tolerance, "found {found:e}, expected {expected:e}");
}
