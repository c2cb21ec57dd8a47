//! The copy of the particles that is restored after a failed step.
//!
//! The backup omits accelerations and potentials, which can be recomputed to the same bits. If all masses of a kind are
//! equal, it may store only one.
//!
//! The working copy is sorted by position as it is made. Neighbours in a tree are then neighbours in memory, which
//! saves a sixth of the time once the particles outgrow the caches. Sorting also gives each rank a compact region.

use core::mem::{swap, take};

use crate::comm::Ranks;
use crate::particles::{GlobalIndexMap, Kind, PerKind};
use crate::process::{ParticleSorter, copy_particles};
use crate::tree::{DomainDecomposition, Tree};
use crate::{Particles, Vec3};

/// The interval for the kinds without a search tree, which need a tree only for sorting. Shear and random motion take
/// some Myr to separate neighbours.
const STEPS_PER_SORT: u64 = 8;
/// Fewer particles of a kind without a search tree fit the caches in any order.
const MIN_SORTED_COUNT: usize = 8192;
/// This many stars are sorted in every step in which stars can form. New stars are appended, so the last rank would
/// otherwise own young stars all over the galaxy, and need all the gas as ghosts.
const MIN_ALWAYS_SORTED_COUNT: usize = 1 << 22;

#[derive(Default)]
pub(super) struct Backup {
    particles: Particles,
    /// The mass of each kind whose column of masses is omitted.
    common_masses: PerKind<Option<f64>>,
}

impl Backup {
    /// Moves `particles` into the backup, and replaces them by a working copy for the step `step_number`.
    pub fn save(
        &mut self,
        ranks: Ranks,
        particles: &mut Particles,
        step_number: u64,
        sorter: &mut dyn ParticleSorter,
        scratch_tree: &mut Tree,
    ) {
        swap(&mut self.particles, particles);
        let counts = GlobalIndexMap::new(ranks, self.particles.counts()).global_counts();
        for &kind in Kind::ALL {
            self.common_masses[kind] = if is_sort_due(kind, counts, step_number) {
                sorter.copy_sorted(kind, &mut self.particles, particles, scratch_tree)
            } else {
                copy_particles(kind, &mut self.particles, particles, None)
            };
        }
    }

    /// Moves the backup into `particles`. Their accelerations and potentials are zero.
    pub fn restore(&mut self, particles: &mut Particles) {
        *particles = take(&mut self.particles);
        for (bodies, common_mass) in particles.all_bodies_mut().into_iter().zip(self.common_masses) {
            bodies.mass.resize(bodies.len(), common_mass.unwrap_or_default());
            bodies.acceleration.resize(bodies.len(), Vec3::ZERO);
            bodies.potential.resize(bodies.len(), 0.0);
        }
    }
}

/// `counts` are summed over all ranks.
fn is_sort_due(kind: Kind, counts: PerKind<usize>, step_number: u64) -> bool {
    match kind {
        // The ghost layers rely on the tree order wherever a domain can have several subdomains.
        Kind::Gas | Kind::Clouds => counts[kind] >= DomainDecomposition::MIN_DECOMPOSED_COUNT,
        Kind::Stars if counts[kind] >= MIN_ALWAYS_SORTED_COUNT && counts[Kind::Gas] + counts[Kind::Clouds] > 0 => true,
        _ => counts[kind] >= MIN_SORTED_COUNT && step_number.is_multiple_of(STEPS_PER_SORT),
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::process::SingleRank;

    #[test]
    fn sorting_permutes_all_columns_and_the_backup_keeps_the_original_order() {
        let mut original = Particles {
            dark_matter: crate::workloads::create_plummer_sphere(MIN_SORTED_COUNT),
            ..Particles::default()
        };
        original.dark_matter.mass.fill(2.0);
        assert_sorts_and_restores(&original);
        original.dark_matter.mass[77] = 3.0;
        assert_sorts_and_restores(&original);
    }

    fn assert_sorts_and_restores(original: &Particles) {
        let mut start = original.clone();
        start.dark_matter.acceleration =
            Vec::from_iter(original.dark_matter.position.iter().map(|position| *position * -2.0));
        start.dark_matter.potential =
            Vec::from_iter(original.dark_matter.position.iter().map(|position| -position.length()));
        let compute_path_length = |particles: &Particles| -> f64 {
            particles.dark_matter.position.windows(2).map(|pair| (pair[1] - pair[0]).length()).sum()
        };
        let (mut particles, mut backup) = (start.clone(), Backup::default());
        backup.save(Ranks::default(), &mut particles, STEPS_PER_SORT, &mut SingleRank::default(), &mut Tree::default());
        assert!(compute_path_length(&particles) < 0.3 * compute_path_length(&start));
        let mut bodies = Vec::from_iter(particles.dark_matter.iter());
        bodies.sort_by_key(|body| body.id);
        assert!(bodies.into_iter().eq(start.dark_matter.iter()));
        backup.restore(&mut particles);
        assert!(particles == *original);
    }
}
