//! Compares what a round has stated with what it has changed, summed over all batches and ranks.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::apply::{MeasuredTotals, NEGLIGIBLE_MASS};
use crate::comm::Ranks;
use crate::ledger::Booking;
use crate::particles::{Kind, Metals, PerKind};
use crate::process::column::Column;
use crate::process::data::{Batch, Count, Counters, StatedTotals};
use crate::units::{ERG, MSUN};

/// The tolerance relative to the totals of the changed particles: some thousand times the rounding error of `f64`.
const ROUNDING_TOLERANCE: f64 = 1e-12;
/// The tolerance relative to the stated totals, which may be computed from single-precision values.
const STATEMENT_TOLERANCE: f64 = 1e-6;

/// The lists have one entry per batch or block, so that their sums do not depend on the number of ranks.
#[derive(Serialize, Deserialize)]
pub(super) struct RoundSummary {
    /// Each batch's stated totals, and the totals of the particles that it adds.
    batch_totals: Vec<(StatedTotals, MeasuredTotals)>,
    /// Each count with the index of its column.
    counts: Vec<(usize, Count)>,
    measured: Vec<(Kind, MeasuredTotals)>,
    /// Whether any particle of each kind has changed.
    pub has_changed: PerKind<bool>,
}

impl Default for RoundSummary {
    /// Reserves typical capacities, so that the first event of a process does not allocate.
    fn default() -> Self {
        let (batch_totals, counts, measured) =
            (Vec::with_capacity(128), Vec::with_capacity(1024), Vec::with_capacity(512));
        Self { batch_totals, counts, measured, has_changed: PerKind::default() }
    }
}

impl RoundSummary {
    /// `proposed` are the batches of this rank's sites, and `measured` the changes in its blocks.
    pub fn collect(
        &mut self,
        ranks: Ranks,
        proposed: &[Batch],
        measured: impl Iterator<Item = (Kind, MeasuredTotals)>,
    ) {
        self.batch_totals.clear();
        self.batch_totals.extend(proposed.iter().map(|batch| (batch.stated, MeasuredTotals::from_additions(batch))));
        self.counts.clear();
        let counts = proposed.iter().flat_map(|batch| batch.counts.iter().copied().enumerate());
        self.counts.extend(counts.filter(|(_, count)| count.events > 0.0));
        self.measured.clear();
        self.measured.extend(measured);
        self.has_changed = PerKind::default();
        let edited = proposed.iter().flat_map(|batch| &batch.edits).map(|edit| edit.particle.kind());
        edited.chain(self.measured.iter().map(|&(kind, _)| kind)).for_each(|kind| self.has_changed[kind] = true);
        self.has_changed[Kind::Stars] |= proposed.iter().any(|batch| !batch.returns.is_empty());
        ranks.all_reduce_in_place(self, |all, mut next| {
            all.batch_totals.append(&mut next.batch_totals);
            all.counts.append(&mut next.counts);
            all.measured.append(&mut next.measured);
            all.has_changed = PerKind::from_fn(|kind| all.has_changed[kind] | next.has_changed[kind]);
        });
    }

    pub fn update_counters(&self, columns: &[Column], counters: &mut Counters) {
        self.counts.iter().for_each(|&(column, count)| counters.add(&columns[column], count));
    }

    /// The entry for the ledger and the metals that were added, if the particles have gained what was stated.
    pub fn verify(&self) -> Result<(Booking, Metals), String> {
        let stated = self.batch_totals.iter().fold(StatedTotals::default(), |sum, batch| sum + batch.0);
        let list_blocks = |&kind: &Kind| self.measured.iter().filter(move |block| block.0 == kind).map(|block| block.1);
        let parts = self.batch_totals.iter().map(|batch| batch.1).chain(Kind::ALL.iter().flat_map(list_blocks));
        let measured = parts.fold(MeasuredTotals::default(), |sum, part| sum + part);

        let is_close = |stated: f64, found: f64, stated_scale: f64, found_scale: f64| {
            // The last term covers the mass and the energy of the remainders that `NEGLIGIBLE_MASS` discards.
            let tolerance =
                STATEMENT_TOLERANCE * stated_scale + ROUNDING_TOLERANCE * found_scale + 1e40 * NEGLIGIBLE_MASS;
            stated.is_finite() && found.is_finite() && (found - stated).abs() <= tolerance
        };
        let mixing_energy = stated.transport_energy + measured.recoil_energy;
        let (mass, energy) = (measured.delta.mass, measured.delta.energy - mixing_energy);
        if !is_close(stated.mass, mass, stated.mass_scale, measured.mass_scale) {
            let (stated, found) = (stated.mass / MSUN, mass / MSUN);
            Err(format!("states that it adds a mass of {stated:.6e} Msun, but it adds {found:.6e} Msun"))
        } else if !measured.lacks_potential
            && !is_close(stated.energy, energy, stated.energy_scale, measured.energy_scale)
        {
            let (stated, found) = (stated.energy / ERG, energy / ERG);
            Err(format!("states that it adds an energy of {stated:.6e} erg, but it adds {found:.6e} erg"))
        } else {
            Ok((Booking { mass: stated.mass, energy: stated.energy + mixing_energy, ..measured.delta }, stated.metals))
        }
    }
}
