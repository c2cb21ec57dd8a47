//! The sort for the engine's short lists.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;

/// Sorts in place, without allocating. `sort_unstable` would add about 5 kB of WebAssembly for each type.
pub(crate) fn sort_ascending<T: Ord>(items: &mut Vec<T>) {
    *items = BinaryHeap::from(core::mem::take(items)).into_sorted_vec();
}

/// An integer with the order of [`f64::total_cmp`].
pub(crate) fn to_sort_key(value: f64) -> u64 {
    if value.is_sign_negative() { !value.to_bits() } else { value.to_bits() | 1 << 63 }
}

#[cfg(test)]
mod tests {
    use super::to_sort_key;

    #[test]
    fn sort_keys_ascend_with_their_values() {
        let keys = [f64::NEG_INFINITY, -2.0, -1.0, -0.0, 0.0, 1e-300, 1.0, f64::INFINITY].map(to_sort_key);
        assert!(keys.is_sorted_by(|a, b| a < b));
    }
}
