//! Keeps the IDs of merged files unique.

use trifid_core::Particles;
use trifid_core::particles::Kind;
use trifid_formats::for_each_kind;
use trifid_formats::snapshot::kinds::ParticleRow;
use trifid_formats::snapshot::kinds::Stored;

use super::input::Input;

/// Larger IDs would leave too few for the particles that a run creates.
const MAX_KEPT_ID: u64 = i64::MAX as u64;

/// The largest ID in `particles`, or zero if there are none.
pub fn find_max_id(particles: &Particles) -> u64 {
    Kind::ALL.iter().flat_map(|kind| particles.bodies(*kind).iter()).map(|body| body.id).max().unwrap_or(0)
}

/// Keeps the IDs of `imported` if they are unique and disjoint from those of `earlier`, or else renumbers after the
/// largest.
pub fn make_unique(imported: &mut Particles, has_ids: bool, earlier: &Particles, input: &Input) {
    let collect_ids = |particles: &Particles| {
        Vec::from_iter(Kind::ALL.iter().flat_map(|kind| particles.bodies(*kind).iter()).map(|body| body.id))
    };
    let mut ids = collect_ids(earlier);
    let next_id = find_max_id(earlier) + 1;
    ids.extend(collect_ids(imported).into_iter().filter(|id| has_ids && *id <= MAX_KEPT_ID));
    ids.sort_unstable();
    ids.dedup();
    if ids.len() == earlier.len() + imported.len() {
        return;
    }
    input.log_info(format!("its IDs are missing or not unique, so its particles are numbered from {next_id}"));
    renumber(imported, next_id);
}

/// Gives `particles` consecutive IDs, starting at `next_id`.
pub fn renumber(particles: &mut Particles, mut next_id: u64) {
    for_each_kind!(P => P::update_all(particles, |row| {
        row.body().id = next_id;
        next_id += 1;
    }));
}
