//! The core's collectives `all_to_all` and `all_gather`, implemented with MPI.

use std::sync::Mutex;
use std::time::Duration;

use mpi::datatype::PartitionMut;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator as _, CommunicatorCollectives, Destination, Source};
use nix::time::{ClockId, clock_gettime};
use trifid_core::comm::Communicator;

use super::traffic::Traffic;

/// MPI counts are 32-bit integers, so a longer message is sent in chunks of this many bytes.
const MAX_CHUNK_SIZE: usize = 1 << 30;

/// Precedes each collective: the message's length in bytes, and the sender's CPU time since the previous collective.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Header {
    length: u64,
    compute_seconds: f64,
}

const HEADER_SIZE: usize = size_of::<Header>();
/// An `all_gather` message of at most this many bytes is sent with its header. Most messages are that short.
const MAX_INLINE_SIZE: usize = 48;

pub struct MpiCommunicator {
    rank: usize,
    size: usize,
    /// The calling thread's CPU time in seconds at the end of the previous collective.
    last_collective_end: Mutex<f64>,
}

impl MpiCommunicator {
    /// MPI must be initialised.
    pub fn new() -> Self {
        let world = SimpleCommunicator::world();
        Self { rank: world.rank() as usize, size: world.size() as usize, last_collective_end: Mutex::new(0.0) }
    }

    /// Calls `collective` with the CPU seconds since the previous one, and records the traffic. `collective` returns
    /// the received headers, the number of messages sent, and its result.
    fn record_traffic<T>(&self, collective: impl FnOnce(f64) -> (Vec<Header>, usize, T)) -> T {
        let mut last_collective_end = self.last_collective_end.lock().expect("a panic ends the program");
        let compute_seconds = (read_thread_cpu_seconds() - *last_collective_end).max(0.0);
        let (headers, message_count, result) = collective(compute_seconds);
        let max_compute_seconds = headers.iter().map(|header| header.compute_seconds).fold(0.0, f64::max);
        let received_bytes =
            headers.iter().map(|header| header.length as usize).sum::<usize>() - headers[self.rank].length as usize;
        Traffic::record(compute_seconds, max_compute_seconds, message_count, received_bytes);
        *last_collective_end = read_thread_cpu_seconds();
        result
    }
}

fn read_thread_cpu_seconds() -> f64 {
    clock_gettime(ClockId::CLOCK_THREAD_CPUTIME_ID).map_or(0.0, |time| Duration::from(time).as_secs_f64())
}

fn decode_headers(bytes: &[u8], stride: usize) -> Vec<Header> {
    bytes.chunks(stride).map(|slot| bytemuck::pod_read_unaligned(&slot[..HEADER_SIZE])).collect()
}

impl Communicator for MpiCommunicator {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn all_to_all(&self, mut outgoing: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        let (world, local_message) = (SimpleCommunicator::world(), std::mem::take(&mut outgoing[self.rank]));
        self.record_traffic(|compute_seconds| {
            let (mut sent, mut received) = (Vec::<u8>::new(), vec![0_u8; HEADER_SIZE * self.size]);
            outgoing.iter().for_each(|message| {
                sent.extend(bytemuck::bytes_of(&Header { length: message.len() as u64, compute_seconds }))
            });
            world.all_to_all_into(&sent[..], &mut received[..]);
            let headers = decode_headers(&received, HEADER_SIZE);
            let mut incoming = Vec::from_iter(headers.iter().map(|header| vec![0_u8; header.length as usize]));
            mpi::request::scope(|scope| {
                let mut receive_requests = Vec::new();
                for (source, message) in
                    (0..).map(|rank| world.process_at_rank(rank)).take(self.size).zip(&mut incoming)
                {
                    receive_requests.extend(
                        message.chunks_mut(MAX_CHUNK_SIZE).map(|chunk| source.immediate_receive_into(scope, chunk)),
                    );
                }
                let mut send_requests = Vec::new();
                for (target, message) in (0..).map(|rank| world.process_at_rank(rank)).take(self.size).zip(&outgoing) {
                    send_requests
                        .extend(message.chunks(MAX_CHUNK_SIZE).map(|chunk| target.immediate_send(scope, chunk)));
                }
                receive_requests.into_iter().for_each(|request| request.wait_without_status());
                send_requests.into_iter().for_each(|request| request.wait_without_status());
            });
            incoming[self.rank] = local_message;
            (headers, outgoing.iter().filter(|message| !message.is_empty()).count(), incoming)
        })
    }

    fn all_gather(&self, local_message: &[u8]) -> Vec<u8> {
        let (world, slot_size) = (SimpleCommunicator::world(), HEADER_SIZE + MAX_INLINE_SIZE);
        self.record_traffic(|compute_seconds| {
            let (mut sent, mut received) = (Vec::with_capacity(slot_size), vec![0_u8; slot_size * self.size]);
            sent.extend(bytemuck::bytes_of(&Header { length: local_message.len() as u64, compute_seconds }));
            sent.extend(local_message.iter().take(MAX_INLINE_SIZE));
            sent.resize(slot_size, 0);
            world.all_gather_into(&sent[..], &mut received[..]);
            let headers = decode_headers(&received, slot_size);
            if headers.iter().all(|header| header.length as usize <= MAX_INLINE_SIZE) {
                let messages = received
                    .chunks(slot_size)
                    .zip(&headers)
                    .flat_map(|(slot, header)| &slot[HEADER_SIZE..][..header.length as usize]);
                let gathered = messages.copied().collect();
                return (headers, 0, gathered);
            }
            let mut gathered = vec![0_u8; headers.iter().map(|header| header.length as usize).sum()];
            assert!(
                i32::try_from(gathered.len()).is_ok(),
                "all_gather: the total of {} bytes exceeds MPI's 32-bit limit",
                gathered.len()
            );
            let counts = Vec::from_iter(headers.iter().map(|header| header.length as i32));
            let offsets =
                Vec::from_iter(counts.iter().scan(0, |end, count| Some(std::mem::replace(end, *end + count))));
            world.all_gather_varcount_into(local_message, &mut PartitionMut::new(&mut gathered[..], counts, offsets));
            (headers, 0, gathered)
        })
    }
}
