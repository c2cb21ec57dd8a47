//! The active gas particles, in groups that are close enough to share one tree search.

use alloc::vec::Vec;
use core::ops::Range;

use super::density::Density;
use super::rates::Rates;
use super::sphenix::Gradients;
use crate::parallel;
use crate::tree::{LEAF_CHUNK, LEAF_SIZE, Tree};

/// A cell's active particles form one group if there are at most `MAX_GROUP_SIZE`, in at most `MAX_GROUP_LEAVES`.
const MAX_GROUP_SIZE: usize = 2 * LEAF_SIZE;
const MAX_GROUP_LEAVES: usize = 6;
/// A task ends with the group that brings it to this many members.
const MEMBERS_PER_TASK: usize = 80;

/// An active particle, with its results.
#[derive(Clone, Default)]
pub(super) struct GroupMember {
    pub index: usize,
    /// The node whose active particles form the group.
    pub group: u32,
    /// The particle's range of its task's neighbour cache. Empty if the capacity was exhausted.
    pub cached_range: Range<u32>,
    /// The radius within which the density pass has found all neighbours.
    pub search_radius: f32,
    pub density: Density,
    pub rates: Rates,
    /// SPHENIX only.
    pub gradients: Gradients,
    /// SPHENIX only.
    pub conduction: f32,
}

#[derive(Default)]
pub(super) struct Groups {
    /// In tree order.
    pub members: Vec<GroupMember>,
    /// The start of each task in `members`, followed by the end of the last.
    pub task_starts: Vec<u32>,
    /// For each active particle, its index in `members`.
    member_indices: Vec<u32>,
    /// For each leaf, a bit for each active slot.
    active_masks: Vec<u16>,
    /// For each leaf, the number of active particles in all earlier leaves.
    active_offsets: Vec<usize>,
}

impl Groups {
    pub fn rebuild(&mut self, tree: &Tree, is_active: impl Fn(usize) -> bool + Sync) {
        let (Self { members, task_starts, member_indices, active_masks, active_offsets }, local) =
            (self, tree.local_leaves());
        active_masks.resize(tree.leaf_count(), 0);
        parallel::for_each_mut(active_masks, LEAF_CHUNK, |leaf, bits| {
            let slots = if local.contains(&leaf) { tree.members(leaf) } else { &[] }.iter().rev();
            *bits = slots.fold(0, |bits, &index| bits << 1 | u16::from(is_active(index as usize)));
        });
        active_offsets.clear();
        active_offsets.push(0);
        for (leaf, bits) in active_masks.iter().enumerate() {
            active_offsets.push(active_offsets[leaf] + bits.count_ones() as usize);
        }

        // The results of the last update are overwritten before they are read.
        members.resize(active_offsets[active_masks.len()], GroupMember::default());
        task_starts.clear();
        task_starts.reserve(tree.order().len() / MEMBERS_PER_TASK + 2);
        task_starts.push(0);
        let mut group_or_descend = |node: usize| {
            let leaves = tree.nodes[node].leaves();
            let cell_members = &mut members[active_offsets[leaves.start]..active_offsets[leaves.end]];
            if cell_members.len() > MAX_GROUP_SIZE || leaves.len() > MAX_GROUP_LEAVES {
                return !cell_members.is_empty();
            }
            if active_offsets[leaves.start] >= task_starts[task_starts.len() - 1] as usize + MEMBERS_PER_TASK {
                task_starts.push(active_offsets[leaves.start] as u32);
            }
            let mut cell_members = cell_members.iter_mut();
            for leaf in leaves {
                let mut bits = active_masks[leaf];
                for member in cell_members.by_ref().take(bits.count_ones() as usize) {
                    member.index = tree.members(leaf)[bits.trailing_zeros() as usize] as usize;
                    member.group = node as u32;
                    bits &= bits - 1;
                }
            }
            false
        };
        tree.find_roots(local).iter().for_each(|&root| tree.search_from(root, &mut group_or_descend).for_each(drop));
        task_starts.push(members.len() as u32);
        member_indices.resize(tree.order().len(), 0);
        (0..).zip(members).for_each(|(member_index, member)| member_indices[member.index] = member_index);
    }

    /// The number of members in `leaves`, which are leaf indices from the time of [`Self::rebuild`].
    pub fn count_active(&self, leaves: Range<usize>) -> usize {
        self.active_offsets[leaves.end] - self.active_offsets[leaves.start]
    }

    #[inline]
    pub fn member(&self, index: usize) -> &GroupMember {
        &self.members[self.member_indices[index] as usize]
    }
}
