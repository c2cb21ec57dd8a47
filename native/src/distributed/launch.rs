//! Runs `run` and `resume` in a process that a launcher may have started several times.

use super::without_mpi;
use crate::error::{Classify, Error};
use crate::options::Options;

/// Calls `command` with the ranks that have the same command line. Without MPI, rejects identical runs on all ranks.
///
/// `may_differ_by_rank` is true if the arguments name a directory or a seed, which a shell may derive from the rank.
pub fn run_on_ranks(
    options: Options,
    may_differ_by_rank: bool,
    command: impl FnOnce(&Options) -> Result<(), Error>,
) -> Result<(), Error> {
    #[cfg(feature = "mpi")]
    if let Some(world) = super::world::World::initialise().or_bad_input()? {
        let messages =
            if world.ranks.rank() == 0 { options.messages.clone() } else { crate::messages::Messages::Silent };
        let result = command(&Options { ranks: world.ranks, messages, ..options });
        return world.finalise(result);
    }
    if cfg!(not(feature = "mpi")) {
        without_mpi::check_no_duplicate_runs(may_differ_by_rank, &options.messages).or_bad_input()?;
    }
    command(&options)
}
