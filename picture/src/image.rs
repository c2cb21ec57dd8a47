//! The software rasteriser, which sums splats on the CPU.
//!
//! A wide splat is drawn on a coarse level of an image pyramid. The levels are upsampled and added from the coarsest to
//! the finest, so every splat costs about the same.

use crate::camera::Camera;
use crate::splat::Splat;
use crate::stretch::{Stretch, apply_extinction};

/// The light in front of the dust and behind it (three bands each), the optical depth, and one lane of padding.
type Sums = [f32; 8];

/// Surface brightnesses and optical depths, in rows from the bottom.
pub struct Image {
    size: [usize; 2],
    pixels: Vec<Sums>,
}

impl Image {
    /// Rasterises and sums `splats`.
    pub fn from_splats(splats: &[Splat], camera: &Camera) -> Self {
        let footprints = Vec::from_iter(splats.iter().map(|splat| splat.compute_footprint(camera)));
        let mut image = Self { size: [1, 1], pixels: vec![[0.0; 8]] };
        for level in (0..Splat::LEVEL_COUNT).rev() {
            image = image.upsample(camera.size.map(|pixels| pixels.div_ceil(1 << level)));
            let scale = (1 << level) as f32;
            for (splat, &(_, radius)) in
                splats.iter().zip(&footprints).filter(|(_, (splat_level, _))| *splat_level == level)
            {
                let centre = camera.to_pixels(splat.position).map(|coordinate| coordinate / scale);
                image.add_splat(centre, radius, splat.compute_peak(camera, level, radius));
            }
        }
        image
    }

    /// The light that reaches the viewer, in Lsun/pc^2 in R, V and B, in rows from the top.
    pub fn iter_light(&self) -> impl Iterator<Item = [f32; 3]> {
        self.rows().flatten().map(|&[a, b, c, d, e, f, depth, _]| apply_extinction([a, b, c], [d, e, f], depth))
    }

    /// The sRGB colour of each pixel, in rows from the top.
    pub fn to_srgb(&self, stretch: &Stretch) -> Vec<[u8; 3]> {
        let mut colours = Vec::with_capacity(self.pixels.len());
        for (y, row) in self.rows().enumerate() {
            colours.extend(row.iter().enumerate().map(|(x, &[a, b, c, d, e, f, depth, _])| {
                // Ordered dithering prevents banding in faint gradients.
                let threshold = [[0.125, 0.625], [0.875, 0.375]][y % 2][x % 2];
                stretch.map_to_srgb([a, b, c], [d, e, f], depth).map(|level| (255.0 * level + threshold) as u8)
            }));
        }
        colours
    }

    /// The sum in one `band` before dust dims it, at a position in pixels. `None` outside the image.
    pub(crate) fn get_undimmed(&self, position: [f32; 2], band: usize) -> Option<f32> {
        let is_inside = (0..2).all(|axis| (0.0..self.size[axis] as f32).contains(&position[axis]));
        let sums = is_inside.then(|| self.pixels[position[1] as usize * self.size[0] + position[0] as usize])?;
        Some(sums[band] + sums[3 + band])
    }

    fn rows(&self) -> impl Iterator<Item = &[Sums]> {
        self.pixels.chunks(self.size[0].max(1)).rev()
    }

    fn add_splat(&mut self, centre: [f32; 2], radius: f32, peak: Sums) {
        // A NaN coordinate casts to 0 at both ends, so its range is empty.
        let [columns, rows] = [0, 1].map(|axis| {
            let round_edge = |coordinate: f32| ((coordinate + 0.5) as usize).min(self.size[axis]);
            round_edge(centre[axis] - radius)..round_edge(centre[axis] + radius)
        });
        let inverse_radius = 1.0 / radius;
        let square_offset = |pixel: usize, axis: usize| ((pixel as f32 + 0.5 - centre[axis]) * inverse_radius).powi(2);
        for y in rows {
            let (row, row_limit) = (&mut self.pixels[y * self.size[0]..], 1.0 - square_offset(y, 1));
            for (x, sums) in columns.clone().zip(&mut row[columns.clone()]) {
                let weight = (row_limit - square_offset(x, 0)).max(0.0).powi(4);
                *sums = std::array::from_fn(|lane| sums[lane] + weight * peak[lane]);
            }
        }
    }

    /// Resamples the image to half the pixel size, by bilinear interpolation.
    fn upsample(&self, size: [usize; 2]) -> Self {
        let find_neighbours = |pixel: usize, axis: usize| {
            let farther = if pixel.is_multiple_of(2) { (pixel / 2).saturating_sub(1) } else { pixel / 2 + 1 };
            [pixel / 2, farther].map(|index| index.min(self.size[axis] - 1))
        };
        let interpolate = |near: &Sums, far: &Sums| std::array::from_fn(|lane| 0.75 * near[lane] + 0.25 * far[lane]);
        let (mut pixels, mut row) = (Vec::with_capacity(size[0] * size[1]), Vec::<Sums>::new());
        for y in 0..size[1] {
            let [near, far] = find_neighbours(y, 1).map(|index| &self.pixels[index * self.size[0]..][..self.size[0]]);
            row.clear();
            row.extend(near.iter().zip(far).map(|(near, far)| interpolate(near, far)));
            pixels.extend(
                (0..size[0]).map(|x| find_neighbours(x, 0)).map(|[near, far]| interpolate(&row[near], &row[far])),
            );
        }
        Self { size, pixels }
    }
}
