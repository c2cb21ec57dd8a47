//! The spatial tree that gravity, SPH and the clouds all use.
//!
//! A binary k-d tree that halves a cell across its longest side. Its leaves are much closer to full than an octree's,
//! which fills the SIMD lanes. The tree holds only the topology: each user keeps its own leaf data and node summaries,
//! and can refit them to moved particles without a rebuild.
//!
//! [`distributed`] builds the identical tree over the particles of several ranks.

mod bounding_box;
mod build;
mod bvh16;
mod candidates;
mod cell;
mod dense_cell;
mod distributed;
mod extent;
mod layout;
mod nearest;
mod node;
mod point_index;
mod points;
mod subdomains;
mod summaries;
#[cfg(test)]
mod tests;
mod topology;
mod within;

pub(crate) use bounding_box::BoundingBox;
pub(crate) use candidates::Candidates;
pub(crate) use distributed::{
    DistributedBox, DistributedPoints, DomainDecomposition, GhostAddress, GhostPoints, SubdomainCache,
};
pub(crate) use nearest::NearestPoints;
pub(crate) use node::{LEAF_CHUNK, LEAF_SIZE, LeafColumn, MAX_DEPTH, Node, select_task_leaves};
pub(crate) use point_index::PointIndex;
pub(crate) use topology::Tree;
