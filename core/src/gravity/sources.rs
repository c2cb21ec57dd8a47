//! The point masses that the solver reads, borrowed from their stores.

use crate::Vec3;
use crate::comm::Ranks;
use crate::particles::{Bodies, GlobalIndexMap, Kind, PerKind};

/// `ARRAYS` arrays of point masses, indexed as if concatenated. By default there is one array for each [`Kind`].
#[derive(Clone, Copy)]
pub(crate) struct Sources<'a, const ARRAYS: usize = { Kind::COUNT }> {
    arrays: [SourceArray<'a>; ARRAYS],
}

#[derive(Clone, Copy)]
struct SourceArray<'a> {
    first_index: usize,
    positions: &'a [Vec3],
    masses: &'a [f64],
}

impl<'a> Sources<'a> {
    pub fn from_points(positions: &'a [Vec3], masses: &'a [f64]) -> Self {
        Self::from_slices(&[(positions, masses)])
    }

    pub fn from_bodies(stores: PerKind<&'a Bodies>) -> Self {
        Self::from_slices(stores.map(|bodies| (&bodies.position[..], &bodies.mass[..])).as_slice())
    }

    pub(super) fn counts(&self) -> PerKind<usize> {
        PerKind::from_fn(|kind| self.arrays[kind as usize].positions.len())
    }

    /// The positions and the masses of each kind.
    pub(super) fn slices(&self) -> PerKind<(&'a [Vec3], &'a [f64])> {
        PerKind::from_fn(|kind| (self.arrays[kind as usize].positions, self.arrays[kind as usize].masses))
    }

    /// The global sum of the masses.
    pub(super) fn compute_total_mass(&self, ranks: Ranks, index_map: &GlobalIndexMap) -> f64 {
        let sum_kind = |(array, globals): (&SourceArray, &core::ops::Range<usize>)| {
            ranks.sum_over_partition(ranks.partition(globals.len()), &|range| array.masses[range].iter().sum::<f64>())
        };
        let kinds = self.arrays.iter().zip(index_map.global_ranges().iter());
        kinds.filter(|(_, globals)| !globals.is_empty()).map(sum_kind).sum()
    }
}

impl<'a, const ARRAYS: usize> Sources<'a, ARRAYS> {
    /// `slices` has the positions and the masses of at most `ARRAYS` arrays. The remaining arrays are empty.
    pub(super) fn from_slices(slices: &[(&'a [Vec3], &'a [f64])]) -> Self {
        let mut end = 0;
        let arrays = core::array::from_fn(|index| {
            let (positions, masses) = slices.get(index).copied().unwrap_or_default();
            end += positions.len();
            SourceArray { first_index: end - positions.len(), positions, masses }
        });
        Self { arrays }
    }

    pub(super) fn len(&self) -> usize {
        self.arrays[ARRAYS - 1].first_index + self.arrays[ARRAYS - 1].positions.len()
    }

    #[inline(always)]
    pub(super) fn position(&self, index: usize) -> Vec3 {
        let array = self.find_array(index);
        array.positions[index - array.first_index]
    }

    #[inline(always)]
    pub(super) fn position_and_mass(&self, index: usize) -> (Vec3, f64) {
        let array = self.find_array(index);
        (array.positions[index - array.first_index], array.masses[index - array.first_index])
    }

    /// Branchless, since a leaf mixes the kinds at random.
    #[inline(always)]
    fn find_array(&self, index: usize) -> &SourceArray<'a> {
        let position: usize = self.arrays[1..].iter().map(|array| usize::from(index >= array.first_index)).sum();
        &self.arrays[position.min(ARRAYS - 1)]
    }
}
