//! Detects single particles, such as a black hole, that hold enough of the mass to require shorter time steps.

use crate::Particles;
use crate::comm::Ranks;

/// A particle with over 1% of all mass is dominant. The last digit keeps a hundred equal masses clear of the limit.
const MIN_DOMINANT_FRACTION: f64 = 0.0101;

#[derive(Clone, Copy)]
pub(super) struct Dominance {
    /// Particles above this mass are dominant.
    pub min_mass: f64,
    /// The largest acceleration of any particle with mass.
    pub max_acceleration: f64,
}

impl Dominance {
    /// Returns `None` unless one of several particles with mass is dominant. All ranks must call this.
    pub fn find(ranks: Ranks, particles: &Particles) -> Option<Self> {
        let merge = |a: [f64; 2], b: [f64; 2]| [if b[0] > a[0] { b[0] } else { a[0] }, a[1] + b[1]];
        let masses = particles.all_bodies().into_iter().flat_map(|bodies| &bodies.mass);
        let [heaviest, total] = ranks.all_reduce(masses.map(|mass| [*mass; 2]).fold([0.0; 2], merge), merge);
        let min_mass = MIN_DOMINANT_FRACTION * total;
        (heaviest < total && heaviest > min_mass).then(|| {
            let pairs =
                particles.all_bodies().into_iter().flat_map(|bodies| bodies.mass.iter().zip(&bodies.acceleration));
            let accelerations = pairs.filter(|(mass, _)| **mass > 0.0).map(|(_, acceleration)| acceleration.length());
            Self { min_mass, max_acceleration: ranks.all_reduce(accelerations.fold(0.0, f64::max), f64::max) }
        })
    }
}
