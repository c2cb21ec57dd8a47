//! The rank of this process among those that `mpirun` or `srun` has started, from the launcher's environment variables.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use super::environment::Environment;

/// The names of a launcher's variables.
struct Launcher {
    rank: &'static str,
    /// The number of all ranks, if the launcher exports it.
    rank_count: Option<&'static str>,
    /// The number of ranks on this machine, or Slurm's list of that for all machines.
    local_rank_count: &'static str,
    /// The option that stops the launcher from binding each rank to a single core.
    unbind_option: Option<&'static str>,
}

const BIND_TO_NONE: Option<&str> = Some("--bind-to none");

/// Open MPI, MPICH's Hydra without and with `-pmi-port`, and `srun`. `srun` is last, since the others may run inside
/// it.
const LAUNCHERS: [Launcher; 4] = [
    Launcher {
        rank: "OMPI_COMM_WORLD_RANK",
        rank_count: Some("OMPI_COMM_WORLD_SIZE"),
        local_rank_count: "OMPI_COMM_WORLD_LOCAL_SIZE",
        unbind_option: BIND_TO_NONE,
    },
    Launcher {
        rank: "PMI_RANK",
        rank_count: Some("PMI_SIZE"),
        local_rank_count: "MPI_LOCALNRANKS",
        unbind_option: BIND_TO_NONE,
    },
    Launcher { rank: "PMI_ID", rank_count: None, local_rank_count: "MPI_LOCALNRANKS", unbind_option: BIND_TO_NONE },
    // A batch script has SLURM_NTASKS too, although it is one process.
    Launcher {
        rank: "SLURM_PROCID",
        rank_count: Some("SLURM_STEP_NUM_TASKS"),
        local_rank_count: "SLURM_STEP_TASKS_PER_NODE",
        unbind_option: None,
    },
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rank {
    /// The zero-based rank.
    pub index: u64,
    pub count: u64,
    /// If this is false, `count` is a lower bound.
    pub is_count_exact: bool,
}

impl Rank {
    /// Without a launcher, a process is the only rank.
    pub fn from_environment(environment: &Environment) -> Result<Self> {
        let Some(launcher) = detect_launcher(environment) else {
            return Ok(Self { index: 0, count: 1, is_count_exact: true });
        };
        let index = environment.parse_number(launcher.rank)?;
        let count = launcher
            .rank_count
            .map_or_else(|| Ok(count_local_ranks(environment).max(index + 1)), |name| environment.parse_number(name))?;
        ensure!(index < count, "{} is {index}, which is not one of the {count} ranks", launcher.rank);
        Ok(Self { index, count, is_count_exact: launcher.rank_count.is_some() })
    }

    /// Formats the rank count, as in `one of 4 ranks`.
    pub fn describe(self) -> String {
        format!("one of {}{} ranks", if self.is_count_exact { "" } else { "at least " }, self.count)
    }
}

fn detect_launcher(environment: &Environment) -> Option<&'static Launcher> {
    let is_set = |name| environment.get(name).is_some();
    LAUNCHERS
        .iter()
        .find(|launcher| is_set(launcher.rank) && is_set(launcher.rank_count.unwrap_or(launcher.local_rank_count)))
}

/// The option that stops this process's MPI launcher from binding ranks to cores.
pub fn get_unbind_option(environment: &Environment) -> Option<&'static str> {
    // `srun --mpi=pmi2` sets MPICH's variables for the rank, but not the one for the local ranks.
    detect_launcher(environment).filter(|launcher| environment.get(launcher.local_rank_count).is_some())?.unbind_option
}

/// The number of ranks on this machine.
pub fn count_local_ranks(environment: &Environment) -> u64 {
    let list = LAUNCHERS.iter().find_map(|launcher| environment.get(launcher.local_rank_count));
    let node = environment.parse_number("SLURM_NODEID").unwrap_or(0);
    list.and_then(|list| list.parse().ok().or_else(|| parse_node_task_count(list, node))).unwrap_or(1).max(1)
}

/// Slurm writes `2(x3),1` for three nodes with two tasks each, and a fourth with one.
fn parse_node_task_count(list: &str, mut node: u64) -> Option<u64> {
    for entry in list.split(',') {
        let (tasks, nodes) = entry.trim_end_matches(')').split_once("(x").unwrap_or((entry, "1"));
        match node.checked_sub(nodes.parse().ok()?) {
            Some(remaining) => node = remaining,
            None => return tasks.parse().ok(),
        }
    }
    None
}

/// Whether `process` belongs to the same rank as this process, as a wrapper script does.
pub fn is_same_rank(process: &Path, environment: &Environment) -> bool {
    let bytes = fs::read(process.join("environ")).unwrap_or_default();
    let other_environment = Environment::from_list(&String::from_utf8_lossy(&bytes), '\0');
    detect_launcher(environment).is_some_and(|launcher| {
        launcher
            .rank_count
            .into_iter()
            .chain([launcher.rank])
            .all(|name| other_environment.get(name) == environment.get(name))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hydra_with_a_pmi_port_gives_a_lower_bound_of_the_rank_count() {
        let describe = |list: &str| Rank::from_environment(&Environment::from_list(list, ' ')).unwrap().describe();
        assert_eq!(describe("PMI_ID=0 MPI_LOCALNRANKS=2"), "one of at least 2 ranks");
        assert_eq!(
            describe("PMI_ID=5 MPI_LOCALNRANKS=2 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=3"),
            "one of at least 6 ranks"
        );
        assert_eq!(describe("PMI_ID=0 MPI_LOCALNRANKS=2 PMI_RANK=0 PMI_SIZE=8"), "one of 8 ranks");
    }

    #[test]
    fn the_ranks_of_this_machine_are_counted_for_each_launcher() {
        let count_ranks = |list: &str| count_local_ranks(&Environment::from_list(list, ' '));
        assert_eq!(count_ranks("SLURM_TASKS_PER_NODE=8"), 1);
        assert_eq!(count_ranks("OMPI_COMM_WORLD_LOCAL_SIZE=3 SLURM_STEP_TASKS_PER_NODE=1(x2) SLURM_NODEID=1"), 3);
        assert_eq!(count_ranks("MPI_LOCALNRANKS=5"), 5);
        let count_on_node = |node| count_ranks(&format!("SLURM_STEP_TASKS_PER_NODE=2(x3),7,4(x2) SLURM_NODEID={node}"));
        assert_eq!([0, 1, 2, 3, 4, 5, 6].map(count_on_node), [2, 2, 2, 7, 4, 4, 1]);
    }
}
