//! A nearly logarithmic grid for look-up tables, in which finding a cell needs no logarithm.
//!
//! Positive floats are ordered like their bit patterns, and each doubling takes equally many patterns. Nodes at equal
//! steps of the pattern are thus 0.8% to 1.6% apart, and a subtraction and a shift find the cell of any value.

const CELLS_PER_OCTAVE: u32 = 64;
const SHIFT: u32 = f64::MANTISSA_DIGITS - 1 - CELLS_PER_OCTAVE.ilog2();

#[derive(Clone, Copy, Debug)]
pub(crate) struct OctaveGrid {
    first_bits: u64,
}

impl OctaveGrid {
    /// The grid whose node 0 is the positive number `first`. The grid has no upper end.
    pub const fn from_first_node(first: f64) -> Self {
        Self { first_bits: first.to_bits() }
    }

    #[inline]
    pub fn node(self, index: usize) -> f64 {
        f64::from_bits(self.first_bits + ((index as u64) << SHIFT))
    }

    /// The index of the last node at or below `value`, which must not be below node 0.
    #[inline]
    pub fn find_cell(self, value: f64) -> usize {
        ((value.to_bits() - self.first_bits) >> SHIFT) as usize
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::make_seeded_config(256))]

        #[test]
        fn a_value_lies_in_its_narrow_cell(first in 1e-3..1e3, octaves in 0.0..30.0) {
            let (grid, value) = (OctaveGrid::from_first_node(first), first * libm::exp2(octaves));
            let (low, high) = (grid.node(grid.find_cell(value)), grid.node(grid.find_cell(value) + 1));
            prop_assert!(low <= value && value < high && high < 1.016 * low);
        }
    }
}
