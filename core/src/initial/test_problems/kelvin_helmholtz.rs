//! The Kelvin-Helmholtz instability: a band of density 2 moves along x at 0.5, through gas of density 1 that moves at
//! -0.5.
//!
//! The band lies within 0.25 of y = 0, and the pressure is 2.5. The initial perturbation has two wavelengths along each
//! of the band's sharp edges.

use core::f64::consts::PI;

use super::builder::{GasBuilder, GasState};
use crate::initial::lattice::{BODY_CENTRED, FACE_CENTRED, compute_min_box_cells, generate_block};
use crate::sph::GasParameters;
use crate::{Particles, Vec3, section};

/// The amplitude of the velocity along y, and the width of its Gaussian around each edge.
const AMPLITUDE: f64 = 0.1;
const WIDTH: f64 = 0.035;

section! {
    /// The initial model `kelvin-helmholtz`: a shear flow that rolls up.
    #[needs("initial.model" == "kelvin-helmholtz")]
    pub(crate) struct KelvinHelmholtzParameters in "kelvin_helmholtz" {
        /// Number of lattice cells across the box of 1 kpc, rounded up to a multiple of four. Each has two particles in
        /// the low-density gas, and four in the dense gas.
        resolution: usize = count(40, 8..=4096),
    }
}

impl KelvinHelmholtzParameters {
    /// The band's edges must lie between cells.
    fn count_cells(&self, gas: &GasParameters) -> [usize; 3] {
        let across = self.resolution.next_multiple_of(4);
        [across, across, compute_min_box_cells(gas.neighbour_count())]
    }

    pub fn box_lengths(&self, gas: &GasParameters) -> [f64; 3] {
        let cells = self.count_cells(gas);
        cells.map(|count| count as f64 / cells[0] as f64)
    }

    pub fn particle_count(&self, gas: &GasParameters) -> u64 {
        self.count_cells(gas).into_iter().fold(3, |product, count| product * count as u64)
    }

    pub(in crate::initial) fn build(&self, builder: GasBuilder) -> Particles {
        let (cells, is_in_band) = (self.count_cells(builder.gas), |site: &Vec3| site.y.abs() < 0.25);
        let side = 1.0 / cells[0] as f64;
        let band = generate_block(cells, side, FACE_CENTRED).filter(is_in_band);
        let states =
            band.chain(generate_block(cells, side, BODY_CENTRED).filter(|site| !is_in_band(site))).map(|position| {
                let (density, speed) = if is_in_band(&position) { (2.0, 0.5) } else { (1.0, -0.5) };
                let widths = (position.y.abs() - 0.25) / WIDTH;
                let wave = AMPLITUDE * libm::sin(4.0 * PI * position.x) * libm::exp(-0.5 * widths * widths);
                GasState { position, velocity: Vec3::new(speed, wave, 0.0), density, pressure: 2.5 }
            });
        builder.build_from_all_sites(states, side * side * side / 2.0)
    }
}
