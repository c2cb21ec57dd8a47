//! Plummer-softened self-gravity: sources in, accelerations out (Harfst et al. 2006, Sect. 3.1).

mod acceptance;
mod at_point;
mod barnes_hut;
mod cells;
mod direct;
mod direct_at_points;
mod distributed;
mod evaluation;
mod expansion;
mod field_estimate;
mod fields;
mod fmm;
mod frame;
mod l2l;
mod l2p;
mod leaf;
mod m2l;
mod multipoles;
mod p2m;
mod p2p;
mod parameters;
mod scratch;
mod solver;
mod sources;
#[cfg(test)]
mod tests;
pub(crate) mod workloads;

pub(crate) use at_point::compute_field_at;
pub(crate) use parameters::GravityParameters;
pub use parameters::Method;
pub use solver::Solver;
pub(crate) use sources::Sources;
