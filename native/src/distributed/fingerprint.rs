//! Identifies the arithmetic of a run, so that results that differ in their last bits are not treated as one
//! trajectory.

use trifid_core::comm::Ranks;
use trifid_core::gravity::{Method, Solver};
use trifid_core::{Backend, Vec3};
use trifid_formats::version;

use crate::messages::Messages;

const PROBE_PARTICLE_COUNT: u32 = 100;

/// The fingerprint that all ranks have in common, or `None` if theirs differ. Collective.
pub fn compute_common(ranks: Ranks, backend: Backend) -> Option<String> {
    let mut fingerprints = ranks.all_gather(compute_local(backend));
    fingerprints.dedup();
    fingerprints.pop().filter(|_| fingerprints.is_empty())
}

/// Logs a warning if the ranks have different fingerprints. Collective.
pub fn warn_if_ranks_differ(ranks: Ranks, backend: Backend, messages: &Messages) {
    if ranks.is_distributed() && compute_common(ranks, backend).is_none() {
        messages.log(format!(
            "warning: the ranks' CPUs or releases round differently with the SIMD back end {backend}, so this run cannot \
             be repeated bit for bit; use one CPU type and one release, or --simd portable"
        ));
    }
}

/// The release, the back end, and a checksum of the forces in a fixed set of particles.
///
/// The approximate reciprocal square root differs between CPU vendors and may differ between models, so it is measured.
fn compute_local(backend: Backend) -> String {
    let increments = Vec3::new(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9);
    let compute_position = |index: u32| Vec3::from((increments * f64::from(index)).to_array().map(f64::fract));
    let positions = Vec::from_iter((0..PROBE_PARTICLE_COUNT).map(compute_position));
    let mut solver = Solver::new(Method::Direct, backend, 0.01, None).expect("the softening is valid");
    solver.solve(&positions, &vec![1.0; positions.len()]);
    let mut checksum = crc32fast::Hasher::new();
    for (acceleration, potential) in solver.fields() {
        acceleration.to_array().into_iter().chain([potential]).for_each(|value| checksum.update(&value.to_le_bytes()));
    }
    format!("{} {backend} {:08x}", version::PROGRAM, checksum.finalize())
}
