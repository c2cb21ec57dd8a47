//! Rejects input that exceeds the limits of Trifid or the memory of this machine, before any allocation.

use anyhow::{Result, ensure};
use indicatif::{HumanBytes, HumanCount};
use sysinfo::{MemoryRefreshKind, RefreshKind, System};
use trifid_core::Parameters;
use trifid_core::units::{self, MYR};

use crate::cluster::cgroup;
use crate::numbers::format_rounded;

/// Well below the 32-bit range of the trees' particle indices, which must also cover padding and growth.
pub const MAX_PARTICLES_PER_RANK: u64 = 100_000_000;
/// A global particle index has 30 bits. A run stops when its particle count exceeds this value.
const MAX_GLOBAL_PARTICLES: u64 = 1_060_000_000;

// `plummer` with a million particles peaks at about 300 bytes each. The rest covers ages, metals, imports and unused
// capacity.
const BYTES_PER_PARTICLE: u64 = 1000;
const EXTRA_BYTES_PER_GAS_PARTICLE: u64 = 600;

/// A snapshot file is held in memory together with its decoded particles, which take up to twice its size.
const BYTES_PER_FILE_BYTE: u64 = 3;

/// Each system step adds a row of up to a few kilobytes to the history, which memory and every checkpoint hold in full.
const MAX_STEP_COUNT: u64 = 10_000_000;

/// Checks that one process can index `particle_count` particles.
pub fn check_particle_count(particle_count: u64) -> Result<()> {
    ensure!(
        particle_count <= MAX_PARTICLES_PER_RANK,
        "{} particles, which would take about {}, are beyond the limit of {}",
        HumanCount(particle_count),
        HumanBytes(particle_count.saturating_mul(BYTES_PER_PARTICLE)),
        HumanCount(MAX_PARTICLES_PER_RANK)
    );
    Ok(())
}

/// Checks that one process can hold a run that starts with `particle_count` particles, of which `gas_count` are gas.
pub fn check_run_size(particle_count: u64, gas_count: u64) -> Result<()> {
    check_particle_count(particle_count)?;
    check_memory(1, &describe_run(particle_count), estimate_run_bytes(particle_count, gas_count))
}

pub fn describe_run(particle_count: u64) -> String {
    format!("a run of {} particles", HumanCount(particle_count))
}

pub fn estimate_run_bytes(particle_count: u64, gas_count: u64) -> u64 {
    particle_count * BYTES_PER_PARTICLE + gas_count * EXTRA_BYTES_PER_GAS_PARTICLE
}

/// Checks the number of system steps from `start_time` to `run.until`. `parameters` must be a simulation's, in which
/// `time_step.maximum` is not `auto`.
pub fn check_step_count(parameters: &Parameters, start_time: f64) -> Result<()> {
    let step = units::parse(&parameters.get("time_step.maximum")?, "Myr")?;
    let duration = parameters.until() - start_time;
    let step_count = (duration / step).round() as u64;
    ensure!(
        step_count <= MAX_STEP_COUNT,
        "time_step.maximum = {} Myr makes {} system steps until {} Myr, which exceeds the limit of {}: each adds a row to \
         history.csv. Raise time_step.maximum, since particles take shorter steps where they need them, or lower run.until",
        format_rounded(step / MYR),
        HumanCount(step_count),
        format_rounded(parameters.until() / MYR),
        HumanCount(MAX_STEP_COUNT)
    );
    Ok(())
}

/// Checks the global `particle_count` of a run in progress.
pub fn check_growth(particle_count: u64) -> Result<()> {
    ensure!(
        particle_count <= MAX_GLOBAL_PARTICLES,
        "the run has grown to {} particles, which is the limit",
        HumanCount(particle_count)
    );
    Ok(())
}

/// Checks that `particle_count` particles, which take `byte_count` bytes once they are read, fit in memory.
pub fn check_read_memory(particle_count: u64, byte_count: u64) -> Result<()> {
    check_memory(1, &format!("reading {} particles", HumanCount(particle_count)), byte_count)
}

/// Checks that a snapshot file of `file_size` bytes can be decoded in memory.
pub fn check_file_size(file_size: u64) -> Result<()> {
    check_memory(
        1,
        &format!("reading a file of {}", HumanBytes(file_size)),
        file_size.saturating_mul(BYTES_PER_FILE_BYTE),
    )
}

/// Checks that `process_count` processes on this machine can together allocate `required_bytes` for `task`.
pub fn check_memory(process_count: u64, task: &str, required_bytes: u64) -> Result<()> {
    let limit = read_memory_limit(process_count);
    let (estimate, available) = (HumanBytes(required_bytes), HumanBytes(limit));
    ensure!(
        required_bytes <= limit,
        "{task} needs about {estimate} of memory, but this machine or job allows {available}"
    );
    Ok(())
}

/// The minimum of the physical memory, the cgroup's limit and the address space of `process_count` processes, in bytes.
/// Swap space does not count, since each step accesses every particle.
fn read_memory_limit(process_count: u64) -> u64 {
    let system =
        System::new_with_specifics(RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()));
    // A total of zero means that the system does not report its memory.
    let physical_memory = system.ok().map(|system| system.total_memory()).filter(|total| *total > 0);
    [
        physical_memory,
        cgroup::read_memory_limit(),
        read_address_space_limit().map(|per_process| per_process.saturating_mul(process_count)),
    ]
    .into_iter()
    .flatten()
    .min()
    .unwrap_or(u64::MAX)
}

/// The address space limit in bytes, which `ulimit -v` and some batch systems set.
#[cfg(target_os = "linux")]
fn read_address_space_limit() -> Option<u64> {
    use nix::sys::resource::{Resource, getrlimit};

    getrlimit(Resource::RLIMIT_AS).ok().and_then(|(soft, _)| (soft as u128).try_into().ok())
}

#[cfg(not(target_os = "linux"))]
fn read_address_space_limit() -> Option<u64> {
    None
}
