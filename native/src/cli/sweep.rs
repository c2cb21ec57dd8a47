//! `trifid sweep`: each run of the study is a process of its own, so that one that is killed does not end the rest.

use std::ffi::OsString;
use std::fs;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use trifid_core::Extensions;

use super::args::SweepArgs;
use super::signals;
use crate::error::{Classify, Error};
use crate::options::Options;
use crate::run_directory::{checkpoints, hints};
use crate::sweep::{self, Job, Study, StudyOutcome};
use crate::threads::MAX_THREADS;
use crate::{cluster, console};

/// `program` is the command prefix that starts each run. If it is empty, the runs use this executable.
pub fn run_sweep(args: SweepArgs, extensions: Extensions, program: &[OsString]) -> Result<(), Error> {
    let options = Options { extensions, ..args.machine.to_options(&args.limit) };
    let study = Study { file: args.study, folder: args.out, only: args.only, share: args.share };
    cluster::log_idle_cpus(options.threads, &options.messages);
    signals::install_batch_handlers(&options.stop)
        .and_then(|()| signals::install_interrupt_handlers(&options.stop))
        .or_failed()?;
    let StudyOutcome { comparison, runs, finished, failures } =
        sweep::sweep_with(&study, &options, |job, options| run_as_child(job, options, program))?;
    console::print(&format!("{finished} of {} runs are finished\nComparison: {}\n", runs.len(), comparison.display()))
        .or_failed()?;
    if failures.is_empty() { Ok(()) } else { Err(anyhow!("{} of the runs failed", failures.len())).or_failed() }
}

/// Starts or resumes a job, and waits for it.
fn run_as_child(job: &Job, options: &Options, program: &[OsString]) -> Result<()> {
    let mut command =
        Command::new(program.first().cloned().map_or_else(|| std::env::current_exe().map(Into::into), Ok)?);
    command.args(program.iter().skip(1));
    let directory = hints::to_argument(&job.directory);
    if checkpoints::exist(&job.directory) {
        command.arg("resume").arg(&directory).arg(format!("--until={}", job.file.parameters.get("run.until")?));
    } else {
        command.arg("run").arg(hints::to_argument(&job.write_parameter_file()?)).arg("--out").arg(&directory);
        command.arg(format!("--name={}", job.format_title()));
    }
    command.arg("--in-sweep");
    command.args(options.wall_time.map(|remaining| format!("--wall-time={}s", remaining.as_secs_f64())));
    command.arg(format!("--threads={}", options.threads.unwrap_or_else(cluster::detect_thread_count).min(MAX_THREADS)));
    command.args(options.simd.map(|backend| format!("--simd={backend}")));
    let log = job.open_log()?;
    let status = spawn_and_wait(command.stdout(log.try_clone()?).stderr(log), options)?;
    if status.success() || options.is_stop_requested() {
        return Ok(());
    }
    let log = fs::read_to_string(job.log_path())?;
    let cause =
        log.rsplit_once("error: ").filter(|_| status.code().is_some()).map(|(_, cause)| cause.trim().to_owned());
    Err(anyhow!(cause.unwrap_or_else(|| status.to_string())))
}

/// Forwards a stop request by closing the child's standard input: see [`signals::monitor_sweep`].
fn spawn_and_wait(command: &mut Command, options: &Options) -> Result<ExitStatus> {
    let mut child = command.stdin(Stdio::piped()).spawn().context("cannot start the run")?;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        if options.is_stop_requested() {
            child.stdin = None;
        }
        std::thread::sleep(Duration::from_millis(50));
    }
}
