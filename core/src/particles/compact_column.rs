//! Columns that take no memory or time for as long as all their values are the same.

use alloc::vec::Vec;

use super::columns::Columns;
use crate::comm::{Decode, Encode, GhostExchange, Message};

/// The element type of a compact column.
pub(crate) trait Element: Copy + Default + PartialEq + Send + Sync + Message {}

impl<T: Copy + Default + PartialEq + Send + Sync + Message> Element for T {}

/// A column that allocates nothing while all values are the default.
pub(crate) type Sparse<T> = CompactColumn<T, false>;
/// A column that allocates nothing while all values equal the first, as the ages do in many N-body models.
pub(crate) type Uniform<T> = CompactColumn<T, true>;

#[derive(Clone, Debug, Default)]
pub(crate) struct CompactColumn<T, const TAKES_FIRST_VALUE: bool> {
    /// Either all values or none.
    values: Vec<T>,
    /// The value of every row while `values` is empty.
    common: T,
    len: usize,
}

impl<T> Sparse<T> {
    /// Whether no value other than the default has been stored.
    #[inline]
    pub fn is_constant(&self) -> bool {
        self.values.is_empty()
    }

    /// The values, or an empty slice if the column is constant.
    pub fn stored(&self) -> &[T] {
        &self.values
    }

    pub fn stored_mut(&mut self) -> &mut [T] {
        &mut self.values
    }
}

impl<T: Element, const TAKES_FIRST_VALUE: bool> CompactColumn<T, TAKES_FIRST_VALUE> {
    /// The values, or only that of the first row if the column is constant.
    pub fn values_or_first(&self) -> &[T] {
        if self.values.is_empty() && self.len > 0 { core::slice::from_ref(&self.common) } else { &self.values }
    }

    fn value_if_constant(&self) -> Option<T> {
        self.values.is_empty().then_some(self.common)
    }

    /// Allocates a value for every row of a constant column.
    pub fn materialize(&mut self) -> &mut [T] {
        self.values.resize(self.len, self.common);
        &mut self.values
    }

    pub fn fill(&mut self, value: T) {
        (0..self.len).for_each(|index| self.set_row(index, value));
    }
}

impl<T: Element, const TAKES_FIRST_VALUE: bool> PartialEq for CompactColumn<T, TAKES_FIRST_VALUE> {
    fn eq(&self, other: &Self) -> bool {
        self.len == other.len && (0..self.len).all(|index| self.row(index) == other.row(index))
    }
}

impl<T: Element, const TAKES_FIRST_VALUE: bool> Columns for CompactColumn<T, TAKES_FIRST_VALUE> {
    type Row = T;

    #[inline]
    fn row(&self, index: usize) -> T {
        *self.values.get(index).unwrap_or(&self.common)
    }

    #[inline]
    fn set_row(&mut self, index: usize, row: T) {
        if !self.values.is_empty() || row != self.common {
            self.materialize()[index] = row;
        }
    }

    fn push_row(&mut self, row: T) {
        if TAKES_FIRST_VALUE && self.len == 0 {
            self.common = row;
        }
        self.len += 1;
        self.set_row(self.len - 1, row);
    }

    fn remove_row(&mut self, index: usize) {
        self.len -= 1;
        if !self.values.is_empty() {
            self.values.swap_remove(index);
        }
    }

    fn copy_from(&mut self, source: &Self) {
        self.values.copy_from(&source.values);
        (self.common, self.len) = (source.common, source.len);
    }

    fn gather_from(&mut self, source: &Self, order: &[u32]) {
        self.values.gather_from(&source.values, order);
        (self.common, self.len) = (source.common, order.len());
    }

    fn pack(&self, rows: &[u32], bytes: &mut Vec<u8>) {
        self.value_if_constant().encode(bytes);
        if !self.values.is_empty() {
            self.values.pack(rows, bytes);
        }
    }

    fn unpack(&mut self, source: &Self, exchange: &GhostExchange, messages: &mut [&[u8]]) {
        let local_rank = exchange.ranks.rank();
        let senders = || (0..exchange.ranks.count()).filter(|&rank| !exchange.ghosts[rank].is_empty());
        let mut decode_constant =
            |rank| if rank == local_rank { source.value_if_constant() } else { Decode::decode(&mut messages[rank]) };
        let constants = Vec::from_iter(senders().map(&mut decode_constant));
        (self.common, self.len) = (constants.first().copied().flatten().unwrap_or_default(), exchange.ghost_count());
        if constants.iter().all(|value| *value == Some(self.common)) {
            return self.values.clear();
        }
        crate::scratch::resize_buffer(&mut self.values, self.len);
        for (rank, constant) in senders().zip(constants) {
            match constant {
                Some(value) => exchange.ghosts[rank].iter().for_each(|&ghost| self.values[ghost as usize] = value),
                None => exchange.unpack_from(rank, &source.values, &mut messages[rank], &mut self.values),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn assert_matches_vec<const TAKES_FIRST_VALUE: bool>(operations: &[(i32, usize, i32)], common: i32) {
        let (mut compact, mut full) = (CompactColumn::<u32, TAKES_FIRST_VALUE>::default(), Vec::new());
        for &(action, index, value) in operations {
            let value = (common + value.max(0)) as u32;
            match action {
                0 if index < full.len() => _ = (compact.set_row(index, value), full.set_row(index, value)),
                1 if index < full.len() => _ = (compact.remove_row(index), full.remove_row(index)),
                _ => _ = (compact.push_row(value), full.push_row(value)),
            }
            assert_eq!(Vec::from_iter((0..compact.len).map(|index| compact.row(index))), full);
        }
    }

    proptest! {
        #![proptest_config(crate::testing::make_seeded_config(128))]

        #[test]
        fn a_compact_column_behaves_like_a_vec(operations in prop::collection::vec((0..4, 0..8_usize, -9..2_i32), 0..40)) {
            assert_matches_vec::<false>(&operations, 0);
            assert_matches_vec::<true>(&operations, 7);
        }
    }
}
