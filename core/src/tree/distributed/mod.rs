//! One tree over the particles of all ranks, identical to the tree that a single rank would build.
//!
//! All ranks know the top tree. Its leaves are the subdomains, each of which is assigned to one rank that builds the
//! subtree below it. The assigned rank need not own the subdomain's particles, and imports the others.
//!
//! A rank's local tree has the top tree, some subtrees, and an empty placeholder leaf for every other subdomain. A
//! search that reaches a placeholder requests its subdomain, and is repeated after the fetch.

mod boxed;
mod cache;
mod domain;
mod ghosts;
mod imports;
mod load_balance;
mod local_tree;
mod search;
mod subdomain_build;
mod summaries;
mod top_tree;

pub(crate) use boxed::DistributedBox;
pub(crate) use cache::{GhostAddress, SubdomainCache};
pub(crate) use domain::DomainDecomposition;
pub(crate) use ghosts::GhostPoints;
pub(crate) use top_tree::DistributedPoints;
