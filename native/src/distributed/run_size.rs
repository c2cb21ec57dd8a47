//! The limits on the particle count and the memory of a run whose particles are divided among ranks.

use anyhow::{Result, ensure};
use indicatif::HumanCount;
use trifid_core::comm::Ranks;

use crate::cluster::{self, Environment};
use crate::limits::{self, MAX_PARTICLES_PER_RANK};

/// Lower than the limit of [`limits::check_growth`], so that the particle count can grow during the run.
const MAX_INITIAL_PARTICLES: u64 = 1_000_000_000;

/// Checks that `ranks` can hold a run that starts with `particle_count` particles, of which `gas_count` are gas.
pub fn check_run_size(ranks: Ranks, particle_count: u64, gas_count: u64) -> Result<()> {
    if !ranks.is_distributed() {
        return limits::check_run_size(particle_count, gas_count);
    }
    let (rank_count, task) = (ranks.count() as u64, limits::describe_run(particle_count));
    let max_count = MAX_INITIAL_PARTICLES.min(rank_count * MAX_PARTICLES_PER_RANK);
    ensure!(
        particle_count <= max_count,
        "{task} is beyond the limit of {} for {rank_count} ranks",
        HumanCount(max_count)
    );
    let local_rank_count = cluster::count_local_ranks(&Environment::from_process());
    limits::check_memory(
        local_rank_count,
        &format!("{task}, with {local_rank_count} of its {rank_count} ranks here,"),
        limits::estimate_run_bytes(particle_count, gas_count) / rank_count * local_rank_count,
    )
}
