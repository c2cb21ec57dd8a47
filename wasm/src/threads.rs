//! The thread pool of the threaded build, whose memory several web workers share.
//!
//! `wasm-bindgen-rayon` would spawn the workers from the computing worker, which then blocks and cannot detect that one
//! has died. Here the page spawns and monitors them all, and the computing worker is itself a member of the pool.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{LazyLock, Mutex};

use rayon::{ThreadBuilder, ThreadPoolBuilder};
use wasm_bindgen::prelude::*;

/// Sends each of the pool's threads to the web worker that will run it.
static THREAD_CHANNEL: LazyLock<(Sender<ThreadBuilder>, Mutex<Receiver<ThreadBuilder>>)> = LazyLock::new(|| {
    let (sender, receiver) = channel();
    (sender, Mutex::new(receiver))
});

/// Creates a pool of this worker and `thread_count - 1` others. Returns once they have all called [`serve_pool`].
#[wasm_bindgen(js_name = startPool)]
pub fn start_pool(thread_count: usize) -> Result<(), JsError> {
    let pool = ThreadPoolBuilder::new().num_threads(thread_count).use_current_thread();
    let send_thread = |thread| THREAD_CHANNEL.0.send(thread).map_err(|_| std::io::ErrorKind::BrokenPipe.into());
    Ok(pool.spawn_handler(send_thread).build_global()?)
}

/// Runs one of the pool's threads until this worker is terminated.
#[wasm_bindgen(js_name = servePool)]
pub fn serve_pool() -> Result<(), JsError> {
    let thread = THREAD_CHANNEL.1.lock()?.recv()?;
    thread.run();
    Ok(())
}

/// Runs `first` on this thread, and `second` on another thread if one is idle.
pub(crate) fn join<A, B: Send>(first: impl FnOnce() -> A, second: impl FnOnce() -> B + Send) -> (A, B) {
    let mut second_result = None;
    let first = rayon::in_place_scope(|scope| {
        scope.spawn(|_| second_result = Some(second()));
        first()
    });
    (first, second_result.expect("a scope waits for its jobs"))
}
