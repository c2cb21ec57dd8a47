//! The P2P kernel: direct sums between the particles of a target leaf and of its neighbours.
//!
//! A source of mass m has Plummer's potential, -m / sqrt(r^2 + eps^2) (Harfst et al. 2006, Sect. 3.1).
//!
//! The neighbours' particles are first packed into a batch, so that every lane is used however full the leaves are.

use super::cells::Cells;
use super::fields::LeafFields;
use super::leaf::Leaf;
use crate::simd::{Kernel, Lanes, MAX_WIDTH, PaddedList, add3, dot_add, load3, mul_add3, splat3, sub3};
use crate::tree::LEAF_SIZE;

/// Sources per batch: 16 kB, which stays in the first-level cache. Columns 4096 bytes apart would compete in it.
const BATCH_CAPACITY: usize = 1024 + MAX_WIDTH;

/// The cost of one acceptance test and M2L interaction, in P2P interactions.
pub(super) const PAIRS_PER_M2L: u64 = 35;

/// Keeps 1 / r^3 finite for unsoftened particles at one point.
pub(super) const MIN_SOFTENING_SQUARED: f32 = 1e-24;

/// Converts the sums of [`add_interaction`] with the precise rsqrt to the acceleration and the depth of the potential.
pub(super) const PRECISE_SCALES: [f32; 4] = [-0.125, -0.125, -0.125, 0.5];

/// A slice of this array is the lane mask that excludes self-interaction. Subtracting the self-potential afterwards
/// would cost precision.
static SELF_INTERACTION_MASK: [f32; 2 * LEAF_SIZE] = {
    let mut factors = [1.0; 2 * LEAF_SIZE];
    factors[LEAF_SIZE] = 0.0;
    factors
};

#[repr(C, align(64))]
pub(super) struct Batch {
    /// Positions relative to the centre of the target leaf.
    offset: [[f32; BATCH_CAPACITY]; 3],
    mass: [f32; BATCH_CAPACITY],
    count: usize,
    /// The neighbouring leaves with a larger softening length than the target's, which go into separate batches.
    softer_leaves: PaddedList<u32>,
    /// The thread's accumulated cost in P2P interactions, for the load balance.
    pub work: u64,
}

impl Default for Batch {
    fn default() -> Self {
        Self {
            offset: [[0.0; BATCH_CAPACITY]; 3],
            mass: [0.0; BATCH_CAPACITY],
            count: 0,
            softer_leaves: PaddedList::default(),
            work: 0,
        }
    }
}

impl Batch {
    #[inline(always)]
    fn append<V: Lanes>(&mut self, source: &Leaf, target: &Leaf) {
        let shift = splat3((source.centre - target.centre).to_f32());
        let start = self.count.min(BATCH_CAPACITY - LEAF_SIZE);
        for first in (0..LEAF_SIZE).step_by(V::WIDTH) {
            let offset = add3(load3::<V>(&source.offset, first), shift);
            for (column, vector) in self.offset.iter_mut().zip(offset) {
                vector.store(&mut column[start + first..]);
            }
            V::load(&source.mass[first..]).store(&mut self.mass[start + first..]);
        }
        self.count += source.count;
    }

    #[inline(always)]
    fn has_capacity(&self) -> bool {
        self.count <= BATCH_CAPACITY - LEAF_SIZE - MAX_WIDTH
    }

    /// Adds the batch's field to `fields`, and empties the batch.
    #[inline(always)]
    fn flush<V: Lanes, const APPROXIMATE_RSQRT: bool>(
        &mut self,
        target: &Leaf,
        includes_target: bool,
        softening_squared: f32,
        fields: &mut LeafFields,
    ) {
        self.mass[self.count..][..MAX_WIDTH].fill(0.0);
        self.add_field::<V, APPROXIMATE_RSQRT>(
            target,
            includes_target,
            Lanes::max(softening_squared, MIN_SOFTENING_SQUARED),
            fields,
        );
        // Copying a source costs as much as two pairs.
        self.work += self.count as u64 * u64::from(2 + target.active_mask.count_ones());
        self.count = 0;
    }

    /// Adds the batch's field at the target's active particles. With `includes_target`, the batch starts with the
    /// target's particles.
    ///
    /// One particle at a time keeps all sums in registers, which two at a time do not on AVX2.
    #[inline(always)]
    fn add_field<V: Lanes, const APPROXIMATE_RSQRT: bool>(
        &self,
        target: &Leaf,
        includes_target: bool,
        softening_squared: f32,
        fields: &mut LeafFields,
    ) {
        let softening_squared = V::splat(softening_squared);
        let end = self.count.next_multiple_of(V::WIDTH).min(BATCH_CAPACITY);
        let target_end = if includes_target { end.min(LEAF_SIZE) } else { 0 };
        let mut active = target.active_mask;
        while active != 0 {
            let slot = active.trailing_zeros() as usize % LEAF_SIZE;
            active &= active - 1;
            let position = splat3::<V>([target.offset[0][slot], target.offset[1][slot], target.offset[2][slot]]);
            let mut sums = [V::splat(0.0); 4];
            for first in (0..target_end).step_by(V::WIDTH) {
                let mass = V::load(&self.mass[first..]) * V::load(&SELF_INTERACTION_MASK[LEAF_SIZE - slot + first..]);
                add_interaction::<V, APPROXIMATE_RSQRT>(
                    &mut sums,
                    sub3(position, load3(&self.offset, first)),
                    mass,
                    softening_squared,
                );
            }
            let [x, y, z] = &self.offset;
            let [x, y, z, mass] = [x, y, z, &self.mass].map(|column| column[target_end..end].chunks_exact(V::WIDTH));
            for (((x, y), z), mass) in x.zip(y).zip(z).zip(mass) {
                add_interaction::<V, APPROXIMATE_RSQRT>(
                    &mut sums,
                    sub3(position, load3(&[x, y, z], 0)),
                    V::load(mass),
                    softening_squared,
                );
            }
            let (sums, scales) =
                (V::horizontal_sums(sums), if APPROXIMATE_RSQRT { [-1.0, -1.0, -1.0, 1.0] } else { PRECISE_SCALES });
            fields[slot] = core::array::from_fn(|i| fields[slot][i] + sums[i] * scales[i]);
        }
    }
}

/// Adds -8 times the acceleration and 2 times the depth of the potential, for the `separation` from source to target.
/// With `APPROXIMATE_RSQRT`, the factors are -1 and 1.
#[inline(always)]
pub(super) fn add_interaction<V: Lanes, const APPROXIMATE_RSQRT: bool>(
    [x, y, z, depth]: &mut [V; 4],
    separation: [V; 3],
    mass: V,
    softening_squared: V,
) {
    let squared = dot_add(separation, separation, softening_squared);
    let inverse = if APPROXIMATE_RSQRT { squared.approximate_rsqrt() } else { squared.twice_inverse_sqrt() };
    let over_r = mass * inverse;
    *depth = *depth + over_r;
    [*x, *y, *z] = mul_add3(separation, over_r * (inverse * inverse), [*x, *y, *z]);
}

/// Adds to `fields` the direct sum over the leaf `target` itself and the leaves `neighbours`.
pub(super) struct P2p<'a, I> {
    pub cells: &'a Cells,
    pub target: usize,
    pub neighbours: I,
    /// Whether the approximate rsqrt may be used. It errs by 0.1% in a pair's force, and saves a quarter of the time.
    pub allows_approximate_rsqrt: bool,
    pub batch: &'a mut Batch,
    pub fields: &'a mut LeafFields,
}

impl<I: Iterator<Item = usize>> Kernel for P2p<'_, I> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        if V::HAS_APPROXIMATE_RSQRT && self.allows_approximate_rsqrt {
            self.sum_batches::<V, true>()
        } else {
            self.sum_batches::<V, false>()
        }
    }
}

impl<I: Iterator<Item = usize>> P2p<'_, I> {
    #[inline(always)]
    fn sum_batches<V: Lanes, const APPROXIMATE_RSQRT: bool>(self) {
        let Self { cells, target, mut neighbours, batch, fields, .. } = self;
        let target = &cells.leaves[target];
        batch.softer_leaves.clear();
        batch.append::<V>(target, target);
        for includes_target in core::iter::once(true).chain(core::iter::repeat(false)) {
            while batch.has_capacity()
                && let Some(neighbour) = neighbours.next()
            {
                match &cells.leaves[neighbour] {
                    leaf if leaf.softening_squared > target.softening_squared => {
                        batch.softer_leaves.push(neighbour as u32)
                    }
                    leaf => batch.append::<V>(leaf, target),
                }
            }
            if batch.count == 0 {
                break;
            }
            batch.flush::<V, APPROXIMATE_RSQRT>(target, includes_target, target.softening_squared, fields);
        }
        for index in 0..batch.softer_leaves.len() {
            let leaf = &cells.leaves[batch.softer_leaves[index] as usize];
            batch.append::<V>(leaf, target);
            if !batch.has_capacity() || index + 1 == batch.softer_leaves.len() {
                batch.flush::<V, APPROXIMATE_RSQRT>(target, false, leaf.softening_squared, fields);
            }
        }
    }
}

/// For benchmarks: packs all leaves into one batch, which they must fit, and sums its field at each of them.
pub(super) struct P2pSingleBatch<'a> {
    pub cells: &'a Cells,
    pub batch: &'a mut Batch,
    pub fields: &'a mut LeafFields,
}

impl Kernel for P2pSingleBatch<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { cells, batch, fields } = self;
        for leaf in &cells.leaves {
            batch.append::<V>(leaf, &cells.leaves[0]);
        }
        batch.mass[batch.count..][..MAX_WIDTH].fill(0.0);
        for target in &cells.leaves {
            batch.add_field::<V, false>(target, false, cells.softening_squared(), fields);
        }
        batch.count = 0;
    }
}
