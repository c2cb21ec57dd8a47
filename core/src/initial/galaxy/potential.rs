//! The galaxy's potential Psi: multipoles, plus the thin part of the disk.

use alloc::vec::Vec;

use super::disk::Disk;
use super::multipoles::{Grid, TERM_COUNT, compute_even_legendre};
use crate::external::ValueAndSlope;

pub(super) struct Potential {
    pub grid: Grid,
    /// The multipoles at each radius of the grid.
    pub table: Vec<[ValueAndSlope; TERM_COUNT]>,
    pub disk: Disk,
}

impl Potential {
    /// Psi at the cylindrical `radius` and the height `z`.
    pub fn at(&self, radius: f64, z: f64) -> f64 {
        let distance = libm::sqrt(radius * radius + z * z);
        let mu = if z == 0.0 { 0.0 } else { z / distance };
        self.sum_multipoles(distance, mu).value + self.disk.thin_potential(distance, z)
    }

    /// The speed of a circular orbit in the plane, where the thin part vanishes. NaN if gravity points outwards.
    pub fn circular_speed(&self, radius: f64) -> f64 {
        libm::sqrt(radius * self.sum_multipoles(radius, 0.0).slope)
    }

    fn sum_multipoles(&self, distance: f64, mu: f64) -> ValueAndSlope {
        let terms = self.grid.interpolate(&self.table, distance).into_iter().zip(compute_even_legendre(mu));
        terms.fold(ValueAndSlope::default(), |sum, (term, legendre)| ValueAndSlope {
            value: sum.value + term.value * legendre,
            slope: sum.slope + term.slope * legendre,
        })
    }
}
