//! All use of threads. With the `std` feature, work goes to the current `rayon` pool.
//!
//! Results must not depend on which thread takes which task, so tasks write only to their own part of the output.

use alloc::vec::Vec;
use core::ops::Range;
#[cfg(feature = "std")]
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Particles per task in loops that spend a few nanoseconds on each.
pub(crate) const CHUNK_SIZE: usize = 4096;

#[cfg(feature = "std")]
std::thread_local! {
    static IS_SERIAL: core::cell::Cell<bool> = const { core::cell::Cell::new(false) };
}

/// Runs `task` with all of the core's loops on the calling thread, without any thread pool. This is not stable.
#[cfg(feature = "std")]
pub fn run_serially<T>(task: impl FnOnce() -> T) -> T {
    struct RestoreOnDrop(bool);
    impl Drop for RestoreOnDrop {
        fn drop(&mut self) {
            IS_SERIAL.set(self.0);
        }
    }
    let _guard = RestoreOnDrop(IS_SERIAL.replace(true));
    task()
}

#[cfg(feature = "std")]
pub(crate) fn thread_count() -> usize {
    if IS_SERIAL.get() { 1 } else { rayon::current_num_threads() }
}

/// Runs two closures, in parallel if a thread is free. `first` runs on the calling thread.
#[cfg(feature = "std")]
pub(crate) fn join<A: Send, B: Send>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B + Send) -> (A, B) {
    if IS_SERIAL.get() {
        return (first(), second());
    }
    let is_done = AtomicBool::new(false);
    let (first, second) = rayon::join(|| (first(), spin_wait(&is_done)), || (second(), is_done.store(true, Relaxed)));
    (first.0, second.0)
}

/// Runs other tasks until `is_done` is set, and spins for about a millisecond before the pool may put this thread to
/// sleep. Waking a thread takes longer than most tasks.
#[cfg(feature = "std")]
fn spin_wait(is_done: &AtomicBool) {
    const MAX_IDLE_ROUNDS: u32 = 2000;
    let mut idle_rounds = 0;
    while idle_rounds < MAX_IDLE_ROUNDS && !is_done.load(Relaxed) {
        if rayon::yield_now() == Some(rayon::Yield::Executed) {
            idle_rounds = 0;
        } else {
            idle_rounds += 1;
            std::thread::yield_now();
        }
    }
}

#[cfg(not(feature = "std"))]
pub(crate) fn thread_count() -> usize {
    1
}

#[cfg(not(feature = "std"))]
pub(crate) fn join<A, B>(first: impl FnOnce() -> A, second: impl FnOnce() -> B) -> (A, B) {
    (first(), second())
}

/// Runs the `front` and the `back` half of a job, like [`join`].
///
/// Even threads run `front` themselves, and odd threads `back`. A thread therefore works on much the same data in every
/// loop, which stays in its cache.
pub(crate) fn join_with_affinity<A: Send, B: Send>(
    front: impl FnOnce() -> A + Send,
    back: impl FnOnce() -> B + Send,
) -> (A, B) {
    #[cfg(feature = "std")]
    if rayon::current_thread_index().is_some_and(|thread| thread % 2 == 1) {
        let (back, front) = join(back, front);
        return (front, back);
    }
    join(front, back)
}

/// Scratch space, one for each thread.
#[derive(Default)]
pub(crate) struct ThreadScratch<S>(Vec<CachePadded<S>>);

/// Aligns a value to the cache line, to avoid false sharing.
#[derive(Default)]
#[repr(align(128))]
struct CachePadded<S>(S);

impl<S: Default + Send> ThreadScratch<S> {
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut S> {
        self.0.iter_mut().map(|CachePadded(scratch)| scratch)
    }

    /// Not inlined, so that the stack holds a new scratch space only while it is made.
    #[cold]
    #[inline(never)]
    fn grow(&mut self, worker_count: usize) {
        self.0.resize_with(worker_count, CachePadded::default);
    }

    /// Runs `work` on every task. A task's result must not depend on what earlier tasks left in the scratch space.
    pub fn for_each<T: Send>(
        &mut self,
        tasks: impl DoubleEndedIterator<Item = T> + Send,
        work: impl Fn(&mut S, T) + Sync,
    ) {
        let worker_count = thread_count().min(tasks.size_hint().1.unwrap_or(usize::MAX)).max(1);
        if self.0.len() < worker_count {
            self.grow(worker_count);
        }
        #[cfg(feature = "std")]
        if worker_count > 1 {
            let queue = std::sync::Mutex::new(tasks);
            let drain_queue = |scratch: &mut [CachePadded<S>], take: fn(&mut _) -> Option<T>| {
                run_on_each(scratch, &|CachePadded(scratch)| {
                    while let Some(task) = queue.lock().ok().and_then(|mut tasks| take(&mut *tasks)) {
                        work(scratch, task);
                    }
                });
            };
            let (front, back) = self.0[..worker_count].split_at_mut(worker_count / 2);
            join_with_affinity(
                || drain_queue(front, Iterator::next),
                || drain_queue(back, DoubleEndedIterator::next_back),
            );
            return;
        }
        tasks.for_each(|task| work(&mut self.0[0].0, task));
    }
}

/// Calls `work` on each element of `scratch`, in parallel.
#[cfg(feature = "std")]
fn run_on_each<S: Send>(scratch: &mut [S], work: &(dyn Fn(&mut S) + Sync)) {
    if let [only] = scratch {
        return work(only);
    }
    let (first, second) = scratch.split_at_mut(scratch.len() / 2);
    join(|| run_on_each(first, work), || run_on_each(second, work));
}

/// Runs `work` on every task.
pub(crate) fn for_each<T: Send>(tasks: impl DoubleEndedIterator<Item = T> + Send, work: impl Fn(T) + Sync) {
    ThreadScratch::<()>::default().for_each(tasks, |(), task| work(task));
}

/// Calls `work` with every item and its index. A task has `chunk_size` items.
pub(crate) fn for_each_mut<T: Send>(items: &mut [T], chunk_size: usize, work: impl Fn(usize, &mut T) + Sync) {
    for_each(indexed_chunks(items, chunk_size), |(first, items)| {
        (first..).zip(items).for_each(|(index, item)| work(index, item))
    });
}

/// A chunk size that gives each thread several tasks, for a loop over `count` particles whose result does not depend on
/// the chunk size.
pub(crate) fn choose_chunk_size(count: usize) -> usize {
    count.div_ceil(8 * thread_count()).clamp(CHUNK_SIZE / 8, CHUNK_SIZE)
}

/// Splits `items` into chunks, each with the index of its first item.
pub(crate) fn indexed_chunks<T>(
    items: &mut [T],
    chunk_size: usize,
) -> impl DoubleEndedIterator<Item = (usize, &mut [T])> + ExactSizeIterator {
    items.chunks_mut(chunk_size).enumerate().map(move |(chunk_index, items)| (chunk_index * chunk_size, items))
}

/// Pairwise summation of `term` over `indices`. A task has up to `terms_per_task` terms.
pub(crate) fn sum<T: Send + Default + core::ops::Add<Output = T>>(
    indices: Range<usize>,
    terms_per_task: usize,
    term: &(dyn Fn(usize) -> T + Sync),
) -> T {
    if indices.len() < 2 {
        return if indices.is_empty() { T::default() } else { term(indices.start) };
    }
    let middle = indices.start + indices.len() / 2;
    let (first, second) =
        (|| sum(indices.start..middle, terms_per_task, term), || sum(middle..indices.end, terms_per_task, term));
    let (first, second) =
        if indices.len() > terms_per_task { join_with_affinity(first, second) } else { (first(), second()) };
    first + second
}

/// Splits a prefix of `items` into chunks at the `boundaries` times `scale`. The first boundary must be 0.
pub(crate) fn split_at_boundaries<'a, T>(
    items: &'a mut [T],
    boundaries: &'a [u32],
    scale: usize,
) -> BoundaryChunks<'a, T> {
    let length = boundaries.last().map_or(0, |&end| end as usize * scale);
    BoundaryChunks { items: &mut items[..length], boundaries: boundaries.windows(2), scale }
}

pub(crate) struct BoundaryChunks<'a, T> {
    items: &'a mut [T],
    boundaries: core::slice::Windows<'a, u32>,
    scale: usize,
}

impl<'a, T> Iterator for BoundaryChunks<'a, T> {
    type Item = &'a mut [T];

    fn next(&mut self) -> Option<Self::Item> {
        let pair = self.boundaries.next()?;
        self.items.split_off_mut(..(pair[1] - pair[0]) as usize * self.scale)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.boundaries.size_hint()
    }
}

impl<T> DoubleEndedIterator for BoundaryChunks<'_, T> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let pair = self.boundaries.next_back()?;
        self.items.split_off_mut(self.items.len() - (pair[1] - pair[0]) as usize * self.scale..)
    }
}

impl<T> ExactSizeIterator for BoundaryChunks<'_, T> {}

/// The first `count` chunks of `column`. An empty `column` gives `count` empty chunks.
pub(crate) fn padded_chunks<T>(column: &mut [T], chunk_size: usize, count: usize) -> PaddedChunks<'_, T> {
    let length = column.len().min(chunk_size * count);
    PaddedChunks { chunks: column[..length].chunks_mut(chunk_size), remaining: 0..count }
}

pub(crate) struct PaddedChunks<'a, T> {
    chunks: core::slice::ChunksMut<'a, T>,
    remaining: Range<usize>,
}

impl<'a, T> Iterator for PaddedChunks<'a, T> {
    type Item = &'a mut [T];

    fn next(&mut self) -> Option<Self::Item> {
        self.remaining.next().map(|_| self.chunks.next().unwrap_or_default())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.remaining.size_hint()
    }
}

impl<T> DoubleEndedIterator for PaddedChunks<'_, T> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.remaining.next_back().map(|_| self.chunks.next_back().unwrap_or_default())
    }
}

impl<T> ExactSizeIterator for PaddedChunks<'_, T> {}
