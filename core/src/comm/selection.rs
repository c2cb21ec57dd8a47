//! The k-th smallest of keys that are spread over the ranks.

use alloc::vec::Vec;

use super::collective::Ranks;

/// Once this few candidates are left, they are sent to all ranks.
const MAX_GATHERED_KEYS: usize = 256;

impl Ranks {
    /// The key that has `smaller_count` keys before it in sorted order, by a radix selection.
    pub(crate) fn select_nth(self, mut keys: Vec<(u64, u64)>, mut smaller_count: usize) -> (u64, u64) {
        for shift in (0..u64::BITS).step_by(8).rev().take_while(|_| self.is_distributed()) {
            let (byte_of, mut counts) =
                (|key: &(u64, u64)| usize::from((key.0 >> shift) as u8), alloc::vec![0_u32; 256]);
            keys.iter().for_each(|key| counts[byte_of(key)] += 1);
            self.all_reduce_in_place(&mut counts, |sums, next| sums.iter_mut().zip(next).for_each(|(a, b)| *a += b));
            let mut byte = 0;
            while smaller_count >= counts[byte] as usize {
                (smaller_count, byte) = (smaller_count - counts[byte] as usize, byte + 1);
            }
            keys.retain(|key| byte_of(key) == byte);
            if counts[byte] as usize <= MAX_GATHERED_KEYS {
                break;
            }
        }
        self.all_gather_concatenated(&mut keys);
        *keys.select_nth_unstable(smaller_count).1
    }
}
