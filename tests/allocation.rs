//! Steps allocate only when a store outgrows its capacity. The counter sees the whole process, so this test has its own
//! executable.

mod common;

use std::alloc::System;

use common::{advance_to_myr, make_tiny_galaxy};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};
use trifid_core::{Backend, Simulation};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// The number of steps, out of 30, that allocate a new buffer, and the number that allocate or grow one.
fn count_allocating_steps(thread_count: usize) -> (usize, usize) {
    // With bounded counts, the stores stop growing while stars go on forming.
    let bounds =
        [("resolution.max_clouds", "400"), ("resolution.max_formed_stars", "50"), ("resolution.max_gas", "1500")];
    let pool = rayon::ThreadPoolBuilder::new().num_threads(thread_count).build().unwrap();
    pool.install(|| {
        let mut simulation = Simulation::new(make_tiny_galaxy(&bounds), Backend::best()).unwrap();
        let warm_up = Region::new(ALLOCATOR);
        // The gas has then settled into its disk, so its neighbour lists no longer grow.
        advance_to_myr(&mut simulation, 500.0);
        assert!(warm_up.change().allocations > 0, "the counter must see the first steps' buffers");

        let (before, mut allocating_count, mut reallocating_count) = (*simulation.tally(), 0, 0);
        for myr in 501..=530 {
            let step = Region::new(ALLOCATOR);
            advance_to_myr(&mut simulation, myr.into());
            allocating_count += usize::from(step.change().allocations > 0);
            reallocating_count += usize::from(step.change().allocations + step.change().reallocations > 0);
        }
        let after = simulation.tally();
        assert!(after.formation_events > before.formation_events && after.collisions > before.collisions);
        (allocating_count, reallocating_count)
    })
}

#[test]
fn steady_steps_with_all_physics_do_not_allocate() {
    let (one_thread, two_threads) = (count_allocating_steps(1), count_allocating_steps(2));
    assert_eq!(one_thread.0, 0);
    // A reused buffer doubles when its length reaches a new maximum, such as the number of leaves. And on a busy
    // machine, a second thread may need its scratch space for the first time at any step. Both must be the exception.
    assert!(one_thread.1 <= 3 && two_threads.1 <= 3, "{one_thread:?} on one thread, {two_threads:?} on two");
}
