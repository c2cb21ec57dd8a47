//! The tree with the data that the kernels read, and the upward pass (P2M and M2M) that computes those data.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::acceptance::{AcceptanceCriterion, Extent};
use super::field_estimate::estimate_leaf_fields;
use super::frame::Frame;
use super::leaf::Leaf;
use super::multipoles::{Moments, Multipole};
use super::p2m::P2m;
use super::sources::Sources;
use crate::comm::Ranks;
use crate::particles::{GlobalIndexMap, Kind};
use crate::scratch::resize_buffer;
use crate::simd::Lanes;
use crate::tree::Tree;
use crate::{Backend, Vec3, parallel};

const _: () = assert!(Kind::DarkMatter as usize == Kind::COUNT - 1, "the softening boundary needs dark matter last");

/// Lower limit on a cell's radius in the frame's unit, so that 1 / r^4 fits into `f32`.
const MIN_RADIUS: f32 = 1e-8;

#[derive(Default)]
pub(super) struct Cells {
    pub tree: Tree,
    frame: Frame,
    /// Each source's index in the field buffer. Atomic only so that threads can fill it in.
    field_indices: Vec<AtomicU32>,
    pub leaves: Vec<Leaf>,
    pub extents: Vec<Extent>,
    /// One for each node, followed by a massless one that pads the interaction lists.
    pub multipoles: Vec<Multipole>,
    /// The estimated magnitude of the acceleration in each leaf, computed once per tree.
    leaf_field_estimates: Vec<f32>,
    /// The minimum of `leaf_field_estimates` in each node. Empty until the first upward pass.
    node_field_estimates: Vec<f32>,
    /// The softening lengths of all kinds but dark matter, and of dark matter.
    softenings: [f64; 2],
    /// Whether the root separates dark matter from the rest, so that every other cell has one softening length.
    separates_dark_matter: bool,
    /// The leaves from this one on have the softening length of dark matter.
    first_dark_leaf: usize,
    /// The number of sources on all ranks.
    pub global_count: usize,
    pub theta: f64,
    pub criterion: AcceptanceCriterion,
}

impl Cells {
    pub fn new(softenings: [f64; 2], theta: f64) -> Self {
        Self { softenings, theta, criterion: AcceptanceCriterion::new(theta), ..Self::default() }
    }

    /// The square of the smaller softening length, in the frame's unit. The acceptance test uses it for all pairs of
    /// cells, which is conservative.
    pub fn softening_squared(&self) -> f32 {
        self.frame.scale_and_square(self.softenings[0].min(self.softenings[1]))
    }

    pub fn source_count(&self) -> usize {
        self.field_indices.len()
    }

    #[inline]
    pub fn field_index(&self, source: usize) -> usize {
        self.field_indices[source].load(Relaxed) as usize
    }

    /// The acceleration and the potential of `source` from the last evaluation, in the caller's units.
    #[inline]
    pub fn field(&self, source: usize) -> (Vec3, f64) {
        self.frame.convert_to_physical(bytemuck::cast(self.tree.scratch[self.field_index(source)]))
    }

    pub fn set_field_index(&self, source: usize, field_index: usize) {
        self.field_indices[source].store(field_index as u32, Relaxed);
    }

    /// The index of the massless multipole.
    pub fn padding_node(&self) -> u32 {
        self.tree.nodes.len() as u32
    }

    pub fn rebuild(&mut self, sources: &Sources) {
        let index_map = &GlobalIndexMap::new(Ranks::default(), sources.counts());
        self.tree
            .build_separated(sources.len(), self.find_softening_boundary(index_map), |index| sources.position(index));
        self.reset_for_tree(Ranks::default(), index_map, sources, sources.len());
    }

    /// The global index of the first dark matter particle if the root must separate the softening lengths, and
    /// otherwise 0.
    pub fn find_softening_boundary(&self, index_map: &GlobalIndexMap) -> usize {
        let dark = &index_map.global_ranges()[Kind::DarkMatter];
        if self.softenings[0] == self.softenings[1] || dark.is_empty() { 0 } else { dark.start }
    }

    /// Resets the frame and the field indices after a tree build. The tree's members are below `source_count`.
    pub fn reset_for_tree(&mut self, ranks: Ranks, index_map: &GlobalIndexMap, sources: &Sources, source_count: usize) {
        (self.separates_dark_matter, self.global_count) =
            (self.find_softening_boundary(index_map) > 0, index_map.global_count());
        self.first_dark_leaf = match index_map.global_ranges()[Kind::DarkMatter].start {
            0 => 0,
            _ if self.separates_dark_matter => self.tree.nodes[2].leaves().start,
            _ => usize::MAX,
        };
        self.node_field_estimates.clear();
        self.field_indices.resize_with(source_count, AtomicU32::default);
        parallel::for_each(self.tree.order().chunks(parallel::CHUNK_SIZE).enumerate(), |(chunk, sources)| {
            let field_indices = chunk * parallel::CHUNK_SIZE..;
            field_indices
                .zip(sources)
                .for_each(|(field_index, &source)| self.set_field_index(source as usize, field_index));
        });
        if index_map.global_count() > 0 {
            self.frame = Frame::from_sources(ranks, index_map, sources, self.softenings[0]);
        }
    }

    /// The upward pass. `is_active` marks the sources whose fields are to be computed.
    pub fn update_multipoles<const ARRAYS: usize>(
        &mut self,
        backend: Backend,
        sources: &Sources<ARRAYS>,
        is_active: impl Fn(usize) -> bool + Sync,
    ) {
        let (tree, frame, softenings) =
            (&self.tree, self.frame, self.softenings.map(|length| self.frame.scale_and_square(length)));
        let first_dark_leaf = self.first_dark_leaf;
        resize_buffer(&mut self.leaves, tree.leaf_count());
        resize_buffer(&mut self.multipoles, tree.nodes.len() + 1);
        let fill_leaf = |leaf_index: usize, leaf: &mut Leaf| {
            let members = tree.members(leaf_index);
            leaf.fill(members, sources, frame);
            leaf.softening_squared = softenings[usize::from(leaf_index >= first_dark_leaf)];
            leaf.active_mask =
                members.iter().rev().fold(0, |bits, &index| bits << 1 | u32::from(is_active(index as usize)));
            backend.run(P2m(leaf))
        };
        tree.fill_and_summarise(
            &mut self.leaves,
            &mut self.multipoles,
            fill_leaf,
            Moments::merge,
            Multipole::from_moments,
        );
        self.multipoles[tree.nodes.len()] = Multipole { coarse: [1e15, 0.0, 0.0, 0.0], ..Multipole::default() };
        if self.node_field_estimates.is_empty() {
            self.estimate_fields();
        }
        self.compute_extents();
    }

    fn estimate_fields(&mut self) {
        self.leaf_field_estimates.resize(self.leaves.len(), 0.0);
        estimate_leaf_fields(&self.tree, &self.multipoles, self.separates_dark_matter, &mut self.leaf_field_estimates);
        self.tree.summarise(
            &mut self.node_field_estimates,
            |leaf| self.leaf_field_estimates[leaf],
            |a, b| Lanes::min(*a, *b),
        );
    }

    fn compute_extents(&mut self) {
        resize_buffer(&mut self.extents, self.tree.nodes.len());
        parallel::for_each_mut(&mut self.extents, 1024, |node, extent| {
            let cell = &self.multipoles[node];
            let ([x, y, z, _], [dx, dy, dz, _]) = (cell.coarse, cell.fine);
            // The acceptance test uses the rounded centre, so the radius grows by the rounding error.
            let radius = cell.radius() + dx.abs() + dy.abs() + dz.abs() + MIN_RADIUS;
            *extent = Extent {
                sphere: [x, y, z, if self.tree.nodes[node].children().is_some() { radius } else { -radius }],
                weights: self.criterion.compute_weights(cell, self.node_field_estimates[node]),
            };
        });
    }
}
