//! The operations that a column, and a struct of columns, have in common.

use alloc::vec::Vec;

use super::field::ColumnVisitor;
use crate::comm::{GhostExchange, Message};
use crate::parallel;

/// An array, or a struct of arrays that all have one length.
pub(crate) trait Columns: Default {
    type Row;
    fn row(&self, index: usize) -> Self::Row;
    fn set_row(&mut self, index: usize, row: Self::Row);
    fn push_row(&mut self, row: Self::Row);
    /// Removes the row at `index`, and moves the last row there.
    fn remove_row(&mut self, index: usize);
    /// Copies `source`, reusing this allocation.
    fn copy_from(&mut self, source: &Self);
    /// Copies the rows of `source` in this `order`. An empty `source` gives an empty result.
    fn gather_from(&mut self, source: &Self, order: &[u32]);
    /// Appends these `rows` to a message.
    fn pack(&self, rows: &[u32], bytes: &mut Vec<u8>);
    /// Replaces all rows by the ghosts of `exchange`: local ones from `source`, and remote ones from the `messages`.
    fn unpack(&mut self, source: &Self, exchange: &GhostExchange, messages: &mut [&[u8]]);

    /// Calls `visitor` for each stored field of a store. A single column has no field descriptions.
    fn visit_columns(&self, _visitor: &mut ColumnVisitor) {}

    /// Replaces all rows by the ghosts that `exchange` fetches from all ranks' `source`.
    fn pull_from(&mut self, source: &Self, exchange: &GhostExchange) {
        let mut outgoing = alloc::vec![Vec::new(); exchange.ranks.count()];
        for (rank, (rows, bytes)) in exchange.sent.iter().zip(&mut outgoing).enumerate() {
            if rank != exchange.ranks.rank() && !rows.is_empty() {
                source.pack(rows, bytes);
            }
        }
        let incoming = exchange.ranks.all_to_all(outgoing);
        self.unpack(source, exchange, &mut Vec::from_iter(incoming.iter().map(Vec::as_slice)));
    }
}

impl<T: Copy + Default + Send + Sync + Message> Columns for Vec<T> {
    type Row = T;

    #[inline]
    fn row(&self, index: usize) -> T {
        self[index]
    }

    #[inline]
    fn set_row(&mut self, index: usize, row: T) {
        self[index] = row;
    }

    fn push_row(&mut self, row: T) {
        self.push(row);
    }

    fn remove_row(&mut self, index: usize) {
        self.swap_remove(index);
    }

    fn copy_from(&mut self, source: &Self) {
        // Each thread overwrites the rows that it will use next, which are in its cache.
        self.truncate(source.len());
        let (old, new) = source.split_at(self.len());
        let chunk = parallel::choose_chunk_size(old.len());
        parallel::for_each(self.chunks_mut(chunk).zip(old.chunks(chunk)), |(to, from)| to.copy_from_slice(from));
        self.extend_from_slice(new);
    }

    fn gather_from(&mut self, source: &Self, order: &[u32]) {
        let Some(&placeholder) = source.first() else { return self.clear() };
        self.resize(order.len(), placeholder);
        parallel::for_each_mut(self, parallel::choose_chunk_size(order.len()), |index, row| {
            *row = source[order[index] as usize]
        });
    }

    fn pack(&self, rows: &[u32], bytes: &mut Vec<u8>) {
        bytes.reserve(rows.len() * size_of::<T>());
        rows.iter().for_each(|&row| self[row as usize].encode(bytes));
    }

    fn unpack(&mut self, source: &Self, exchange: &GhostExchange, messages: &mut [&[u8]]) {
        crate::scratch::resize_buffer(self, exchange.ghost_count());
        messages.iter_mut().enumerate().for_each(|(rank, message)| exchange.unpack_from(rank, source, message, self));
    }
}
