//! Power laws, fitted by least squares in the logarithms.

use alloc::vec::Vec;

/// y = `coefficient` x^`slope`, in code units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PowerLaw {
    /// The exponent.
    pub slope: f64,
    /// The standard error of `slope`, from the scatter of the points.
    pub slope_error: f64,
    /// The value at x = 1.
    pub coefficient: f64,
}

impl PowerLaw {
    /// The value at `x`.
    pub fn at(&self, x: f64) -> f64 {
        self.coefficient * libm::pow(x, self.slope)
    }

    /// Fits the points whose x and y are positive. Returns `None` for fewer than three, or if all have the same x.
    pub fn fit(points: impl Iterator<Item = (f64, f64)>) -> Option<Self> {
        let logs: Vec<_> = points.filter(|&(x, y)| x > 0.0 && y > 0.0).map(|(x, y)| [x, y].map(libm::log)).collect();
        let count = logs.len() as f64;
        let compute_mean = |term: &dyn Fn(f64, f64) -> f64| logs.iter().map(|&[x, y]| term(x, y)).sum::<f64>() / count;
        let (mean_x, mean_y) = (compute_mean(&|x, _| x), compute_mean(&|_, y| y));
        let variance = compute_mean(&|x, _| (x - mean_x) * (x - mean_x));
        let slope = compute_mean(&|x, y| (x - mean_x) * (y - mean_y)) / variance;
        let intercept = mean_y - slope * mean_x;
        let scatter = compute_mean(&|x, y| libm::pow(y - intercept - slope * x, 2.0));
        let slope_error = libm::sqrt(scatter / (variance * (count - 2.0)));
        (count > 2.0 && slope_error.is_finite()).then(|| Self { slope, slope_error, coefficient: libm::exp(intercept) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fit_matches_the_analytic_result() {
        // In the logarithms the line is 0.5 + 0.5 x, with residuals -0.5, 1 and -0.5.
        let points = [(0.0, 0.0), (1.0, 2.0), (2.0, 1.0)].map(|(x, y)| (libm::exp(x), libm::exp(y)));
        let law = PowerLaw::fit(points.into_iter().chain([(1.0, 0.0)])).unwrap();
        for (actual, expected) in [(law.slope, 0.5), (law.slope_error, libm::sqrt(0.75)), (law.at(1.0), libm::exp(0.5))]
        {
            assert!((actual - expected).abs() < 1e-14);
        }
    }

    #[test]
    fn too_few_points_give_no_fit() {
        assert_eq!(PowerLaw::fit([(1.0, 1.0), (2.0, 3.0)].into_iter()), None);
        assert_eq!(PowerLaw::fit([(1.0, 1.0), (1.0, 2.0), (1.0, 3.0)].into_iter()), None);
    }
}
