//! The CRC-32 of a dataset's values, stored in one of its attributes.
//!
//! HDF5's Fletcher-32 filter is not used, because it requires chunked datasets that the library encodes in memory.

use anyhow::{Context, Result, ensure};
use crc32fast::Hasher;
use hdf5_pure::Dataset;
use trifid_core::comm::Ranks;

pub(super) const ATTRIBUTE: &str = "CRC32";

/// The checksum of all ranks' `blocks`, concatenated in rank order. This is collective.
pub(super) fn compute_global(ranks: Ranks, blocks: impl Iterator<Item = Vec<u8>>) -> u32 {
    let (mut local, mut length) = (Hasher::new(), 0);
    for block in blocks {
        local.update(&block);
        length += block.len() as u64;
    }
    let mut global = Hasher::new();
    for (checksum, length) in ranks.all_gather((local.finalize(), length)) {
        global.combine(&Hasher::new_with_initial_len(checksum, length));
    }
    global.finalize()
}

/// Adds `values` to `hasher` as little-endian bytes, so that recompressing a file does not change its checksums.
pub(super) fn hash_values<T: Copy, const SIZE: usize>(hasher: &mut Hasher, values: &[T], encode: fn(T) -> [u8; SIZE]) {
    hasher.update(Vec::from_iter(values.iter().copied().map(encode)).as_flattened());
}

/// Compares the `computed` checksum with the stored one. A dataset without the attribute passes.
pub(super) fn verify(dataset: &Dataset, computed: u32) -> Result<()> {
    let Some(stored) = dataset.attrs()?.remove(ATTRIBUTE) else { return Ok(()) };
    let stored = stored.as_u64().with_context(|| format!("the attribute {ATTRIBUTE} is not an unsigned integer"))?;
    ensure!(
        stored == u64::from(computed),
        "checksum mismatch (stored {stored:08x}, computed {computed:08x}), so the file is corrupt. If you edited this \
         dataset on purpose, delete its attribute {ATTRIBUTE}"
    );
    Ok(())
}
