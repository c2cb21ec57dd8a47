//! The softening lengths and the system step of a run, and how they are rounded.

use crate::units::{MYR, PC};

/// The system step is this fraction of the dynamical time, so that an orbit has at least 50 steps.
const STEP_PER_DYNAMICAL_TIME: f64 = 1.0 / 8.0;
/// Dark matter is softened by at most this fraction of the baryons' half-mass radius, to keep their rotation curve.
const MAX_DARK_SOFTENING_PER_RADIUS: f64 = 0.125;

/// Values for `gravity.softening`, `gravity.dark_softening` and `time_step.maximum`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scales {
    pub softening: f64,
    /// The softening of dark matter over that of the other particles.
    pub dark_softening_ratio: f64,
    pub max_dark_softening: f64,
    pub system_step: f64,
}

impl Scales {
    /// The scales of Harfst et al. 2006, Sect. 3.
    pub const PAPER: Self =
        Self { softening: 100.0 * PC, dark_softening_ratio: 1.0, max_dark_softening: 0.0, system_step: MYR };

    pub fn new(softening: f64, dynamical_time: f64, max_step: f64) -> Self {
        Self { softening, system_step: (STEP_PER_DYNAMICAL_TIME * dynamical_time).min(max_step), ..Self::PAPER }
    }

    /// Softens dark particles of `mass_ratio` times the baryons' mass to the same central density.
    pub fn with_dark_matter(self, mass_ratio: f64, baryon_radius: f64) -> Self {
        let max_dark_softening = MAX_DARK_SOFTENING_PER_RADIUS * baryon_radius;
        Self { dark_softening_ratio: libm::cbrt(mass_ratio), max_dark_softening, ..self }
    }

    /// The softening in pc, as a round number.
    pub fn round_softening(&self) -> f64 {
        round_length(self.softening)
    }

    /// The softening of dark matter in pc, as a round number; 0 unless that exceeds `softening`, the value in use.
    pub fn round_dark_softening(&self, softening: f64) -> f64 {
        let dark = round_length((self.softening * self.dark_softening_ratio).min(self.max_dark_softening));
        if dark * PC > 1.001 * softening { dark } else { 0.0 }
    }

    /// The system step in Myr, rounded down to 1, 2 or 5 times a power of ten.
    pub fn round_system_step(&self) -> f64 {
        let myr = (1.001 * self.system_step / MYR).clamp(1e-6, 1e3);
        list_round_numbers(&[10, 20, 50], myr).take_while(|step| *step <= myr).last().unwrap_or(1e-6)
    }
}

/// Rounds `length` to one of six values per decade, in pc. So coarse a value hardly ever depends on the seed.
fn round_length(length: f64) -> f64 {
    let pc = (length / PC).clamp(1e-6, 1e6);
    let compute_distance = |candidate: &f64| libm::log(candidate / pc).abs();
    list_round_numbers(&[10, 15, 20, 30, 50, 70], pc)
        .min_by(|a, b| compute_distance(a).total_cmp(&compute_distance(b)))
        .unwrap_or(pc)
}

/// The two-digit numbers `digits`, scaled to the decade of `value` and to the next, in ascending order.
fn list_round_numbers(digits: &[u8], value: f64) -> impl Iterator<Item = f64> {
    let exponent = libm::floor(libm::log10(value)) as i32 - 1;
    (exponent..=exponent + 1).flat_map(move |exponent| {
        // One exactly rounded operation gives the same bits as parsing the decimal number.
        let power = 10_u64.pow(exponent.unsigned_abs()) as f64;
        digits.iter().map(move |&digit| if exponent < 0 { f64::from(digit) / power } else { f64::from(digit) * power })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_round_to_the_nearest_and_steps_round_down() {
        assert_eq!([0.0, 0.031, 0.86, 44.0, 178.0].map(|pc| round_length(pc * PC)), [1e-6, 0.03, 1.0, 50.0, 200.0]);
        let round = |myr: f64| Scales { system_step: myr * MYR, ..Scales::PAPER }.round_system_step();
        assert_eq!([0.0, 0.049, 1.0, 4.9, f64::INFINITY].map(round), [1e-6, 0.02, 1.0, 2.0, 1e3]);
    }
}
