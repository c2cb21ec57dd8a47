//! The state from which a simulation resumes with bit-identical results.
//!
//! A system step depends only on the parameters, the particles with their gravity and density, the tick and the next
//! ID. The records and the baseline are kept too, so that totals and errors continue.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;

use super::physics::Physics;
use super::records::Records;
use super::stepping::{Simulation, TICKS_PER_STEP, time_to_tick};
use super::tally::Tally;
use crate::comm::Ranks;
use crate::failure::{self, SetupError};
use crate::ledger::{Balance, Baseline, Booking, account};
use crate::parameters::error::ParameterError;
use crate::parameters::extensions::Role;
use crate::particles::Metals;
use crate::{Backend, Parameters, Particles, Vec3};

/// The prefix in `counts` of the names of a user's extensions.
const EXTENSION_PREFIX: &str = "extension.";
/// The prefix in `counts` of the `auto` keys that are chosen again if particles are added.
const AUTOMATIC_PREFIX: &str = "automatic.";
const HAS_METALS_KEY: &str = "has_metals";
/// This key is in `amounts` if the run has had a vectorised field.
const FIELD_WORK_KEY: &str = "ledger.external_potential.energy";

/// The state that a [`Simulation`] needs to resume, besides its parameters.
///
/// The numbers are stored by name, so that a later release can add some. A missing number starts from zero.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Checkpoint {
    /// The particles, in their order, with their accelerations, potentials, densities and support radii.
    pub particles: Particles,
    /// The clock, the next ID and the counts of events.
    pub counts: BTreeMap<String, u64>,
    /// The running totals, the ledger and the totals at the start.
    pub amounts: BTreeMap<String, f64>,
}

impl Simulation {
    /// A copy of the present state.
    pub fn checkpoint(&self) -> Checkpoint {
        self.make_checkpoint(self.particles.clone())
    }

    /// Calls `reader` with the present state, without copying the particles.
    pub fn lend_checkpoint<T>(&mut self, reader: impl FnOnce(&Checkpoint) -> T) -> T {
        let particles = core::mem::take(&mut self.particles);
        let checkpoint = self.make_checkpoint(particles);
        let result = reader(&checkpoint);
        self.particles = checkpoint.particles;
        result
    }

    fn make_checkpoint(&self, particles: Particles) -> Checkpoint {
        let mut checkpoint = Checkpoint { particles, ..Checkpoint::default() };
        let (mut tick, mut records, mut baseline) = (self.tick, self.records.clone(), self.baseline.clone());
        let mut save = |name: &str, slot: Slot| match slot {
            Slot::Count(count) => _ = checkpoint.counts.insert(name.into(), *count),
            Slot::Amount(amount) => _ = checkpoint.amounts.insert(name.into(), *amount),
        };
        visit_state(&mut tick, &mut records, &mut baseline, &mut save);
        visit_counters(&mut records, &mut save);
        checkpoint
            .amounts
            .extend(Parameters::SCALE_KEYS.map(String::from).into_iter().zip(self.parameters.scale_values()));
        checkpoint.counts.insert(HAS_METALS_KEY.into(), self.has_metals.into());
        checkpoint.counts.extend(self.automatic_scales.iter().map(|key| (format!("{AUTOMATIC_PREFIX}{key}"), 1)));
        checkpoint
            .counts
            .extend(self.parameters.extension_names().map(|name| (format!("{EXTENSION_PREFIX}{name}"), 1)));
        checkpoint
    }

    /// Resumes from a checkpoint. With the same parameters, back end and step ends, the results are bit-identical.
    ///
    /// The parameters must have all the [extensions](crate::Extensions) that the run had. Scales that are `auto` get the
    /// values that the run had.
    pub fn resume(parameters: Parameters, checkpoint: Checkpoint, backend: Backend) -> Result<Self, SetupError> {
        Self::resume_on(Ranks::default(), parameters, checkpoint, backend)
    }

    /// [`Self::resume`] on several ranks, each of which passes a part of the particles, in rank order. This is not stable.
    #[doc(hidden)]
    pub fn resume_on(
        ranks: Ranks,
        mut parameters: Parameters,
        checkpoint: Checkpoint,
        backend: Backend,
    ) -> Result<Self, SetupError> {
        let Checkpoint { mut particles, counts, amounts } = checkpoint;
        parameters.restore_scales(|key| amounts.get(key).copied());
        failure::check_particles(ranks, &particles)?;
        particles.redistribute(ranks);
        check_extensions(&parameters, &counts)?;
        let mut simulation = Self::with_particles_on(ranks, parameters, Particles::default(), 0.0, backend)?;
        if counts.get(HAS_METALS_KEY) == Some(&1) && !simulation.has_metals {
            (simulation.physics, simulation.has_metals) =
                (Physics::new(ranks, &simulation.parameters, true, backend)?.0, true);
        }
        let is_automatic = |key: &&str| counts.contains_key(&format!("{AUTOMATIC_PREFIX}{key}"));
        simulation.automatic_scales = Parameters::SCALE_KEYS.into_iter().filter(is_automatic).collect();
        if amounts.contains_key(FIELD_WORK_KEY) {
            simulation.records.ledger.account(account::EXTERNAL_POTENTIAL);
        }
        let Self { tick, records, baseline, .. } = &mut simulation;
        let mut restore = |name: &str, slot: Slot| match slot {
            Slot::Count(count) => *count = counts.get(name).copied().unwrap_or(*count),
            Slot::Amount(amount) => *amount = amounts.get(name).copied().unwrap_or(*amount),
        };
        records.next_id = 0;
        visit_state(tick, records, baseline, &mut restore);
        // A checkpoint without the counters has the same totals in its tally.
        records.tally.write_counters(&mut records.counters);
        records.ledger.metals_added = records.tally.metals_made + records.tally.metals_infallen;
        visit_counters(records, &mut restore);
        if records.next_id == 0 {
            records.next_id = particles.find_first_free_id(ranks);
        }
        failure::check_start_time(simulation.time())?;
        simulation.particles = particles;
        simulation.balance = simulation.compute_totals();
        Ok(simulation)
    }

    /// Whether [`Self::step_until`] would end the next step early at `time`. A longer run takes the full step, so
    /// only a checkpoint from before that step can reproduce the longer run's bits.
    pub fn cuts_step_at(&self, time: f64) -> bool {
        let step_end = (self.tick / TICKS_PER_STEP + 1) * TICKS_PER_STEP;
        (self.tick + 1..step_end).contains(&time_to_tick(time, &self.parameters))
    }
}

fn check_extensions(parameters: &Parameters, counts: &BTreeMap<String, u64>) -> Result<(), SetupError> {
    let list_saved_names = || counts.keys().filter_map(|key| key.strip_prefix(EXTENSION_PREFIX));
    if let Some(name) =
        list_saved_names().find(|&name| parameters.supplied_extensions().all(|extension| extension.name != name))
    {
        return Err(SetupError::MissingExtension(name.into()));
    }
    // A new potential would be missing from the particles' gravity and from the initial energy.
    let mut potentials =
        parameters.supplied_extensions().filter(|extension| matches!(extension.role, Role::Potential(_)));
    potentials.find(|potential| list_saved_names().all(|name| name != potential.name)).map_or(Ok(()), |potential| {
        let problem = "the run did not have this potential; start a new run from its particles";
        Err(ParameterError::bad_value(potential.name, problem).into())
    })
}

enum Slot<'a> {
    Count(&'a mut u64),
    Amount(&'a mut f64),
}

type Visitor<'a> = dyn FnMut(&str, Slot) + 'a;

/// Calls `visitor` with each number and its name, for both saving and restoring. The names are part of the file format.
///
/// The patterns list every field, so that a new one does not compile until it has a name here.
fn visit_state(tick: &mut u64, records: &mut Records, baseline: &mut Baseline, visitor: &mut Visitor) {
    let Records { next_id, tally, ledger, counters: _ } = records;
    visitor("tick", Slot::Count(tick));
    visitor("next_id", Slot::Count(next_id));
    visit_tally(tally, visitor);

    for (account, Booking { mass, momentum, angular_momentum, energy }) in &mut ledger.accounts {
        let prefix = format!("ledger.{}", account.replace(' ', "_"));
        visit_amounts(&prefix, [("mass", mass), ("energy", energy)], visitor);
        visit_momenta(&prefix, momentum, angular_momentum, visitor);
    }

    let Baseline { balance, angular_momentum_scale, peak_motion_energy, is_axisymmetric: _ } = baseline;
    let Balance { mass, momentum, angular_momentum, kinetic_energy, thermal_energy, potential_energy, metals } =
        balance;
    let amounts = [
        ("mass", mass),
        ("kinetic_energy", kinetic_energy),
        ("thermal_energy", thermal_energy),
        ("potential_energy", potential_energy),
        ("angular_momentum_scale", angular_momentum_scale),
        ("peak_motion_energy", peak_motion_energy),
    ];
    visit_amounts("baseline", amounts, visitor);
    visit_metals("baseline.metals", metals, visitor);
    visit_momenta("baseline", momentum, angular_momentum, visitor);
}

fn visit_counters(records: &mut Records, visitor: &mut Visitor) {
    visit_metals("ledger.metals_added", &mut records.ledger.metals_added, visitor);
    for counter in &mut records.counters.entries {
        visit_amounts("column", [(counter.column.name, &mut counter.total)], visitor);
    }
}

fn visit_tally(tally: &mut Tally, visitor: &mut Visitor) {
    macro_rules! fields {
        (counts: $($count:ident),+; amounts: $($amount:ident),+; metals: $($metals:ident),+) => {
            let Tally { $($count,)+ $($amount,)+ $($metals,)+ blocked_clouds } = tally;
            $(visitor(concat!("tally.", stringify!($count)), Slot::Count($count));)+
            $(visitor(concat!("tally.", stringify!($amount)), Slot::Amount($amount));)+
            $(visit_metals(concat!("tally.", stringify!($metals)), $metals, visitor);)+
            let mut blocked = *blocked_clouds as u64;
            visitor("tally.blocked_clouds", Slot::Count(&mut blocked));
            *blocked_clouds = blocked as usize;
        };
    }
    fields! {
        counts: particle_updates, gas_updates, formation_events, collisions;
        amounts: mass_formed, efficiency_sum, mass_condensed, mass_evaporated, supernova_mass, supernova_energy,
            nebula_mass, type_ia_supernovae, mass_infallen;
        metals: metals_made, metals_infallen
    }
}

fn visit_metals(prefix: &str, Metals { total, oxygen, iron }: &mut Metals, visitor: &mut Visitor) {
    visit_amounts(prefix, [("total", total), ("oxygen", oxygen), ("iron", iron)], visitor);
}

fn visit_momenta(prefix: &str, momentum: &mut Vec3, angular_momentum: &mut Vec3, visitor: &mut Visitor) {
    for (name, Vec3 { x, y, z }) in [("momentum", momentum), ("angular_momentum", angular_momentum)] {
        visit_amounts(&format!("{prefix}.{name}"), [("x", x), ("y", y), ("z", z)], visitor);
    }
}

fn visit_amounts<const N: usize>(prefix: &str, amounts: [(&str, &mut f64); N], visitor: &mut Visitor) {
    amounts.into_iter().for_each(|(name, amount)| visitor(&format!("{prefix}.{name}"), Slot::Amount(amount)));
}
