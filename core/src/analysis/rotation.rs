//! Rotation curves: the mean azimuthal speed of each kind of particle, and the circular speed.

use alloc::vec::Vec;

use super::rings::Rings;
use super::statistics::disk_stars;
use super::weights::NEGLIGIBLE_MASS;
use crate::Particles;
use crate::particles::Body;
use crate::units::KPC;

/// Particles further from the plane than this are not part of the disk.
pub(super) const DISK_HALF_THICKNESS: f64 = 1.0 * KPC;

/// Mass-weighted speeds around the z axis within 1 kpc of the plane, one for each ring; `None` where a ring is empty.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RotationCurve {
    /// The speed of a circular orbit, from the accelerations that a simulation has computed for stars and clouds.
    pub circular: Vec<Option<f64>>,
    /// The mean speed of the stars, without the bulge's.
    pub stars: Vec<Option<f64>>,
    /// The mean speed of the clouds.
    pub clouds: Vec<Option<f64>>,
    /// The mean speed of the diffuse gas.
    pub gas: Vec<Option<f64>>,
}

impl RotationCurve {
    /// Measures the rotation curve in the given rings.
    pub fn of(particles: &Particles, rings: Rings) -> Self {
        let Particles { stars, clouds, gas, .. } = particles;
        let squared_speeds = compute_means(stars.body.iter().chain(clouds.body.iter()), rings, |body| {
            -(body.position.x * body.acceleration.x + body.position.y * body.acceleration.y)
        });
        Self {
            circular: squared_speeds
                .iter()
                .map(|square| square.filter(|square| *square >= 0.0).map(libm::sqrt))
                .collect(),
            stars: compute_means(disk_stars(stars), rings, compute_azimuthal_speed),
            clouds: compute_means(clouds.body.iter(), rings, compute_azimuthal_speed),
            gas: compute_means(gas.body.iter(), rings, compute_azimuthal_speed),
        }
    }
}

fn compute_azimuthal_speed(body: &Body) -> f64 {
    super::disk_profile::compute_cylindrical_velocity(body).y
}

fn compute_means(
    bodies: impl Iterator<Item = Body> + Clone,
    rings: Rings,
    value: fn(&Body) -> f64,
) -> Vec<Option<f64>> {
    let in_disk = bodies.filter(|body| body.position.z.abs() < DISK_HALF_THICKNESS);
    let in_disk = in_disk.map(|body| Body { mass: body.mass.max(NEGLIGIBLE_MASS), ..body });
    let masses = rings.sum_by_ring(in_disk.clone().map(|body| (body.position, body.mass)));
    let sums = rings.sum_by_ring(in_disk.map(|body| (body.position, body.mass * value(&body))));
    sums.iter().zip(masses).map(|(sum, mass)| (mass > 0.0).then(|| sum / mass)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Vec3;
    use crate::particles::{Cloud, Component, Star};

    /// A body in the field of a point mass with GM = 4, at this fraction of the circular speed.
    fn make_orbiting_body(radius: f64, height: f64, fraction: f64) -> Body {
        let outward = Vec3::new(libm::cos(radius), libm::sin(radius), 0.0);
        let velocity = Vec3::new(-outward.y, outward.x, 0.0) * (fraction * 2.0 / libm::sqrt(radius));
        let body = Body::new(0, radius, outward * radius + Vec3::new(0.0, 0.0, height), velocity);
        Body { acceleration: outward * (-4.0 / (radius * radius)), ..body }
    }

    #[test]
    fn a_keplerian_disk_is_measured_kind_by_kind() {
        let mut particles = Particles::default();
        for radius in Rings::new(2.0, 5).radii() {
            particles.clouds.push(Cloud::new(make_orbiting_body(radius, 0.0, 1.0), 0.0));
            particles.clouds.push(Cloud::new(make_orbiting_body(radius, 3.0, 0.0), 0.0));
            particles.stars.push(Star::new(make_orbiting_body(radius, 0.0, -0.5), Component::Disk, 0.0));
            particles.stars.push(Star::new(make_orbiting_body(radius, 0.0, 0.0), Component::Bulge, 0.0));
        }
        let curve = RotationCurve::of(&particles, Rings::new(2.0, 6));
        for (ring, radius) in Rings::new(2.0, 5).radii().enumerate() {
            for (speeds, fraction) in [(&curve.circular, 1.0), (&curve.clouds, 1.0), (&curve.stars, -0.5)] {
                assert!((speeds[ring].unwrap() - fraction * 2.0 / libm::sqrt(radius)).abs() < 1e-14);
            }
        }
        assert_eq!((curve.circular[5], curve.gas[0]), (None, None));
    }
}
