//! The centre about which a disk's radial velocities are smallest.
//!
//! The mean position and velocity of N particles err by R/sqrt(N) and v/sqrt(N). In a cold disk that converts enough
//! rotation into radial motion to spoil the inner dispersions. Errors X and V of the centre give a particle with the
//! angular speed Omega the radial velocity e_R . (V - Omega U), where U = axis x X. This is fitted by least squares,
//! with the means and their variances as a prior, which decides in a hot disk and in a rigidly rotating one.

use super::aperture::{Aperture, Member};
use super::centres::Centre;
use crate::Vec3;

/// Gauss-Newton iterations. The Hessian assumes axisymmetry, which affects only the rate of convergence.
const ITERATION_COUNT: usize = 4;
/// Omega is softened within this fraction of the rms radius, where the linearisation fails.
const SOFTENING: f64 = 0.05;
/// A floor on the radial variance over the mean squared speed, so that the prior acts on exactly circular orbits too.
const MIN_VARIANCE_RATIO: f64 = 1e-6;

/// Corrects the centre of the `aperture` within the plane normal to the unit vector `axis`.
pub(super) fn fit_kinematic_centre(Aperture { centre, members }: &Aperture, axis: Vec3) -> Centre {
    let project = |vector: Vec3| vector - axis * vector.dot(axis);
    let compute_mean_square = |select: fn(&Member) -> Vec3| -> f64 {
        members.iter().map(|member| member.weight * project(select(member)).length_squared()).sum()
    };
    let (squared_radius, squared_speed) =
        (compute_mean_square(|member| member.position), compute_mean_square(|member| member.velocity));
    let (mut position_offset, mut velocity_offset) = (Vec3::ZERO, Vec3::ZERO);
    for _ in 0..ITERATION_COUNT {
        let (mut mean_omega, mut mean_squared_omega, mut variance) = (0.0, 0.0, 0.0);
        let (mut radial_flow, mut flow_times_omega) = (Vec3::ZERO, Vec3::ZERO);
        for member in members {
            let (position, velocity) = (project(member.position - position_offset), member.velocity - velocity_offset);
            let softened = position.length_squared() + SOFTENING * SOFTENING * squared_radius;
            let omega = axis.dot(position.cross(velocity)) / softened;
            let radial_velocity = position * (position.dot(velocity) / softened);
            mean_omega += member.weight * omega;
            mean_squared_omega += member.weight * omega * omega;
            variance += member.weight * radial_velocity.length_squared();
            // The mean of e_R e_R over the azimuth is 1/2.
            radial_flow += radial_velocity * (2.0 * member.weight);
            flow_times_omega += radial_velocity * (2.0 * member.weight * omega);
        }
        let prior = 4.0 * variance.max(MIN_VARIANCE_RATIO * squared_speed);
        let (velocity_prior, position_prior) = (prior / squared_speed, prior / squared_radius);
        // The normal equations are a V - <Omega> U = p and -<Omega> V + b U = q.
        let (a, p) = (1.0 + velocity_prior, radial_flow - velocity_offset * velocity_prior);
        let (b, q) =
            (mean_squared_omega + position_prior, -flow_times_omega - axis.cross(position_offset) * position_prior);
        let determinant = a * b - mean_omega * mean_omega;
        // A disk without any motion has no kinematic centre.
        if !determinant.is_normal() {
            break;
        }
        velocity_offset += (p * b + q * mean_omega) / determinant;
        position_offset += ((q * a + p * mean_omega) / determinant).cross(axis);
    }
    Centre { position: centre.position + position_offset, velocity: centre.velocity + velocity_offset }
}
