//! The weights of massless tracers.

use crate::units::MSUN;

/// A lower bound on masses that leaves a mass-weighted mean unchanged, and turns a mean over tracers into a mean by
/// number. The square of this value does not underflow.
pub(super) const NEGLIGIBLE_MASS: f64 = 1e-100;

/// The lower bound on `masses` for a surface density. If all are zero, the density in Msun counts the particles.
pub(super) fn compute_mass_floor(mut masses: impl Iterator<Item = f64>) -> f64 {
    if masses.any(|mass| mass > 0.0) { NEGLIGIBLE_MASS } else { MSUN }
}

/// The mass with which a tracer is framed and drawn among particles of these `masses`; `None` if all are zero.
///
/// The result is the mean mass of the massive particles, reduced if necessary so that all tracers together do not
/// outweigh them.
pub fn visible_tracer_mass(masses: impl Iterator<Item = f64>) -> Option<f64> {
    let (mut total_mass, mut counts) = (0.0, [0_usize; 2]);
    for mass in masses {
        total_mass += mass;
        counts[usize::from(mass > 0.0)] += 1;
    }
    (total_mass > 0.0).then(|| total_mass / counts[0].max(counts[1]) as f64)
}
