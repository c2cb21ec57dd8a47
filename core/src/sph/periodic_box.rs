//! A periodic box centred on the origin, for gas without gravity.

use crate::simd::Lanes;
use crate::tree::BoundingBox;
use crate::{Vec3, section};

/// The largest search radius as a fraction of the shortest side, so that no search finds a particle twice.
const MAX_SEARCH_FRACTION: f64 = 0.499;
/// The largest support radius as a fraction of the shortest side. It leaves space for the search margin.
const MAX_SUPPORT_FRACTION: f64 = 0.475;

section! {
    /// A periodic box around the origin, for gas without gravity. The test problems that need one bring their own.
    #[needs("initial.model" != "sod")]
    #[needs("initial.model" != "gresho")]
    #[needs("initial.model" != "kelvin-helmholtz")]
    pub(crate) struct PeriodicBoxParameters in "periodic_box" {
        /// The box's side along x. With 0, space is open in that direction.
        length_x: f64 = quantity(0.0, "kpc", 0.0..=1e6),
        /// The box's side along y. With 0, space is open in that direction.
        length_y: f64 = quantity(0.0, "kpc", 0.0..=1e6),
        /// The box's side along z. With 0, space is open in that direction.
        length_z: f64 = quantity(0.0, "kpc", 0.0..=1e6),
    }
}

impl PeriodicBoxParameters {
    /// `None` if space is open in all directions.
    pub fn to_periodic_box(&self) -> Option<PeriodicBox> {
        PeriodicBox::new([self.length_x, self.length_y, self.length_z])
    }
}

/// A box with at least one periodic direction. An open direction has the length 0 and the inverse 0.
#[derive(Clone, Copy)]
pub(crate) struct PeriodicBox {
    lengths: [f64; 3],
    lengths_f32: [f32; 3],
    inverses: [f32; 3],
}

impl PeriodicBox {
    pub fn new(lengths: [f64; 3]) -> Option<Self> {
        let inverses = lengths.map(|length| if length > 0.0 { (1.0 / length) as f32 } else { 0.0 });
        (lengths != [0.0; 3]).then_some(Self { lengths, lengths_f32: lengths.map(|length| length as f32), inverses })
    }

    fn shortest_side(&self) -> f64 {
        self.lengths.into_iter().filter(|length| *length > 0.0).fold(f64::INFINITY, f64::min)
    }

    pub fn max_support(&self) -> f64 {
        MAX_SUPPORT_FRACTION * self.shortest_side()
    }

    pub(super) fn max_search_radius(&self) -> f32 {
        (MAX_SEARCH_FRACTION * self.shortest_side()) as f32
    }

    /// The image of a position inside the box, or the minimum image of an offset.
    pub fn wrap(&self, vector: Vec3) -> Vec3 {
        Vec3::from([0, 1, 2].map(|axis| match self.lengths[axis] {
            0.0 => vector[axis],
            length => vector[axis] - length * libm::round(vector[axis] / length),
        }))
    }

    /// The minimum images of a vector of `offsets`.
    #[inline(always)]
    pub(super) fn find_minimum_images<V: Lanes>(&self, mut offsets: [V; 3]) -> [V; 3] {
        // Floats of this magnitude are integers, so adding this constant rounds to the nearest integer.
        let rounding_constant = V::splat(12_582_912.0);
        for (axis, offset) in offsets.iter_mut().enumerate() {
            let period_count = offset.mul_add(V::splat(self.inverses[axis]), rounding_constant) - rounding_constant;
            *offset = period_count.neg_mul_add(V::splat(self.lengths_f32[axis]), *offset);
        }
        offsets
    }

    /// The shifts by multiples of the box's sides that bring `region` within `search_radius` of `others`.
    pub(super) fn find_shifts(
        &self,
        region: BoundingBox,
        others: BoundingBox,
        search_radius: f64,
    ) -> impl Iterator<Item = Vec3> {
        let list_shifts = move |axis: usize| {
            let length = self.lengths[axis];
            let to_period_count = |distance: f64| if length > 0.0 { distance / length } else { 0.0 };
            let first = libm::ceil(to_period_count(others.low[axis] - search_radius - region.high[axis])) as i32;
            let last = libm::floor(to_period_count(others.high[axis] + search_radius - region.low[axis])) as i32;
            (first..=last).map(move |count| f64::from(count) * length)
        };
        list_shifts(0)
            .flat_map(move |x| list_shifts(1).flat_map(move |y| list_shifts(2).map(move |z| Vec3::new(x, y, z))))
    }
}
