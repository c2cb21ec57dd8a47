//! Concentric rings in the plane of a disk, for radial profiles.

use alloc::vec::Vec;
use core::f64::consts::PI;

use super::distribution::Distribution;
use super::frame::round_up_size;
use super::statistics::disk_stars;
use super::weights::NEGLIGIBLE_MASS;
use crate::{Particles, Vec3};

/// Half of an exponential disk's mass lies within this many scale lengths.
const HALF_MASS_SCALE_LENGTHS: f64 = 1.678;
const RINGS_PER_SCALE_LENGTH: f64 = 4.0;
const DISK_RING_COUNT: usize = 20;
/// A disk keeps its model's rings unless its size differs by more than this factor, so that runs can be compared.
const MAX_SIZE_RATIO: f64 = 2.0;

/// Rings of equal width around the z axis, from the origin outwards.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rings {
    /// The width of each ring.
    pub width: f64,
    /// The number of rings.
    pub count: usize,
}

impl Rings {
    /// Creates `count` rings. `width` must be positive.
    pub fn new(width: f64, count: usize) -> Self {
        Self { width, count }
    }

    pub(crate) fn from_scale_length(scale_length: f64) -> Self {
        Self::new(scale_length / RINGS_PER_SCALE_LENGTH, DISK_RING_COUNT)
    }

    /// Returns `self` or, if the disk's size differs from that of `self` by over `MAX_SIZE_RATIO`, rings that fit the
    /// disk.
    pub(crate) fn fit_to(self, particles: &Particles) -> Self {
        let mut disk = Vec::from_iter(disk_stars(&particles.stars).chain(particles.clouds.body.iter()));
        if disk.is_empty() {
            disk.extend(if particles.gas.is_empty() { &particles.dark_matter } else { &particles.gas.body }.iter());
        }
        let radii = disk.iter().map(|body| (body.position.axial_distance(), body.mass.max(NEGLIGIBLE_MASS)));
        let fitted = Self::from_scale_length(Distribution::new(radii).quantile(0.5) / HALF_MASS_SCALE_LENGTHS);
        let is_similar = (1.0 / MAX_SIZE_RATIO..=MAX_SIZE_RATIO).contains(&(fitted.width / self.width));
        if is_similar || !fitted.width.is_normal() {
            self
        } else {
            Self { width: round_up_size(fitted.width), ..fitted }
        }
    }

    /// The radius in the middle of each ring.
    pub fn radii(self) -> impl Iterator<Item = f64> {
        (0..self.count).map(move |ring| (ring as f64 + 0.5) * self.width)
    }

    /// The sum of the `terms` in each ring, divided by the ring's area.
    pub(super) fn sum_per_area(self, terms: impl Iterator<Item = (Vec3, f64)>) -> Vec<f64> {
        self.sum_by_ring(terms).iter().zip(self.radii()).map(|(sum, radius)| sum / self.area_at(radius)).collect()
    }

    pub(super) fn area_at(self, radius: f64) -> f64 {
        2.0 * PI * radius * self.width
    }

    pub(super) fn sum_by_ring(self, terms: impl Iterator<Item = (Vec3, f64)>) -> Vec<f64> {
        let mut sums = alloc::vec![0.0; self.count];
        for (position, term) in terms {
            if let Some(sum) = sums.get_mut((position.axial_distance() / self.width) as usize) {
                *sum += term;
            }
        }
        sums
    }
}
