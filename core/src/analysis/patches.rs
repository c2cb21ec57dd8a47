//! Star formation against the surface density of all gas, in patches as observers measure them (Kim et al. 2016).

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::fourier_modes::compute_reference_azimuth;
use crate::particles::Component;
use crate::units::{MYR, PC};
use crate::{Particles, Vec3};

const PATCH_SIDE: f64 = 750.0 * PC;
/// The star formation rate is measured from stars up to this age.
const AVERAGING_TIME: f64 = 20.0 * MYR;

/// A square of 750 pc, seen along the z axis.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Patch {
    /// Mass of the diffuse gas and the clouds per area.
    pub gas_density: f64,
    /// Mass of the stars formed in the last 20 Myr, per time and area. Stars are binned by their current position.
    pub formation_density: f64,
}

impl Patch {
    /// All patches that contain gas or young stars, among the particles as they are at `time`.
    pub fn all(particles: &Particles, time: f64) -> Vec<Self> {
        let (mut patches, window) =
            (BTreeMap::<[i64; 2], Self>::new(), AVERAGING_TIME.min(time).max(f64::MIN_POSITIVE));
        let gas_and_clouds = particles.gas.body.iter().chain(particles.clouds.body.iter());
        let (sin, cos) = libm::sincos(compute_reference_azimuth(gas_and_clouds.clone()));
        let find_patch = |Vec3 { x, y, .. }: Vec3| {
            [cos * x + sin * y, cos * y - sin * x].map(|coordinate| libm::floor(coordinate / PATCH_SIDE) as i64)
        };
        for body in gas_and_clouds {
            patches.entry(find_patch(body.position)).or_default().gas_density += body.mass / (PATCH_SIDE * PATCH_SIDE);
        }
        // Stars form at the start of a step, so the window includes its earliest time, with a tolerance for rounding.
        let is_young = |formation_time: f64| time - formation_time < window * (1.0 + 1e-9);
        for star in
            particles.stars.iter().filter(|star| star.component == Component::Formed && is_young(star.formation_time))
        {
            patches.entry(find_patch(star.body.position)).or_default().formation_density +=
                star.initial_mass / (window * PATCH_SIDE * PATCH_SIDE);
        }
        patches.into_values().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::particles::{Body, Cloud, GasParticle, Star};

    #[test]
    fn a_patch_has_its_gas_its_clouds_and_its_young_stars() {
        let make_body = |x: f64, mass: f64| Body::new(0, mass * 0.5625, Vec3::new(x, 0.0, 5.0), Vec3::ZERO);
        let gas =
            [make_body(-0.1, 1.0), make_body(0.1, 2.0)].map(|body| GasParticle::new(body, 1.0)).into_iter().collect();
        let mut particles = Particles { gas, ..Particles::default() };
        particles.clouds.push(Cloud::new(make_body(0.7, 3.0), 0.0));
        particles.stars =
            [80.0, 79.0].map(|myr| Star::new(make_body(0.3, 7.0), Component::Formed, myr * MYR)).into_iter().collect();
        let [left, right] = Patch::all(&particles, 100.0 * MYR)[..] else { panic!("expected two patches") };
        assert!((left.gas_density - 1.0).abs() < 1e-14 && left.formation_density == 0.0);
        assert!((right.gas_density - 5.0).abs() < 1e-14 && (right.formation_density * 20.0 * MYR - 7.0).abs() < 1e-14);
    }
}
