//! Initialises and finalises MPI, for a command that a launcher has started several times.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use mpi::Threading;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator as _, CommunicatorCollectives};
use trifid_core::comm::Ranks;

use super::communicator::MpiCommunicator;
use crate::cluster::{Environment, Rank};
use crate::console;
use crate::error::Error;

/// If this variable is `off`, each rank performs a separate run and does not initialise MPI.
const ENABLE_VARIABLE: &str = "TRIFID_MPI";
/// Errors are propagated, so all ranks finish together. A failed rank that waits longer than this has failed alone.
const ERROR_TIMEOUT: Duration = Duration::from_secs(30);

/// The ranks of a distributed run.
pub struct World {
    pub ranks: Ranks,
    /// A duplicate communicator for the final barrier, so that the barrier cannot match a collective of the run.
    exit_communicator: SimpleCommunicator,
    /// Finalises MPI when it is dropped.
    _universe: Universe,
}

impl World {
    /// Returns `None` if this process runs independently: it is the only rank, or the ranks' commands differ.
    pub fn initialise() -> Result<Option<Self>> {
        let environment = Environment::from_process();
        let rank = Rank::from_environment(&environment)?;
        if rank.count == 1 && rank.is_count_exact || environment.get(ENABLE_VARIABLE) == Some("off") {
            return Ok(None);
        }
        let (universe, threading) =
            mpi::initialize_with_threading(Threading::Serialized).context("MPI is already initialised")?;
        ensure!(
            threading >= Threading::Serialized,
            "this MPI library does not allow threads; build Trifid with another"
        );
        let ranks = Ranks::new(Box::leak(Box::new(MpiCommunicator::new())));
        ensure!(
            ranks.is_distributed() || rank.count == 1,
            "this is {}, but MPI finds no others. Start Trifid with the launcher of the MPI library that \
             it was built with, or with `srun --mpi=pmix`; set {ENABLE_VARIABLE}=off to give each rank a run of its own",
            rank.describe()
        );
        let commands = ranks.all_gather(get_local_command());
        if !ranks.is_distributed() || commands.iter().any(|command| *command != commands[0]) {
            return Ok(None);
        }
        let previous_hook = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            previous_hook(panic);
            SimpleCommunicator::world().abort(101);
        }));
        Ok(Some(Self { ranks, exit_communicator: universe.world().duplicate(), _universe: universe }))
    }

    /// Waits for all ranks. Only the root returns an error: if another rank failed, the launcher might kill the root
    /// before it has printed the message.
    pub fn finalise(self, result: Result<(), Error>) -> Result<(), Error> {
        let (mut barrier, start) = (self.exit_communicator.immediate_barrier(), Instant::now());
        while let Err(pending) = barrier.test() {
            if let Some(error) = result.as_ref().err().filter(|_| start.elapsed() > ERROR_TIMEOUT) {
                console::log(format!("error: on rank {}: {error}", self.ranks.rank()));
                self.exit_communicator.abort(1);
            }
            barrier = pending;
            thread::sleep(Duration::from_millis(1));
        }
        if self.ranks.rank() == 0 { result } else { Ok(()) }
    }
}

/// The working directory and the arguments, without `--threads`, which may differ between machines.
fn get_local_command() -> Vec<String> {
    let mut arguments = std::env::args_os().skip(1).map(|argument| argument.to_string_lossy().into_owned());
    let mut command = vec![std::env::current_dir().unwrap_or_default().display().to_string()];
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--threads" => _ = arguments.next(),
            _ if argument.starts_with("--threads=") => {}
            _ => command.push(argument),
        }
    }
    command
}
