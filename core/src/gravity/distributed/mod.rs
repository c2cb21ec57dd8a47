//! Gravity on several ranks: each rank computes the fields in its assigned subdomains from its locally essential tree.

mod essential_search;
mod essential_tree;
mod solver;
#[cfg(test)]
mod tests;

pub(super) use solver::DistributedGravity;
