//! The cooling function of Boehringer & Hensler 1989, as a piecewise power law.
//!
//! Gas in ionisation equilibrium radiates `n_e n_H Lambda(T, Z)` per volume. There are two fits, without metals and at
//! twice the solar metallicity, and `Lambda` is linear in `Z`. The knots were fitted to a second-hand tabulation of the
//! published curves, which they follow within 0.08 dex.

/// Above this temperature only bremsstrahlung is left, and `Lambda` rises as the square root of `T`.
pub(super) const BREMSSTRAHLUNG_TEMPERATURE: f64 = 1e8;

/// log T in K, and log Lambda in erg cm^3/s.
type Knot = (f64, f64);

const METAL_FREE: &[Knot] = &[
    (4.00, -23.00),
    (4.13, -21.80),
    (4.25, -21.55), // hydrogen
    (4.68, -22.52),
    (4.92, -21.83), // ionised helium
    (5.29, -22.68),
    (5.70, -23.22),
    (6.23, -23.39),
    (8.00, -22.67),
];

const TWICE_SOLAR: &[Knot] = &[
    (4.00, -23.00),
    (4.13, -21.80),
    (4.25, -21.55), // hydrogen
    (4.47, -21.83),
    (4.93, -20.99), // carbon
    (5.42, -20.95), // oxygen
    (5.59, -21.38),
    (6.16, -21.46), // iron
    (6.46, -22.57),
    (7.43, -22.68),
    (8.00, -22.51),
];

/// `Lambda` in erg cm^3/s, from 1e4 K up. `metallicity` is in solar units.
pub(super) fn evaluate_cooling_function(temperature: f64, metallicity: f64) -> f64 {
    let log_temperature = libm::log10(temperature.min(BREMSSTRAHLUNG_TEMPERATURE));
    let metal_free = interpolate(METAL_FREE, log_temperature);
    let metals = interpolate(TWICE_SOLAR, log_temperature) - metal_free;
    (metal_free + 0.5 * metallicity * metals) * libm::sqrt((temperature / BREMSSTRAHLUNG_TEMPERATURE).max(1.0))
}

fn interpolate(knots: &[Knot], log_temperature: f64) -> f64 {
    let next = knots.partition_point(|knot| knot.0 < log_temperature).clamp(1, knots.len() - 1);
    let (left, right) = (knots[next - 1], knots[next]);
    libm::exp10(left.1 + (right.1 - left.1) * (log_temperature - left.0) / (right.0 - left.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tabulation was probably read off a figure, so a closer fit than 0.1 dex would mean little.
    fn assert_fits(log_temperature: f64, metallicity: f64, log_lambda: f64) {
        let actual = libm::log10(evaluate_cooling_function(libm::exp10(log_temperature), metallicity));
        assert!((actual - log_lambda).abs() < 0.1, "log T = {log_temperature}, Z = {metallicity}: {actual}");
    }

    #[test]
    fn the_fit_follows_boehringer_and_hensler() {
        assert_fits(4.25, 1.0, -21.53);
        assert_fits(5.0, 1.0, -21.215);
        assert_fits(6.0, 0.0, -23.33);
        assert_fits(6.0, 2.0, -21.38);
        assert_fits(7.0, 1.0, -22.766);
    }

    #[test]
    #[ignore = "reads a reference table that is not in the repository"]
    fn the_fit_follows_the_whole_table() {
        for row in crate::testing::read_reference_table("cooling_bh89.csv") {
            assert_fits(row["logT"], 0.0, row["logL_Z0"]);
            assert_fits(row["logT"], 1.0, row["logL_Z1_derived"]);
            assert_fits(row["logT"], 2.0, row["logL_Z2"]);
        }
    }

    #[test]
    fn metals_never_slow_cooling() {
        for temperature in (400..900).map(|step| libm::exp10(f64::from(step) / 100.0)) {
            assert!(evaluate_cooling_function(temperature, 10.0) >= evaluate_cooling_function(temperature, 0.0));
        }
    }
}
