//! Finds the gas particles whose kernels reach each cloud, and sums their density (Harfst et al. 2006, Eq. B.1).

use alloc::vec::Vec;
use core::ops::Range;

use super::index::LocalIndex;
use crate::parallel::ThreadScratch;
use crate::particles::{Bodies, Gas, Kind};
use crate::simd::{Kernel, Lanes, PaddedList, dot, splat3, sub3};
use crate::sph::kernel;
use crate::tree::{BoundingBox, Candidates, PointIndex, Tree, select_task_leaves};
use crate::{Backend, Vec3};

const LEAVES_PER_TASK: usize = 96;
/// Clouds lie much closer than gas particles, so several leaves have nearly the same gas around them.
const LEAVES_PER_SEARCH: usize = 4;

/// Gas particles that give less than this fraction of the largest contribution to a cloud's density take no part in its
/// exchanges. That halves the neighbours, and shifts about 1% of the weight.
const NEGLIGIBLE_FRACTION: f32 = 0.01;

/// The SPH sums at one cloud, and the gas particles that contribute to them.
pub(crate) struct AmbientSums<'a> {
    pub density: f32,
    pub energy_density: f32,
    pub indices: &'a [u32],
    /// Each particle's kernel W at the cloud.
    pub weights: &'a [f32],
}

#[derive(Default)]
pub(crate) struct AmbientSearch {
    /// The first `batch_count` are in use.
    batches: Vec<CloudBatch>,
    batch_count: usize,
    /// The batch of each cloud, and its position in the batch; empty without gas. A ghost cloud may have no batch.
    entries: Vec<[u32; 2]>,
    workers: ThreadScratch<(Candidates, [PaddedList<f32>; 4])>,
}

#[derive(Default)]
struct CloudBatch {
    clouds: Vec<CloudSums>,
    particles: PaddedList<u32>,
    weights: PaddedList<f32>,
}

struct CloudSums {
    cloud: u32,
    density: f32,
    energy_density: f32,
    /// The range of the cloud's neighbours in the batch's `particles` and `weights`.
    neighbours: Range<u32>,
}

impl AmbientSearch {
    /// Requests the subdomains of the gas that [`Self::run`] will need for the same arguments.
    pub fn request_ghost_gas(
        &mut self,
        backend: Backend,
        clouds: &Bodies,
        (tree, leaves): (&Tree, Range<usize>),
        gas_points: &PointIndex,
    ) {
        let count = leaves.len().div_ceil(LEAVES_PER_TASK);
        self.workers.for_each(0..count, |(candidates, _), number| {
            for members in tree.find_cells(select_task_leaves(leaves.clone(), number, count), LEAVES_PER_SEARCH) {
                candidates.request_subdomains(
                    backend,
                    gas_points,
                    BoundingBox::from_points(members.iter().map(|&cloud| clouds.position[cloud as usize])),
                );
            }
        });
    }

    /// Finds the gas around the clouds in `leaves` of their `tree`. The radii of `gas_points` are the support radii.
    pub fn run(
        &mut self,
        backend: Backend,
        clouds: &Bodies,
        (tree, leaves): (&Tree, Range<usize>),
        gas: &Gas,
        gas_points: &PointIndex,
    ) {
        let count = if gas.is_empty() { 0 } else { leaves.len().div_ceil(LEAVES_PER_TASK) };
        if self.batches.len() < count {
            self.batches.resize_with(count, CloudBatch::default);
        }
        self.workers.for_each(
            self.batches[..count].iter_mut().enumerate(),
            |(candidates, columns), (number, batch)| {
                batch.clouds.clear();
                batch.particles.clear();
                batch.weights.clear();
                for members in tree.find_cells(select_task_leaves(leaves.clone(), number, count), LEAVES_PER_SEARCH) {
                    let region = BoundingBox::from_points(members.iter().map(|&cloud| clouds.position[cloud as usize]));
                    candidates.collect(backend, gas_points, region, 0.0);
                    backend.run(SumDensities {
                        members,
                        clouds,
                        origin: region.centre(),
                        candidates,
                        gas,
                        columns,
                        batch,
                    });
                }
            },
        );
        self.batch_count = count;
        self.rebuild_entries(if count == 0 { 0 } else { clouds.len() });
    }

    /// Maps the stored indices of `kind`, which is gas or clouds, to the ascending `new_indices`.
    pub fn renumber(&mut self, kind: Kind, new_indices: &[u32]) {
        let renumber = |index: &mut u32| *index = new_indices[*index as usize];
        let batches = self.batches[..self.batch_count].iter_mut();
        if kind == Kind::Gas {
            return crate::parallel::for_each(batches, |batch| batch.particles.iter_mut().for_each(renumber));
        }
        batches.flat_map(|batch| &mut batch.clouds).for_each(|sums| renumber(&mut sums.cloud));
        self.rebuild_entries(new_indices.last().map_or(0, |&last| last as usize + 1));
    }

    fn rebuild_entries(&mut self, cloud_count: usize) {
        self.entries.clear();
        self.entries.resize(cloud_count, [u32::MAX; 2]);
        for (number, batch) in (0..).zip(&self.batches[..self.batch_count]) {
            (0..).zip(&batch.clouds).for_each(|(entry, sums)| self.entries[sums.cloud as usize] = [number, entry]);
        }
    }

    /// `None` if no kernel reaches `cloud`, or if the search has left it out.
    #[inline(always)]
    pub fn get(&self, cloud: LocalIndex) -> Option<AmbientSums<'_>> {
        let &[number, entry] = self.entries.get(cloud.0)?;
        let batch = self.batches.get(number as usize)?;
        let sums = Some(&batch.clouds[entry as usize]).filter(|sums| sums.density > f32::MIN_POSITIVE)?;
        let neighbours = sums.neighbours.start as usize..sums.neighbours.end as usize;
        Some(AmbientSums {
            density: sums.density,
            energy_density: sums.energy_density,
            indices: &batch.particles[neighbours.clone()],
            weights: &batch.weights[neighbours],
        })
    }
}

/// Adds the clouds of one cell to a batch.
///
/// The kernels of all candidates are evaluated at each cloud, which is faster than selecting its neighbours first.
struct SumDensities<'a> {
    members: &'a [u32],
    clouds: &'a Bodies,
    /// The origin of the positions in `candidates`.
    origin: Vec3,
    candidates: &'a Candidates,
    gas: &'a Gas,
    columns: &'a mut [PaddedList<f32>; 4],
    batch: &'a mut CloudBatch,
}

impl Kernel for SumDensities<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { members, clouds, origin, candidates, gas, columns, batch } = self;
        let (count, zero) = (candidates.indices().len(), V::splat(0.0));
        let end = count.next_multiple_of(V::WIDTH);
        let [masses, energies, inverse_supports, weights] =
            columns.each_mut().map(|column| &mut column.reserve_tail(count)[..end]);
        // The padding lies far away, and so has no weight.
        for ((&index, mass), energy) in candidates.indices().iter().zip(&mut *masses).zip(&mut *energies) {
            (*mass, *energy) = (gas.body.mass[index as usize] as f32, gas.internal_energy[index as usize] as f32);
        }
        for (vector, inverse_support) in candidates.vectors::<V>().zip(inverse_supports.chunks_exact_mut(V::WIDTH)) {
            (V::splat(1.0) / vector.load::<V>().1).store(inverse_support);
        }
        for &cloud in members {
            let position = splat3::<V>((clouds.position[cloud as usize] - origin).to_f32());
            let (mut density, mut energy_density, mut max_density) = (zero, zero, zero);
            for (first, vector) in (0..).step_by(V::WIDTH).zip(candidates.vectors::<V>()) {
                let (offset, inverse_support) =
                    (sub3(vector.load::<V>().0, position), V::load(&inverse_supports[first..]));
                let scale = inverse_support * inverse_support * inverse_support * V::splat(kernel::NORMALISATION);
                let weight = kernel::shape(dot(offset, offset).sqrt() * inverse_support) * scale;
                weight.store(&mut weights[first..]);
                let partial_density = weight * V::load(&masses[first..]);
                density = density + partial_density;
                energy_density = partial_density.mul_add(V::load(&energies[first..]), energy_density);
                max_density = max_density.max(partial_density);
            }

            let (start, threshold) =
                (batch.particles.len() as u32, V::splat(NEGLIGIBLE_FRACTION * max_density.horizontal_max()));
            let (kept_particles, kept_weights, mut kept_count) =
                (batch.particles.reserve_tail(count), batch.weights.reserve_tail(count), 0);
            for (first, vector) in (0..).step_by(V::WIDTH).zip(candidates.vectors::<V>()) {
                let weight = V::load(&weights[first..]);
                let mask = threshold.less_than(weight * V::load(&masses[first..]));
                weight.pack(mask, &mut kept_weights[kept_count..]);
                V::pack_indices(vector.load::<V>().2, mask, &mut kept_particles[kept_count..]);
                kept_count += mask.count_ones() as usize;
            }
            batch.particles.advance_len(kept_count);
            batch.weights.advance_len(kept_count);
            let [density, energy_density, ..] = V::horizontal_sums([density, energy_density, zero, zero]);
            batch.clouds.push(CloudSums {
                cloud,
                density,
                energy_density,
                neighbours: start..start + kept_count as u32,
            });
        }
    }
}
