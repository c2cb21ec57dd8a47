//! The coordinate system in which a galaxy rests at the origin and rotates around the z axis.

use core::ops::Range;

use super::aperture::Aperture;
use super::centres::Centre;
use super::fourier_modes::compute_phase;
use super::kinematic_centre::fit_kinematic_centre;
use super::symmetry_axis::SymmetryAxis;
use crate::particles::{Bodies, Body, Component};
use crate::scales::BARYONS;
use crate::{Particles, Vec3};

/// Fewer particles do not define a galaxy.
const MIN_PARTICLE_COUNT: usize = 50;
/// A component defines the frame only if it has at least 1 / `MAX_BARYONS_PER_MEMBER` of the baryonic particles.
const MAX_BARYONS_PER_MEMBER: usize = 10;
/// The largest Fourier amplitudes m = 1 and m = 2 of a single disk. Two equal galaxies have 0.5 in m = 1, a stream has
/// nearly 1 in m = 2, and a strong bar about 0.4.
const MAX_DISK_AMPLITUDES: [f64; 2] = [0.3, 0.6];
/// The new x axis is the projection of the old one, unless the cosine between the old x axis and the galaxy's axis
/// exceeds this.
const MAX_AXIS_COSINE: f64 = 0.9;

/// A galaxy's centre, velocity and axes, in the coordinates of its particles.
///
/// The frame moves and rotates with the particles, so a measurement in this frame does not depend on those coordinates.
/// The default is the identity, which is also the frame of fewer than 50 particles.
///
/// ```
/// use trifid_core::analysis::{RestFrame, Rings, RotationCurve};
/// # let (mut particles, parameters) = (trifid_core::Particles::default(), trifid_core::Parameters::default());
///
/// RestFrame::of_first_galaxy(&particles, &parameters).transform(&mut particles);
/// let curve = RotationCurve::of(&particles, Rings::of_disk(&parameters));
/// assert_eq!(curve.stars.len(), 20);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RestFrame {
    /// The position of the centre.
    pub position: Vec3,
    /// The velocity of the centre.
    pub velocity: Vec3,
    /// The frame's x, y and z axes as unit vectors. The galaxy rotates anticlockwise around the z axis. A galaxy that
    /// is neither flat nor rotating keeps the axes of its coordinates.
    pub axes: [Vec3; 3],
    /// Whether the particles form a single disk, rather than a spheroid, a stream or several galaxies.
    pub is_disk: bool,
}

impl Default for RestFrame {
    fn default() -> Self {
        Self {
            position: Vec3::ZERO,
            velocity: Vec3::ZERO,
            axes: complete_axes(Vec3::new(0.0, 0.0, 1.0)),
            is_disk: false,
        }
    }
}

impl RestFrame {
    /// The frame of the particles that have these `ids`.
    pub(crate) fn measure(particles: &Particles, ids: Range<u64>) -> Self {
        let Some(bodies) = select_bodies(particles, ids) else { return Self::default() };
        let aperture = Aperture::find(&bodies);
        let axis = SymmetryAxis::find(&aperture.members);
        let disk_axis = axis.as_ref().filter(|axis| axis.is_disk_like);
        let Centre { position, velocity } =
            disk_axis.map_or(aperture.centre, |axis| fit_kinematic_centre(&aperture, axis.direction));
        let axes = axis.as_ref().map_or(Self::default().axes, |axis| complete_axes(axis.direction));
        let frame = Self { position, velocity, axes, is_disk: false };
        Self { is_disk: disk_axis.is_some() && frame.is_axisymmetric(&bodies), ..frame }
    }

    /// The components of a direction or an acceleration along the frame's axes.
    pub fn rotate(&self, vector: Vec3) -> Vec3 {
        Vec3::from(self.axes.map(|axis| axis.dot(vector)))
    }

    /// A position in this frame.
    pub fn transform_position(&self, position: Vec3) -> Vec3 {
        self.rotate(position - self.position)
    }

    /// A velocity in this frame.
    pub fn transform_velocity(&self, velocity: Vec3) -> Vec3 {
        self.rotate(velocity - self.velocity)
    }

    /// Converts the positions, velocities and accelerations of all `particles` to this frame.
    pub fn transform(&self, particles: &mut Particles) {
        for bodies in particles.all_bodies_mut() {
            bodies.position.iter_mut().for_each(|position| *position = self.transform_position(*position));
            bodies.velocity.iter_mut().for_each(|velocity| *velocity = self.transform_velocity(*velocity));
            bodies.acceleration.iter_mut().for_each(|acceleration| *acceleration = self.rotate(*acceleration));
        }
    }

    /// A copy of the `particles` in this frame.
    pub fn transform_copy(&self, particles: &Particles) -> Particles {
        let mut copy = particles.clone();
        self.transform(&mut copy);
        copy
    }

    fn is_axisymmetric(&self, bodies: &Bodies) -> bool {
        (1..).zip(MAX_DISK_AMPLITUDES).all(|(arms, max_amplitude)| {
            let [cos, sin] = bodies.iter().fold([0.0; 2], |sum, body| {
                let [cos, sin] =
                    compute_phase(&Body { position: self.transform_position(body.position), ..body }, arms);
                [sum[0] + body.mass * cos, sum[1] + body.mass * sin]
            });
            libm::hypot(cos, sin) < max_amplitude * bodies.total_mass()
        })
    }
}

/// A right-handed basis whose z axis is the unit vector `z`.
fn complete_axes(z: Vec3) -> [Vec3; 3] {
    let reference = if z.x.abs() < MAX_AXIS_COSINE { Vec3::new(1.0, 0.0, 0.0) } else { Vec3::new(0.0, 1.0, 0.0) };
    let x = reference - z * z.dot(reference);
    let x = x / x.length();
    [x, z.cross(x), z]
}

/// The smoothest component that has enough particles, with their weights as masses.
fn select_bodies(particles: &Particles, ids: Range<u64>) -> Option<Bodies> {
    let Particles { stars, clouds, gas, dark_matter, .. } = particles;
    let select = |bodies: &mut dyn Iterator<Item = Body>, min_count: usize| {
        let valid =
            bodies.filter(|body| ids.contains(&body.id) && body.position.is_finite() && body.velocity.is_finite());
        let mut selected = Bodies::from_iter(valid.map(|body| Body::new(0, body.mass, body.position, body.velocity)));
        let massive_count = selected.mass.iter().filter(|mass| **mass > 0.0).count();
        if massive_count < MIN_PARTICLE_COUNT {
            selected.mass.fill(1.0);
        } else if massive_count < selected.len() {
            selected = selected.iter().filter(|body| body.mass > 0.0).collect();
        }
        (selected.len() >= min_count.max(MIN_PARTICLE_COUNT)).then_some(selected)
    };
    let baryon_ids = BARYONS.iter().flat_map(|&kind| &particles.bodies(kind).id);
    let min_count = baryon_ids.filter(|id| ids.contains(id)).count() / MAX_BARYONS_PER_MEMBER;
    let iter_stars_and_clouds = || stars.body.iter().chain(clouds.body.iter());
    select(&mut stars.iter().filter(|star| star.component == Component::Disk).map(|star| star.body), min_count)
        .or_else(|| select(&mut iter_stars_and_clouds(), min_count))
        .or_else(|| select(&mut iter_stars_and_clouds().chain(gas.body.iter()), 0))
        .or_else(|| select(&mut dark_matter.iter(), 0))
}
