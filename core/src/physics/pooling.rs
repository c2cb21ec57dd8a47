//! Bounds the number of particles at reduced resolution, by pooling pairs of similar ones. The paper has no such bound.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::mem::take;

use serde::{Deserialize, Serialize};

use crate::parameters::error::ParameterError;
use crate::parameters::section::FromParameters;
use crate::particles::{Body, Cloud, Component, Kind, Star};
use crate::physics::resolution::ResolutionParameters;
use crate::process::{GlobalIndex, Particle, Process, Proposals, Sites, SpatialOrder, Step};
use crate::units::{KM_PER_S, MYR};
use crate::{Vec3, parallel};

/// In the merge cost, a distance counts as the speed that covers it in this time: about a radian of orbit.
const CROSSING_TIME: f64 = 20.0 * MYR;
/// In the merge cost, a difference in age or cloud mass as large as their sum counts as this speed.
const MISMATCH_SPEED: f64 = 300.0 * KM_PER_S;
/// Each group of this many neighbours yields one pair.
const GROUP_SIZE: usize = 32;
const GROUPS_PER_TASK: usize = 32;

/// Pools pairs of similar particles into one, in the order of their merge costs.
pub(crate) struct Pooling {
    bounds: ResolutionParameters,
    order: SpatialOrder,
    /// All eligible particles. The bounds limit their number.
    candidates: Vec<Candidate>,
    pairs: Vec<Pair>,
    /// The kind of this round's pairs.
    kind: Kind,
    /// The particles in `pairs`, ascending. Each survivor comes with its donor.
    roles: Vec<(GlobalIndex, Option<GlobalIndex>)>,
    /// A copy of each particle in `roles`.
    particles: Vec<Particle>,
}

/// Ordered by merge cost, and then by the particles.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    /// The bits of a non-negative `f64` have the order of its value.
    merge_cost_bits: u64,
    /// The heavier particle, whose ID stays.
    survivor: GlobalIndex,
    donor: GlobalIndex,
}

/// The inputs of the merge cost. They are gathered once, since each particle is compared with all of its group.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Candidate {
    index: GlobalIndex,
    position: Vec3,
    velocity: Vec3,
    inverse_mass: f64,
    /// The mass of a single cloud, or the age of a star.
    attribute: f64,
}

impl Candidate {
    #[inline]
    fn compute_merge_cost(&self, other: &Self) -> f64 {
        let mismatch = MISMATCH_SPEED * (self.attribute - other.attribute)
            / (self.attribute + other.attribute + f64::MIN_POSITIVE);
        let distance = (self.position - other.position) / CROSSING_TIME;
        let squares = (self.velocity - other.velocity).length_squared() + distance.length_squared();
        (squares + mismatch * mismatch) / (self.inverse_mass + other.inverse_mass)
    }
}

impl FromParameters for Pooling {
    const NAME: &'static str = "resampling";
    type Parameters = ResolutionParameters;

    fn from_parameters(bounds: ResolutionParameters) -> Result<Self, ParameterError> {
        let (order, candidates, pairs, roles, particles) = Default::default();
        Ok(Self { bounds, order, candidates, pairs, kind: Kind::Clouds, roles, particles })
    }
}

impl Process for Pooling {
    const IS_LOCAL: bool = true;
    /// A round pools only the best pairs, so a large excess takes several rounds.
    const REPEATS: bool = true;

    fn sites(&mut self, step: &Step) -> Sites {
        let ResolutionParameters { max_clouds, max_formed_stars, .. } = self.bounds;
        self.pairs.clear();
        if (1..step.particle_count(Kind::Clouds)).contains(&max_clouds) {
            let excess = step.count_particles(Kind::Clouds, |_| true).saturating_sub(max_clouds);
            self.choose_pairs(step, Kind::Clouds, excess, |index| {
                let cloud = step.cloud(index);
                (!cloud.has_shell()).then(|| cloud.single_mass())
            });
        }
        if self.pairs.is_empty() && (1..step.particle_count(Kind::Stars)).contains(&max_formed_stars) {
            let is_formed = |index| step.star(index).component == Component::Formed;
            let excess = step.count_particles(Kind::Stars, is_formed).saturating_sub(max_formed_stars);
            // A pooled particle could not record which part of it has yet to explode.
            let awaits_burst = |index| step.has_supernova_bursts() && step.star(index).awaits_supernovae();
            self.choose_pairs(step, Kind::Stars, excess, |index| {
                (is_formed(index) && !awaits_burst(index)).then(|| step.time() - step.star(index).formation_time)
            });
        }
        Sites::Each(self.kind).only_if(!self.pairs.is_empty())
    }

    /// Each particle of a pair edits only itself, so that the process stays local.
    #[inline]
    fn propose(&self, step: &Step, index: usize, proposals: &mut Proposals) {
        let find_role = |index: GlobalIndex| self.roles.binary_search_by_key(&index, |role| role.0).ok();
        let Some(role) = find_role(step.global_index(self.kind, index)) else { return };
        match self.roles[role].1.and_then(find_role) {
            Some(donor) => absorb_donor(step, (self.kind, index), self.particles[donor], proposals),
            None => proposals.remove((self.kind, index)),
        }
    }
}

fn absorb_donor(step: &Step, (kind, survivor): (Kind, usize), donor: Particle, proposals: &mut Proposals) {
    let (a, b) = (step.body(kind, survivor), donor.body());
    let binding = -step.pair_energy(&a, &b);
    let body = a.merged_with(b).with_added_potential_energy(binding);
    match donor {
        Particle::Cloud(donor) => proposals.replace(survivor, pool_clouds(body, step.cloud(survivor), donor)),
        Particle::Star(donor) => proposals.replace(survivor, pool_stars(body, step.star(survivor), donor)),
        _ => unreachable!("only clouds and stars are pooled"),
    }
    proposals.state_energy(binding - a.relative_kinetic_energy(&b));
}

impl Pooling {
    /// Finds up to `max_count` pairs that are similar in position, velocity and attribute.
    ///
    /// `get_attribute` returns `None` for a particle that must not be pooled.
    fn choose_pairs(
        &mut self,
        step: &Step,
        kind: Kind,
        max_count: usize,
        get_attribute: impl Fn(usize) -> Option<f64>,
    ) {
        if max_count == 0 {
            return;
        }
        step.gather_values(kind, usize::MAX, &mut self.candidates, |index| {
            let (attribute, Body { position, velocity, mass, .. }) = (get_attribute(index)?, step.body(kind, index));
            let index = step.global_index(kind, index);
            Some(Candidate { index, position, velocity, inverse_mass: 1.0 / mass, attribute })
        });
        let candidates = &self.candidates;
        let order = self.order.sort_points(candidates.len(), |index| candidates[index].position);
        // A last group of one has no pair.
        self.pairs.resize(candidates.len().saturating_sub(1).div_ceil(GROUP_SIZE), Pair::default());
        parallel::for_each_mut(&mut self.pairs, GROUPS_PER_TASK, |number, pair| {
            let (indices, mut group) = (&order[number * GROUP_SIZE..], [Candidate::default(); GROUP_SIZE]);
            group.iter_mut().zip(indices).for_each(|(member, &index)| *member = candidates[index as usize]);
            *pair = find_cheapest_pair(&group[..indices.len().min(GROUP_SIZE)]);
        });
        // A heap sorts in place with far less code than `sort_unstable`, which matters for WebAssembly.
        self.pairs = BinaryHeap::from(take(&mut self.pairs)).into_sorted_vec();
        self.pairs.truncate(max_count.min(self.pairs.len().div_ceil(2)));

        self.kind = kind;
        self.roles.clear();
        for pair in &self.pairs {
            self.roles.extend([(pair.survivor, Some(pair.donor)), (pair.donor, None)]);
        }
        self.roles = BinaryHeap::from(take(&mut self.roles)).into_sorted_vec();
        step.fetch_particles(kind, self.roles.iter().map(|role| role.0), &mut self.particles);
    }
}

/// `group` must have at least two members.
fn find_cheapest_pair(group: &[Candidate]) -> Pair {
    let (mut merge_cost, mut best) = (group[1].compute_merge_cost(&group[0]), [&group[1], &group[0]]);
    for (count, a) in group.iter().enumerate() {
        // The velocities alone rule out most pairs, without any division.
        let may_be_cheaper = |b: &Candidate, cost| {
            (a.velocity - b.velocity).length_squared() <= cost * (a.inverse_mass + b.inverse_mass)
        };
        for b in &group[..count] {
            if may_be_cheaper(b, merge_cost) && a.compute_merge_cost(b) < merge_cost {
                (merge_cost, best) = (a.compute_merge_cost(b), [a, b]);
            }
        }
    }
    let [a, b] = best;
    let (survivor, donor) = if a.inverse_mass > b.inverse_mass { (b.index, a.index) } else { (a.index, b.index) };
    Pair { merge_cost_bits: merge_cost.to_bits(), survivor, donor }
}

/// A pooled particle stands for the clouds of both, so their number and mean mass are kept.
fn pool_clouds(body: Body, a: Cloud, b: Cloud) -> Cloud {
    Cloud { body, multiplicity: a.multiplicity + b.multiplicity, ..a }
}

fn pool_stars(body: Body, a: Star, b: Star) -> Star {
    let initial_mass = a.initial_mass + b.initial_mass;
    let compute_mean =
        |get_value: fn(&Star) -> f64| get_value(&a) + (get_value(&b) - get_value(&a)) * b.initial_mass / initial_mass;
    Star {
        body,
        initial_mass,
        formation_time: compute_mean(|star| star.formation_time),
        disruption_time: compute_mean(|star| star.disruption_time),
        supernovae_paid_until: compute_mean(|star| star.supernovae_paid_until),
        nebulae_paid_until: compute_mean(|star| star.nebulae_paid_until),
        type_ia_paid_until: compute_mean(|star| star.type_ia_paid_until),
        efficiency: compute_mean(|star| star.efficiency),
        birth_radius: compute_mean(|star| star.birth_radius),
        ..a
    }
}
