//! Radial profiles of a disk's surface density, thickness, velocity dispersion and metallicity.

use alloc::vec::Vec;

use super::distribution::Distribution;
use super::rings::Rings;
use super::weights::compute_mass_floor;
use crate::Vec3;
use crate::particles::Body;

/// A ring with fewer particles is omitted, since noise would dominate its values.
const MIN_PARTICLE_COUNT: usize = 10;

/// The state of one ring of a disk in the x-y plane. All means are by mass.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DiskRing {
    /// The radius at the middle of the ring.
    pub radius: f64,
    /// Mass per area.
    pub surface_density: f64,
    /// The distance from the ring's midplane that contains 95% of the ring's mass.
    pub height: f64,
    /// Velocity dispersions: radial as x, azimuthal as y and vertical as z.
    pub dispersion: Vec3,
    /// The mass fraction of metals, in solar units.
    pub metallicity: f64,
}

impl DiskRing {
    /// Measures each of the `rings` that contains at least ten of the `bodies`.
    pub fn profile(bodies: impl Iterator<Item = Body>, rings: Rings) -> Vec<Self> {
        let mut members = alloc::vec![Vec::<Body>::new(); rings.count];
        for body in bodies {
            if let Some(ring) = members.get_mut((body.position.axial_distance() / rings.width) as usize) {
                ring.push(body);
            }
        }
        let mass_floor = compute_mass_floor(members.iter().flatten().map(|body| body.mass));
        for ring in &mut members {
            // Tracers must not count towards `MIN_PARTICLE_COUNT` if massive particles determine the means.
            if ring.iter().any(|body| body.mass > 0.0) {
                ring.retain(|body| body.mass > 0.0);
            }
            ring.iter_mut().for_each(|body| body.mass = body.mass.max(mass_floor));
        }
        let populated = members.iter().zip(rings.radii()).filter(|(members, _)| members.len() >= MIN_PARTICLE_COUNT);
        populated.map(|(members, radius)| Self::from_members(members, radius, rings.area_at(radius))).collect()
    }

    fn from_members(members: &[Body], radius: f64, area: f64) -> Self {
        let mass: f64 = members.iter().map(|body| body.mass).sum();
        let compute_mean =
            |quantity: &dyn Fn(&Body) -> f64| members.iter().map(|body| body.mass * quantity(body)).sum::<f64>() / mass;
        let compute_dispersion = |axis: usize| {
            let mean_velocity = compute_mean(&|body| compute_cylindrical_velocity(body)[axis]);
            libm::sqrt(compute_mean(&|body| libm::pow(compute_cylindrical_velocity(body)[axis] - mean_velocity, 2.0)))
        };
        let midplane = Distribution::new(members.iter().map(|body| (body.position.z, body.mass))).interquartile_mean();
        let heights = Distribution::new(members.iter().map(|body| ((body.position.z - midplane).abs(), body.mass)));
        Self {
            radius,
            surface_density: mass / area,
            height: heights.quantile(0.95),
            dispersion: Vec3::from([0, 1, 2].map(compute_dispersion)),
            metallicity: compute_mean(&|body| body.metals.metallicity()),
        }
    }
}

/// The radial, azimuthal and vertical components of a body's velocity.
pub(super) fn compute_cylindrical_velocity(&Body { position, velocity, .. }: &Body) -> Vec3 {
    let Vec3 { x, y, .. } = position / position.axial_distance().max(f64::MIN_POSITIVE);
    Vec3::new(x * velocity.x + y * velocity.y, x * velocity.y - y * velocity.x, velocity.z)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::particles::Metals;

    #[test]
    fn a_known_ring_is_measured_about_its_own_plane_and_rotation() {
        let make_body = |index: i32| {
            let ((sin, cos), sign) = (libm::sincos(index.into()), f64::from(index % 2 * 2 - 1));
            let position = Vec3::new(2.5 * cos, 2.5 * sin, 7.0 + f64::from(index - 500) / 500.0);
            let velocity = Vec3::new(cos, sin, 0.0) * (3.0 * sign) + Vec3::new(-sin, cos, 0.0) * (200.0 + 2.0 * sign);
            let metals = Metals::SOLAR * (2.0 + sign);
            Body { metals, ..Body::new(0, 0.001, position, velocity + Vec3::new(0.0, 0.0, sign)) }
        };
        let [ring] = DiskRing::profile((0..1000).map(make_body), Rings::new(1.0, 5))[..] else { panic!() };
        assert!(
            (ring.dispersion - Vec3::new(3.0, 2.0, 1.0)).length() < 1e-10 && (ring.metallicity - 2.0).abs() < 1e-12
        );
        assert!((ring.surface_density * core::f64::consts::PI * (9.0 - 4.0) - 1.0).abs() < 1e-12);
        // The heights are 0.002 apart.
        assert!((ring.height - 0.95).abs() < 0.002);
    }
}
