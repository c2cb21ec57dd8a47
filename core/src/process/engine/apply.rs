//! Writes the granted proposals into the particles, and measures what that changes.

use alloc::vec::Vec;
use core::ops::Add;

use serde::{Deserialize, Serialize};

use crate::comm::Ranks;
use crate::ledger::Booking;
use crate::parallel::{self, ThreadScratch};
use crate::particles::{Bodies, Body, Columns, Kind, Metals, Stars};
use crate::process::data::{Batch, Blocks, Change, OwnedIndex, ParticleKey, has_changes_in, sort_ascending};
use crate::process::ejecta::Ejecta;
use crate::process::particle::Particle;
use crate::{Particles, Vec3};

/// A particle that would keep less mass than this keeps none. The product of two such masses does not underflow `f64`.
pub(super) const NEGLIGIBLE_MASS: f64 = 1e-100;

/// The conserved totals of the changed particles after a round, less those before it.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct MeasuredTotals {
    pub delta: Booking,
    /// The sum of the absolute values of the mass terms, which bounds their rounding error.
    pub mass_scale: f64,
    /// The sum of the absolute values of the energy terms.
    pub energy_scale: f64,
    /// The sum of `momentum² / 2 mass` of the proposed changes, each in the particle's previous rest frame.
    pub recoil_energy: f64,
    /// Whether an external field has left a particle without a potential, so that its energy is unknown.
    pub lacks_potential: bool,
}

impl Add for MeasuredTotals {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            delta: self.delta + other.delta,
            mass_scale: self.mass_scale + other.mass_scale,
            energy_scale: self.energy_scale + other.energy_scale,
            recoil_energy: self.recoil_energy + other.recoil_energy,
            lacks_potential: self.lacks_potential | other.lacks_potential,
        }
    }
}

impl MeasuredTotals {
    /// The totals of the particles that `batch` adds.
    pub fn from_additions(batch: &Batch) -> Self {
        let mut measured = Self::default();
        for (body, internal_energy) in
            batch.edits.iter().filter(|edit| edit.key.is_none()).map(|edit| edit.particle.state())
        {
            measured.add_change((&Body::default(), 0.0), (&body, internal_energy));
        }
        measured
    }

    /// Each state is a body with its thermal energy per unit mass.
    #[inline(always)]
    fn add_change(&mut self, before: (&Body, f64), after: (&Body, f64)) {
        self.delta += Booking::from_body(after.0, after.1) - Booking::from_body(before.0, before.1);
        self.lacks_potential |= !before.0.potential.is_finite();
        for (body, internal_energy) in [before, after] {
            self.mass_scale += body.mass;
            self.energy_scale += body.mass * (body.velocity.length_squared() + body.potential.abs() + internal_energy);
        }
    }
}

#[derive(Default)]
pub(super) struct Applier {
    /// The particles to remove once all processes have run, each with the position of its kind in `Kind::ALL`.
    removed: Vec<(usize, OwnedIndex)>,
    /// `None` for a block in which no particle has changed.
    block_totals: Vec<Option<MeasuredTotals>>,
    workers: ThreadScratch<BlockChanges>,
}

/// The changes of one block, summed by particle.
#[derive(Default)]
struct BlockChanges {
    changes: Vec<(Change, Metals)>,
    /// One more than the position of each particle's sum in `changes`, or 0 if the particle has no change.
    slots: Vec<u32>,
}

/// The columns of one block of particles. A column that the kind lacks is empty.
struct BlockColumns<'a> {
    position: &'a [Vec3],
    potential: &'a [f64],
    mass: &'a mut [f64],
    velocity: &'a mut [Vec3],
    metals: &'a mut [Metals],
    internal_energy: &'a mut [f64],
    pending_heat: &'a mut [f64],
}

impl Applier {
    pub fn begin_step(&mut self, particles: &Particles) {
        self.removed.clear();
        self.removed.reserve(particles.len() / 64 + 64);
    }

    /// `batches` must be for this rank's `particles`, and their additions must have IDs.
    pub fn apply(&mut self, batches: &[Batch], particles: &mut Particles, blocks: &Blocks) {
        self.block_totals.clear();
        self.block_totals.resize(blocks.count(), None);
        self.apply_edits(batches, particles, blocks);
        for &kind in Kind::ALL.iter().filter(|&&kind| has_changes_in(batches, blocks.range(kind))) {
            self.apply_changes(batches, particles, kind, blocks);
        }
    }

    /// What the last [`Self::apply`] has changed in the existing particles, block by block.
    pub fn measured_totals(&self, blocks: &Blocks) -> impl Iterator<Item = (Kind, MeasuredTotals)> {
        Kind::ALL
            .iter()
            .flat_map(|&kind| self.block_totals[blocks.range(kind)].iter().flatten().map(move |&totals| (kind, totals)))
    }

    fn apply_edits(&mut self, batches: &[Batch], particles: &mut Particles, blocks: &Blocks) {
        for edit in batches.iter().flat_map(|batch| &batch.edits) {
            let (mut new, kind) = (edit.particle, edit.particle.kind());
            if let Some(key) = edit.key {
                let index = blocks.to_owned_index(key);
                let (before, after) = (Particle::from_store(particles, kind, index.0).state(), new.state());
                new.body_mut().id = before.0.id;
                let measured = self.block_totals[blocks.find_block(key)].get_or_insert_default();
                measured.add_change((&before.0, before.1), (&after.0, after.1));
                self.removed.extend(edit.is_removal.then_some((kind as usize, index)));
            }
            new.store(particles, edit.key.map(|key| blocks.to_owned_index(key).0));
        }
    }

    fn apply_changes(&mut self, batches: &[Batch], particles: &mut Particles, kind: Kind, blocks: &Blocks) {
        let (bodies, internal_energy, pending_heat): (&mut Bodies, &mut [f64], &mut [f64]) = if kind == Kind::Gas {
            (&mut particles.gas.body, &mut particles.gas.internal_energy, &mut particles.gas.pending_heat)
        } else {
            (particles.bodies_mut(kind), &mut [], &mut [])
        };
        if batches.iter().any(|batch| batch.gains_metals[kind]) {
            bodies.metals.materialize();
        }
        let (numbers, size) = (blocks.range(kind), blocks.block_size(kind));
        let (first, count, Bodies { position, potential, mass, velocity, metals, .. }) =
            (numbers.start, numbers.len(), bodies);
        let motion = mass.chunks_mut(size).zip(velocity.chunks_mut(size));
        let heat = parallel::padded_chunks(internal_energy, size, count).zip(parallel::padded_chunks(
            pending_heat,
            size,
            count,
        ));
        let tasks = numbers
            .zip(&mut self.block_totals[first..first + count])
            .zip(motion)
            .zip(parallel::padded_chunks(metals.stored_mut(), size, count).zip(heat));
        self.workers.for_each(tasks, |sums, (((number, measured), (mass, velocity)), (metals, heat))| {
            let (start, (internal_energy, pending_heat)) = ((number - first) * size, heat);
            let (position, potential) = (&position[start..], &potential[start..]);
            let mut block = BlockColumns { position, potential, mass, velocity, metals, internal_energy, pending_heat };
            sums.collect(batches, number, blocks.first_key(kind, number), size);
            if sums.changes.is_empty() {
                return;
            }
            let mut totals = measured.unwrap_or_default();
            // In the order of the particles, for sequential memory access.
            for (index, &slot) in sums.slots.iter().enumerate().filter(|(_, slot)| **slot > 0) {
                block.apply(index, &sums.changes[slot as usize - 1], &mut totals);
            }
            *measured = Some(totals);
        });
    }

    /// Removes the gas particles and clouds that have no mass left, and all particles that a process has removed.
    pub fn remove_depleted(&mut self, ranks: Ranks, particles: &mut Particles) {
        // A particle may have received mass since its removal.
        self.removed.retain(|&(kind, index)| particles.bodies(Kind::ALL[kind]).mass[index.0] == 0.0);
        for kind in [Kind::Gas, Kind::Clouds] {
            let masses = particles.bodies(kind).mass.iter().enumerate();
            self.removed
                .extend(masses.filter(|(_, mass)| **mass == 0.0).map(|(index, _)| (kind as usize, OwnedIndex(index))));
        }
        sort_ascending(&mut self.removed);
        self.removed.dedup();
        for &kind in Kind::ALL {
            let descending = self.removed.iter().rev().filter(|entry| entry.0 == kind as usize);
            particles.remove(ranks, kind, descending.map(|entry| entry.1.0));
        }
    }
}

/// Sets the last return times of the stars in `batches` to `time`.
pub(super) fn apply_returns(batches: &[Batch], blocks: &Blocks, stars: &mut Stars, time: f64) {
    for &(key, ejecta) in batches.iter().flat_map(|batch| &batch.returns) {
        let star = blocks.to_owned_index(key).0;
        match ejecta {
            Ejecta::TypeIi => stars.supernovae_paid_until.set_row(star, time),
            Ejecta::TypeIa => stars.type_ia_paid_until.set_row(star, time),
            Ejecta::Nebulae => stars.nebulae_paid_until.set_row(star, time),
        }
    }
}

impl BlockChanges {
    /// Sums each particle's changes in the order of the batches.
    fn collect(&mut self, batches: &[Batch], block: usize, first_key: ParticleKey, size: usize) {
        self.changes.clear();
        self.changes.reserve(size);
        self.slots.clear();
        self.slots.resize(size, 0);
        batches.iter().flat_map(|batch| batch.changes_in(block)).for_each(|(change, metals)| {
            let metals = metals.copied().unwrap_or_default();
            match &mut self.slots[change.key.offset_from(first_key)] {
                slot @ 0 => {
                    self.changes.push((*change, metals));
                    *slot = self.changes.len() as u32;
                }
                slot => {
                    let sum = &mut self.changes[*slot as usize - 1];
                    sum.0.accumulate(change);
                    sum.1 = sum.1 + metals;
                }
            }
        });
    }
}

impl BlockColumns<'_> {
    #[inline(always)]
    fn state(&self, index: usize) -> (Body, f64) {
        let body = Body::new(0, self.mass[index], self.position[index], self.velocity[index]);
        (Body { potential: self.potential[index], ..body }, self.internal_energy.get(index).copied().unwrap_or(0.0))
    }

    /// The lost mass leaves first, with the particle's velocity, metals and heat. The remainder mixes with the gained
    /// mass.
    #[inline(always)]
    fn apply(&mut self, index: usize, (change, gained_metals): &(Change, Metals), measured: &mut MeasuredTotals) {
        let before = self.state(index);
        let kept_mass = self.mass[index] - change.lost_mass;
        let kept_mass = if kept_mass < NEGLIGIBLE_MASS && change.lost_mass > 0.0 { 0.0 } else { kept_mass };
        self.mass[index] = kept_mass + change.gained_mass;
        if self.mass[index] >= NEGLIGIBLE_MASS {
            let inverse_mass = 1.0 / self.mass[index];
            self.velocity[index] += change.momentum * inverse_mass;
            measured.recoil_energy += 0.5 * change.momentum.length_squared() * inverse_mass;
            if let Some(metals) = self.metals.get_mut(index).filter(|_| change.gained_mass > 0.0) {
                *metals = (*metals * kept_mass + *gained_metals) * inverse_mass;
            }
            if let Some(energy) = self.internal_energy.get_mut(index) {
                *energy = (*energy + change.heat * inverse_mass).max(0.0);
                self.pending_heat[index] = (self.pending_heat[index] * kept_mass + change.gradual_heat) * inverse_mass;
            }
        }
        let after = self.state(index);
        measured.add_change((&before.0, before.1), (&after.0, after.1));
    }
}
