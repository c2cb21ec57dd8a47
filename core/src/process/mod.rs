//! The API for physical processes: the trait [`Process`], what a process may read, and what it may propose.
//!
//! The processes run one after another at the start of each system step, when all particles are synchronised (Harfst et
//! al. 2006, Sect. 3.4). Each goes through the same four stages:
//!
//! 1. **Propose.** The process reads the particles and proposes changes. It changes nothing itself.
//! 2. **Limit.** Proposals that together would take more than a particle has are scaled down.
//! 3. **Apply.** Each particle sums its changes, in an order that depends on the data alone.
//! 4. **Verify.** The mass and energy that the particles have gained must be what the process has stated.

// The files of this directory are the API. From the bottom up, the layers are: its plain types such as `Particle`;
// `data`; `distributed`; `Step`, `Proposals` and `Process`; and `engine`.
mod ambient;
mod cloud_pairs;
mod column;
mod data;
mod distributed;
mod ejecta;
mod engine;
mod global_queries;
mod interface;
mod neighbours;
mod particle;
mod proposals;
mod sites;
mod spatial_order;
mod step;
mod transfer;

pub use ambient::{AmbientGas, KernelNeighbours};
pub use cloud_pairs::CloudPairs;
pub use column::Column;
pub use data::GlobalIndex;
pub(crate) use data::{Clock, Counters, Model};
pub(crate) use distributed::ParticleSorter;
pub use ejecta::Ejecta;
#[cfg(test)]
pub(crate) use engine::SingleRank;
pub(crate) use engine::{AnyProcess, ProcessRecords, Runner, copy_particles};
pub use interface::Process;
pub use neighbours::Neighbours;
pub use particle::Particle;
pub use proposals::Proposals;
pub use sites::Sites;
pub use spatial_order::SpatialOrder;
pub use step::Step;
pub use transfer::Transfer;

pub use crate::math::rng::Rng;
pub use crate::physics::stellar::{Population, Populations};
