//! `trifid run` and `trifid resume`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use trifid_core::Extensions;

use super::args::{LimitArgs, ResumeArgs, RunArgs};
use super::signals;
use super::summary::Summary;
use crate::error::{Classify, Error};
use crate::options::Options;
use crate::particle_file::Adaptation;
use crate::run::{self, Completion, Evolution, Request, Run, StopCause};
use crate::run_directory::{hints, locked};
use crate::threads::run_in_thread_pool;
use crate::{cluster, console, distributed};

pub fn start_run(args: RunArgs, extensions: Extensions) -> Result<(), Error> {
    let options = Options { extensions, ..args.machine.to_options_without_limit() };
    launch_run(options, &args.limit, args.out.is_some() || args.seed.is_some(), |options| {
        let request = Request {
            source: args.source,
            from: args.files.files,
            settings: args.set,
            until: args.until,
            seed: args.seed,
            units: args.files.units,
            columns: args.files.columns,
            adaptation: Adaptation { add: args.import.add, centre: args.import.centre },
            messages: options.messages.clone(),
            extensions: options.extensions.clone(),
            ranks: options.ranks,
        };
        let read_run = || {
            // Fails early, since particle files can take long to read.
            locked::check_unused(args.out.as_deref())?;
            Run::from_request(&request)
        };
        let mut run = Run::read_on_root(options, read_run).or_bad_input()?;
        (run.folder, run.name) = (args.out, args.name.unwrap_or(run.name));
        run::start(run, options)
    })
}

pub fn resume_run(args: &ResumeArgs, extensions: Extensions) -> Result<(), Error> {
    let energy_error_limit = args.energy_error_limit;
    let options = Options { extensions, energy_error_limit, ..args.machine.to_options_without_limit() };
    launch_run(options, &args.limit, true, |options| run::restore(&args.directory, args.until.as_deref(), options))
}

fn launch_run(
    options: Options,
    limit: &LimitArgs,
    may_differ_by_rank: bool,
    set_up: impl FnOnce(&Options) -> Result<Evolution, Error> + Send,
) -> Result<(), Error> {
    let (call_start, has_started) = (Instant::now(), Arc::new(AtomicBool::new(false)));
    signals::install_batch_handlers(&options.stop).or_failed()?;
    if limit.in_sweep {
        signals::monitor_sweep(&options.stop, &has_started).or_failed()?;
        return evolve_and_summarise(&options, limit, call_start, &has_started, set_up);
    }
    cluster::log_idle_cpus(options.threads, &options.messages);
    distributed::run_on_ranks(options, may_differ_by_rank, |options| {
        evolve_and_summarise(options, limit, call_start, &has_started, set_up)
    })
}

fn evolve_and_summarise(
    options: &Options,
    limit: &LimitArgs,
    call_start: Instant,
    has_started: &AtomicBool,
    set_up: impl FnOnce(&Options) -> Result<Evolution, Error> + Send,
) -> Result<(), Error> {
    // Only the root rank tracks the wall time, so that the batch system is queried once.
    let options = &Options {
        wall_time: (options.ranks.rank() == 0).then(|| limit.find_wall_time()).flatten(),
        ..options.clone()
    };
    let Completion { outcome, report } = run_in_thread_pool(options.threads, || {
        let evolution = set_up(options)?;
        // Before this point there is no state to save, so Ctrl-C may terminate the program immediately.
        has_started.store(true, Ordering::Relaxed);
        signals::install_run_handlers(&options.stop, options.messages.clone()).or_failed()?;
        evolution.finish(options, call_start)
    })?;
    let summary = Summary::new(&outcome, options.ranks);
    if options.ranks.rank() > 0 {
        return report;
    }
    console::print(&summary.to_string()).or_failed()?;
    if let Some(cause) = outcome.stopped_by {
        let cause = match cause {
            StopCause::Request => "a signal",
            StopCause::StopFile => "the stop file",
            StopCause::WallTime => "the wall-time limit",
        };
        console::log(format!("Stopped by {cause}. To go on: {}", hints::format_command("resume", &outcome.folder)));
    }
    report
}
