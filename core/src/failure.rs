//! Why a simulation cannot start, or cannot continue.

use alloc::format;
use alloc::string::String;
use core::fmt;
use core::ops::Range;

use crate::comm::Ranks;
use crate::parameters::error::ParameterError;
use crate::particles::{Body, Kind, Metals};
use crate::units::{KM_PER_S, KPC, MSUN, MYR, YEAR};
use crate::{Particles, Vec3};

/// The kernels compute squares of distances and speeds in `f32`, which overflow beyond this.
const MAX_MAGNITUDE: f64 = 1e14;

/// Why a simulation cannot be set up.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// The parameters contradict each other, or describe no possible model.
    #[error(transparent)]
    Parameter(#[from] ParameterError),
    /// A particle cannot be simulated.
    #[error(transparent)]
    Particle(#[from] Failure),
    /// The start time is negative, too late or not a number.
    #[error("a run cannot start at {0} Myr")]
    StartTime(f64),
    /// The run had an [extension](crate::Extensions) of this name, which the program has not supplied.
    #[error("the run has the extension `{0}`, which this program lacks; use the program that started the run")]
    MissingExtension(String),
}

/// A particle whose state stops the simulation, a process that does not do what it states, or too large an energy error.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub struct Failure {
    /// The particle's kind. It means nothing unless a particle has failed.
    pub kind: Kind,
    /// The particle's ID; 0 unless a particle has failed.
    pub id: u64,
    /// What is wrong, and the particle's state.
    pub cause: String,
    /// The name of the process that has failed, if one has.
    pub process: Option<&'static str>,
    /// Whether the energy error has exceeded `run.energy_error_limit`.
    pub is_inaccuracy: bool,
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.process {
            Some(name) => write!(formatter, "the process `{name}` {}", self.cause),
            None if self.is_inaccuracy => formatter.write_str(&self.cause),
            None => write!(formatter, "{} particle {} {}", self.kind.name(), self.id, self.cause),
        }
    }
}

impl Failure {
    fn new(kind: Kind, body: &Body, problem: &str) -> Self {
        let Vec3 { x, y, z } = body.position / KPC;
        let (mass, speed) = (body.mass / MSUN, body.velocity.length() / KM_PER_S);
        let cause = format!(
            "{problem}; it has {mass:.3e} Msun, is at ({x:.3e}, {y:.3e}, {z:.3e}) kpc and moves at {speed:.3e} km/s"
        );
        Self { kind, id: body.id, cause, process: None, is_inaccuracy: false }
    }

    pub(crate) fn from_process(name: &'static str, cause: String) -> Self {
        Self { kind: Kind::Gas, id: 0, cause, process: Some(name), is_inaccuracy: false }
    }

    pub(crate) fn from_energy_error(cause: String) -> Self {
        Self { kind: Kind::Gas, id: 0, cause, process: None, is_inaccuracy: true }
    }

    /// The failure of a particle that requires `step` because of `reason`, where `min_step` is the shortest allowed.
    pub(crate) fn from_time_step(kind: Kind, body: &Body, reason: &str, step: f64, min_step: f64) -> Self {
        let problem = if step.is_nan() {
            format!("has a force or an energy that is not a number, in {reason}")
        } else {
            let (step, min_step) = (step / YEAR, min_step / YEAR);
            format!(
                "needs a time step of {step:.2e} yr for {reason}, and the shortest allowed is {min_step:.2e} yr \
                 (see time_step.maximum and time_step.max_halvings)"
            )
        };
        Self::new(kind, body, &problem)
    }
}

pub(crate) fn check_start_time(time: f64) -> Result<(), SetupError> {
    if (0.0..=1e5 * MYR).contains(&time) { Ok(()) } else { Err(SetupError::StartTime(time / MYR)) }
}

/// Fails on all ranks if a particle has failed on any.
pub(crate) fn all_reduce_result(ranks: Ranks, local: Result<(), Failure>) -> Result<(), Failure> {
    let first = ranks.first_some(local.err().map(|Failure { kind, id, cause, .. }| (kind, id, cause)));
    first.map_or(Ok(()), |(kind, id, cause)| Err(Failure { kind, id, cause, process: None, is_inaccuracy: false }))
}

/// Fails on the first particle that has a value out of range or not a number.
pub(crate) fn check_particles(ranks: Ranks, particles: &Particles) -> Result<(), Failure> {
    all_reduce_result(ranks, check_local_particles(particles))
}

fn check_local_particles(particles: &Particles) -> Result<(), Failure> {
    let is_valid_magnitude = |value: f64| (0.0..MAX_MAGNITUDE).contains(&value);
    let is_valid_vector = |vector: Vec3| vector.length_squared() < MAX_MAGNITUDE * MAX_MAGNITUDE;
    let (gas, clouds, stars) = (&particles.gas, &particles.clouds, &particles.stars);
    for &kind in Kind::ALL {
        let bodies = particles.bodies(kind);
        check_column(particles, kind, "mass", &bodies.mass, is_valid_magnitude)?;
        check_column(particles, kind, "position", &bodies.position, is_valid_vector)?;
        check_column(particles, kind, "velocity", &bodies.velocity, is_valid_vector)?;
        // Mixing may round a fraction to a little above 1.
        let are_fractions = |metals: Metals| metals.to_array().iter().all(|part| (0.0..1.001).contains(part));
        check_column(particles, kind, "mass fraction of metals", bodies.metals.stored(), are_fractions)?;
    }
    for (name, values) in [("internal energy", &gas.internal_energy), ("reference mass", &gas.reference_mass)] {
        check_column(particles, Kind::Gas, name, values, is_valid_magnitude)?;
    }
    for values in [&gas.viscosity_alpha, &gas.conduction_alpha] {
        check_column(
            particles,
            Kind::Gas,
            "coefficient of viscosity or conduction",
            values.stored(),
            is_valid_magnitude,
        )?;
    }
    check_column(particles, Kind::Clouds, "multiplicity", &clouds.multiplicity, |value| {
        is_valid_magnitude(value - 1.0)
    })?;
    check_column(particles, Kind::Clouds, "event time", &clouds.event_time, |time| !time.is_nan())?;
    for (name, values) in [("shell radius", &clouds.shell_radius), ("shell speed", &clouds.shell_speed)] {
        check_column(particles, Kind::Clouds, name, values, is_valid_magnitude)?;
    }
    check_column(particles, Kind::Stars, "initial mass", stars.initial_mass.values_or_first(), is_valid_magnitude)?;
    let return_times = [
        stars.supernovae_paid_until.values_or_first(),
        stars.nebulae_paid_until.values_or_first(),
        stars.type_ia_paid_until.stored(),
    ];
    for times in [stars.formation_time.values_or_first(), stars.disruption_time.values_or_first()]
        .into_iter()
        .chain(return_times)
    {
        check_column(particles, Kind::Stars, "time of birth or feedback", times, f64::is_finite)?;
    }
    Ok(())
}

fn check_column<T: Copy + Sync>(
    particles: &Particles,
    kind: Kind,
    name: &str,
    values: &[T],
    is_valid: impl Fn(T) -> bool + Sync,
) -> Result<(), Failure> {
    let count_invalid = |range: Range<usize>| values[range].iter().filter(|&&value| !is_valid(value)).count();
    if Ranks::default().sum(values.len(), &count_invalid) == 0 {
        return Ok(());
    }
    values.iter().position(|&value| !is_valid(value)).map_or(Ok(()), |index| {
        let body = crate::particles::Columns::row(particles.bodies(kind), index);
        Err(Failure::new(kind, &body, &format!("has an impossible {name} (out of range or not a number)")))
    })
}
