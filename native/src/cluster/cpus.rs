//! The default thread count, from the CPUs that this process has been granted.

use std::num::NonZeroUsize;
use std::path::Path;

use super::environment::Environment;
use super::launcher::{self, Rank};
use super::processes;
use crate::messages::Messages;

/// The number of the job's CPUs on this machine, divided by the number of its ranks on this machine.
pub fn detect_thread_count() -> usize {
    let environment = Environment::from_process();
    let (process_cpu_count, node_cpu_count) = count_cpus(&environment);
    choose_thread_count(&environment, process_cpu_count, node_cpu_count) as usize
}

/// Logs a hint on rank 0 if the launcher's CPU binding leaves CPUs idle. `threads` is the value of `--threads`.
pub fn log_idle_cpus(threads: Option<usize>, messages: &Messages) {
    let environment = Environment::from_process();
    let (process_cpu_count, node_cpu_count) = count_cpus(&environment);
    if let Some(message) = describe_idle_cpus(&environment, threads, process_cpu_count, node_cpu_count) {
        messages.log(message);
    }
}

fn describe_idle_cpus(
    environment: &Environment,
    threads: Option<usize>,
    process_cpu_count: u64,
    node_cpu_count: u64,
) -> Option<String> {
    let option = launcher::get_unbind_option(environment)
        .filter(|_| Rank::from_environment(environment).is_ok_and(|rank| rank.index == 0))?;
    let cpus_per_rank = compute_cpus_per_rank(environment, node_cpu_count);
    let requested = threads.map(|count| count as u64).or(get_rayon_threads(environment)).unwrap_or(cpus_per_rank);
    (process_cpu_count < cpus_per_rank.min(requested)).then(|| {
        format!("The launcher has bound each rank to {process_cpu_count} of its {cpus_per_rank} CPUs. To use all, give the launcher `{option}`")
    })
}

/// Returns the CPU count of this process, and that of all ranks on this machine.
fn count_cpus(environment: &Environment) -> (u64, u64) {
    // `available_parallelism` respects the CPU affinity and the cgroup's quota.
    let process_cpu_count = std::thread::available_parallelism().map_or(1, NonZeroUsize::get) as u64;
    let launcher = processes::list_ancestors().find(|process| !launcher::is_same_rank(process, environment));
    // A launcher that binds each rank to a part of its own CPUs has divided them already.
    match (launcher.as_deref().and_then(count_allowed_cpus), count_allowed_cpus(processes::SELF_DIRECTORY.as_ref())) {
        (Some(launcher), Some(local)) => (process_cpu_count, process_cpu_count * launcher.max(local) / local),
        _ => (process_cpu_count, process_cpu_count),
    }
}

fn choose_thread_count(environment: &Environment, process_cpu_count: u64, node_cpu_count: u64) -> u64 {
    get_rayon_threads(environment)
        .unwrap_or_else(|| compute_cpus_per_rank(environment, node_cpu_count).clamp(1, process_cpu_count))
}

fn get_rayon_threads(environment: &Environment) -> Option<u64> {
    environment.parse_number("RAYON_NUM_THREADS").ok().filter(|count| *count > 0)
}

fn compute_cpus_per_rank(environment: &Environment, node_cpu_count: u64) -> u64 {
    // Many clusters grant CPUs without binding a job to them.
    let granted =
        environment.parse_number("SLURM_CPUS_ON_NODE").map_or(node_cpu_count, |cpus| cpus.min(node_cpu_count));
    granted / launcher::count_local_ranks(environment)
}

fn count_allowed_cpus(process: &Path) -> Option<u64> {
    let mask = processes::read_status_field(process, "Cpus_allowed")?;
    let count: u32 = mask.chars().filter_map(|digit| digit.to_digit(16)).map(u32::count_ones).sum();
    (count > 0).then_some(count.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_binding_is_reported_only_if_it_leaves_cpus_idle() {
        let describe = |rank, threads, process_cpu_count| {
            let list = format!("OMPI_COMM_WORLD_RANK={rank} OMPI_COMM_WORLD_SIZE=2 OMPI_COMM_WORLD_LOCAL_SIZE=2");
            describe_idle_cpus(&Environment::from_list(&list, ' '), threads, process_cpu_count, 64)
        };
        let expected =
            "The launcher has bound each rank to 1 of its 32 CPUs. To use all, give the launcher `--bind-to none`";
        assert_eq!(describe(0, None, 1).unwrap(), expected);
        assert_eq!(describe(0, Some(8), 1).unwrap(), expected);
        assert_eq!([describe(1, None, 1), describe(0, Some(1), 1), describe(0, None, 32)], [None, None, None]);
        assert_eq!(describe_idle_cpus(&Environment::from_list("", ' '), None, 4, 64), None, "bound by taskset");
    }

    #[test]
    fn the_ranks_divide_the_cpus_of_the_job() {
        let choose = |list, process_cpu_count, node_cpu_count| {
            choose_thread_count(&Environment::from_list(list, ' '), process_cpu_count, node_cpu_count)
        };
        assert_eq!(choose("", 64, 64), 64);
        assert_eq!(choose("", 4, 64), 4, "bound by taskset");
        assert_eq!(choose("SLURM_CPUS_ON_NODE=8", 64, 64), 8);
        assert_eq!(choose("SLURM_CPUS_ON_NODE=8 SLURM_STEP_TASKS_PER_NODE=4", 64, 64), 2);
        assert_eq!(choose("OMPI_COMM_WORLD_LOCAL_SIZE=8", 64, 64), 8);
        assert_eq!(choose("OMPI_COMM_WORLD_LOCAL_SIZE=8", 32, 64), 8, "bound to a socket");
        assert_eq!(choose("OMPI_COMM_WORLD_LOCAL_SIZE=2", 1, 64), 1, "bound to a core");
        assert_eq!(choose("OMPI_COMM_WORLD_LOCAL_SIZE=8", 2, 2), 1);
        assert_eq!(choose("RAYON_NUM_THREADS=3 SLURM_CPUS_ON_NODE=8", 64, 64), 3);
    }
}
