//! The particles that belong to a galaxy, without a distant companion or tidal tails.

use alloc::vec::Vec;

use super::centres::Centre;
use crate::Vec3;
use crate::comm::Ranks;
use crate::particles::Bodies;

/// The aperture's radius divided by the radius that contains a quarter of the particles. The aperture then spans 3.8
/// scale lengths of an exponential disk.
const RADIUS_FACTOR: f64 = 4.0;
/// Each iteration reduces the centre's offset to about a third.
const ITERATION_COUNT: usize = 4;

/// A particle within the aperture, relative to the aperture's mean position and velocity.
#[derive(Clone, Copy)]
pub(super) struct Member {
    /// The weights of all members sum to 1.
    pub weight: f64,
    pub position: Vec3,
    pub velocity: Vec3,
}

/// A sphere with a smooth edge, which is centred on the mean position of its members.
pub(super) struct Aperture {
    pub centre: Centre,
    pub members: Vec<Member>,
}

impl Aperture {
    /// Starts at the densest point of the `bodies`, which must not be empty, and moves by mean shift.
    ///
    /// The densest point alone is noisy in a disk without a bulge, and lies off the centre of a ring.
    pub fn find(bodies: &Bodies) -> Self {
        let mut centre = Centre::from_members(Ranks::default(), bodies, (0..bodies.len()).collect());
        let (mut members, mut squared_distances) = (Vec::new(), Vec::new());
        for _ in 0..ITERATION_COUNT {
            squared_distances.clear();
            squared_distances
                .extend(bodies.position.iter().map(|&position| (position - centre.position).length_squared()));
            let quartile = *squared_distances.select_nth_unstable_by(bodies.len() / 4, f64::total_cmp).1;
            let squared_radius = (RADIUS_FACTOR * RADIUS_FACTOR * quartile).max(f64::MIN_POSITIVE);
            members.clear();
            members.extend(bodies.iter().filter_map(|body| {
                let scaled = (body.position - centre.position).length_squared() / squared_radius;
                let taper = 1.0 - scaled * scaled;
                let weight = body.mass * taper * taper;
                (taper > 0.0).then_some(Member { weight, position: body.position, velocity: body.velocity })
            }));
            let total_weight: f64 = members.iter().map(|member| member.weight).sum();
            members.iter_mut().for_each(|member| member.weight /= total_weight);
            centre.position = members.iter().map(|member| member.position * member.weight).sum();
        }
        centre.velocity = members.iter().map(|member| member.velocity * member.weight).sum();
        for member in &mut members {
            member.position -= centre.position;
            member.velocity -= centre.velocity;
        }
        Self { centre, members }
    }
}
