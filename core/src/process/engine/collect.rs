//! Collects the proposals of one round, and collects them again, scaled, where they exceed the limits.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use super::any_process::AnyProcess;
use super::limit::{Limits, transfers_to_replaced_particle};
use super::site_list::{SiteList, partition_sites};
use crate::Particles;
use crate::comm::Ranks;
use crate::parallel::ThreadScratch;
use crate::particles::{GlobalIndexMap, PerKind};
use crate::process::data::{Batch, Blocks, ChangeCache, ReadFlags, Round, SiteIndex};
use crate::process::distributed::{ParticleView, Strategy};
use crate::process::proposals::Proposals;
use crate::process::step::Step;

#[derive(Default)]
pub(super) struct Collector {
    /// The first `batch_count` hold the proposals of this rank's sites.
    batches: Vec<Batch>,
    batch_count: usize,
    limits: Limits,
    /// The batch is for the trial run of a single site.
    workers: ThreadScratch<(ChangeCache, Batch)>,
}

/// The inputs of one pass over this rank's sites.
struct Pass<'a> {
    process: &'a dyn AnyProcess,
    round: Round<'a>,
    strategy: &'a dyn Strategy,
    blocks: &'a Blocks,
    view: ParticleView<'a>,
    sites: SiteList<'a>,
}

impl Collector {
    /// Collects the proposals of all sites, within the limits. Returns whether any rank proposes a change or an edit.
    ///
    /// The error describes how the process has misused the API.
    pub fn collect_proposals(
        &mut self,
        process: &mut dyn AnyProcess,
        round: Round,
        strategy: &mut dyn Strategy,
        blocks: &Blocks,
        owned: &mut Particles,
    ) -> Result<bool, String> {
        let (ranks, flags) = (strategy.context().ranks, &ReadFlags::default());
        let sites = loop {
            let sites = read_particles(strategy, owned, |_, view| {
                process.find_sites(&Step { view, round, flags, allows_global_queries: true })
            });
            if !strategy.fetch_requested_ghosts() {
                break sites;
            }
        };
        let partition = partition_sites(sites, strategy.context());
        self.batch_count = partition.local_block_count();
        if self.batches.len() < self.batch_count {
            self.batches.resize_with(self.batch_count, Batch::default);
        }
        self.batches[..self.batch_count].iter_mut().for_each(|batch| batch.is_complete = false);
        let run_pass = |strategy: &mut dyn Strategy, owned: &mut Particles, fill_batches: &mut dyn FnMut(&Pass)| {
            read_particles(strategy, owned, |strategy, view| {
                fill_batches(&Pass { process, round, strategy, blocks, sites: SiteList::new(sites, &view), view });
            });
        };
        while partition.global_count() > 0 {
            run_pass(strategy, owned, &mut |pass| self.fill_incomplete_batches(pass));
            if !strategy.fetch_requested_ghosts() {
                break;
            }
        }
        if !self.reduce_status(ranks, flags.error())? {
            return Ok(false);
        }
        let proposed = &self.batches[..self.batch_count];
        strategy.send_changes(proposed, blocks);
        if !self.limits.find_violations(ranks, proposed, strategy.received(proposed), owned, blocks) {
            return Ok(true);
        }
        run_pass(strategy, owned, &mut |pass| self.refill_limited_batches(pass));
        strategy.send_changes(self.proposed(), blocks);
        self.reduce_status(ranks, None)
    }

    fn fill_incomplete_batches(&mut self, pass: &Pass) {
        let tasks = self.batches[..self.batch_count].iter_mut().enumerate().filter(|(_, batch)| !batch.is_complete);
        self.workers.for_each(tasks, |(cache, _), (number, batch)| {
            let flags = &ReadFlags::default();
            batch.clear(pass.process.columns().len());
            pass.propose(pass.sites.batch_range(number), 1.0, flags, batch, cache);
            batch.is_complete = !flags.has_missing_ghosts();
            batch.error = batch.error.or(flags.error());
            pass.strategy.finish_batch(batch, pass.blocks);
        });
    }

    /// A batch holds only sums, which cannot be scaled by site. Limits are rare, so its sites run again, one at a time.
    fn refill_limited_batches(&mut self, pass: &Pass) {
        let (column_count, flags) = (pass.process.columns().len(), &ReadFlags::default());
        let tasks = self.batches[..self.batch_count].iter_mut().enumerate();
        self.workers.for_each(tasks, |(cache, trial), (number, batch)| {
            if self.limits.compute_scale(batch, None) == 1.0 {
                return;
            }
            batch.clear(column_count);
            for index in pass.sites.batch_range(number) {
                trial.clear(column_count);
                pass.propose(index..index + 1, 1.0, flags, trial, cache);
                if transfers_to_replaced_particle(trial) {
                    batch.error =
                        Some("replaces a particle and also names it in a transfer; put both into the replacement");
                }
                let scale = self.limits.compute_scale(trial, Some(SiteIndex(index)));
                if scale > 0.0 {
                    pass.propose(index..index + 1, scale, flags, batch, cache);
                }
            }
            pass.strategy.finish_batch(batch, pass.blocks);
        });
    }

    /// The first error of any rank, or else whether any rank proposes a change or an edit.
    fn reduce_status(&self, ranks: Ranks, error: Option<&str>) -> Result<bool, String> {
        let error = error.or_else(|| self.proposed().iter().find_map(|batch| batch.error));
        let mut status = (error.map(String::from), !self.proposed().iter().all(Batch::is_empty));
        ranks.all_reduce_in_place(&mut status, |all, next| *all = (all.0.take().or(next.0), all.1 | next.1));
        status.0.map_or(Ok(status.1), Err)
    }

    /// The batches of this rank's sites.
    pub fn proposed(&self) -> &[Batch] {
        &self.batches[..self.batch_count]
    }

    /// Assigns IDs to the new particles and sends the edits. Returns the numbers of particles that all ranks add.
    pub fn submit_edits(&mut self, strategy: &mut dyn Strategy, blocks: &Blocks, next_id: &mut u64) -> PerKind<usize> {
        let batches = &mut self.batches[..self.batch_count];
        let mut counts = PerKind::<usize>::default();
        batches.iter_mut().flat_map(Batch::additions_mut).for_each(|particle| counts[particle.kind()] += 1);
        let additions = GlobalIndexMap::new(strategy.context().ranks, counts);
        let offsets =
            PerKind::from_fn(|kind| additions.local_ranges()[kind].start - additions.global_ranges()[kind].start);
        let ids = *next_id + offsets.iter().sum::<usize>() as u64..;
        for (particle, id) in batches.iter_mut().flat_map(Batch::additions_mut).zip(ids) {
            particle.body_mut().id = id;
        }
        *next_id += additions.global_count() as u64;
        strategy.send_edits(batches, blocks, offsets);
        additions.global_counts()
    }
}

impl Pass<'_> {
    /// Adds the proposals of the sites at `site_indices` to `batch`, multiplied by `scale`.
    fn propose(
        &self,
        site_indices: Range<usize>,
        scale: f64,
        flags: &ReadFlags,
        batch: &mut Batch,
        cache: &mut ChangeCache,
    ) {
        let step = Step { view: self.view.clone(), round: self.round, flags, allows_global_queries: false };
        let mut proposals = Proposals {
            particles: self.view.particles,
            index_maps: &self.view.index_maps,
            columns: self.process.columns(),
            batch,
            cache,
            sites: self.sites.sites,
            site: SiteIndex::default(),
            scale,
        };
        self.process.propose_at(&step, &self.sites, site_indices, &mut proposals);
    }
}

/// Calls `reader` with an up-to-date view of the `owned` particles and their ghosts.
fn read_particles<T>(
    strategy: &mut dyn Strategy,
    owned: &mut Particles,
    reader: impl FnOnce(&dyn Strategy, ParticleView) -> T,
) -> T {
    strategy.begin_read(owned);
    let result = reader(strategy, strategy.view(owned));
    strategy.end_read(owned);
    result
}
