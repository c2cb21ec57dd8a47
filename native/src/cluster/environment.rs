//! The environment variables through which launchers and batch systems describe a job.

use std::collections::HashMap;
use std::fs::File;

use anyhow::{Context, Result};

/// A copy of the environment, so that tests can give their own.
pub struct Environment(HashMap<String, String>);

impl Environment {
    pub fn from_process() -> Self {
        let pairs =
            std::env::vars_os().filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)));
        Self(pairs.collect()).without_interactive_step(std::process::id(), || File::open("/dev/tty").is_ok())
    }

    /// Removes the rank that a command inherits from the shell of `srun -n 4 --pty bash`: no other task runs that
    /// command.
    ///
    /// The tasks of an `srun` inside that shell may inherit `SLURM_PTY_PORT` too, but they have no terminal.
    fn without_interactive_step(mut self, process_id: u32, has_terminal: impl FnOnce() -> bool) -> Self {
        let is_task = self.parse_number("SLURM_TASK_PID").is_ok_and(|task_id| task_id == u64::from(process_id));
        if self.get("SLURM_PTY_PORT").is_some() && !is_task && has_terminal() {
            // `srun --mpi=pmi2` sets PMI_RANK as MPICH's launcher does, but only the latter sets MPI_LOCALNRANKS.
            let pmi_rank = self.get("MPI_LOCALNRANKS").is_none().then_some("PMI_RANK");
            for name in ["SLURM_PROCID", "SLURM_STEP_TASKS_PER_NODE"].into_iter().chain(pmi_rank) {
                self.0.remove(name);
            }
        }
        self
    }

    /// Parses `NAME=VALUE` pairs that are delimited by `separator`.
    pub fn from_list(list: &str, separator: char) -> Self {
        let pairs = list.split(separator).filter_map(|pair| pair.split_once('='));
        Self(pairs.map(|(name, value)| (name.into(), value.into())).collect())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(|value| value.trim())
    }

    pub fn parse_number(&self, name: &str) -> Result<u64> {
        let text = self.get(name).with_context(|| format!("{name} is not set"))?;
        text.parse::<u32>()
            .map(u64::from)
            .with_context(|| format!("{name} is `{text}`, which is not a non-negative integer"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_command_in_an_interactive_shell_loses_its_rank() {
        let step = "SLURM_PROCID=0 PMI_RANK=0 SLURM_TASK_PID=7";
        let keeps_ranks = |extra_variables: &str, process_id, has_terminal| {
            let environment = Environment::from_list(&format!("{step} {extra_variables}"), ' ');
            let environment = environment.without_interactive_step(process_id, || has_terminal);
            ["SLURM_PROCID", "PMI_RANK"].map(|name| environment.get(name).is_some())
        };
        assert_eq!(keeps_ranks("SLURM_PTY_PORT=1", 8, true), [false, false]);
        assert_eq!(keeps_ranks("SLURM_PTY_PORT=1 MPI_LOCALNRANKS=2", 8, true), [false, true], "mpiexec in the shell");
        assert_eq!(keeps_ranks("SLURM_PTY_PORT=1", 8, false), [true, true], "srun in the shell");
        assert_eq!(keeps_ranks("SLURM_PTY_PORT=1", 7, true), [true, true], "srun --pty trifid");
        assert_eq!(keeps_ranks("", 8, true), [true, true], "a script under srun");
    }
}
