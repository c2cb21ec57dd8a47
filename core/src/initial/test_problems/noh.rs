//! Noh's implosion: cold gas of density 1 falls onto the origin at a speed of 1, and a shock of infinite strength moves
//! outwards.
//!
//! The gas is a free sphere of radius 1, whose edge meets the shock at a time of 0.75 for gamma = 5/3.

use core::f64::consts::PI;

use super::builder::{GasBuilder, GasState};
use crate::initial::lattice::generate_unit_sphere;
use crate::{Particles, section};

section! {
    /// The initial model `noh`: an implosion.
    #[needs("initial.model" == "noh")]
    pub(crate) struct NohParameters in "noh" {
        /// Number of gas particles. Fewer smear the shock and lower the density behind it.
        particles: usize = count(140_000, 100..=1_000_000_000),
    }
}

impl NohParameters {
    pub(in crate::initial) fn build(&self, builder: GasBuilder) -> Particles {
        let states = generate_unit_sphere(self.particles, builder.local_range.clone()).map(|position| GasState {
            position,
            velocity: -position / position.length(),
            density: 1.0,
            pressure: 1e-6,
        });
        builder.build_from_local_sites(states, 4.0 / 3.0 * PI / self.particles as f64)
    }
}
