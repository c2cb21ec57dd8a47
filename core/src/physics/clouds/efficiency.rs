//! The star formation efficiency of a cloud, after Elmegreen & Efremov 1997 (Harfst et al. 2006, Eqs. A.1 to A.3).
//!
//! Stars form until their light has dispersed the rest of the cloud. With `m` the cloud's mass in 1e5 Msun and `p` the
//! ambient pressure in solar units, let `a = A0 m^(-1/4) p^(-5/8)` and `xi = xi0 m^(-1/4) p^(3/8)`. Then the
//! efficiency `e` solves
//!
//! ```text
//! 1 = e + a e^2 / 2                                                    if e <= xi,
//! 1 = e + a e xi [1 + ((e/xi)^0.4 - 1.4) / 0.56] + (3/14) a xi^2       otherwise.
//! ```
//!
//! The right sides join smoothly and rise with `e`, so there is one root, and it lies below 1.

use crate::units::MSUN;
use crate::{choices, section};

/// Newton's method needs about five iterations; this only bounds the loop.
const MAX_ITERATIONS: usize = 50;

choices! {
    pub(crate) enum EfficiencyKind {
        Variable = "variable",
        Constant = "constant",
    }
}

section! {
    /// The fraction of a cloud that turns into stars.
    #[needs("star_formation.enabled" == "true")]
    pub(crate) struct EfficiencyParameters in "efficiency" {
        /// Whether the fraction of a cloud that turns into stars is `variable`, rising with the cloud's mass and the
        /// pressure around it, or `constant`, which flattens the Schmidt law.
        kind: EfficiencyKind = choice(EfficiencyKind::Variable),
        /// The constant efficiency. The default is the mean of the paper's variable one.
        #[needs("efficiency.kind" == "constant")]
        constant: f64 = number(0.06, 1e-4..=0.99),
        /// A0, how fast young stars erode their cloud. The efficiency falls roughly as its root.
        #[needs("efficiency.kind" == "variable")]
        erosion: f64 = number(180.0, 1.0..=1e5),
        /// xi0, the efficiency reached when the first bright stars fade. Lower values raise that of heavy clouds.
        #[needs("efficiency.kind" == "variable")]
        fading: f64 = number(0.1, 1e-3..=10.0),
        /// Pressure near the Sun, as P/k: the unit of pressure in star formation. Raising it lowers the efficiency.
        solar_pressure: f64 = quantity(3e4, "K cm^-3", 1.0..=1e8),
    }
}

impl EfficiencyParameters {
    /// The fraction of one real cloud that turns into stars. `pressure_over_k` is the ambient pressure over Boltzmann's
    /// constant, in code units like `solar_pressure`.
    pub fn compute_efficiency(&self, cloud_mass: f64, pressure_over_k: f64) -> f64 {
        match self.kind {
            EfficiencyKind::Constant => self.constant,
            EfficiencyKind::Variable => {
                let mass_factor = libm::pow(cloud_mass / (1e5 * MSUN), -0.25);
                let pressure = pressure_over_k / self.solar_pressure;
                let erosion = self.erosion * mass_factor * libm::pow(pressure, -0.625);
                solve_for_efficiency(erosion, self.fading * mass_factor * libm::pow(pressure, 0.375))
            }
        }
    }
}

/// The root of the module's equations for `erosion` = a and `fading` = xi.
fn solve_for_efficiency(erosion: f64, fading: f64) -> f64 {
    let mut efficiency = 2.0 / (1.0 + libm::sqrt(1.0 + 2.0 * erosion));
    if efficiency <= fading {
        return efficiency;
    }
    // The second equation is convex, so Newton's method converges from any start.
    for _ in 0..MAX_ITERATIONS {
        let growth = libm::pow(efficiency / fading, 0.4);
        let eroded = erosion * fading * (efficiency * (1.0 + (growth - 1.4) / 0.56) + 3.0 / 14.0 * fading);
        let slope = 1.0 + erosion * fading * (1.0 + (growth - 1.0) / 0.4);
        let step = (efficiency + eroded - 1.0) / slope;
        efficiency -= step;
        if step.abs() < 1e-12 * efficiency {
            break;
        }
    }
    efficiency
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn compute_variable_efficiency(msun: f64, solar_pressures: f64) -> f64 {
        let efficiency = EfficiencyParameters::default();
        efficiency.compute_efficiency(msun * MSUN, solar_pressures * efficiency.solar_pressure)
    }

    /// Compares with a root found by bisection and rounded to six decimals.
    fn assert_root(msun: f64, solar_pressures: f64, root: f64) {
        assert!(
            (compute_variable_efficiency(msun, solar_pressures) - root).abs() <= 5e-7,
            "{msun} Msun at {solar_pressures}"
        );
    }

    #[test]
    fn both_branches_give_the_roots_of_the_printed_equations() {
        assert_root(1e4, 0.1, 0.037759);
        assert_root(1e5, 1.0, 0.1);
        assert_root(1e6, 1.0, 0.135097);
        assert_root(1e7, 100.0, 0.558253);
    }

    #[test]
    #[ignore = "reads a reference table that is not in the repository"]
    fn roots_match_the_whole_table() {
        for row in crate::testing::read_reference_table("sfe_grid.csv") {
            assert_root(row["m_cloud_Msun"], row["P_over_Psun"], row["epsilon"]);
        }
    }

    #[test]
    fn no_pressure_forms_no_stars_unless_the_efficiency_is_constant() {
        assert_eq!(compute_variable_efficiency(1e6, 0.0), 0.0);
        let constant = EfficiencyParameters { kind: EfficiencyKind::Constant, ..Default::default() };
        assert_eq!(constant.compute_efficiency(1e6 * MSUN, 0.0), 0.06);
    }

    proptest! {
        #![proptest_config(crate::testing::make_seeded_config(256))]

        #[test]
        fn efficiency_rises_with_mass_and_pressure(log_mass in 2.0..10.0, log_pressure in -10.0..8.0) {
            let (mass, pressure) = (libm::exp10(log_mass), libm::exp10(log_pressure));
            let efficiency = compute_variable_efficiency(mass, pressure);
            prop_assert!(0.0 < efficiency && efficiency < 1.0);
            prop_assert!(compute_variable_efficiency(1.01 * mass, pressure) > efficiency);
            prop_assert!(compute_variable_efficiency(mass, 1.01 * pressure) > efficiency);
        }
    }
}
