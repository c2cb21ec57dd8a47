//! A 16-ary bounding volume hierarchy (BVH) over the binary tree, so that a search tests full vectors of boxes without
//! gathering them.

use alloc::vec::Vec;

use bytemuck::cast;
use wide::{f32x4, i32x4};

use super::bounding_box::BoundingBox;
use super::extent::{CoarseExtent, Extent};
use super::topology::Tree;
use crate::simd::{Lanes, MAX_WIDTH, Mask, PaddedList, dot, load3, splat4};
use crate::{Vec3, parallel};

const FAN_OUT: usize = MAX_WIDTH;
const NODES_PER_TASK: usize = 32;
/// The sort key of a child that has been visited or does not exist.
const EXCLUDED: f32x4 = f32x4::from_array([f32::INFINITY; 4]);

#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct BvhNode {
    /// The children's [`CoarseExtent`]s.
    centre: [[f32; FAN_OUT]; 3],
    half_side: [[f32; FAN_OUT]; 3],
    search_radius: [f32; FAN_OUT],
    /// Each child's leaf index or BVH node index.
    child_index: [u32; FAN_OUT],
    binary_node: [u32; FAN_OUT],
    leaf_mask: Mask,
    inner_mask: Mask,
}

#[derive(Default)]
pub(super) struct Bvh16 {
    nodes: Vec<BvhNode>,
    /// The origin of the boxes: a position among the points.
    origin: Vec3,
    /// For each binary node, the number of children that it can contribute to the BVH node above it.
    collapsed_counts: Vec<u8>,
}

/// The buffers of a search.
#[derive(Default)]
pub(super) struct SearchScratch {
    queue: PaddedList<u32>,
    masks: PaddedList<Mask>,
    leaves: PaddedList<u32>,
}

impl Bvh16 {
    /// Collapses the nodes of `tree` from the leaves up, which leaves the many low BVH nodes nearly full.
    pub fn rebuild(&mut self, tree: &Tree) {
        tree.summarise(
            &mut self.collapsed_counts,
            |_| 1,
            |&first, &second| limit_child_counts([first, second]).iter().sum(),
        );
        self.nodes.clear();
        if !tree.nodes.is_empty() {
            self.add_node(tree, 0);
        }
    }

    /// Creates the BVH node for the binary node `root`, and returns its index.
    fn add_node(&mut self, tree: &Tree, root: usize) -> u32 {
        let index = self.nodes.len();
        self.nodes.push(BvhNode::default());
        match tree.nodes[root].children() {
            Some(children) => self.add_siblings(tree, index, children),
            None => self.add_children(tree, index, root, 1),
        }
        index as u32
    }

    fn add_siblings(&mut self, tree: &Tree, parent: usize, siblings: [usize; 2]) {
        let counts = limit_child_counts(siblings.map(|node| self.collapsed_counts[node]));
        siblings.into_iter().zip(counts).for_each(|(node, count)| self.add_children(tree, parent, node, count));
    }

    /// Adds `count` children from the subtree of `binary_node` to `parent`. A `count` of 1 adds `binary_node` itself.
    fn add_children(&mut self, tree: &Tree, parent: usize, binary_node: usize, count: u8) {
        let node = tree.nodes[binary_node];
        if let Some(children) = node.children().filter(|_| count > 1) {
            return self.add_siblings(tree, parent, children);
        }
        let is_leaf = node.children().is_none();
        let index = if is_leaf { node.first_leaf } else { self.add_node(tree, binary_node) };
        let parent = &mut self.nodes[parent];
        let slot = parent.child_count();
        (parent.child_index[slot], parent.binary_node[slot]) = (index, binary_node as u32);
        *(if is_leaf { &mut parent.leaf_mask } else { &mut parent.inner_mask }) |= 1 << slot;
    }

    /// Copies the `extents` of the binary nodes.
    pub fn refit(&mut self, extents: &[Extent], origin: Vec3) {
        self.origin = origin;
        parallel::for_each_mut(&mut self.nodes, NODES_PER_TASK, |_, node| {
            for slot in 0..node.child_count() {
                let extent = CoarseExtent::new(&extents[node.binary_node[slot] as usize], origin);
                for axis in 0..3 {
                    (node.centre[axis][slot], node.half_side[axis][slot]) =
                        (extent.centre[axis], extent.half_side[axis]);
                }
                node.search_radius[slot] = extent.centre[3];
            }
        });
    }

    /// The leaves within `radius`, or within their own search radius, of `region`. Returns `None` as soon as there are
    /// more than `max_leaves`.
    #[inline(always)]
    pub fn find_near_leaves<'a, V: Lanes>(
        &self,
        region: BoundingBox,
        radius: f64,
        max_leaves: usize,
        SearchScratch { queue, masks, leaves }: &'a mut SearchScratch,
    ) -> Option<&'a [u32]> {
        let region = CoarseExtent::new(&Extent { bounds: region, search_radius: radius }, self.origin);
        let (centre, half_side) = (splat4::<V>(region.centre), splat4::<V>(region.half_side));
        leaves.clear();
        queue.clear();
        if !self.nodes.is_empty() {
            queue.push(0);
        }
        let mut visited_count = 0;
        while visited_count < queue.len() {
            let level = visited_count..queue.len();
            visited_count = level.end;
            let masks = &mut masks.reserve_tail(level.len())[..level.len()];
            for (mask, &index) in masks.iter_mut().zip(&queue[level.clone()]) {
                *mask = self.nodes[index as usize].find_near_children(centre, half_side);
            }
            for (near, position) in masks.iter().zip(level) {
                let node = &self.nodes[queue[position] as usize];
                leaves.append_masked::<V>(&node.child_index, near & node.leaf_mask);
                if node.inner_mask != 0 {
                    queue.append_masked::<V>(&node.child_index, near & node.inner_mask);
                }
            }
            if leaves.len() > max_leaves {
                return None;
            }
        }
        Some(leaves)
    }

    /// Calls `visit` with the leaves whose squared distance from `position` is below `limit`, in approximate order of
    /// distance. `visit` returns the new limit.
    #[inline(always)]
    pub fn visit_nearest_first(&self, position: Vec3, limit: f32, visit: &mut impl FnMut(usize) -> f32) {
        if !self.nodes.is_empty() {
            let point = CoarseExtent::new(
                &Extent { bounds: BoundingBox::from_point(position), search_radius: 0.0 },
                self.origin,
            );
            self.visit_children(0, &point, limit, visit);
        }
    }

    fn visit_children(
        &self,
        node: usize,
        point: &CoarseExtent,
        mut limit: f32,
        visit: &mut impl FnMut(usize) -> f32,
    ) -> f32 {
        let node = &self.nodes[node];
        let (mut keys, centre, half_side) = ([EXCLUDED; FAN_OUT / 4], splat4(point.centre), splat4(point.half_side));
        // The lowest bits of the squared distance hold the slot, so that the smallest key identifies the nearest child.
        for (first, key) in (0..).step_by(4).zip(&mut keys) {
            let slots = i32x4::from_array([0, 1, 2, 3]) + first as i32;
            let distances_squared = node.compute_distances_squared::<f32x4>(first, centre, half_side);
            let is_near = distances_squared.simd_lt(limit) & cast::<_, f32x4>(slots.simd_lt(node.child_count() as i32));
            *key = is_near
                .select(cast(cast::<_, i32x4>(distances_squared) & i32x4::splat(-(FAN_OUT as i32)) | slots), EXCLUDED);
        }
        loop {
            let min_key = keys[0].fast_min(keys[1]).fast_min(keys[2].fast_min(keys[3]));
            let min_key = min_key.to_array().into_iter().fold(f32::INFINITY, Lanes::min);
            if f32::from_bits(min_key.to_bits() & !(FAN_OUT as u32 - 1)) >= limit {
                return limit;
            }
            keys = keys.map(|key| key.simd_eq(min_key).select(EXCLUDED, key));
            let slot = min_key.to_bits() as usize % FAN_OUT;
            let child = node.child_index[slot] as usize;
            limit = if node.leaf_mask >> slot & 1 == 1 {
                visit(child)
            } else {
                self.visit_children(child, point, limit, visit)
            };
        }
    }
}

/// The number of children that a BVH node takes from each of two siblings, which can contribute `available`.
fn limit_child_counts(mut available: [u8; 2]) -> [u8; 2] {
    while usize::from(available[0] + available[1]) > FAN_OUT {
        available[usize::from(available[0] <= available[1])] = 1;
    }
    available
}

impl BvhNode {
    /// The mask of the children near a box. `centre[3]` is the search radius.
    #[inline(always)]
    fn find_near_children<V: Lanes>(&self, centre: [V; 4], half_side: [V; 4]) -> Mask {
        let mut near = 0;
        for first in (0..FAN_OUT).step_by(V::WIDTH) {
            let limit = centre[3].max(V::load(&self.search_radius[first..]));
            near |= self.compute_distances_squared(first, centre, half_side).less_than(limit * limit) << first;
        }
        near
    }

    /// The squared distances between a box and one vector of children, starting at slot `first`.
    #[inline(always)]
    fn compute_distances_squared<V: Lanes>(&self, first: usize, centre: [V; 4], half_side: [V; 4]) -> V {
        let (mut gap, child_half_side) = (load3::<V>(&self.centre, first), load3::<V>(&self.half_side, first));
        for axis in 0..3 {
            let separation = (gap[axis] - centre[axis]).abs() - (child_half_side[axis] + half_side[axis]);
            gap[axis] = separation.max(V::splat(0.0));
        }
        dot(gap, gap)
    }

    #[inline]
    fn child_count(&self) -> usize {
        (self.leaf_mask | self.inner_mask).count_ones() as usize
    }
}
