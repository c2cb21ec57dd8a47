//! The distributed strategy: the passes over the ghosts, repeated until no search requests another subdomain.

use alloc::vec::Vec;

use super::ghosts::{GhostGas, GhostSelection};
use crate::Vec3;
use crate::comm::Ranks;
use crate::particles::Gas;
use crate::sph::first_guess::guess_supports;
use crate::sph::input::SphInput;
use crate::sph::parameters::GasParameters;
use crate::sph::passes::Passes;
use crate::sph::rates::Rates;
use crate::tree::{GhostAddress, GhostPoints, PointIndex};

/// The cost of both passes for an active particle, relative to the cost that every particle has in each update.
const ACTIVE_PARTICLE_COST: f64 = 15.0;

#[derive(Default)]
pub(in crate::sph) struct DistributedSph {
    ranks: Ranks,
    ghost_points: GhostPoints,
    ghosts: GhostGas,
    /// By local index.
    pub rates: Vec<Rates>,
    /// By local index.
    pub limiter_levels: Vec<u8>,
}

impl DistributedSph {
    pub fn new(ranks: Ranks) -> Self {
        Self { ranks, ..Self::default() }
    }

    pub fn rebuild(&mut self, positions: &[Vec3], passes: &mut Passes) {
        self.ghost_points.rebuild(self.ranks, positions, &mut passes.points);
    }

    pub fn update_densities(&mut self, local: &mut SphInput<impl Fn(usize) -> bool + Sync>, passes: &mut Passes) {
        let (assigned_count, mut missed_pairs) = (self.ghost_points.assigned_count(), Vec::new());
        self.ghosts.pull(&self.ghost_points.exchange, local, GhostSelection::All);
        passes.begin_update(self.ranks, &self.ghosts.as_input(local), assigned_count);
        self.record_work(passes);
        loop {
            passes.solve_densities(&self.ghosts.as_input(local));
            self.exchange_missed_pairs(passes, &mut missed_pairs);
            if !self.ghost_points.fetch_requested(&mut passes.points) {
                break;
            }
            self.ghosts.pull(&self.ghost_points.exchange, local, GhostSelection::LastFetched);
            passes.refit(&self.ghosts.as_input(local));
        }
        self.store_missed_pairs(&missed_pairs, passes);
        passes.store_densities(&mut self.ghosts.as_input(local));
        self.ghosts.synchronise_densities(&self.ghost_points.exchange, assigned_count, local);
    }

    /// Sends each new (target, neighbour) pair of `passes` to the rank that computes the target, which appends it to
    /// `received` and requests the neighbour's subdomain if that is not cached.
    fn exchange_missed_pairs(&self, passes: &mut Passes, received: &mut Vec<[GhostAddress; 2]>) {
        let GhostPoints { domain, cache, .. } = &self.ghost_points;
        let pairs = passes.missed_pairs.drain(..).map(|pair| pair.map(|ghost| cache.find_address(ghost as usize)));
        let outgoing = pairs.map(|pair @ [target, _]| (domain.assigned_rank(target.subdomain), pair));
        received.extend(self.ranks.send_to_ranks(outgoing).map(|(_, pair)| pair));
        for [_, neighbour] in received.iter().filter(|[_, neighbour]| cache.find_ghost(*neighbour).is_none()) {
            passes.points.tree.request_subdomain(neighbour.subdomain);
        }
    }

    /// Stores `pairs` as ghost indices, with each target's neighbours sorted by global index as in a serial run.
    fn store_missed_pairs(&self, pairs: &[[GhostAddress; 2]], passes: &mut Passes) {
        let cache = &self.ghost_points.cache;
        let ghosts =
            pairs.iter().filter_map(|&[target, neighbour]| cache.find_ghost(target).zip(cache.find_ghost(neighbour)));
        let mut keys =
            Vec::from_iter(ghosts.map(|((target, _), (neighbour, global))| (target as u32, global, neighbour as u32)));
        keys.sort_unstable();
        passes.missed_pairs.extend(keys.into_iter().map(|(target, _, neighbour)| [target, neighbour]));
    }

    fn record_work(&mut self, passes: &Passes) {
        let (domain, tree) = (&mut self.ghost_points.domain, &passes.points.tree);
        for subdomain in domain.assigned_subdomains() {
            let active_count = passes.groups.count_active(tree.nodes[tree.subdomain_roots()[subdomain]].leaves());
            let work = ACTIVE_PARTICLE_COST * active_count as f64;
            domain.record_work(subdomain, work, domain.subdomain_range(subdomain).len());
        }
    }

    pub fn update_rates(
        &mut self,
        local: &mut SphInput<impl Fn(usize) -> bool + Sync>,
        compute_level: impl Fn(f64) -> u8 + Sync,
        passes: &mut Passes,
    ) {
        passes.update_rates(&mut self.ghosts.as_input(local), compute_level);
        // The density pass has fetched all neighbours, so a new request only comes from a placeholder's padding.
        passes.points.tree.take_requests();
        let (assigned_count, GhostGas { switches, is_active, .. }) = (self.ghost_points.assigned_count(), &self.ghosts);
        self.rates.resize(local.states.len(), Rates::default());
        self.limiter_levels.clear();
        self.limiter_levels.resize(local.states.len(), 0);
        let read_results = |ghost: usize| {
            let level = passes.load_limiter_level(ghost);
            let rates = (ghost < assigned_count && is_active[ghost])
                .then(|| (passes.rates(ghost), switches.get(ghost).map_or(0.0, |switch| switch.conduction)));
            (level > 0 || rates.is_some()).then_some((level, rates))
        };
        self.ghost_points.exchange.push(read_results, |index, (level, rates)| {
            self.limiter_levels[index] = self.limiter_levels[index].max(level);
            if let Some((rates, conduction)) = rates {
                self.rates[index] = rates;
                local.switches.get_mut(index).into_iter().for_each(|switch| switch.conduction = conduction);
            }
        });
    }

    /// Runs [`guess_supports`] on the ghosts, and returns the results to the owners in `gas`. Overwrites `points`.
    pub fn guess_missing_supports(&mut self, points: &mut PointIndex, gas: &mut Gas, parameters: &GasParameters) {
        let (ghost_points, mut positions, mut supports) = (&mut self.ghost_points, Vec::new(), Vec::new());
        ghost_points.rebuild(self.ranks, &gas.body.position, points);
        ghost_points.exchange.pull_all(|index| gas.support_radius[index], &mut supports);
        loop {
            ghost_points.exchange.pull_all(|index| gas.body.position[index], &mut positions);
            points.refit(&positions, |_| 0.0);
            guess_supports(points, &positions, &mut supports, parameters);
            if !ghost_points.fetch_requested(points) {
                break;
            }
        }
        ghost_points
            .exchange
            .push(|ghost| supports.get(ghost).copied(), |index, support| gas.support_radius[index] = support);
    }
}
