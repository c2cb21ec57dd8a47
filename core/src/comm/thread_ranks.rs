//! Ranks that are threads of one process, for tests.

use std::boxed::Box;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::vec::Vec;

use super::collective::Ranks;
use super::communicator::Communicator;

struct Channels {
    rank: usize,
    /// The senders are closed when the rank ends, so that the other ranks fail instead of deadlocking.
    to: Mutex<Vec<Sender<Vec<u8>>>>,
    from: Mutex<Vec<Receiver<Vec<u8>>>>,
    size: usize,
}

impl Communicator for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn all_to_all(&self, outgoing: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        self.to.lock().unwrap().iter().zip(outgoing).for_each(|(to, message)| _ = to.send(message));
        self.from.lock().unwrap().iter().map(|from| from.recv().expect("another rank has ended")).collect()
    }

    fn all_gather(&self, message: &[u8]) -> Vec<u8> {
        self.all_to_all(std::vec![message.to_vec(); self.size]).concat()
    }
}

struct CloseOnDrop(&'static Channels);

impl Drop for CloseOnDrop {
    fn drop(&mut self) {
        self.0.to.lock().unwrap().clear();
    }
}

/// Runs `work` on each of `size` ranks, and returns their results.
pub(crate) fn run_on_ranks<T: Send>(size: usize, work: impl Fn(Ranks) -> T + Sync) -> Vec<T> {
    let mut from = Vec::from_iter((0..size).map(|_| Vec::new()));
    let senders = |_| {
        let open = |receivers: &mut Vec<_>| {
            let (sender, receiver) = channel();
            receivers.push(receiver);
            sender
        };
        Vec::from_iter(from.iter_mut().map(open))
    };
    let to = Vec::from_iter((0..size).map(senders));
    std::thread::scope(|scope| {
        let start = |(rank, (to, from))| {
            let channels = &*Box::leak(Box::new(Channels { rank, to: Mutex::new(to), from: Mutex::new(from), size }));
            let work = &work;
            scope.spawn(move || {
                let _guard = CloseOnDrop(channels);
                let pool = rayon::ThreadPoolBuilder::new().num_threads(1 + rank % 2).build().unwrap();
                pool.install(|| work(Ranks::new(channels)))
            })
        };
        let threads = Vec::from_iter(to.into_iter().zip(from).enumerate().map(start));
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}
