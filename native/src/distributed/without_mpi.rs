//! Detects that a launcher has started a build without MPI several times.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::cluster::{Environment, Rank, is_same_rank, processes};
use crate::messages::Messages;

/// Fails if every rank would perform the same run. A wrapper script may give each rank a separate run.
pub fn check_no_duplicate_runs(may_differ_by_rank: bool, messages: &Messages) -> Result<()> {
    let environment = Environment::from_process();
    let rank = Rank::from_environment(&environment)?;
    if rank.count == 1 || processes::list_ancestors().next().is_some_and(|parent| is_same_rank(&parent, &environment)) {
        return Ok(());
    }
    let message = format!(
        "this is {}, but Trifid is built without MPI, and cannot divide a run among them. Build it \
         with `--features mpi`, or start it once, and it uses all its CPUs; `trifid sweep` gives each rank runs of its own",
        rank.describe()
    );
    // Only Open MPI exports the command that it has started. Elsewhere a shell may have built the arguments and called
    // `exec`.
    if environment.get("OMPI_COMM_WORLD_RANK").is_some() {
        let has_several_commands =
            environment.parse_number("OMPI_NUM_APP_CTX").is_ok_and(|command_count| command_count > 1);
        let local_arguments = Vec::from_iter(std::env::args_os().map(|word| word.to_string_lossy().into_owned()));
        ensure!(has_several_commands || !matches_mpirun_command(&environment, &local_arguments), message);
    } else {
        ensure!(may_differ_by_rank, message);
        messages.log(format!("warning: {message}. This rank goes on, unless another has named the same directory"));
    }
    Ok(())
}

/// Whether `mpirun` was given this program with these arguments, perhaps after another such as `nice`.
fn matches_mpirun_command(environment: &Environment, local_arguments: &[String]) -> bool {
    // For the Python package's command, the interpreter precedes the program name.
    let is_program = |command| local_arguments.iter().take(2).any(|word| Path::new(word).ends_with(command));
    let arguments = local_arguments.get(1..).unwrap_or_default().join(" ");
    let are_arguments = |mpirun_arguments: &str| {
        !arguments.is_empty() && mpirun_arguments.ends_with(&arguments) && !mpirun_arguments.contains('$')
    };
    environment.get("OMPI_COMMAND").is_none_or(is_program) || environment.get("OMPI_ARGV").is_some_and(are_arguments)
}
