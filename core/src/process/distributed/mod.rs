//! Processes on several ranks: ghost particles, index maps, and the routing of proposals to the owners of particles.
//!
//! The engine reaches this module through the trait [`Strategy`], whose other implementation is for a single rank.

mod ghost_layer;
mod inbox;
mod index_map;
mod multi_rank;
mod strategy;

pub(super) use index_map::LocalIndexMap;
pub(super) use multi_rank::MultiRank;
pub(crate) use strategy::ParticleSorter;
pub(super) use strategy::{ParticleView, Strategy};
