//! The gravitational part of the leapfrog: fields, kicks and levels.

use alloc::vec::Vec;

use super::dominant_mass::Dominance;
use super::parameters::{Criterion, TimeStepParameters};
use super::step_rule::StepRule;
use super::timeline::{INVALID_LEVEL, Instant};
use crate::comm::Ranks;
use crate::external::ExternalPotentials;
use crate::failure::{self, Failure};
use crate::gravity::{GravityParameters, Solver, Sources};
use crate::parallel::{self, CHUNK_SIZE};
use crate::particles::{Columns, Kind};
use crate::tree::Tree;
use crate::units::G;
use crate::{Backend, Particles, Vec3};

/// A task lists its active particles on the stack, which is small on a microcontroller.
const MAX_ACTIVE_LIST_LENGTH: usize = 1024;

/// The tree is rebuilt once the updates since its build reach the particle count divided by this. The particles on short
/// steps are the most tightly bound: a merger's nucleus has a seventh of all particles, and much of the energy.
const TREE_REBUILD_DIVISOR: usize = 32;

pub(super) struct Orbits {
    ranks: Ranks,
    solver: Solver,
    time_step: TimeStepParameters,
    gravity: GravityParameters,
    backend: Backend,
    /// The time-step level of every particle, in the order of `Kind::ALL`.
    levels: Vec<u8>,
    /// Field evaluations since the tree was built, if there is one.
    tree_age: Option<usize>,
    /// The dominant masses at the start of the system step.
    dominance: Option<Dominance>,
}

impl Orbits {
    pub fn new(ranks: Ranks, time_step: &TimeStepParameters, gravity: &GravityParameters, backend: Backend) -> Self {
        let solver = Solver::with_parameters(ranks, gravity, backend);
        Self {
            ranks,
            solver,
            time_step: time_step.clone(),
            gravity: gravity.clone(),
            backend,
            levels: Vec::new(),
            tree_age: None,
            dominance: None,
        }
    }

    pub fn shrink(&mut self) {
        *self = Self::new(self.ranks, &self.time_step, &self.gravity, self.backend);
    }

    pub fn scratch_tree(&mut self) -> &mut Tree {
        self.tree_age = None;
        self.solver.borrow_tree()
    }

    pub fn levels(&self) -> &[u8] {
        &self.levels
    }

    /// Resets the state, so that the next system step depends on the particles alone.
    pub fn restart(&mut self, count: usize) {
        self.levels.clear();
        self.levels.resize(count, 0);
        self.tree_age = None;
    }

    /// Updates acceleration and potential of the particles on `active_level` or deeper, and returns their number.
    pub fn update_fields(
        &mut self,
        particles: &mut Particles,
        active_level: u8,
        external_potentials: &ExternalPotentials,
        time: f64,
    ) -> u64 {
        let levels = &self.levels[..];
        // Counting in `u16` fits more lanes into a vector.
        let count_active = |levels: &[u8]| levels.iter().map(|&level| u16::from(level >= active_level)).sum::<u16>();
        let active_count: usize = levels.chunks(CHUNK_SIZE).map(|levels| usize::from(count_active(levels))).sum();
        let [active_count, count] =
            self.ranks.all_reduce([active_count, levels.len()], |a, b| [a[0] + b[0], a[1] + b[1]]);
        if self.gravity.enabled {
            let is_active = |index: usize| levels[index] >= active_level;
            let sources = Sources::from_bodies(particles.all_bodies());
            // An old tree's cells are sheared along the motion, and the errors of their forces heat the system. So only
            // the small substeps reuse one.
            let is_fresh = |age: &usize| TREE_REBUILD_DIVISOR * age < count;
            self.tree_age = self.tree_age.map(|age| age + active_count).filter(is_fresh);
            if self.tree_age.is_none() {
                self.solver.rebuild(&sources, is_active);
                self.tree_age = Some(0);
            }
            self.solver.evaluate(&sources, is_active);
        }

        let (solver, mut first) = (self.gravity.enabled.then_some(&self.solver), 0);
        for bodies in particles.all_bodies_mut() {
            let (positions, offset) = (&bodies.position, first);
            first += positions.len();
            let chunk = parallel::choose_chunk_size(positions.len()).min(MAX_ACTIVE_LIST_LENGTH);
            let tasks =
                parallel::indexed_chunks(&mut bodies.acceleration, chunk).zip(bodies.potential.chunks_mut(chunk));
            parallel::for_each(tasks, |((start, accelerations), potentials)| {
                let (mut active, mut count) = ([0; MAX_ACTIVE_LIST_LENGTH], 0);
                // Most substeps have few active particles, so their levels are looked at a vector at a time.
                let levels = levels[offset + start..][..accelerations.len()].chunks(16);
                let is_active = |level: &u8| *level >= active_level;
                for (first, levels) in (0..).step_by(16).zip(levels) {
                    if levels.iter().fold(false, |any, level| any | is_active(level)) {
                        for (index, level) in (first..).zip(levels) {
                            active[count] = index;
                            count += usize::from(is_active(level));
                        }
                    }
                }
                // These reads miss the cache, and overlap only in a short loop.
                for index in active[..count].iter().map(|&index| usize::from(index)) {
                    let field = solver.map_or((Vec3::ZERO, 0.0), |solver| solver.field(offset + start + index));
                    (accelerations[index], potentials[index]) = (field.0 * G, field.1 * G);
                }
                external_potentials.add_fields(&active[..count], &positions[start..], time, accelerations, potentials);
            });
        }
        external_potentials.add_vectorised_field(particles, |index| levels[index] >= active_level, time);
        active_count as u64
    }

    /// Closes the steps that end now, and opens new ones. Returns the tick at which the first of all steps ends.
    pub fn kick(&mut self, particles: &mut Particles, now: Instant) -> Result<u32, Failure> {
        if now.is_start() {
            self.dominance = self.gravity.enabled.then(|| Dominance::find(self.ranks, particles)).flatten();
        }
        let local_result = self.kick_local(particles, now);
        let max_level = self.ranks.all_reduce(self.levels.iter().copied().max().unwrap_or(0), u8::max);
        if max_level == INVALID_LEVEL {
            failure::all_reduce_result(self.ranks, local_result)?;
        }
        Ok(now.next_end_tick(max_level))
    }

    fn kick_local(&mut self, particles: &mut Particles, now: Instant) -> Result<(), Failure> {
        let active_level = now.active_level();
        let mut levels = &mut self.levels[..];
        for &kind in Kind::ALL {
            let (bodies, supports) = match kind {
                Kind::Gas => (&mut particles.gas.body, &particles.gas.support_radius[..]),
                _ => (particles.bodies_mut(kind), &[][..]),
            };
            let support_of = |index: usize| supports.get(index).copied().unwrap_or(0.0);
            let rule = StepRule::new(kind, &self.time_step, self.gravity.softening_of(kind), self.dominance);
            let kind_levels = levels.split_off_mut(..bodies.len()).unwrap_or_default();
            let chunk = parallel::choose_chunk_size(kind_levels.len());
            let has_hysteresis = self.time_step.criterion == Criterion::Hysteresis && !now.is_end();
            if has_hysteresis {
                bodies.held_level.materialize();
            }
            let held = if has_hysteresis { bodies.held_level.stored_mut() } else { &mut [] };
            let steps = parallel::padded_chunks(held, chunk, kind_levels.len().div_ceil(chunk))
                .zip(kind_levels.chunks_mut(chunk));
            let motion = parallel::indexed_chunks(&mut bodies.velocity, chunk).zip(bodies.acceleration.chunks(chunk));
            let masses = &bodies.mass[..];
            parallel::for_each(steps.zip(motion), |((held, levels), ((first, velocities), accelerations))| {
                // These copies stay in registers, whereas borrowed values would be reloaded after each write.
                let (now, rule, active_level) = (now, rule, active_level);
                for (index, ((level, velocity), &acceleration)) in
                    levels.iter_mut().zip(velocities).zip(accelerations).enumerate()
                {
                    if *level < active_level {
                        continue;
                    }
                    if !now.is_start() {
                        *velocity += acceleration * (0.5 * now.step_length(*level));
                    }
                    let (mass, support) = (masses[first + index], support_of(first + index));
                    let needed = now.level_for_squared_rate(rule.squared_rate(mass, support, *velocity, acceleration));
                    *level = held
                        .get_mut(index)
                        .map_or(needed, |held| rule.apply_hysteresis(needed, held, now))
                        .max(active_level);
                    if !now.is_end() && *level != INVALID_LEVEL {
                        *velocity += acceleration * (0.5 * now.step_length(*level));
                    }
                }
            });
            if let Some(index) = kind_levels
                .contains(&INVALID_LEVEL)
                .then(|| kind_levels.iter().position(|&level| level == INVALID_LEVEL))
                .flatten()
            {
                let body = bodies.row(index);
                let step =
                    1.0 / libm::sqrt(rule.squared_rate(body.mass, support_of(index), body.velocity, body.acceleration));
                return Err(Failure::from_time_step(kind, &body, "its orbit", step, now.step_length(now.max_level)));
            }
        }
        Ok(())
    }
}
