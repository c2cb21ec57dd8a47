//! The SPH solver's facade, which dispatches to the local or the distributed strategy.

use super::distributed::DistributedSph;
use super::first_guess::guess_supports;
use super::input::SphInput;
use super::parameters::GasParameters;
use super::passes::Passes;
use super::rates::Rates;
use crate::Vec3;
use crate::comm::Ranks;
use crate::particles::Gas;
use crate::tree::{DistributedBox, PointIndex};

#[derive(Default)]
pub(crate) struct Sph {
    passes: Passes,
    strategy: Strategy,
}

#[derive(Default)]
enum Strategy {
    #[default]
    Local,
    Distributed(DistributedBox<DistributedSph>),
}

impl Strategy {
    #[inline]
    fn new(ranks: Ranks) -> Self {
        if ranks.is_distributed() {
            Self::Distributed(DistributedBox::new(|| DistributedSph::new(ranks)))
        } else {
            Self::Local
        }
    }
}

impl Sph {
    pub fn new(ranks: Ranks) -> Self {
        Self { passes: Passes::default(), strategy: Strategy::new(ranks) }
    }

    /// Builds a new tree over `positions`. Required after the particle count has changed.
    pub fn rebuild(&mut self, positions: &[Vec3]) {
        match &mut self.strategy {
            Strategy::Local => self.passes.points.rebuild(positions),
            Strategy::Distributed(solver) => solver.rebuild(positions, &mut self.passes),
        }
    }

    /// Updates the density and the support radius of the active particles.
    pub fn update_densities(&mut self, input: &mut SphInput<impl Fn(usize) -> bool + Sync>) {
        match &mut self.strategy {
            Strategy::Local => {
                self.passes.begin_update(Ranks::default(), input, input.states.len());
                self.passes.solve_densities(input);
                self.passes.missed_pairs.sort_unstable();
                self.passes.store_densities(input);
            }
            Strategy::Distributed(solver) => solver.update_densities(input, &mut self.passes),
        }
    }

    /// Computes the rates of the particles whose densities were just updated.
    ///
    /// `compute_level` maps a particle's time step to the level that the time-step limiter imposes on its neighbours.
    /// Level 0 imposes no limit.
    pub fn update_rates(
        &mut self,
        input: &mut SphInput<impl Fn(usize) -> bool + Sync>,
        compute_level: impl Fn(f64) -> u8 + Sync,
    ) {
        match &mut self.strategy {
            Strategy::Local => self.passes.update_rates(input, compute_level),
            Strategy::Distributed(solver) => solver.update_rates(input, compute_level, &mut self.passes),
        }
    }

    /// The global numbers of active particles in the last update, and of all particles.
    pub fn counts(&self) -> [usize; 2] {
        self.passes.counts
    }

    /// The new rates of the active particle `index`.
    #[inline]
    pub fn rates(&self, index: usize) -> Rates {
        match &self.strategy {
            Strategy::Local => self.passes.rates(index),
            Strategy::Distributed(solver) => solver.rates[index],
        }
    }

    /// The deepest time-step level that an active neighbour imposes on particle `index`.
    #[inline]
    pub fn limiter_level(&self, index: usize) -> u8 {
        match &self.strategy {
            Strategy::Local => self.passes.load_limiter_level(index),
            Strategy::Distributed(solver) => solver.limiter_levels[index],
        }
    }
}

/// Sets each support radius outside the allowed range to the distance of the particle's last required neighbour.
pub(crate) fn guess_missing_supports(ranks: Ranks, gas: &mut Gas, parameters: &GasParameters) {
    let mut points = PointIndex::default();
    match Strategy::new(ranks) {
        Strategy::Local => {
            points.build(&gas.body.position, |_| 0.0);
            guess_supports(&points, &gas.body.position, &mut gas.support_radius, parameters);
        }
        Strategy::Distributed(mut solver) => solver.guess_missing_supports(&mut points, gas, parameters),
    }
}
