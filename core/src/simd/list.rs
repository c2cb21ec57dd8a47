//! A growable list with padding, so that kernels can read and write full vectors past its end.

use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

use super::lanes::{Lanes, MAX_WIDTH, Mask};

#[derive(Default)]
pub(crate) struct PaddedList<T> {
    /// The items, then padding whose content is stale.
    buffer: Vec<T>,
    len: usize,
}

impl<T: Copy + Default> PaddedList<T> {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// The buffer after the items, with capacity for `count` more items and one vector. Call [`Self::advance_len`] or
    /// [`Self::set_len`] after writing to it.
    #[inline(always)]
    pub fn reserve_tail(&mut self, count: usize) -> &mut [T] {
        let min_capacity = self.len + count + MAX_WIDTH;
        if self.buffer.len() < min_capacity {
            self.grow(min_capacity);
        }
        &mut self.buffer[self.len..]
    }

    #[cold]
    fn grow(&mut self, min_capacity: usize) {
        self.buffer.resize(2 * min_capacity, T::default());
    }

    #[inline(always)]
    pub fn set_len(&mut self, len: usize) {
        self.len = len;
    }

    /// Appends the first `count` items that were written to [`Self::reserve_tail`].
    #[inline(always)]
    pub fn advance_len(&mut self, count: usize) {
        self.len += count;
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) {
        self.reserve_tail(1)[0] = item;
        self.len += 1;
    }

    #[inline(always)]
    pub fn extend_from_slice(&mut self, items: &[T]) {
        self.reserve_tail(items.len())[..items.len()].copy_from_slice(items);
        self.len += items.len();
    }

    /// Fills one vector of padding with `neutral`, an item that has no effect on the kernel.
    #[inline(always)]
    pub fn pad(&mut self, neutral: T) {
        self.reserve_tail(0)[..MAX_WIDTH].fill(neutral);
    }
}

impl PaddedList<u32> {
    /// Appends the `indices` whose bits are set in `selection`.
    #[inline(always)]
    pub fn append_masked<V: Lanes>(&mut self, indices: &[u32; MAX_WIDTH], selection: Mask) {
        let (tail, mut count) = (self.reserve_tail(MAX_WIDTH), 0);
        for first in (0..MAX_WIDTH).step_by(V::WIDTH) {
            let mask = (selection >> first) & V::prefix_mask(V::WIDTH);
            V::pack_indices(&indices[first..], mask, &mut tail[count..]);
            count += mask.count_ones() as usize;
        }
        self.len += count;
    }
}

impl<T> Deref for PaddedList<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.buffer[..self.len]
    }
}

impl<T> PaddedList<T> {
    /// The items and the padding after them.
    #[inline(always)]
    pub fn padded(&self) -> &[T] {
        &self.buffer
    }
}

impl<T> DerefMut for PaddedList<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.buffer[..self.len]
    }
}
