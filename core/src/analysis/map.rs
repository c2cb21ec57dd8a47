//! A map of one quantity on a grid of pixels.

use alloc::vec::Vec;

use super::frame::Frame;

/// A quantity projected along the whole line of sight, in code units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Map {
    /// The geometry of the pixel grid.
    pub frame: Frame,
    /// One value for each pixel, row by row. The first row is the lowest, and each runs towards larger x.
    pub values: Vec<f64>,
}

#[cfg(test)]
impl Map {
    /// Each pixel's offset from the centre of the frame, and its value.
    pub(super) fn iter_pixels(&self) -> impl Iterator<Item = ([f64; 2], f64)> {
        let Frame { columns, rows, pixel_size, .. } = self.frame;
        let compute_offset = move |index: usize, count: usize| (index as f64 + 0.5 - 0.5 * count as f64) * pixel_size;
        let compute_position =
            move |index| [compute_offset(index % columns, columns), compute_offset(index / columns, rows)];
        self.values.iter().enumerate().map(move |(index, value)| (compute_position(index), *value))
    }

    pub(super) fn mass(&self) -> f64 {
        self.values.iter().sum::<f64>() * self.frame.pixel_area()
    }
}
