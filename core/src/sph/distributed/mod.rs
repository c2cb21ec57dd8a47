//! SPH on several ranks: each rank runs the passes on ghosts of the gas in and around its assigned subdomains, and
//! returns the results to the particles' owners.

mod ghosts;
mod solver;

pub(super) use solver::DistributedSph;
