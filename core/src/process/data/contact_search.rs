//! Finds the pairs of clouds that touch within a step.
//!
//! Each cell has a bounding box at the start and one at the end of the step. Two cells that are separated in the same
//! direction at both times are separated in between. The test depends on relative motion alone, so the disk's rotation
//! costs nothing.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::model::Model;
use crate::particles::Clouds;
use crate::simd::{Kernel, Lanes, Mask, dot, load3, mul_add3, splat3, sub3};
use crate::tree::{BoundingBox, LEAF_CHUNK, LEAF_SIZE, LeafColumn, Tree, select_task_leaves};
use crate::{Vec3, parallel};

const LEAVES_PER_TASK: usize = 96;

/// The single-precision test enlarges the contact distance by this factor, so that it passes every exact contact.
const ROUNDING_MARGIN: f32 = 1.01;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct SweptBounds {
    start: BoundingBox,
    end: BoundingBox,
    /// The largest cloud radius.
    radius: f64,
    /// The largest square root of a multiplicity.
    scale: f64,
}

impl SweptBounds {
    fn union(&self, other: &Self) -> Self {
        let (start, end) = (self.start.union(&other.start), self.end.union(&other.end));
        Self { start, end, radius: self.radius.max(other.radius), scale: self.scale.max(other.scale) }
    }

    #[inline(always)]
    fn may_touch(&self, other: &Self) -> bool {
        let distance = (self.radius + other.radius) * if self.scale > other.scale { self.scale } else { other.scale };
        let is_separated = |a: &Self, b: &Self| {
            let (start, end) = (a.start.low - b.start.high, a.end.low - b.end.high);
            (0..3).fold(false, |is_beyond, axis| is_beyond | (start[axis] > distance) & (end[axis] > distance))
        };
        !(is_separated(self, other) | is_separated(other, self))
    }
}

#[derive(Clone, Copy, Default)]
struct Leaf {
    /// Position and displacement over the step, relative to those of the centre of `bounds`.
    offset: [LeafColumn; 3],
    displacement: [LeafColumn; 3],
    radius: LeafColumn,
    scale: LeafColumn,
    bounds: SweptBounds,
}

impl Leaf {
    fn new(members: &[u32], clouds: &Clouds, model: &Model, dt: f64) -> Self {
        let get_start = |index: &u32| clouds.body.position[*index as usize];
        let get_end = |index: &u32| get_start(index) + clouds.body.velocity[*index as usize] * dt;
        let mut leaf = Self::default();
        leaf.bounds.start = BoundingBox::from_points(members.iter().map(get_start));
        leaf.bounds.end = BoundingBox::from_points(members.iter().map(get_end));
        for (slot, index) in (0..LEAF_SIZE).zip(members) {
            let offset = get_start(index) - leaf.bounds.start.centre();
            let displacement = get_end(index) - leaf.bounds.end.centre() - offset;
            for axis in 0..3 {
                leaf.offset[axis][slot] = offset[axis] as f32;
                leaf.displacement[axis][slot] = displacement[axis] as f32;
            }
            let multiplicity = clouds.multiplicity[*index as usize];
            let radius = model.clouds.compute_radius(clouds.body.mass[*index as usize] / multiplicity);
            let scale = libm::sqrt(multiplicity);
            (leaf.radius[slot], leaf.scale[slot]) = (radius as f32, ROUNDING_MARGIN * scale as f32);
            (leaf.bounds.radius, leaf.bounds.scale) = (leaf.bounds.radius.max(radius), leaf.bounds.scale.max(scale));
        }
        leaf
    }

    /// Position and displacement of the centre of `bounds`.
    #[inline(always)]
    fn origin(&self) -> (Vec3, Vec3) {
        (self.bounds.start.centre(), self.bounds.end.centre() - self.bounds.start.centre())
    }
}

/// Two clouds that touch.
#[derive(Clone, Copy)]
pub(crate) struct Contact {
    /// Time from now to the closest approach.
    pub delay: f64,
    /// The local indices, ascending.
    pub clouds: [u32; 2],
}

#[derive(Default)]
pub(crate) struct ContactSearch {
    leaves: Vec<Leaf>,
    node_bounds: Vec<SweptBounds>,
    batches: Vec<Vec<Contact>>,
}

impl ContactSearch {
    /// Every pair, once, that may touch within `dt` and for whose indices `compute_delay` returns a delay.
    ///
    /// In a distributed tree, the cloud that comes first in the tree lies in a subdomain with owned clouds.
    pub fn run(
        &mut self,
        model: &Model,
        (clouds, tree): (&Clouds, &Tree),
        dt: f64,
        compute_delay: impl Fn(usize, usize) -> Option<f64> + Sync,
    ) -> impl Iterator<Item = Contact> {
        self.leaves.resize(tree.leaf_count(), Leaf::default());
        parallel::for_each_mut(&mut self.leaves, LEAF_CHUNK, |number, leaf| {
            *leaf = Leaf::new(tree.members(number), clouds, model, dt);
        });
        tree.summarise(&mut self.node_bounds, |leaf| self.leaves[leaf].bounds, SweptBounds::union);

        let count = tree.local_leaves().len().div_ceil(LEAVES_PER_TASK);
        if self.batches.len() < count {
            self.batches.resize_with(count, || Vec::with_capacity(128));
        }
        parallel::for_each(self.batches[..count].iter_mut().enumerate(), |(number, contacts)| {
            contacts.clear();
            for target in select_task_leaves(tree.local_leaves(), number, count) {
                let on_contact = |a: u32, b: u32| {
                    let delay = compute_delay(a as usize, b as usize);
                    contacts.extend(delay.map(|delay| Contact { delay, clouds: [a.min(b), a.max(b)] }));
                };
                model.backend.run(FindContacts {
                    tree,
                    leaves: &self.leaves,
                    node_bounds: &self.node_bounds,
                    target,
                    on_contact,
                });
            }
        });
        self.batches[..count].iter().flatten().copied()
    }
}

/// Tests the clouds of the leaf `target` against all that come later in the tree.
struct FindContacts<'a, F> {
    tree: &'a Tree,
    leaves: &'a [Leaf],
    node_bounds: &'a [SweptBounds],
    target: usize,
    on_contact: F,
}

impl<F: FnMut(u32, u32)> Kernel for FindContacts<'_, F> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { tree, leaves, node_bounds, target, mut on_contact } = self;
        let leaf = &leaves[target];
        for source in
            tree.search(|node| tree.nodes[node].leaves().end > target && node_bounds[node].may_touch(&leaf.bounds))
        {
            if tree.is_placeholder(source) {
                tree.request_leaf(source);
                continue;
            }
            let (source_leaf, source_clouds) = (&leaves[source], tree.members(source));
            let shift = (leaf.origin().0 - source_leaf.origin().0).to_f32();
            let drift = (leaf.origin().1 - source_leaf.origin().1).to_f32();
            for (slot, &cloud) in (0..LEAF_SIZE).zip(tree.members(target)) {
                let offset = [0, 1, 2].map(|axis| leaf.offset[axis][slot] + shift[axis]);
                let displacement = [0, 1, 2].map(|axis| leaf.displacement[axis][slot] + drift[axis]);
                let earlier_slots = if source == target { (2 << slot) - 1 } else { 0 };
                let touched =
                    find_touched_slots::<V>(source_leaf, offset, displacement, leaf.radius[slot], leaf.scale[slot]);
                let mut contacts = touched & !earlier_slots & ((1 << source_clouds.len()) - 1);
                while contacts != 0 {
                    on_contact(cloud, source_clouds[contacts.trailing_zeros() as usize]);
                    contacts &= contacts - 1;
                }
            }
        }
    }
}

/// The mask of the slots in `leaf` that a cloud touches as it moves from `offset` by `displacement`.
#[inline(always)]
fn find_touched_slots<V: Lanes>(
    leaf: &Leaf,
    offset: [f32; 3],
    displacement: [f32; 3],
    radius: f32,
    scale: f32,
) -> Mask {
    let mut mask = 0;
    for first in (0..LEAF_SIZE).step_by(V::WIDTH) {
        let separation = sub3(load3::<V>(&leaf.offset, first), splat3(offset));
        let approach = sub3(splat3(displacement), load3(&leaf.displacement, first));
        let time_fraction = dot(separation, approach) / (dot(approach, approach) + V::splat(1e-30));
        let closest =
            mul_add3(approach, V::splat(0.0) - time_fraction.max(V::splat(0.0)).min(V::splat(1.0)), separation);
        let distance =
            (V::load(&leaf.radius[first..]) + V::splat(radius)) * V::load(&leaf.scale[first..]).max(V::splat(scale));
        mask |= dot(closest, closest).less_than(distance * distance) << first;
    }
    mask
}
