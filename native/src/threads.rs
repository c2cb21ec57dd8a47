//! The thread pool in which a call runs.

use std::sync::{Arc, Barrier};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow};

use crate::cluster;
use crate::error::{Classify, Error};

/// A higher thread count would take minutes to start, and is probably a typing error.
pub const MAX_THREADS: usize = 1024;
/// Starting a pool takes about 0.2 ms, which is longer than the gravity of this many particles.
const MAX_SERIAL_PARTICLE_COUNT: usize = 400;
/// The stack size of a main thread. Rayon's default is a quarter of this value.
const STACK_SIZE: usize = 8 << 20;
/// An idle worker spins for this long, which exceeds the serial parts of a step, before it starts to sleep.
const SPIN_DURATION: Duration = Duration::from_millis(5);
const SLEEP_INTERVAL: Duration = Duration::from_millis(1);

/// Runs `task` inside a pool of `thread_count` threads, so that the core's parallel loops are not submitted from an
/// external thread.
pub fn run_in_thread_pool<T: Send>(
    thread_count: Option<usize>,
    task: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    check_thread_count(thread_count)?;
    let thread_count = thread_count.unwrap_or_else(cluster::detect_thread_count);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(thread_count).stack_size(STACK_SIZE);
    pool.build().context("cannot start the threads").or_failed()?.install(|| {
        // The other workers spin for as long as `barrier` lives. They must start before any job exists, since a worker
        // that started to spin inside a job would never finish that job.
        let barrier = Arc::new(Barrier::new(rayon::current_num_threads()));
        let (main_index, weak_barrier) = (rayon::current_thread_index(), Arc::downgrade(&barrier));
        rayon::spawn_broadcast(move |thread| {
            if Some(thread.index()) != main_index {
                weak_barrier.upgrade().map(|barrier| barrier.wait());
                spin_wait(|| weak_barrier.strong_count() > 0);
            }
        });
        barrier.wait();
        task()
    })
}

/// Like [`run_in_thread_pool`], but a `task` for few particles runs on the calling thread.
pub fn run_for_particle_count<T: Send>(
    thread_count: Option<usize>,
    particle_count: usize,
    task: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    check_thread_count(thread_count)?;
    if particle_count <= MAX_SERIAL_PARTICLE_COUNT {
        return trifid_core::run_serially(task);
    }
    run_in_thread_pool(thread_count, task)
}

pub fn check_thread_count(thread_count: Option<usize>) -> Result<(), Error> {
    match thread_count {
        Some(count) if !(1..=MAX_THREADS).contains(&count) => {
            Err(anyhow!("threads: {count} is not between 1 and {MAX_THREADS}")).or_bad_input()
        }
        _ => Ok(()),
    }
}

/// Executes the pool's jobs while `is_active` returns true. Rayon's idle workers sleep within microseconds, and waking
/// them takes longer than many loops of a step.
fn spin_wait(is_active: impl Fn() -> bool) {
    let mut last_job_end = Instant::now();
    while is_active() {
        if rayon::yield_now() == Some(rayon::Yield::Executed) {
            last_job_end = Instant::now();
        } else if last_job_end.elapsed() < SPIN_DURATION {
            thread::yield_now();
        } else {
            thread::sleep(SLEEP_INTERVAL);
        }
    }
}
