//! The built-in processes, one per file, and the models of clouds, stellar populations and cooling that they use.
//!
//! No process imports another, and each uses the public API of `process`. `parameters::extensions` lists them in the
//! order in which they run.

pub(crate) mod cloud_formation;
pub(crate) mod clouds;
pub(crate) mod collisions;
pub(crate) mod condensation;
pub(crate) mod cooling;
pub(crate) mod dissolution;
pub(crate) mod drag;
pub(crate) mod feedback;
pub(crate) mod fragmentation;
pub(crate) mod infall;
pub(crate) mod pooling;
pub(crate) mod resampling;
pub(crate) mod resolution;
pub(crate) mod star_formation;
pub(crate) mod stellar;
#[cfg(test)]
mod tests;
