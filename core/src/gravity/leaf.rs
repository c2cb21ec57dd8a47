//! The particles of a leaf, as columns for the kernels.

use serde::{Deserialize, Serialize};

use super::frame::Frame;
use super::sources::Sources;
use crate::Vec3;
use crate::tree::{LEAF_SIZE, LeafColumn};

/// Empty slots have no mass and no offset.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[repr(C, align(64))]
pub(super) struct Leaf {
    /// Positions relative to the centre of mass.
    pub offset: [LeafColumn; 3],
    pub mass: LeafColumn,
    pub centre: Vec3,
    pub count: usize,
    pub total_mass: f32,
    /// The squared softening length that all particles of the leaf have, in the frame's unit.
    pub softening_squared: f32,
    /// One bit for each active particle, whose field is to be computed.
    pub active_mask: u32,
}

impl Leaf {
    /// Copies the `members` from `sources`, and computes their total mass and centre of mass.
    pub fn fill<const ARRAYS: usize>(&mut self, members: &[u32], sources: &Sources<ARRAYS>, frame: Frame) {
        let first_position = sources.position(members[0] as usize);
        let (mut mass, mut moment) = (0.0, Vec3::ZERO);
        let mut points = [(Vec3::ZERO, 0.0); LEAF_SIZE];
        for (point, &index) in points.iter_mut().zip(members) {
            let (position, particle_mass) = sources.position_and_mass(index as usize);
            *point = (position, particle_mass);
            mass += particle_mass;
            moment += (position - first_position) * particle_mass;
        }
        let centre = if mass > 0.0 { first_position + moment * (1.0 / mass) } else { first_position };
        let per_mass = 1.0 / frame.mass;
        (self.offset, self.mass, self.count) = (Default::default(), Default::default(), members.len());
        for (slot, &(position, particle_mass)) in points.iter().enumerate().take(members.len()) {
            [self.offset[0][slot], self.offset[1][slot], self.offset[2][slot]] =
                ((position - centre) * frame.per_length).to_f32();
            self.mass[slot] = (particle_mass * per_mass) as f32;
        }
        (self.centre, self.total_mass) = ((centre - frame.origin) * frame.per_length, (mass * per_mass) as f32);
    }
}
