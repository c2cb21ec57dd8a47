//! Scalar statistics of a set of particles.

use super::distribution::Distribution;
use super::weights::NEGLIGIBLE_MASS;
use crate::particles::{Bodies, Body, Component, Stars};
use crate::units::MYR;

/// `numerator / denominator`, for a rate or a mean. Returns zero, not NaN, unless `denominator` is positive.
pub fn ratio(numerator: f64, denominator: f64) -> f64 {
    if denominator > 0.0 { numerator / denominator } else { 0.0 }
}

/// Converts `time` to Myr, and rounds to 1e-9 Myr so that multiples of the step print without rounding errors.
pub fn time_in_myr(time: f64) -> f64 {
    libm::round(time / MYR * 1e9) / 1e9
}

/// The mean metallicity by mass, in solar units; zero without mass, and in a run without chemistry.
pub fn mean_metallicity(bodies: &Bodies) -> f64 {
    ratio(bodies.total_metals().metallicity(), bodies.total_mass())
}

/// The radius of the sphere around the origin that contains half of the mass; zero without particles.
pub fn half_mass_radius(bodies: &Bodies) -> f64 {
    let radii = bodies.iter().map(|body| (body.position.length(), body.mass.max(NEGLIGIBLE_MASS)));
    let radius = Distribution::new(radii).quantile(0.5);
    if radius.is_nan() { 0.0 } else { radius }
}

/// The stars of the initial disk and those that have formed since: all stars except the bulge's.
pub fn disk_stars(stars: &Stars) -> impl Iterator<Item = Body> + Clone {
    stars.iter().filter(|star| star.component != Component::Bulge).map(|star| star.body)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Vec3;
    use crate::particles::Metals;

    #[test]
    fn the_radius_and_the_metallicity_are_weighted_by_mass() {
        let make_body = |(mass, radius, solar): (f64, f64, f64)| Body {
            metals: Metals::SOLAR * solar,
            ..Body::new(0, mass, Vec3::new(0.0, 0.0, radius), Vec3::ZERO)
        };
        let bodies: Bodies = [(6.0, 9.0, 0.5), (1.0, 1.0, 3.0), (1.0, 2.0, 2.0)].map(make_body).into_iter().collect();
        assert_eq!(half_mass_radius(&bodies), 9.0);
        assert!((mean_metallicity(&bodies) - 1.0).abs() < 1e-14);
        assert_eq!([half_mass_radius, mean_metallicity].map(|statistic| statistic(&Bodies::default())), [0.0; 2]);
    }
}
