//! The command line of the `trifid` program.

mod args;
mod bench;
mod convert;
mod file_args;
mod forces;
mod info;
mod init;
mod live_halo;
mod pictures;

mod run;
mod signals;
mod summary;
mod sweep;

use std::ffi::OsString;
use std::process::ExitCode;

use args::{Cli, Command};
use clap::Parser;
use trifid_core::Extensions;

use crate::caller::Caller;
use crate::error::{Classify, Error, ErrorKind};
use crate::options::Options;
use crate::threads::run_in_thread_pool;
use crate::{console, report};

/// Executes the command in the program's arguments, and returns the exit status: 0 for success, 1 if the work
/// failed, and 2 if the input was invalid.
///
/// A program whose `main` returns this has every command of `trifid`. This function must be the entire program:
/// it prints, installs permanent signal handlers, and exits immediately after `--help` or an invalid argument.
pub fn main() -> ExitCode {
    main_with(Extensions::new())
}

/// Like [`main`], for a program with physics of its own. Each new run gets these extensions, unless its parameter file
/// or snapshot names others. Their keys work in `--set`, in parameter files and in studies, and `init` prints them.
pub fn main_with(extensions: Extensions) -> ExitCode {
    report_result(execute_command(Cli::parse(), extensions, &[])).into()
}

/// Like [`main`], inside an interpreter. `program` is the command prefix with which a sweep starts its runs.
#[doc(hidden)]
pub fn main_in_interpreter(program: &[OsString], arguments: Vec<OsString>) -> u8 {
    report_result(execute_command(
        Cli::parse_from(["trifid".into()].into_iter().chain(arguments)),
        Extensions::new(),
        program,
    ))
}

/// Logs the error of `result`, if any, and returns the exit status.
fn report_result(result: Result<(), Error>) -> u8 {
    let Err(error) = result else { return 0 };
    console::log(format!("error: {error}"));
    match error.kind() {
        ErrorKind::Failed => 1,
        ErrorKind::BadInput => 2,
    }
}

fn execute_command(cli: Cli, extensions: Extensions, program: &[OsString]) -> Result<(), Error> {
    Caller::CommandLine.register();
    signals::catch_file_size_signal().or_failed()?;
    match cli.command.unwrap_or_default() {
        Command::Run(args) => run::start_run(args, extensions),
        Command::Resume(args) => run::resume_run(&args, extensions),
        Command::Report { directory } => {
            let page = report::report(directory, &Options::verbose())?;
            console::print(&format!("Report: {}\n", page.display())).or_failed()
        }
        Command::Picture(args) => pictures::write_picture(args),
        Command::Film(args) => pictures::write_film(args),
        Command::Sweep(args) => sweep::run_sweep(args, extensions, program),
        Command::Bench { json } => run_in_thread_pool(Some(1), || bench::run_benchmarks(json)),
        Command::Init { scenario, all } => init::print_scenario(scenario.as_deref(), all, &extensions),
        Command::Forces(args) => run_in_thread_pool(args.machine.thread_count(), || forces::compute_forces(&args)),
        Command::Info(args) => info::print_info(&args),
        Command::Convert(args) => run_in_thread_pool(None, || convert::convert_file(&args)),
        Command::Completions { shell } => console::print(&args::generate_completions(shell)).or_failed(),
    }
}
