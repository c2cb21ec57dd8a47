//! Takes each process through its stages: propose, limit, apply and verify.

use alloc::boxed::Box;
use alloc::format;
use alloc::vec::Vec;

use super::any_process::AnyProcess;
use super::apply::{Applier, apply_returns};
use super::collect::Collector;
use super::single_rank::SingleRank;
use super::verify::RoundSummary;
use crate::Particles;
use crate::comm::Ranks;
use crate::external::ExternalPotentials;
use crate::failure::Failure;
use crate::ledger::{Ledger, Timers};
use crate::process::data::{Blocks, Clock, Counters, Model, Round};
use crate::process::distributed::{MultiRank, ParticleSorter, Strategy};
use crate::sph::guess_missing_supports;

/// A process that repeats this often within one step is assumed not to terminate.
const MAX_ROUNDS: usize = 10_000;

/// The records that the processes update.
pub(crate) struct ProcessRecords<'a> {
    pub ledger: &'a mut Ledger,
    pub counters: &'a mut Counters,
    pub timers: &'a mut Timers,
    pub next_id: &'a mut u64,
}

/// The processes of a simulation, each with its name, and the scratch space that they share.
pub(crate) struct Runner {
    model: Model,
    processes: Vec<(&'static str, Box<dyn AnyProcess>)>,
    strategy: Box<dyn Strategy>,
    collector: Collector,
    applier: Applier,
    summary: RoundSummary,
}

impl Runner {
    pub fn new(ranks: Ranks, model: Model, processes: Vec<(&'static str, Box<dyn AnyProcess>)>) -> Self {
        let strategy: Box<dyn Strategy> = if ranks.is_distributed() {
            Box::new(MultiRank::new(ranks, processes.iter().any(|(_, process)| !process.is_local())))
        } else {
            Box::<SingleRank>::default()
        };
        let (collector, applier, summary) = Default::default();
        Self { model, processes, strategy, collector, applier, summary }
    }

    /// Frees the buffers for proposals, and the ghost particles.
    pub fn shrink(&mut self) {
        self.collector = Collector::default();
        self.strategy.shrink();
    }

    /// Builds the search trees. The caller must then sort the gas and the clouds with the returned sorter.
    pub fn build_trees(&mut self, particles: &Particles) -> &mut dyn ParticleSorter {
        self.strategy.build_trees(particles);
        &mut *self.strategy
    }

    /// Must follow [`Self::build_trees`] and the sorting.
    pub fn find_neighbours(&mut self, particles: &Particles) {
        self.strategy.find_neighbours(particles, self.model.backend);
    }

    /// Runs all processes in their order. Must follow [`Self::find_neighbours`].
    pub fn run(
        &mut self,
        particles: &mut Particles,
        external_potentials: &ExternalPotentials,
        clock: Clock,
        records: &mut ProcessRecords,
    ) -> Result<(), Failure> {
        let Self { model, processes, strategy, collector, applier, summary } = self;
        let strategy = &mut **strategy;
        records.counters.begin_step(clock.dt);
        applier.begin_step(particles);
        let (ranks, old_gas_count) = (strategy.context().ranks, particles.gas.len());
        for (name, process) in processes {
            let to_failure = |cause| Failure::from_process(name, cause);
            for number in 0.. {
                if number == MAX_ROUNDS {
                    return Err(to_failure(format!("still proposes changes after {number} rounds")));
                }
                let round = Round {
                    model,
                    clock,
                    external_potentials,
                    process_name: name,
                    is_local: process.is_local(),
                    number,
                };
                let blocks = &Blocks::new(strategy.context().partitions);
                let has_changes = collector
                    .collect_proposals(&mut **process, round, strategy, blocks, particles)
                    .map_err(to_failure)?;
                let (added_counts, received) = if has_changes {
                    (collector.submit_edits(strategy, blocks, records.next_id), strategy.received(collector.proposed()))
                } else {
                    Default::default()
                };
                applier.apply(received, particles, blocks);
                apply_returns(collector.proposed(), blocks, &mut particles.stars, clock.time);
                summary.collect(ranks, collector.proposed(), applier.measured_totals(blocks));
                strategy.record_changes(summary.has_changed, added_counts);

                let (delta, metals) = summary.verify().map_err(to_failure)?;
                *records.ledger.account(name) += delta;
                records.ledger.metals_added = records.ledger.metals_added + metals;
                summary.update_counters(process.columns(), records.counters);
                if !(process.repeats() && has_changes) {
                    break;
                }
            }
            records.timers.record(name);
        }
        let lacks_support = ranks.any(particles.gas.support_radius[old_gas_count..].contains(&0.0));
        applier.remove_depleted(ranks, particles);
        if lacks_support {
            guess_missing_supports(ranks, &mut particles.gas, &model.gas);
        }
        Ok(())
    }
}
