//! Measures the size, the density and the speed of particles on a random sample of them.

use alloc::vec::Vec;
use core::f64::consts::PI;

use serde::{Deserialize, Serialize};

use crate::comm::Ranks;
use crate::math::rng::{Purpose, Rng};
use crate::particles::Kind;
use crate::{Particles, Vec3};

/// With `SAMPLE_SIZE` and `PROBE_COUNT`, a median spacing scatters by about 3%, and takes a few milliseconds.
const SAMPLE_SIZE: usize = 4096;
const PROBE_COUNT: usize = 400;
/// Fewer probes suffice for the size, which scatters less and is only compared with a limit.
const SIZE_PROBE_COUNT: usize = 32;
const NEIGHBOUR_COUNT: usize = 8;

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Member {
    mass: f64,
    position: Vec3,
    velocity: Vec3,
}

/// A random sample of the particles, which does not depend on the number of ranks.
pub(super) struct Sample {
    members: Vec<Member>,
    /// The number of particles from which the sample was drawn.
    pub particle_count: usize,
}

impl Sample {
    /// Samples the particles of these `kinds` whose mass is at least `min_mass`. All ranks must call this.
    pub fn draw(ranks: Ranks, particles: &Particles, kinds: &[Kind], min_mass: f64) -> Self {
        let count_particles =
            |kind: &Kind| particles.bodies(*kind).mass.iter().filter(|mass| **mass >= min_mass).count();
        let particle_count = ranks.all_reduce_sum(kinds.iter().map(count_particles).sum());
        let (probability, mut members) = (SAMPLE_SIZE as f64 / particle_count as f64, Vec::new());
        for bodies in kinds.iter().map(|kind| particles.bodies(*kind)) {
            // A fixed stride would pick a pattern out of a lattice.
            let global_offset = ranks.partition(ranks.all_reduce_sum(bodies.len())).local_range().start;
            let is_drawn = |index: &usize| {
                bodies.mass[*index] >= min_mass
                    && Rng::new(0, (global_offset + index) as u64, 0, Purpose::Sample).uniform() < probability
            };
            let get_member = |index: usize| Member {
                mass: bodies.mass[index],
                position: bodies.position[index],
                velocity: bodies.velocity[index],
            };
            let mut kind_members = Vec::from_iter((0..bodies.len()).filter(is_drawn).map(get_member));
            ranks.all_gather_concatenated(&mut kind_members);
            members.append(&mut kind_members);
        }
        Self { members, particle_count }
    }

    pub fn compute_mean_mass(&self) -> f64 {
        self.members.iter().map(|member| member.mass).sum::<f64>() / self.members.len().max(1) as f64
    }

    /// The median position and the median velocity.
    pub fn find_centre(&self) -> (Vec3, Vec3) {
        let find_median_vector = |select: fn(&Member) -> Vec3| {
            let find_coordinate =
                |axis: usize| find_median(self.members.iter().map(|member| select(member).to_array()[axis]));
            Vec3::new(find_coordinate(0), find_coordinate(1), find_coordinate(2))
        };
        (find_median_vector(|member| member.position), find_median_vector(|member| member.velocity))
    }

    /// The median distance from this position, and the median speed relative to this velocity.
    pub fn measure_spread(&self, (position, velocity): (Vec3, Vec3)) -> (f64, f64) {
        let members = self.members.iter();
        (
            find_median(members.clone().map(|member| (member.position - position).length())),
            find_median(members.map(|member| (member.velocity - velocity).length())),
        )
    }

    /// The median interparticle spacing: the cube root of the volume per particle. The sample needs at least two
    /// members.
    pub fn measure_spacing(&self) -> f64 {
        let neighbour_count = NEIGHBOUR_COUNT.min(self.members.len() - 1);
        let enclosed_count = neighbour_count as f64 * self.particle_count as f64 / self.members.len() as f64;
        self.find_neighbour_distance(neighbour_count, PROBE_COUNT) * libm::cbrt(4.0 / 3.0 * PI / enclosed_count)
    }

    /// The median distance within which a unit of mass has a tenth of all mass. That is 0.8 half-mass radii of a
    /// Plummer sphere, and stays near it for several such spheres at any distance.
    pub fn measure_size(&self) -> f64 {
        let (mean_mass, mut enclosed, mut members) = (self.compute_mean_mass(), 0.0, Vec::new());
        for member in &self.members {
            // Each member is repeated in proportion to its mass.
            enclosed += member.mass;
            members.resize(libm::round(enclosed / mean_mass) as usize, *member);
        }
        let neighbour_order = members.len() / 10;
        Self { members, ..*self }.find_neighbour_distance(neighbour_order, SIZE_PROBE_COUNT)
    }

    /// The median over `probe_count` members of the distance to their `neighbour_order`-th nearest neighbour.
    fn find_neighbour_distance(&self, neighbour_order: usize, probe_count: usize) -> f64 {
        let mut squared_distances = Vec::new();
        let probes = self.members.iter().step_by(self.members.len().div_ceil(probe_count));
        libm::sqrt(find_median(probes.map(|probe| {
            squared_distances.clear();
            squared_distances
                .extend(self.members.iter().map(|member| (member.position - probe.position).length_squared()));
            *squared_distances.select_nth_unstable_by(neighbour_order, f64::total_cmp).1
        })))
    }
}

/// The median of `values`, or 0 if there are none.
fn find_median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
