//! The order of kicks and drifts within a system step.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::extra_forces;
use super::hydro::Hydro;
use super::orbits::Orbits;
use super::parameters::TimeStepParameters;
use super::timeline::{Instant, TICKS};
use crate::comm::Ranks;
use crate::external::ExternalPotentials;
use crate::external::Force;
use crate::failure::Failure;
use crate::gravity::GravityParameters;
use crate::ledger::{Booking, Ledger, Timers, timer};
use crate::particles::Bodies;
use crate::particles::Kind;
use crate::physics::cooling::Cooling;
use crate::sph::{GasParameters, PeriodicBox};
use crate::tree::Tree;
use crate::{Backend, Particles, parallel};

pub(crate) struct Integrator {
    ranks: Ranks,
    orbits: Orbits,
    hydro: Hydro,
    max_level: u8,
    /// Scratch space for the conserved quantities that an extra force adds in each block of particles.
    block_deltas: Vec<Booking>,
}

/// A system step, with the external potentials and extra forces that act during it.
pub(crate) struct SystemStep<'a> {
    /// The times of its start and its end.
    pub span: [f64; 2],
    pub dt: f64,
    pub external_potentials: &'a ExternalPotentials,
    /// The extra forces, each with its name.
    pub forces: &'a [(&'static str, Box<dyn Force>)],
}

impl SystemStep<'_> {
    /// At the end of the step this returns `span[1]` exactly, so that gravity recomputed there has the same bits.
    fn time_at(&self, now: Instant) -> f64 {
        if now.is_end() { self.span[1] } else { self.span[0] + now.duration(now.tick) }
    }
}

/// The numbers of particles whose forces were computed.
#[derive(Default)]
pub(crate) struct UpdateCounts {
    pub gravity: u64,
    pub gas: u64,
}

impl Integrator {
    pub fn new(
        ranks: Ranks,
        time_step: &TimeStepParameters,
        gravity: &GravityParameters,
        gas: &GasParameters,
        periodic_box: Option<PeriodicBox>,
        cooling: Option<Cooling>,
        backend: Backend,
    ) -> Self {
        Self {
            ranks,
            orbits: Orbits::new(ranks, time_step, gravity, backend),
            hydro: Hydro::new(ranks, time_step, gas, periodic_box, cooling, backend),
            max_level: time_step.max_halvings as u8,
            block_deltas: Vec::new(),
        }
    }

    /// Gravity's tree, which is idle between system steps.
    pub fn scratch_tree(&mut self) -> &mut Tree {
        self.orbits.scratch_tree()
    }

    /// Frees gravity's scratch space.
    pub fn shrink(&mut self) {
        self.orbits.shrink();
    }

    /// Computes the gravity and the gas density of particles that come without them.
    pub fn prepare(&mut self, particles: &mut Particles, external_potentials: &ExternalPotentials, time: f64) {
        self.update_gravity(particles, external_potentials, time);
        self.hydro.compute_densities(&mut particles.gas);
    }

    pub fn update_gravity(&mut self, particles: &mut Particles, external_potentials: &ExternalPotentials, time: f64) {
        self.orbits.restart(particles.len());
        self.orbits.update_fields(particles, 0, external_potentials, time);
    }

    /// Takes one system step. All particles are synchronised at both ends, with current gravity.
    pub fn advance(
        &mut self,
        particles: &mut Particles,
        step: &SystemStep,
        ledger: &mut Ledger,
        timers: &mut Timers,
    ) -> Result<UpdateCounts, Failure> {
        let mut now = Instant { tick: 0, tick_length: step.dt / f64::from(TICKS), max_level: self.max_level };
        self.orbits.restart(particles.len());
        self.hydro.restart(&mut particles.gas, step.dt);
        let (mut next_gravity, mut next_hydro, mut last_gravity) = (0, 0, 0);
        let mut updates = UpdateCounts::default();
        loop {
            if now.tick == next_gravity {
                let time = step.time_at(now);
                if !now.is_start() {
                    for &kind in Kind::ALL.iter().filter(|&&kind| kind != Kind::Gas) {
                        drift(particles.bodies_mut(kind), now.duration(now.tick - last_gravity));
                    }
                    timers.record(timer::INTEGRATION);
                    updates.gravity +=
                        self.orbits.update_fields(particles, now.active_level(), step.external_potentials, time);
                    timers.record(timer::GRAVITY);
                    self.kick_by_extra_forces(particles, step, now, ledger, timers)?;
                    self.hydro.store_densities(&mut particles.gas);
                }
                (last_gravity, next_gravity) = (now.tick, self.orbits.kick(particles, now)?);
                timers.record(timer::INTEGRATION);
                if !now.is_end() {
                    self.kick_by_extra_forces(particles, step, now, ledger, timers)?;
                }
            }
            if now.tick == next_hydro {
                next_hydro = self.hydro.update(&mut particles.gas, self.orbits.levels(), now, &mut updates.gas)?;
                timers.record(timer::HYDRODYNAMICS);
            }
            if now.is_end() {
                self.hydro.finish(&mut particles.gas, ledger);
                timers.record(timer::HYDRODYNAMICS);
                return Ok(updates);
            }
            let next = next_gravity.min(next_hydro);
            drift(&mut particles.gas.body, now.duration(next - now.tick));
            now.tick = next;
        }
    }

    fn kick_by_extra_forces(
        &mut self,
        particles: &mut Particles,
        step: &SystemStep,
        now: Instant,
        ledger: &mut Ledger,
        timers: &mut Timers,
    ) -> Result<(), Failure> {
        for (name, force) in step.forces {
            let (levels, now) = (self.orbits.levels(), (now, step.time_at(now)));
            let added = extra_forces::kick(self.ranks, &**force, particles, levels, now, &mut self.block_deltas);
            if !added.energy.is_finite() {
                return Err(Failure::from_process(
                    name,
                    "gives an acceleration that is infinite or not a number".into(),
                ));
            }
            *ledger.account(name) += added;
            timers.record(name);
        }
        Ok(())
    }
}

fn drift(bodies: &mut Bodies, dt: f64) {
    let chunk = parallel::choose_chunk_size(bodies.len());
    let tasks = bodies.position.chunks_mut(chunk).zip(bodies.velocity.chunks(chunk));
    parallel::for_each(tasks, |(positions, velocities)| {
        positions.iter_mut().zip(velocities).for_each(|(position, &velocity)| *position += velocity * dt);
    });
}
