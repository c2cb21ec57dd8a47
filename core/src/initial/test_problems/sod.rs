//! Sod's shock tube along x: density and pressure are 1 and 1 left of x = 0, and 0.125 and 0.1 right of it.
//!
//! The tube is periodic, and so has a mirrored jump at its ends, x = -1 and 1.

use super::builder::{GasBuilder, GasState};
use crate::initial::lattice::{BODY_CENTRED, compute_min_box_cells, generate_block};
use crate::sph::GasParameters;
use crate::{Particles, Vec3, section};

section! {
    /// The initial model `sod`: a shock tube.
    #[needs("initial.model" == "sod")]
    pub(crate) struct SodParameters in "sod" {
        /// Number of lattice cells per kpc in the low-density gas, each with two particles. The dense gas has twice as
        /// many.
        resolution: usize = count(64, 8..=100_000),
    }
}

impl SodParameters {
    pub fn box_lengths(&self, gas: &GasParameters) -> [f64; 3] {
        let width = compute_min_box_cells(gas.neighbour_count()) as f64 / self.resolution as f64;
        [2.0, width, width]
    }

    pub fn particle_count(&self, gas: &GasParameters) -> u64 {
        18 * self.resolution as u64 * (compute_min_box_cells(gas.neighbour_count()) as u64).pow(2)
    }

    pub(in crate::initial) fn build(&self, builder: GasBuilder) -> Particles {
        let (across, side) = (compute_min_box_cells(builder.gas.neighbour_count()), 1.0 / self.resolution as f64);
        let generate_half = |x: f64, refinement: usize, density: f64, pressure: f64| {
            let cells = [self.resolution, across, across].map(|count| count * refinement);
            let positions = generate_block(cells, side / refinement as f64, BODY_CENTRED)
                .map(move |site| site + Vec3::new(x, 0.0, 0.0));
            positions.map(move |position| GasState { position, velocity: Vec3::ZERO, density, pressure })
        };
        builder.build_from_all_sites(
            generate_half(-0.5, 2, 1.0, 1.0).chain(generate_half(0.5, 1, 0.125, 0.1)),
            0.125 * side * side * side / 2.0,
        )
    }
}
