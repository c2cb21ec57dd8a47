//! Scratch buffers, which are reused from step to step and overwritten in each.

use alloc::vec::Vec;

/// Resizes `buffer` to `length`. Its content is unspecified afterwards.
///
/// A buffer with too little capacity is shrunk first, so that the old and the new allocation never coexist. The new one
/// has extra capacity, since the lengths vary a little between steps.
pub(crate) fn resize_buffer<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) {
    if buffer.capacity() < length {
        buffer.clear();
        buffer.shrink_to(1);
        buffer.reserve_exact(length + (length / 4).min(4096 + length / 32));
    }
    buffer.resize(length, T::default());
}

/// Like [`resize_buffer`], but never shortens `buffer`. A buffer that is used with several lengths is then initialised
/// only once.
pub(crate) fn grow_buffer<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) {
    if buffer.len() < length {
        resize_buffer(buffer, length);
    }
}
