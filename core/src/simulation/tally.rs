//! The running totals of what has happened.

use crate::particles::Metals;
use crate::physics::feedback::{ejecta, nebulae, type_ia};
use crate::physics::{collisions, condensation, infall, star_formation};
use crate::process::{Column, Counters};

/// Running totals since the start of the simulation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tally {
    /// Evaluations of the gravity on an active particle.
    pub particle_updates: u64,
    /// Evaluations of the density and pressure force of an active gas particle.
    pub gas_updates: u64,
    /// Mass turned into stars.
    pub mass_formed: f64,
    /// The sum of the efficiencies of all formation events.
    pub efficiency_sum: f64,
    /// Star particles formed.
    pub formation_events: u64,
    /// Mergers of two cloud particles.
    pub collisions: u64,
    /// Mass that condensed onto clouds.
    pub mass_condensed: f64,
    /// Mass that evaporated from clouds.
    pub mass_evaporated: f64,
    /// Mass that supernovae gave to the gas.
    pub supernova_mass: f64,
    /// Heat that supernovae gave to the gas.
    pub supernova_energy: f64,
    /// Mass that planetary nebulae gave to the clouds.
    pub nebula_mass: f64,
    /// Type Ia supernovae. Their mass and heat count with the other supernovae's.
    pub type_ia_supernovae: f64,
    /// Masses of the metals that supernovae have made.
    pub metals_made: Metals,
    /// Mass that has fallen in.
    pub mass_infallen: f64,
    /// Masses of the metals in `mass_infallen`.
    pub metals_infallen: Metals,
    /// The cloud particles that only the pressure limit kept from forming stars in the last step. Not a total.
    pub blocked_clouds: usize,
}

impl Tally {
    /// Copies the processes' counters into the fields.
    pub(super) fn read_counters(&mut self, counters: &mut Counters) {
        self.amounts_mut().into_iter().for_each(|(column, amount)| *amount = counters.get_mut(&column).total);
        self.event_counts_mut().into_iter().for_each(|(column, count)| *count = counters.get_mut(&column).total as u64);
        self.blocked_clouds = counters.get_mut(&star_formation::BLOCKED).last_step.sum as usize;
    }

    /// The inverse of `read_counters`, for a checkpoint that holds the tally but no counters.
    pub(super) fn write_counters(mut self, counters: &mut Counters) {
        self.amounts_mut().into_iter().for_each(|(column, amount)| counters.get_mut(&column).total = *amount);
        self.event_counts_mut().into_iter().for_each(|(column, count)| counters.get_mut(&column).total = *count as f64);
    }

    fn amounts_mut(&mut self) -> [(Column, &mut f64); 15] {
        let (made, infallen) = (&mut self.metals_made, &mut self.metals_infallen);
        [
            (star_formation::MASS_FORMED, &mut self.mass_formed),
            (star_formation::EFFICIENCY, &mut self.efficiency_sum),
            (condensation::CONDENSED, &mut self.mass_condensed),
            (condensation::EVAPORATED, &mut self.mass_evaporated),
            (ejecta::MASS, &mut self.supernova_mass),
            (ejecta::ENERGY, &mut self.supernova_energy),
            (ejecta::METALS[0], &mut made.total),
            (ejecta::METALS[1], &mut made.oxygen),
            (ejecta::METALS[2], &mut made.iron),
            (nebulae::MASS, &mut self.nebula_mass),
            (type_ia::COUNT, &mut self.type_ia_supernovae),
            (infall::MASS, &mut self.mass_infallen),
            (infall::METALS[0], &mut infallen.total),
            (infall::METALS[1], &mut infallen.oxygen),
            (infall::METALS[2], &mut infallen.iron),
        ]
    }

    fn event_counts_mut(&mut self) -> [(Column, &mut u64); 2] {
        [(star_formation::EVENTS, &mut self.formation_events), (collisions::MERGERS, &mut self.collisions)]
    }
}
