//! The proposals of consecutive sites, summed by particle.
//!
//! The division of the sites into batches, and of the particles into blocks, depends on their counts alone. A batch is
//! one task when proposing, and a block is one task when limiting and applying. So no sum depends on the number of
//! threads or ranks.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::{Add, Range};

use serde::{Deserialize, Serialize};

use super::blocks::Blocks;
use super::counters::Count;
use super::index::{ParticleKey, SiteIndex};
use crate::Vec3;
use crate::comm::Partition;
use crate::particles::{Kind, Metals, PerKind};
use crate::process::ejecta::Ejecta;
use crate::process::particle::Particle;

const MIN_BATCH_SIZE: usize = Partition::MIN_BLOCK_SIZE;
const CHANGE_CACHE_SIZE: usize = 2048;

/// An additive change of one particle. It fills one cache line.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[repr(align(64))]
pub(crate) struct Change {
    pub key: ParticleKey,
    pub lost_mass: f64,
    /// The mass that drag would bring to another particle's velocity. Only the limit stage reads it.
    pub coupled_mass: f32,
    pub gained_mass: f64,
    /// Impulses, plus the momentum of `gained_mass` in the particle's rest frame.
    pub momentum: Vec3,
    /// Thermal energy, beyond what `gained_mass` would have at the particle's temperature.
    pub heat: f64,
    /// The part of `heat` that is released over the step.
    pub gradual_heat: f64,
}

impl Change {
    /// `lost_mass` plus the mass coupled by drag. The limit stage bounds this by the particle's mass.
    #[inline(always)]
    pub fn demand(&self) -> f64 {
        self.lost_mass + f64::from(self.coupled_mass)
    }

    /// Adds all fields that the apply stage reads.
    #[inline(always)]
    pub fn accumulate(&mut self, other: &Self) {
        self.lost_mass += other.lost_mass;
        self.gained_mass += other.gained_mass;
        self.momentum += other.momentum;
        self.heat += other.heat;
        self.gradual_heat += other.gradual_heat;
    }
}

/// The addition, replacement or removal of a particle.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Edit {
    /// The site that proposed the edit.
    pub site: SiteIndex,
    /// The particle to overwrite; `None` for an addition.
    pub key: Option<ParticleKey>,
    pub particle: Particle,
    pub is_removal: bool,
    /// Whether a replacement changes the particle's body or thermal energy.
    pub alters_state: bool,
}

/// What the proposals should add to the conserved totals of the particles.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct StatedTotals {
    pub mass: f64,
    pub energy: f64,
    /// The sum of the absolute values of the terms of `mass`.
    pub mass_scale: f64,
    /// The sum of the absolute values of the terms of `energy`.
    pub energy_scale: f64,
    pub metals: Metals,
    /// The potential energy that the moved mass gains, less its kinetic energy in the frame of its receiver.
    pub transport_energy: f64,
}

impl Add for StatedTotals {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            mass: self.mass + other.mass,
            energy: self.energy + other.energy,
            mass_scale: self.mass_scale + other.mass_scale,
            energy_scale: self.energy_scale + other.energy_scale,
            metals: self.metals + other.metals,
            transport_energy: self.transport_energy + other.transport_energy,
        }
    }
}

pub(crate) struct Batch {
    /// A particle may have several entries.
    pub changes: Vec<Change>,
    /// The metal masses in the `gained_mass` of a prefix of `changes`. Later changes bring no metals.
    metals: Vec<Metals>,
    pub edits: Vec<Edit>,
    /// The stars that have returned ejecta. This rank owns them all.
    pub returns: Vec<(ParticleKey, Ejecta)>,
    pub stated: StatedTotals,
    /// One count for each of the process's columns.
    pub counts: Vec<Count>,
    pub gains_metals: PerKind<bool>,
    /// The misuse of the API, if any, as a predicate that follows the name of the process.
    pub error: Option<&'static str>,
    /// Whether the searches of all sites had the ghost particles that they needed.
    pub is_complete: bool,
    /// The indices into `changes`, sorted by block.
    order: Vec<u32>,
    /// The end of each block in `order`.
    block_ends: Vec<u32>,
}

impl Default for Batch {
    /// Reserves typical capacities, so that the first event of a process does not allocate.
    fn default() -> Self {
        Self {
            changes: Vec::with_capacity(MIN_BATCH_SIZE),
            metals: Vec::with_capacity(MIN_BATCH_SIZE),
            returns: Vec::with_capacity(MIN_BATCH_SIZE),
            edits: Vec::with_capacity(MIN_BATCH_SIZE / 8),
            stated: StatedTotals::default(),
            counts: Vec::with_capacity(8),
            gains_metals: PerKind::default(),
            error: None,
            is_complete: false,
            order: Vec::with_capacity(MIN_BATCH_SIZE),
            block_ends: Vec::with_capacity(512),
        }
    }
}

impl Batch {
    pub fn clear(&mut self, column_count: usize) {
        self.changes.clear();
        self.metals.clear();
        self.edits.clear();
        self.returns.clear();
        self.counts.clear();
        self.counts.resize(column_count, Count::default());
        (self.stated, self.gains_metals, self.error) = Default::default();
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.edits.is_empty()
    }

    /// Adds `metals` to the change at `index`, which is for a particle of `kind`.
    #[inline(always)]
    pub fn add_metals(&mut self, index: usize, kind: Kind, metals: Metals) {
        if self.metals.len() <= index {
            self.metals.resize(self.changes.len(), Metals::default());
        }
        self.metals[index] = self.metals[index] + metals;
        self.gains_metals[kind] = true;
    }

    pub fn additions_mut(&mut self) -> impl Iterator<Item = &mut Particle> {
        self.edits.iter_mut().filter(|edit| edit.key.is_none()).map(|edit| &mut edit.particle)
    }

    /// Prepares [`Self::changes_in`] by a stable counting sort. This rank must own all changed particles.
    pub fn sort_by_block(&mut self, blocks: &Blocks) {
        self.block_ends.clear();
        if self.changes.is_empty() {
            return;
        }
        self.block_ends.resize(blocks.count(), 0);
        self.changes.iter().for_each(|change| self.block_ends[blocks.find_block(change.key)] += 1);
        self.block_ends.iter_mut().fold(0, |start, count| start + core::mem::replace(count, start));
        self.order.resize(self.changes.len(), 0);
        for (index, change) in (0..).zip(&self.changes) {
            let end = &mut self.block_ends[blocks.find_block(change.key)];
            self.order[*end as usize] = index;
            *end += 1;
        }
    }

    /// The changes of the particles in `block`, each with its metals.
    #[inline]
    pub fn changes_in(&self, block: usize) -> impl Iterator<Item = (&Change, Option<&Metals>)> {
        self.order[self.block_start(block)..self.block_start(block + 1)]
            .iter()
            .map(|&index| self.change(index as usize))
    }

    /// The change at `index`, with its metals.
    #[inline]
    pub fn change(&self, index: usize) -> (&Change, Option<&Metals>) {
        (&self.changes[index], self.metals.get(index))
    }

    #[inline]
    fn block_start(&self, block: usize) -> usize {
        self.block_ends.get(block.wrapping_sub(1)).map_or(0, |&end| end as usize)
    }
}

/// Whether any of the `batches` changes a particle in one of the `blocks`.
pub(crate) fn has_changes_in(batches: &[Batch], blocks: Range<usize>) -> bool {
    batches.iter().any(|batch| batch.block_start(blocks.end) > batch.block_start(blocks.start))
}

/// A direct-mapped cache of the index of each particle's latest change, so that most transfers add to an existing
/// entry.
///
/// The cache is never cleared: a stale slot from another batch fails the comparison of the keys.
pub(crate) struct ChangeCache(Box<[u32; CHANGE_CACHE_SIZE]>);

impl Default for ChangeCache {
    fn default() -> Self {
        Self(Box::new([0; _]))
    }
}

impl ChangeCache {
    /// The index in `changes` of an entry for the particle `key`.
    #[inline(always)]
    pub fn find_or_add(&mut self, changes: &mut Vec<Change>, key: ParticleKey) -> usize {
        let slot = &mut self.0[key.global_index().get() % CHANGE_CACHE_SIZE];
        if changes.get(*slot as usize).is_none_or(|change| change.key != key) {
            *slot = changes.len() as u32;
            changes.push(Change { key, ..Change::default() });
        }
        *slot as usize
    }
}
