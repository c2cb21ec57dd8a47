//! Detects floats that were decoded with the wrong width or at the wrong offset.
//!
//! The positions or the velocities of one file have similar magnitudes, whatever their unit. Misread bytes have a
//! random exponent.

use std::collections::BTreeSet;

/// With fewer values, random exponents may all be plausible by chance.
pub const MIN_SAMPLE_SIZE: usize = 32;

/// The maximum number of particles of each type that are sampled.
pub const MAX_SAMPLE_SIZE: u64 = 1000;

/// Binary exponents relative to the median. Rounding leaves values of 1e-17 where a lattice should have zeros.
const PLAUSIBLE_EXPONENTS: std::ops::RangeInclusive<f64> = -70.0..=40.0;

/// Some codes move removed particles to a huge distance. A wrong layout corrupts a tenth of the values or more.
pub const MAX_IMPLAUSIBLE_FRACTION: f64 = 0.04;

/// The fraction of `values` that are not finite, or whose magnitude is far from the median. Zeros are plausible.
pub fn compute_implausible_fraction(values: &[f64]) -> f64 {
    let exponents = compute_sorted_exponents(values);
    let Some(&median) = exponents.get(exponents.len() / 2) else { return 0.0 };
    let is_plausible =
        |exponent: f64| PLAUSIBLE_EXPONENTS.contains(&(exponent - median)) && exponent.abs() < f64::from(f32::MAX_EXP);
    exponents.iter().filter(|exponent| !is_plausible(**exponent)).count() as f64 / values.len() as f64
}

/// The binary logarithms of the magnitudes of the non-zero `values`, in increasing order.
fn compute_sorted_exponents(values: &[f64]) -> Vec<f64> {
    let mut exponents = Vec::from_iter(values.iter().filter(|value| **value != 0.0).map(|value| value.abs().log2()));
    exponents.sort_by(f64::total_cmp);
    exponents
}

/// Whether each of `doubles` is really two singles. The lower half of a true double is random, or has a zero mantissa.
pub fn are_pairs_of_singles(doubles: &[f64]) -> bool {
    let mantissa_mask = (1 << (f32::MANTISSA_DIGITS - 1)) - 1;
    let halves = BTreeSet::from_iter(
        doubles.iter().map(|double| double.to_bits() as u32).filter(|half| half & mantissa_mask != 0),
    );
    let singles = Vec::from_iter(halves.into_iter().map(|half| f32::from_bits(half).into()));
    let upper_halves =
        Vec::from_iter(doubles.iter().map(|double| f32::from_bits((double.to_bits() >> 32) as u32).into()));
    let [lower, upper] = [&singles, &upper_halves]
        .map(|halves| compute_sorted_exponents(halves))
        .map(|exponents| exponents.get(exponents.len() / 2).copied());
    // A lattice with a little jitter has lower halves that are all alike, but tiny.
    let have_similar_exponents = lower.zip(upper).is_some_and(|(lower, upper)| (lower - upper).abs() < 16.0);
    singles.len() >= MIN_SAMPLE_SIZE
        && have_similar_exponents
        && compute_implausible_fraction(&singles) <= MAX_IMPLAUSIBLE_FRACTION
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_unit_is_plausible_and_halves_of_doubles_are_not() {
        let values = Vec::from_iter((1..1000).map(|index| f64::from(index).tan()));
        for unit in [1e-12, 1.0, 3e21] {
            assert_eq!(compute_implausible_fraction(&Vec::from_iter(values.iter().map(|value| value * unit))), 0.0);
        }
        assert_eq!(compute_implausible_fraction(&[0.0, 1.0, 1e-17, -3.0, 0.0]), 0.0);
        let halves = values.iter().flat_map(|value| [value.to_bits() as u32, (value.to_bits() >> 32) as u32]);
        // Half of them have a random exponent, of whose 256 values 110 are plausible: 28%.
        let fraction = compute_implausible_fraction(&Vec::from_iter(halves.map(|bits| f32::from_bits(bits).into())));
        assert!((0.24..0.32).contains(&fraction), "{fraction}");
    }

    #[test]
    fn true_doubles_are_not_taken_for_pairs_of_singles() {
        let make_doubles = |generate: fn(f64) -> f64| Vec::from_iter((1..1000).map(|index| generate(index.into())));
        let generators: [fn(f64) -> f64; 6] =
            [|x| 1.0 + 1e-7 * x.sin().abs(), f64::sin, |x| (x.sin() as f32).into(), |x| 0.1 * x, |x| x / 7.0, |x| x];
        assert_eq!(generators.map(|generator| are_pairs_of_singles(&make_doubles(generator))), [false; 6]);
        let pack_singles = |x: f64| {
            f64::from_bits(u64::from((x.cos() as f32).to_bits()) << 32 | u64::from((x.sin() as f32).to_bits()))
        };
        assert!(are_pairs_of_singles(&make_doubles(pack_singles)));
    }
}
