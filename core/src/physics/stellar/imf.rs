//! The initial mass function of Kroupa et al. 1993 (Harfst et al. 2006, Sect. 2.1).
//!
//! Three power laws, `dN/dm ~ m^-slope`, joined without jumps and scaled to unit mass between the mass limits.

use super::parameters::StellarParameters;

/// Width of a Simpson panel in ln m. The integrands are powers of m up to 4, so the relative error is below 1e-8.
const PANEL_WIDTH: f64 = 0.01;

/// One power law, `dN/dm = scale * m^-slope`.
struct Segment {
    min_mass: f64,
    max_mass: f64,
    slope: f64,
    scale: f64,
}

pub(super) struct Imf {
    segments: [Segment; 3],
}

impl Imf {
    pub fn new(stars: &StellarParameters) -> Self {
        let (lower, upper) = (stars.clamp_to_imf(stars.imf_lower_break), stars.clamp_to_imf(stars.imf_upper_break));
        let low = Segment { min_mass: stars.imf_minimum_mass, max_mass: lower, slope: stars.imf_low_slope, scale: 1.0 };
        let middle = low.make_next_segment(upper, stars.imf_middle_slope);
        let high = middle.make_next_segment(stars.imf_maximum_mass, stars.imf_high_slope);

        let mut imf = Self { segments: [low, middle, high] };
        let total_mass = imf.integrate(0.0, f64::INFINITY, |mass| mass);
        imf.segments.iter_mut().for_each(|segment| segment.scale /= total_mass);
        imf
    }

    /// The sum of `per_star` over the stars with masses from `min_mass` to `max_mass`, per unit mass formed.
    pub fn integrate(&self, min_mass: f64, max_mass: f64, per_star: impl Fn(f64) -> f64) -> f64 {
        self.segments.iter().map(|segment| segment.integrate(min_mass, max_mass, &per_star)).sum()
    }
}

impl Segment {
    fn make_next_segment(&self, max_mass: f64, slope: f64) -> Self {
        let scale = self.scale * libm::pow(self.max_mass, slope - self.slope);
        Self { min_mass: self.max_mass, max_mass, slope, scale }
    }

    fn integrate(&self, min_mass: f64, max_mass: f64, per_star: impl Fn(f64) -> f64) -> f64 {
        let (min_mass, max_mass) = (min_mass.max(self.min_mass), max_mass.min(self.max_mass));
        if min_mass >= max_mass {
            return 0.0;
        }
        let span = libm::log(max_mass / min_mass);
        let panel_count = libm::ceil(span / PANEL_WIDTH).max(1.0);
        let width = span / panel_count;
        let evaluate_integrand = |panel: f64| {
            let mass = min_mass * libm::exp(panel * width);
            self.scale * libm::pow(mass, 1.0 - self.slope) * per_star(mass)
        };
        let apply_simpson_rule =
            |panel| evaluate_integrand(panel) + 4.0 * evaluate_integrand(panel + 0.5) + evaluate_integrand(panel + 1.0);
        (0..panel_count as u32).map(f64::from).map(apply_simpson_rule).sum::<f64>() * width / 6.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::MSUN;

    #[test]
    fn mass_fractions_are_the_papers() {
        // The integrals in closed form, to the four digits given. Sect. 2.1 rounds them to 9% and 34%.
        let imf = Imf::new(&StellarParameters::default());
        assert!((imf.integrate(8.0 * MSUN, 100.0 * MSUN, |mass| mass) - 0.08571).abs() < 5e-6);
        assert!((imf.integrate(MSUN, 8.0 * MSUN, |mass| mass) - 0.3397).abs() < 5e-5);
    }

    #[test]
    fn one_slope_gives_the_closed_form() {
        // With slope 2 each decade holds the same mass. The tolerance is the quadrature's.
        let slopes = StellarParameters { imf_low_slope: 2.0, imf_middle_slope: 2.0, ..Default::default() };
        let imf = Imf::new(&StellarParameters { imf_high_slope: 2.0, ..slopes });
        assert!((imf.integrate(0.3 * MSUN, 3.0 * MSUN, |mass| mass) * 3.0 - 1.0).abs() < 1e-8);
        assert!((imf.integrate(0.0, f64::INFINITY, |_| MSUN) * libm::log(1e3) / 9.99 - 1.0).abs() < 1e-8);
    }
}
