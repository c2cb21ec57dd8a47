//! Star formation against the surface density of the clouds (Harfst et al. 2006, Eq. 6 and Sect. 4.2).

use alloc::vec::Vec;

use super::power_law::PowerLaw;
use super::rings::Rings;
use crate::Particles;
use crate::particles::Component;
use crate::units::{MSUN, MYR, PC};

/// The paper averages the rate over this time.
const AVERAGING_TIME: f64 = 100.0 * MYR;

/// The rate of star formation per area against the mass of clouds per area, with one point for each ring.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SchmidtLaw {
    /// Mass of the clouds per area.
    pub cloud_density: Vec<f64>,
    /// Mass of the stars formed in the last 100 Myr, per time and area. Stars are binned by their current position.
    pub formation_density: Vec<f64>,
    /// The fit above 10 Msun/pc^2, if three rings there have formed stars.
    pub fit: Option<PowerLaw>,
}

impl SchmidtLaw {
    /// 10 Msun/pc^2. The law steepens below this density, so the paper fits only above it.
    pub const THRESHOLD: f64 = 10.0 * MSUN / (PC * PC);

    /// Measures the law on the particles as they are at `time`.
    pub fn of(particles: &Particles, time: f64, rings: Rings) -> Self {
        let window = AVERAGING_TIME.min(time).max(f64::MIN_POSITIVE);
        let formed = particles.stars.iter().filter(|star| star.component == Component::Formed);
        let young = formed.filter(|star| time - star.formation_time <= window);
        let formation_density = rings.sum_per_area(young.map(|star| (star.body.position, star.initial_mass / window)));
        let cloud_density = rings.sum_per_area(particles.clouds.body.iter().map(|body| (body.position, body.mass)));
        let law = Self { cloud_density, formation_density, fit: None };
        Self { fit: Self::fit_above_threshold(law.points()), ..law }
    }

    /// The cloud density and the formation density of each ring.
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.cloud_density.iter().copied().zip(self.formation_density.iter().copied())
    }

    /// Fits the [`points`](Self::points) of one or more snapshots that lie above [`THRESHOLD`](Self::THRESHOLD).
    pub fn fit_above_threshold(points: impl Iterator<Item = (f64, f64)>) -> Option<PowerLaw> {
        PowerLaw::fit(points.filter(|(density, _)| *density > Self::THRESHOLD))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Vec3;
    use crate::particles::{Body, Cloud, Star};

    #[test]
    fn a_known_law_is_found_above_the_threshold() {
        let rings = Rings::new(0.5, 12);
        for (time, window) in [(500.0 * MYR, AVERAGING_TIME), (40.0 * MYR, 40.0 * MYR)] {
            let mut particles = Particles::default();
            for radius in rings.radii() {
                let area = core::f64::consts::PI * (libm::pow(radius + 0.25, 2.0) - libm::pow(radius - 0.25, 2.0));
                let make_body = |per_area: f64| Body::new(0, per_area * area, Vec3::new(0.0, radius, 0.0), Vec3::ZERO);
                let density = 20.0 * SchmidtLaw::THRESHOLD * libm::exp(-radius);
                let rate = 3.0 * libm::pow(density, if density > SchmidtLaw::THRESHOLD { 1.4 } else { 3.0 });
                particles.clouds.push(Cloud::new(make_body(density), 0.0));
                particles.stars.push(Star::new(make_body(rate * window), Component::Formed, time - 0.9 * window));
                particles.stars.push(Star::new(make_body(1.0), Component::Formed, time - 1.1 * AVERAGING_TIME));
                particles.stars.push(Star::new(make_body(1.0), Component::Disk, time));
            }
            let fit = SchmidtLaw::of(&particles, time, rings).fit.unwrap();
            assert!((fit.slope - 1.4).abs() < 1e-12 && (fit.coefficient - 3.0).abs() < 1e-10);
        }
    }
}
