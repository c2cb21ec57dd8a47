//! The convolution of an image with a Gaussian, at a cost per pixel that does not grow with the Gaussian's width.
//!
//! A wide Gaussian is the convolution of two with half its variance. The result of the first is so smooth that every
//! `stride`-th pixel suffices: with a stride of at most sigma / 2, the aliasing error is 2 exp(-2 pi^2) = 5e-9.

use alloc::vec;
use alloc::vec::Vec;
use core::f64::consts::FRAC_1_SQRT_2;

/// Values further than this from the output are ignored. The Gaussian has fallen there below 4e-6 of its peak.
const BORDER_IN_SIGMAS: f64 = 5.0;
/// Each of two stages is truncated where it has fallen to 2e-8 of its peak.
const STAGE_CUTOFF_IN_SIGMAS: f64 = 6.0;
/// With a smaller stride, one stage is faster.
const MIN_STRIDE: usize = 3;

pub(super) struct GaussianBlur {
    border: usize,
    stride: usize,
    /// The kernels before and after the subsampling. Each has an odd number of weights that sum to 1.
    kernels: [Vec<f64>; 2],
}

impl GaussianBlur {
    /// `sigma` is in pixels.
    pub fn new(sigma: f64) -> Self {
        let (border, stride) = ((BORDER_IN_SIGMAS * sigma) as usize, (0.5 * sigma) as usize);
        if stride < MIN_STRIDE {
            return Self { border, stride: 1, kernels: [vec![1.0], compute_kernel(sigma, border)] };
        }
        let stage_sigma = FRAC_1_SQRT_2 * sigma;
        let kernel = compute_kernel(stage_sigma, (STAGE_CUTOFF_IN_SIGMAS * stage_sigma) as usize);
        Self { border, stride, kernels: [kernel.clone(), kernel] }
    }

    /// The number of pixels by which the input exceeds the output on each side.
    pub fn border(&self) -> usize {
        self.border
    }

    /// Returns the blurred image of `columns` by `rows` pixels, row by row. `padded` also has the border.
    pub fn apply(&self, padded: &[f64], columns: usize, rows: usize) -> Vec<f64> {
        if columns == 0 || rows == 0 {
            return Vec::new();
        }
        // All passes combine whole rows, which vectorises, and only subsampled images are transposed.
        let (padded_columns, coarse_rows) = (columns + 2 * self.border, self.count_coarse_rows(rows));
        let by_column = transpose(&self.subsample(padded, padded_columns, rows), padded_columns);
        let by_column = self.interpolate(&self.subsample(&by_column, coarse_rows, columns), coarse_rows, columns);
        self.interpolate(&transpose(&by_column, coarse_rows), columns, rows)
    }

    /// The coarse rows cover the output and the second kernel's reach on both sides.
    fn count_coarse_rows(&self, output_rows: usize) -> usize {
        (output_rows + self.kernels[1].len() - 1).div_ceil(self.stride)
    }

    /// Applies the first kernel along the columns of the padded `image`, at every `stride`-th row.
    fn subsample(&self, image: &[f64], width: usize, output_rows: usize) -> Vec<f64> {
        let reach = self.kernels[0].len() / 2 + self.kernels[1].len() / 2;
        combine_rows(image, width, self.count_coarse_rows(output_rows), |row| {
            let terms = (row * self.stride + self.border..).zip(&self.kernels[0]);
            terms.filter_map(move |(index, weight)| Some((index.checked_sub(reach)?, *weight)))
        })
    }

    /// Applies the second kernel along the columns of the `coarse` image.
    fn interpolate(&self, coarse: &[f64], width: usize, output_rows: usize) -> Vec<f64> {
        combine_rows(coarse, width, output_rows, |row| {
            let first = row.div_ceil(self.stride);
            let weights = self.kernels[1].iter().skip(first * self.stride - row).step_by(self.stride);
            (first..).zip(weights.map(|weight| weight * self.stride as f64))
        })
    }
}

fn compute_kernel(sigma: f64, half_width: usize) -> Vec<f64> {
    if half_width == 0 {
        return vec![1.0];
    }
    let offsets = (0..=2 * half_width).map(|index| (index as f64 - half_width as f64) / sigma);
    let weights = offsets.map(|offset| libm::exp(-0.5 * offset * offset));
    let total: f64 = weights.clone().sum();
    weights.map(|weight| weight / total).collect()
}

/// Each output row is the weighted sum of the input rows that `list_terms` gives. Rows beyond the `image` are zero.
fn combine_rows<I: Iterator<Item = (usize, f64)>>(
    image: &[f64],
    width: usize,
    output_rows: usize,
    list_terms: impl Fn(usize) -> I,
) -> Vec<f64> {
    let mut output = vec![0.0; output_rows * width];
    for (row, sums) in output.chunks_exact_mut(width).enumerate() {
        for (index, weight) in list_terms(row) {
            let values = image.get(index * width..).unwrap_or_default();
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
        }
    }
    output
}

fn transpose(image: &[f64], width: usize) -> Vec<f64> {
    (0..width).flat_map(|column| image[column..].iter().step_by(width).copied()).collect()
}
