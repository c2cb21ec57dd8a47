//! The hydrodynamic part of the leapfrog: prediction, kicks, thermal energy and the time-step limiter.
//!
//! A particle's step is cut short if a neighbour requires a much shorter one (Saitoh & Makino 2009).

use alloc::vec::Vec;
use core::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

use super::parameters::TimeStepParameters;
use super::timeline::{INVALID_LEVEL, Instant, TICKS};
use crate::comm::Ranks;
use crate::failure::{self, Failure};
use crate::ledger::{Ledger, account};
use crate::parallel;
use crate::particles::{Columns, Gas, Kind};
use crate::physics::cooling::Cooling;
use crate::sph::{GasParameters, GasState, PeriodicBox, PressureFloor, Rates, Scheme, Sph, SphInput, Switches};
use crate::{Backend, Vec3};

const CHUNK_SIZE: usize = 512;

/// The first and last tick of a gas particle's current step. Every substep reads these, so they have their own array.
#[derive(Clone, Copy, Default)]
struct StepSpan {
    begin: u32,
    end: u32,
    level: u8,
}

/// A gas particle's state at the beginning of its current step, and its sums over the system step.
#[derive(Clone, Copy, Default)]
struct StepState {
    energy: f64,
    /// The mean change of the energy that is expected over the step, cooling included.
    energy_rate: f64,
    /// The heating rate by supernovae, which is constant during the system step.
    feedback_rate: f64,
    density: f32,
    support: f32,
    metallicity: f32,
    rates: Rates,
    /// Energy per unit mass lost by cooling and gained from the temperature floor, over the system step.
    radiated: f64,
    floored: f64,
}

pub(super) struct Hydro {
    ranks: Ranks,
    parameters: GasParameters,
    periodic_box: Option<PeriodicBox>,
    neighbour_ratio: f64,
    backend: Backend,
    sph: Sph,
    spans: Vec<StepSpan>,
    steps: Vec<StepState>,
    states: Vec<GasState>,
    switches: Vec<Switches>,
    thermal: ThermalModel,
    /// The number of particle updates since the tree was built.
    tree_age: usize,
}

struct ThermalModel {
    cooling: Option<Cooling>,
    floor: f64,
}

impl ThermalModel {
    /// The energy after heating over `dt` and the floor, and then after cooling too.
    #[inline]
    fn evolve(&self, step: &StepState, heating: f64, density: f32, dt: f64) -> (f64, f64) {
        let (heated, floor) = (step.energy + heating * dt, self.floor.min(step.energy));
        let floored = if heated < floor { floor } else { heated };
        let cool = |cooling: &Cooling| cooling.cool(floored, density.into(), step.metallicity.into(), dt);
        (floored, self.cooling.as_ref().map_or(floored, cool))
    }

    /// The longest step that obeys the Courant condition at its end, when supernovae have heated the gas.
    fn find_heating_step(&self, step: &StepState, gas: &GasParameters, now: Instant) -> f64 {
        let is_stable = |dt: &f64| {
            let (_, energy) = self.evolve(step, step.feedback_rate, step.density, *dt);
            *dt <= gas.compute_courant_step(step.support.into(), energy)
        };
        // The margin keeps the rounding to single precision from halving the step once more.
        (0..=now.max_level).map(|level| now.step_length(level)).find(is_stable).map_or(0.0, |dt| 1.001 * dt)
    }
}

impl Hydro {
    pub fn new(
        ranks: Ranks,
        time_step: &TimeStepParameters,
        gas: &GasParameters,
        periodic_box: Option<PeriodicBox>,
        cooling: Option<Cooling>,
        backend: Backend,
    ) -> Self {
        let thermal = ThermalModel { cooling, floor: gas.internal_energy(gas.minimum_temperature) };
        let maximum_support =
            gas.maximum_support.min(periodic_box.map_or(f64::INFINITY, |periodic_box| periodic_box.max_support()));
        Self {
            parameters: GasParameters { maximum_support, ..gas.clone() },
            ranks,
            periodic_box,
            neighbour_ratio: time_step.neighbour_ratio,
            backend,
            sph: Sph::new(ranks),
            spans: Vec::new(),
            steps: Vec::new(),
            states: Vec::new(),
            switches: Vec::new(),
            thermal,
            tree_age: 0,
        }
    }

    /// Resets the state, so that the next system step, of length `dt`, depends on the particles alone.
    ///
    /// The supernovae's heat is spread over the step, as in Harfst et al. 2006, Eq. B.8. Added at once, it would
    /// push the gas before cooling, which often takes a thousandth of a step, could act.
    pub fn restart(&mut self, gas: &mut Gas, dt: f64) {
        self.spans.clear();
        self.spans.resize(gas.len(), StepSpan::default());
        self.steps.clear();
        self.steps.extend(gas.iter().map(|particle| {
            let pending = particle.pending_heat.clamp(0.0, particle.internal_energy);
            StepState {
                energy: particle.internal_energy - pending,
                feedback_rate: pending / dt,
                support: particle.support_radius as f32,
                metallicity: particle.body.metals.metallicity() as f32,
                ..StepState::default()
            }
        }));
        self.switches.clear();
        if self.parameters.scheme == Scheme::Sphenix {
            // Gas that supernovae heat is about to drive a shock, and must keep that heat.
            self.switches.extend(gas.iter().map(|particle| match particle.pending_heat {
                0.0 => Switches::new(particle.viscosity_alpha, particle.conduction_alpha),
                _ => Switches::new(self.parameters.sphenix_viscosity, 0.0),
            }));
        }
        gas.pending_heat.fill(0.0);
        self.states.resize(gas.len(), GasState::default());
        self.sph.rebuild(&gas.body.position);
        self.tree_age = 0;
    }

    pub fn compute_densities(&mut self, gas: &mut Gas) {
        self.wrap_positions(gas);
        crate::sph::guess_missing_supports(self.ranks, gas, &self.parameters);
        gas.pending_heat.fill(0.0);
        self.restart(gas, 1.0);
        self.predict(gas, |_| 0.0, Instant { tick: 0, tick_length: 0.0, max_level: 0 });
        let Self { states, switches, parameters, periodic_box, backend, .. } = self;
        let (positions, periodic_box, backend) = (&gas.body.position, periodic_box.as_ref(), *backend);
        self.sph.update_densities(&mut SphInput {
            positions,
            states,
            switches,
            is_active: |_| true,
            parameters,
            periodic_box,
            backend,
        });
        self.store_densities(gas);
    }

    /// Wraps the positions into a periodic box. During a system step, particles may be outside the box.
    fn wrap_positions(&self, gas: &mut Gas) {
        if let Some(periodic_box) = &self.periodic_box {
            gas.body.position.iter_mut().for_each(|position| *position = periodic_box.wrap(*position));
        }
    }

    /// Closes the steps that end now, and opens new ones. Returns the tick at which the first of all steps ends.
    pub fn update(
        &mut self,
        gas: &mut Gas,
        gravity_levels: &[u8],
        now: Instant,
        updates: &mut u64,
    ) -> Result<u32, Failure> {
        self.predict(gas, |index| now.velocity_lag(gravity_levels[index]), now);
        if self.tree_age > 2 * self.sph.counts()[1] {
            self.sph.rebuild(&gas.body.position);
            self.tree_age = 0;
        }
        let is_active = |index: usize| self.spans[index].end == now.tick;
        let (positions, states, switches) = (&gas.body.position, &mut self.states, &mut self.switches);
        let (parameters, periodic_box, backend) = (&self.parameters, self.periodic_box.as_ref(), self.backend);
        let mut input = SphInput { positions, states, switches, is_active, parameters, periodic_box, backend };
        self.sph.update_densities(&mut input);
        self.sph.update_rates(&mut input, |step| {
            let level = now.level_for(self.neighbour_ratio * step).min(now.max_level);
            if self.parameters.hydrodynamics { level } else { 0 }
        });
        self.tree_age += self.sph.counts()[0];
        *updates += self.sph.counts()[0] as u64;

        let (sph, states, thermal) = (&self.sph, &self.states, &self.thermal);
        let (has_pressure, first_end, max_level) =
            (self.parameters.hydrodynamics, AtomicU32::new(TICKS), AtomicU8::new(0));
        let columns = self.steps.chunks_mut(CHUNK_SIZE).zip(gas.body.velocity.chunks_mut(CHUNK_SIZE));
        parallel::for_each(
            parallel::indexed_chunks(&mut self.spans, CHUNK_SIZE).zip(columns),
            |((first, spans), (steps, velocities))| {
                let (mut min_end, mut chunk_max_level) = (TICKS, 0);
                for (((index, span), step), velocity) in (first..).zip(spans).zip(steps).zip(velocities) {
                    let demanded = sph.limiter_level(index);
                    if span.end == now.tick {
                        let rates = if has_pressure { sph.rates(index) } else { sph.rates(index).without_pressure() };
                        step.close(velocity, &states[index], rates, thermal, now.duration(span.end - span.begin));
                        let required = now.level_for(step.required_time_step()).max(gravity_levels[index]);
                        span.level = required.max(demanded).max(now.active_level());
                        if span.level != INVALID_LEVEL && !now.is_end() {
                            (span.begin, span.end) = (now.tick, now.next_end_tick(span.level));
                            step.open(velocity, thermal, now.step_length(span.level));
                        }
                    } else if demanded > span.level {
                        // The step ends at the demanded level's next boundary, so the excess of its opening kick is undone.
                        let end = now.next_end_tick(demanded).min(span.end);
                        *velocity -= step.rates.acceleration * (0.5 * now.duration(span.end - end));
                        (span.end, span.level) = (end, demanded);
                    }
                    (min_end, chunk_max_level) = (min_end.min(span.end), chunk_max_level.max(span.level));
                }
                first_end.fetch_min(min_end, Relaxed);
                max_level.fetch_max(chunk_max_level, Relaxed);
            },
        );

        let local = (first_end.into_inner(), max_level.into_inner());
        let (first_end, max_level) = self.ranks.all_reduce(local, |a, b| (a.0.min(b.0), a.1.max(b.1)));
        if max_level == INVALID_LEVEL {
            failure::all_reduce_result(self.ranks, self.check_levels(gas, now))?;
        }
        Ok(first_end)
    }

    fn check_levels(&self, gas: &Gas, now: Instant) -> Result<(), Failure> {
        let Some(index) = self.spans.iter().position(|span| span.level == INVALID_LEVEL) else { return Ok(()) };
        let (step, min_step) = (self.steps[index].required_time_step(), now.step_length(now.max_level));
        let cause = alloc::format!("its gas at {:.2e} K", self.parameters.temperature(self.steps[index].energy));
        Err(Failure::from_time_step(Kind::Gas, &gas.body.row(index), &cause, step, min_step))
    }

    /// Predicts every particle's state at `now`. `gravity_lag` gives the time by which its gravity kicks lag behind.
    fn predict(&mut self, gas: &Gas, gravity_lag: impl Fn(usize) -> f64 + Sync, now: Instant) {
        let floor = PressureFloor::new(&self.parameters);
        parallel::for_each_mut(&mut self.states, CHUNK_SIZE, |index, state| {
            let (span, step) = (self.spans[index], &self.steps[index]);
            let elapsed = now.duration(now.tick - span.begin);
            let velocity = gas.body.velocity[index]
                + gas.body.acceleration[index] * gravity_lag(index)
                + step.rates.acceleration * (elapsed - 0.5 * now.duration(span.end - span.begin));
            let energy = (step.energy + step.energy_rate * elapsed).max(0.0);
            *state = GasState::new(gas.body.mass[index], gas.body.position[index], velocity, energy, &self.parameters);
            let growth = (1.0 + step.rates.divergence * elapsed / 3.0).clamp(0.5, 2.0) as f32;
            state.set_density(step.density / (growth * growth * growth), step.support * growth, floor);
            if step.feedback_rate > 0.0 && span.end == now.tick {
                let step = StepState { energy, density: gas.density[index] as f32, ..*step };
                state.max_step = self.thermal.find_heating_step(&step, &self.parameters, now) as f32;
            }
        });
        parallel::for_each_mut(&mut self.switches, 8 * CHUNK_SIZE, |index, switches| {
            switches.elapsed = now.duration(now.tick - self.spans[index].begin) as f32;
        });
    }

    pub fn store_densities(&self, gas: &mut Gas) {
        for (index, state) in self.states.iter().enumerate() {
            (gas.density[index], gas.support_radius[index]) = (state.density.into(), state.support.into());
        }
    }

    /// Stores the state at the end of the system step, and records the energy of cooling and of the floor.
    pub fn finish(&self, gas: &mut Gas, ledger: &mut Ledger) {
        self.store_densities(gas);
        self.wrap_positions(gas);
        for (index, switches) in self.switches.iter().enumerate() {
            gas.viscosity_alpha.set_row(index, switches.viscosity.into());
            gas.conduction_alpha.set_row(index, switches.conduction.into());
        }
        let sum_energy = |per_mass: fn(&StepState) -> f64| {
            let compute_energy = |index: usize| gas.body.mass[index] * per_mass(&self.steps[index]);
            self.ranks.sum(gas.len(), &|range| range.map(compute_energy).sum::<f64>())
        };
        ledger.account(account::COOLING).energy -= sum_energy(|step| step.radiated);
        ledger.account(account::TEMPERATURE_FLOOR).energy += sum_energy(|step| step.floored);
        gas.internal_energy.iter_mut().zip(&self.steps).for_each(|(energy, step)| *energy = step.energy);
    }
}

impl StepState {
    /// The time step that the particle requires, or NaN if its state is not finite.
    fn required_time_step(&self) -> f64 {
        let is_finite =
            self.energy.is_finite() && self.rates.heating.is_finite() && self.rates.acceleration.is_finite();
        if is_finite { self.rates.step } else { f64::NAN }
    }

    fn close(&mut self, velocity: &mut Vec3, state: &GasState, new_rates: Rates, thermal: &ThermalModel, dt: f64) {
        *velocity += new_rates.acceleration * (0.5 * dt);
        // The heating was computed with predicted velocities, and the kicks do more work than that: summed over the
        // steps, a quarter of the squared change of each kick. Taking it from the heat keeps the total energy.
        let surplus = 0.25 * dt * (new_rates.acceleration - self.rates.acceleration).length_squared();
        let heating = 0.5 * (self.rates.heating + new_rates.heating) - surplus + self.feedback_rate;
        let (floored, cooled) = thermal.evolve(self, heating, 0.5 * (self.density + state.density), dt);
        self.floored += floored - (self.energy + heating * dt);
        self.radiated += floored - cooled;
        (self.energy, self.density, self.support, self.rates) = (cooled, state.density, state.support, new_rates);
    }

    fn open(&mut self, velocity: &mut Vec3, thermal: &ThermalModel, dt: f64) {
        *velocity += self.rates.acceleration * (0.5 * dt);
        let (_, expected) = thermal.evolve(self, self.rates.heating + self.feedback_rate, self.density, dt);
        self.energy_rate = (expected - self.energy) / dt;
    }
}
