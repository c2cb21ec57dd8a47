//! Gresho's vortex about the z axis, whose pressure balances its rotation. The exact solution is stationary.

use core::f64::consts::LN_2;

use super::builder::{GasBuilder, GasState};
use crate::initial::lattice::{BODY_CENTRED, compute_min_box_cells, generate_block};
use crate::sph::GasParameters;
use crate::{Particles, Vec3, section};

section! {
    /// The initial model `gresho`: a steady vortex.
    #[needs("initial.model" == "gresho")]
    pub(crate) struct GreshoParameters in "gresho" {
        /// Number of lattice cells across the box of 1 kpc, each with two particles.
        resolution: usize = count(48, 8..=4096),
    }
}

impl GreshoParameters {
    pub fn box_lengths(&self, gas: &GasParameters) -> [f64; 3] {
        [1.0, 1.0, compute_min_box_cells(gas.neighbour_count()) as f64 / self.resolution as f64]
    }

    pub fn particle_count(&self, gas: &GasParameters) -> u64 {
        2 * (self.resolution as u64).pow(2) * compute_min_box_cells(gas.neighbour_count()) as u64
    }

    pub(in crate::initial) fn build(&self, builder: GasBuilder) -> Particles {
        let (cells, side) = (
            [self.resolution, self.resolution, compute_min_box_cells(builder.gas.neighbour_count())],
            1.0 / self.resolution as f64,
        );
        let states = generate_block(cells, side, BODY_CENTRED).map(|position| {
            let r = position.axial_distance();
            let (speed, pressure) = match r {
                ..0.2 => (5.0 * r, 5.0 + 12.5 * r * r),
                ..0.4 => (2.0 - 5.0 * r, 9.0 + 12.5 * r * r - 20.0 * r + 4.0 * libm::log(5.0 * r)),
                _ => (0.0, 3.0 + 4.0 * LN_2),
            };
            GasState {
                position,
                velocity: Vec3::new(-position.y, position.x, 0.0) * (speed / r),
                density: 1.0,
                pressure,
            }
        });
        builder.build_from_all_sites(states, side * side * side / 2.0)
    }
}
