//! The density pass and the force pass over the active particles, which share one neighbour search.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::groups::{GroupMember, Groups};
use super::input::SphInput;
use super::parameters::Scheme;
use super::pressure_floor::PressureFloor;
use super::rates::Rates;
use super::search::SearchScratch;
use super::{classic, sphenix};
use crate::comm::Ranks;
use crate::parallel::{self, ThreadScratch};
use crate::tree::{Candidates, PointIndex};

/// The cache capacity per particle, as a multiple of the kernel-weighted neighbour count. A group pools its capacity.
const CAPACITY_PER_NEIGHBOUR: f64 = 2.5;
/// With few active particles the groups are small, and the capacity per particle grows by up to this factor.
const MAX_CAPACITY_FACTOR: usize = 8;

#[derive(Default)]
pub(super) struct Passes {
    pub points: PointIndex,
    pub groups: Groups,
    /// The global numbers of active particles and of all particles.
    pub counts: [usize; 2],
    /// For each task, whether its densities are solved.
    is_task_solved: Vec<bool>,
    /// The neighbour lists from the density pass, with `cache_capacity` elements per active particle.
    neighbour_cache: Vec<u32>,
    cache_capacity: usize,
    /// Pairs of an active particle and a neighbour that its search may have missed. The force pass needs them sorted.
    pub missed_pairs: Vec<[u32; 2]>,
    /// For each particle, the deepest time-step level that an active neighbour imposes. A maximum is independent of the
    /// order of the threads.
    limiter_levels: Vec<AtomicU8>,
    workers: ThreadScratch<(Candidates, SearchScratch)>,
}

impl Passes {
    pub fn refit(&mut self, input: &SphInput<impl Fn(usize) -> bool + Sync>) {
        self.points.refit(input.positions, |index| input.search_radius(index).into());
    }

    /// Refits the tree and groups the active particles. `count` is the number of particles in the local leaves.
    pub fn begin_update(&mut self, ranks: Ranks, input: &SphInput<impl Fn(usize) -> bool + Sync>, count: usize) {
        self.refit(input);
        self.groups.rebuild(&self.points.tree, &input.is_active);
        let (active_count, base_capacity) =
            (self.groups.members.len(), (CAPACITY_PER_NEIGHBOUR * input.parameters.neighbour_count()) as usize);
        self.counts = ranks.all_reduce([active_count, count], |a, b| [a[0] + b[0], a[1] + b[1]]);
        self.cache_capacity = base_capacity * (self.counts[1] / self.counts[0].max(1)).clamp(1, MAX_CAPACITY_FACTOR);
        self.neighbour_cache.resize(self.neighbour_cache.len().max(active_count * self.cache_capacity), 0);
        self.is_task_solved.clear();
        self.is_task_solved.resize(self.groups.task_starts.len() - 1, false);
        self.missed_pairs.clear();
    }

    /// Solves for the densities. A task with incomplete candidates is left for the next call.
    pub fn solve_densities(&mut self, input: &SphInput<impl Fn(usize) -> bool + Sync>) {
        let (points, cache_capacity, is_sphenix) =
            (&self.points, self.cache_capacity, input.parameters.scheme == Scheme::Sphenix);
        let Groups { members, task_starts, .. } = &mut self.groups;
        let tasks = parallel::split_at_boundaries(members, task_starts, 1).zip(parallel::split_at_boundaries(
            &mut self.neighbour_cache,
            task_starts,
            cache_capacity,
        ));
        let tasks = tasks.zip(&mut self.is_task_solved).filter(|(_, is_solved)| !**is_solved);
        self.workers.for_each(tasks, |(candidates, scratch), ((members, neighbour_cache), is_solved)| {
            let (mut end, initial_missed_count) = (0, scratch.missed_pairs.len());
            *is_solved = true;
            for group in members.chunk_by_mut(|a, b| a.group == b.group) {
                let neighbour_cache = &mut neighbour_cache[..end + group.len() * cache_capacity];
                input.visit_group(points, group, candidates, &mut |member, candidates| {
                    let Some(density) = input.solve_density(member.index, points, candidates, scratch) else {
                        return *is_solved = false;
                    };
                    (member.density, member.search_radius) =
                        (density, input.search_radius(member.index).max(density.support));
                    if is_sphenix {
                        scratch.neighbours.pad(member.index as u32);
                        let neighbours = input.neighbours(member.index, &scratch.neighbours);
                        member.gradients = input.backend.run(sphenix::SumGradients { neighbours, density });
                    }
                    let start = end;
                    if let Some(slots) = neighbour_cache.get_mut(start..start + scratch.neighbours.len()) {
                        slots.copy_from_slice(&scratch.neighbours);
                        end += slots.len();
                    }
                    member.cached_range = start as u32..end as u32;
                });
            }
            if !*is_solved {
                scratch.missed_pairs.set_len(initial_missed_count);
            }
        });
        for (_, SearchScratch { missed_pairs, .. }) in self.workers.iter_mut() {
            self.missed_pairs.extend_from_slice(missed_pairs);
            missed_pairs.clear();
        }
    }

    pub fn store_densities(&self, input: &mut SphInput<impl Fn(usize) -> bool + Sync>) {
        let floor = PressureFloor::new(input.parameters);
        for &GroupMember { index, density, gradients, .. } in &self.groups.members {
            input.states[index].set_density(density.density, density.support, floor);
            if input.parameters.scheme == Scheme::Sphenix {
                input.switches[index].update(&input.states[index], density.grad_h, gradients, input.parameters);
            }
        }
    }

    /// Computes the rates of the particles whose densities were just updated.
    pub fn update_rates(
        &mut self,
        input: &mut SphInput<impl Fn(usize) -> bool + Sync>,
        compute_level: impl Fn(f64) -> u8 + Sync,
    ) {
        let gas = &*input;
        let (states, switches, parameters, backend) = (&*gas.states, &*gas.switches, gas.parameters, gas.backend);
        self.limiter_levels.clear();
        self.limiter_levels.resize_with(states.len(), AtomicU8::default);
        let Self { points, groups, neighbour_cache, cache_capacity, missed_pairs, limiter_levels, workers, .. } = self;
        let starts = &groups.task_starts;
        let tasks = parallel::split_at_boundaries(&mut groups.members, starts, 1).zip(parallel::split_at_boundaries(
            neighbour_cache,
            starts,
            *cache_capacity,
        ));
        workers.for_each(tasks, |(_, scratch), (members, neighbour_cache)| {
            for member in members {
                let (index, target) = (member.index as u32, &states[member.index]);
                let cached_neighbours =
                    &neighbour_cache[member.cached_range.start as usize..member.cached_range.end as usize];
                if cached_neighbours.is_empty() {
                    gas.find_neighbours(member.index, member.search_radius, points, scratch);
                } else {
                    scratch.neighbours.clear();
                    scratch.neighbours.extend_from_slice(cached_neighbours);
                }
                let neighbours = &mut scratch.neighbours;
                let remaining_pairs = &missed_pairs[missed_pairs.partition_point(|pair| pair[0] < index)..];
                for &[_, other] in remaining_pairs.iter().take_while(|pair| pair[0] == index) {
                    if !neighbours.contains(&other) {
                        neighbours.push(other);
                    }
                }
                neighbours.pad(index);
                let neighbours = gas.neighbours(member.index, neighbours);
                match parameters.scheme {
                    Scheme::Classic => {
                        member.rates = backend.run(classic::SumForces(neighbours)).to_rates(target, parameters)
                    }
                    Scheme::Sphenix => {
                        let target_switches = &switches[member.index];
                        let sums = backend.run(sphenix::SumForces { neighbours, target_switches, switches });
                        (member.rates, member.conduction) = sums.to_rates(target, target_switches, parameters);
                    }
                }
                if target.max_step > 0.0 && member.rates.step > target.max_step.into() {
                    member.rates.step = target.max_step.into();
                }
                let level = compute_level(member.rates.step);
                if level > 0 {
                    raise_levels(limiter_levels, neighbours.indices, level);
                }
            }
        });
        if parameters.scheme == Scheme::Sphenix {
            groups.members.iter().for_each(|member| input.switches[member.index].conduction = member.conduction);
        }
    }

    #[inline]
    pub fn rates(&self, index: usize) -> Rates {
        self.groups.member(index).rates
    }

    #[inline]
    pub fn load_limiter_level(&self, index: usize) -> u8 {
        self.limiter_levels[index].load(Relaxed)
    }
}

/// Raises the `levels` at `indices` to at least `level`.
#[inline]
fn raise_levels(levels: &[AtomicU8], indices: &[u32], level: u8) {
    for current in indices.iter().map(|&index| &levels[index as usize]) {
        // Reading first avoids most of the costly writes.
        if level > current.load(Relaxed) {
            current.fetch_max(level, Relaxed);
        }
    }
}
