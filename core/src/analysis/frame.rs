//! The region that a map shows, and its automatic choice from the particles.

use alloc::vec::Vec;

use super::distribution::Distribution;
use super::weights::visible_tracer_mass;
use crate::particles::Kind;
use crate::scales::BARYONS;
use crate::units::KPC;
use crate::{Particles, Vec3};

/// The fraction of the mass that sets the size of a frame. The rest may have escaped to any distance.
const FRAMED_FRACTION: f64 = 0.95;
/// The factor by which a frame is enlarged, to show the faint outskirts.
const MARGIN: f64 = 1.2;
/// Sizes are rounded up to these mantissas, so that similar systems get the same frame.
const ROUND_MANTISSAS: [f64; 10] = [1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0];

/// The direction from which a disk in the x-y plane is seen. In both, x runs to the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// Along z, with y upwards.
    FaceOn,
    /// Along y, with z upwards.
    EdgeOn,
}

/// A grid of square pixels across the line of sight.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The direction of the line of sight.
    pub view: View,
    /// The point in the middle of the grid.
    pub centre: Vec3,
    /// Side of one pixel.
    pub pixel_size: f64,
    /// Pixels from left to right.
    pub columns: usize,
    /// Pixels from bottom to top.
    pub rows: usize,
}

impl Frame {
    /// Creates a frame with the given geometry. `pixel_size` must be positive.
    pub fn new(view: View, centre: Vec3, pixel_size: f64, columns: usize, rows: usize) -> Self {
        Self { view, centre, pixel_size, columns, rows }
    }

    /// A frame that shows nearly all stars, clouds and gas or, if there are none, the dark matter.
    ///
    /// Outliers neither move nor widen the frame. Both views have the same centre and width. The frame is square,
    /// except that a flat system seen edge-on gets half as many rows.
    pub fn around(particles: &Particles, view: View, columns: usize) -> Self {
        Self::from_points(&collect_framed_points(particles, BARYONS), view, columns)
    }

    /// `points` are positions with their weights.
    pub(super) fn from_points(points: &[(Vec3, f64)], view: View, columns: usize) -> Self {
        let select_coordinates = |axis: usize| points.iter().map(move |(position, mass)| (position[axis], *mass));
        let centre = Vec3::from([0, 1, 2].map(|axis| Distribution::new(select_coordinates(axis)).interquartile_mean()));
        let measure_extent = |distance: fn(Vec3) -> f64| {
            let distances = points.iter().map(|(position, mass)| (distance(*position - centre), *mass));
            MARGIN * Distribution::new(distances).quantile(FRAMED_FRACTION)
        };
        let half_width = round_up_size(measure_extent(|offset| offset.x.abs().max(offset.y.abs()).max(offset.z.abs())));
        let is_flat = view == View::EdgeOn && measure_extent(|offset| offset.z.abs()) < 0.5 * half_width;
        let rows = if is_flat { columns.div_ceil(2) } else { columns };
        Self::new(view, centre, 2.0 * half_width / columns as f64, columns, rows)
    }

    pub(super) fn pixel_area(&self) -> f64 {
        self.pixel_size * self.pixel_size
    }

    /// The column and row at which `position` appears. Integers are the centres of pixels.
    pub(super) fn compute_pixel_coordinates(&self, position: Vec3) -> [f64; 2] {
        let offset = (position - self.centre) / self.pixel_size;
        let upwards = match self.view {
            View::FaceOn => offset.y,
            View::EdgeOn => offset.z,
        };
        [offset.x + 0.5 * (self.columns as f64 - 1.0), upwards + 0.5 * (self.rows as f64 - 1.0)]
    }
}

/// Positions and weights of the particles of these `kinds` or, if there are none, of all.
pub(super) fn collect_framed_points(particles: &Particles, kinds: &[Kind]) -> Vec<(Vec3, f64)> {
    let kinds = if kinds.iter().all(|&kind| particles.bodies(kind).is_empty()) { Kind::ALL } else { kinds };
    let bodies = kinds.iter().flat_map(|&kind| particles.bodies(kind).iter());
    let bodies = bodies.filter(|body| body.position.is_finite() && body.mass.is_finite());
    let tracer_mass = visible_tracer_mass(bodies.clone().map(|body| body.mass)).unwrap_or(1.0);
    bodies.map(|body| (body.position, if body.mass > 0.0 { body.mass } else { tracer_mass })).collect()
}

/// Rounds `size` up to one of `ROUND_MANTISSAS` times a power of ten.
pub(super) fn round_up_size(size: f64) -> f64 {
    if !size.is_normal() {
        // A single point has no extent.
        return KPC;
    }
    let decade = libm::exp10(libm::floor(libm::log10(size)));
    decade * ROUND_MANTISSAS.into_iter().find(|mantissa| mantissa * decade >= size).unwrap_or(10.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::particles::{Body, GasParticle};

    /// 1000 particles that fill a box with these half sides.
    fn make_lattice(centre: Vec3, half_sides: [f64; 3]) -> Particles {
        let compute_position = |index: u64| {
            let steps = [index % 10, index / 10 % 10, index / 100];
            centre + Vec3::from([0, 1, 2].map(|axis| (steps[axis] as f64 - 4.5) / 5.0 * half_sides[axis]))
        };
        let gas =
            (0..1000).map(|index| GasParticle::new(Body::new(index, 1.0, compute_position(index), Vec3::ZERO), 1.0));
        Particles { gas: gas.collect(), ..Default::default() }
    }

    #[test]
    fn a_cube_of_any_size_is_centred_and_fully_visible() {
        for half_side in [1e-4, 1.0, 37.0] {
            let centre = Vec3::new(100.0, -30.0, 7.0) * half_side;
            let frame = Frame::around(&make_lattice(centre, [half_side; 3]), View::EdgeOn, 100);
            // The only error is rounding, since the lattice is symmetric.
            assert!((frame.centre - centre).length() < 1e-10 * half_side);
            assert!((1.0..1.5).contains(&(50.0 * frame.pixel_size / half_side)));
            assert_eq!(frame.rows, 100);
        }
    }

    #[test]
    fn an_edge_on_disk_has_half_as_many_rows() {
        let disk = make_lattice(Vec3::ZERO, [10.0, 10.0, 1.0]);
        let [face_on, edge_on] = [View::FaceOn, View::EdgeOn].map(|view| Frame::around(&disk, view, 100));
        assert_eq!((face_on.rows, edge_on.rows), (100, 50));
        assert_eq!(face_on.pixel_size, edge_on.pixel_size);
    }

    #[test]
    fn outliers_and_dark_matter_do_not_change_the_frame() {
        let mut particles = make_lattice(Vec3::ZERO, [1.0; 3]);
        let before = Frame::around(&particles, View::FaceOn, 100);
        particles.dark_matter.push(Body::new(0, 1e6, Vec3::new(50.0, 0.0, 0.0), Vec3::ZERO));
        for x in [1e12, f64::NAN] {
            particles.gas.push(GasParticle::new(Body::new(0, 1.0, Vec3::new(x, 0.0, 0.0), Vec3::ZERO), 1.0));
        }
        let after = Frame::around(&particles, View::FaceOn, 100);
        assert_eq!(after.pixel_size, before.pixel_size);
        // An outlier with 0.1% of the mass shifts the middle half by 0.05% of the side.
        assert!(after.centre.length() < 2e-3);
    }

    #[test]
    fn one_particle_or_none_still_gives_a_frame() {
        let mut particles = Particles::default();
        assert_eq!(Frame::around(&particles, View::FaceOn, 2), Frame::new(View::FaceOn, Vec3::ZERO, KPC, 2, 2));
        let position = Vec3::new(1.0, 2.0, 3.0);
        particles.dark_matter.push(Body::new(0, 1.0, position, Vec3::ZERO));
        assert_eq!(Frame::around(&particles, View::FaceOn, 2), Frame::new(View::FaceOn, position, KPC, 2, 2));
    }
}
