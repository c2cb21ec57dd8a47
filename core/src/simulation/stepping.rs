//! The start of a simulation, and the order of its steps.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::backup::Backup;
use super::periodic;
use super::physics::Physics;
use super::records::Records;
use super::tally::Tally;
use crate::comm::Ranks;
use crate::external::{ExternalPotentials, StaticHalo};
use crate::failure::{self, Failure, SetupError};
use crate::integrator::{MAX_LEVEL, SystemStep};
use crate::ledger::{Balance, Baseline, Booking, Errors, Timers, timer};
use crate::particles::Kind;
use crate::physics::stellar::chemistry;
use crate::process::{Clock, Column, ProcessRecords};
use crate::{Backend, Parameters, Particles, initial, scales};

/// Time is an integer number of ticks, and a full system step has this many.
pub(super) const TICKS_PER_STEP: u64 = 1 << MAX_LEVEL;

/// A galaxy, or any other set of particles, that can be advanced in time.
pub struct Simulation {
    pub(super) ranks: Ranks,
    pub(super) parameters: Parameters,
    pub(super) backend: Backend,
    pub(super) particles: Particles,
    pub(super) tick: u64,
    /// Whether each particle stores its metals.
    pub(super) has_metals: bool,
    /// The keys that were `auto` for given particles. Until the first step, adding particles updates them.
    pub(super) automatic_scales: Vec<&'static str>,
    /// Boxed because it is large, and a microcontroller's stack is small.
    pub(super) physics: Box<Physics>,
    pub(super) external_potentials: ExternalPotentials,
    pub(super) records: Records,
    pub(super) balance: Balance,
    pub(super) baseline: Baseline,
    timers: Timers,
    backup: Backup,
    records_backup: Records,
}

impl Simulation {
    /// Builds the initial model that the parameters describe, at time zero.
    pub fn new(parameters: Parameters, backend: Backend) -> Result<Self, SetupError> {
        Self::new_on(Ranks::default(), parameters, backend)
    }

    /// [`Self::new`] on several ranks, each of which samples and keeps a part of the particles. This is not stable.
    #[doc(hidden)]
    pub fn new_on(ranks: Ranks, mut parameters: Parameters, backend: Backend) -> Result<Self, SetupError> {
        parameters.resolve_for_galaxy();
        let (particles, halo) =
            initial::build_with_halo(initial::ModelParameters::from(&parameters).with_ranks(ranks))?;
        Self::start(ranks, parameters, particles, halo, 0.0, backend)
    }

    /// Starts from the given particles at `time`. Their gravity and the gas's density are recomputed.
    pub fn with_particles(
        parameters: Parameters,
        particles: Particles,
        time: f64,
        backend: Backend,
    ) -> Result<Self, SetupError> {
        Self::with_particles_on(Ranks::default(), parameters, particles, time, backend)
    }

    /// [`Self::with_particles`] on several ranks, each of which passes a part of the particles, in rank order. This is not stable.
    #[doc(hidden)]
    pub fn with_particles_on(
        ranks: Ranks,
        parameters: Parameters,
        particles: Particles,
        time: f64,
        backend: Backend,
    ) -> Result<Self, SetupError> {
        let (halo, automatic_scales) = (initial::build_static_halo(&parameters)?, parameters.automatic_scales());
        Ok(Self { automatic_scales, ..Self::start(ranks, parameters, particles, halo, time, backend)? })
    }

    fn start(
        ranks: Ranks,
        mut parameters: Parameters,
        mut particles: Particles,
        halo: Option<StaticHalo>,
        time: f64,
        backend: Backend,
    ) -> Result<Self, SetupError> {
        failure::check_start_time(time)?;
        failure::check_particles(ranks, &particles)?;
        particles.redistribute(ranks);
        if let Some((name, _)) = parameters.extensions.iter().find(|(_, extension)| extension.is_none()) {
            return Err(SetupError::MissingExtension(name.clone()));
        }
        parameters.resolve_for_particles(ranks, &particles);
        scales::check_softening(ranks, &particles, &parameters.gravity)?;
        let has_metals = parameters.chemistry.enabled || ranks.any(particles.have_metals());
        let ((mut physics, potentials), mut external_potentials) =
            (Physics::new(ranks, &parameters, has_metals, backend)?, ExternalPotentials::default());
        (external_potentials.halo, external_potentials.extensions) = (halo, potentials);
        chemistry::initialise_metals(ranks, &mut particles, &parameters.stars, &parameters.chemistry, time);
        // The clock rounds the time, and the potentials must be evaluated at the rounded time.
        let tick = time_to_tick(time, &parameters);
        let time = tick as f64 * compute_tick_length(&parameters);
        physics.integrator.prepare(&mut particles, &external_potentials, time);
        periodic::check_particles(ranks, &parameters, &particles)?;
        let balance = Balance::from_particles(ranks, &particles, &external_potentials, time);
        let (records, timers) = Records::new(&parameters, particles.find_first_free_id(ranks));
        Ok(Self {
            baseline: Baseline::new(ranks, balance, &particles, !external_potentials.is_empty()),
            backup: Backup::default(),
            records_backup: Records::default(),
            ranks,
            parameters,
            backend,
            particles,
            tick,
            has_metals,
            automatic_scales: Vec::new(),
            physics,
            external_potentials,
            records,
            balance,
            timers,
        })
    }

    /// Takes one system step, cut short if it would pass `time`. After a failure, the simulation is unchanged.
    ///
    /// No step is taken once [`Self::check_accuracy`] fails.
    pub fn step_until(&mut self, time: f64) -> Result<(), Failure> {
        let end = time_to_tick(time, &self.parameters).min((self.tick / TICKS_PER_STEP + 1) * TICKS_PER_STEP);
        if end <= self.tick {
            return Ok(());
        }
        self.check_accuracy()?;
        self.timers.lap();
        self.records_backup.copy_from(&self.records);
        let trees = self.physics.processes.build_trees(&self.particles);
        self.timers.record(timer::AMBIENT_GAS);
        let step_index = self.tick / TICKS_PER_STEP;
        self.backup.save(self.ranks, &mut self.particles, step_index, trees, self.physics.integrator.scratch_tree());
        self.timers.record(timer::BOOKKEEPING);
        self.step_to(end).inspect_err(|_| {
            self.backup.restore(&mut self.particles);
            self.records.copy_from(&self.records_backup);
            self.update_gravity();
        })
    }

    /// Runs the processes and then the integrator, up to the tick `end`.
    fn step_to(&mut self, end: u64) -> Result<(), Failure> {
        let tick_length = compute_tick_length(&self.parameters);
        let clock = Clock { time: self.time(), tick: self.tick, dt: (end - self.tick) as f64 * tick_length };
        let span = [clock.time, end as f64 * tick_length];
        let Self { ranks, particles, physics, external_potentials, records, timers, .. } = self;
        let Records { next_id, tally, ledger, counters } = records;

        physics.processes.find_neighbours(particles);
        timers.record(timer::AMBIENT_GAS);
        physics.processes.run(
            particles,
            external_potentials,
            clock,
            &mut ProcessRecords { ledger, counters, timers, next_id },
        )?;
        failure::check_particles(*ranks, particles)?;
        tally.read_counters(counters);
        timers.record(timer::BOOKKEEPING);

        ledger.record_potentials(*ranks, external_potentials, particles, span[0], span, timers);
        let step = SystemStep { span, dt: clock.dt, external_potentials, forces: &physics.forces };
        let updates = physics.integrator.advance(particles, &step, ledger, timers)?;
        ledger.record_potentials(*ranks, external_potentials, particles, span[1], span, timers);

        tally.particle_updates += updates.gravity;
        tally.gas_updates += updates.gas;
        self.tick = end;
        self.automatic_scales.clear();
        self.balance = self.compute_totals();
        self.baseline.record_peak_energy(&self.balance);
        self.timers.record(timer::BOOKKEEPING);
        Ok(())
    }

    pub(super) fn update_gravity(&mut self) {
        let now = self.time();
        self.physics.integrator.update_gravity(&mut self.particles, &self.external_potentials, now);
    }

    pub(super) fn compute_totals(&self) -> Balance {
        Balance::from_particles(self.ranks, &self.particles, &self.external_potentials, self.time())
    }

    /// Frees the scratch space of a step, which is larger than the particles. The next step allocates it again.
    pub fn shrink(&mut self) {
        self.backup = Backup::default();
        self.physics.integrator.shrink();
        self.physics.processes.shrink();
    }

    /// The simulated time.
    pub fn time(&self) -> f64 {
        self.tick as f64 * compute_tick_length(&self.parameters)
    }

    /// Whether the simulation is at `time` or past it, to within the resolution of its clock.
    pub fn has_reached(&self, time: f64) -> bool {
        self.tick >= time_to_tick(time, &self.parameters)
    }

    /// The particles, all at [`Self::time`].
    pub fn particles(&self) -> &Particles {
        &self.particles
    }

    /// The ranks of the run. With several, [`Self::particles`] returns only this rank's particles. This is not stable.
    #[doc(hidden)]
    pub fn ranks(&self) -> Ranks {
        self.ranks
    }

    /// The mean metallicity by mass of one kind of particle, in solar units; 0 if there is none. All ranks must call this.
    pub fn mean_metallicity(&self, kind: Kind) -> f64 {
        let bodies = self.particles.bodies(kind);
        match bodies.total_mass_on(self.ranks) {
            mass if mass == 0.0 || kind == Kind::DarkMatter => 0.0,
            mass if self.has_metals => bodies.total_metals_on(self.ranks).metallicity() / mass,
            _ => self.parameters.stars.metallicity,
        }
    }

    /// The parameters in use, with a number for each `auto`.
    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    /// The mass of the static halo within a radius, or 0 if there is none. This is not stable.
    #[doc(hidden)]
    pub fn static_halo_mass_within(&self, radius: f64) -> f64 {
        self.external_potentials.halo.as_ref().map_or(0.0, |halo| halo.mass_within(radius))
    }

    /// Counts and masses of what has happened so far.
    pub fn tally(&self) -> &Tally {
        &self.records.tally
    }

    /// The columns that the processes add to the history, each with its value after the last step, in its own unit.
    pub fn history_values(&self) -> Vec<(Column, f64)> {
        self.records.counters.values().collect()
    }

    /// The conserved totals now.
    pub fn balance(&self) -> Balance {
        self.balance
    }

    /// What each process, potential and force has so far added to the totals. Mass and energy are what follows from its
    /// own equations; momentum and angular momentum are measured.
    pub fn ledger(&self) -> impl Iterator<Item = (&'static str, Booking)> + use<> {
        self.records.ledger.accounts.clone().into_iter()
    }

    /// The drift of the totals that the ledger does not explain.
    pub fn errors(&self) -> Errors {
        let errors = self.baseline.compute_errors(&self.balance, &self.records.ledger, self.sum_spurious_heat());
        if self.parameters.find_periodic_box().is_some() { Errors { angular_momentum: 0.0, ..errors } } else { errors }
    }

    /// Gives the simulation a clock, which returns seconds since any epoch, for [`Self::timings`].
    pub fn set_clock(&mut self, clock: fn() -> f64) {
        self.timers.clock = Some(clock);
    }

    /// The seconds that each process has taken so far; all zero without a clock.
    pub fn timings(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        self.timers.seconds.clone().into_iter()
    }
}

fn compute_tick_length(parameters: &Parameters) -> f64 {
    parameters.time_step.maximum / TICKS_PER_STEP as f64
}

pub(super) fn time_to_tick(time: f64, parameters: &Parameters) -> u64 {
    libm::round(time / compute_tick_length(parameters)) as u64
}
