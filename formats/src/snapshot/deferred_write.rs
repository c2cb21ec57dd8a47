//! Writes an HDF5 file whose particle datasets are encoded one at a time, as they are written.
//!
//! Rank 0 writes the metadata, and then requests each dataset's shards in rank order. A rank therefore holds one shard
//! of one dataset at a time, and the file has the same bytes for any number of ranks.

use std::io::Write;

use anyhow::{Result, ensure};
use hdf5_pure::FileBuilder;
use trifid_core::comm::Ranks;

use crate::hdf5::{Allocation, allocate_datasets};

/// Writes the content of a file to its argument.
pub type Writer<'a> = Box<dyn FnOnce(&mut dyn Write) -> Result<()> + 'a>;

/// A file that is ready to be written.
pub struct DeferredWrite<'a> {
    /// Each of `datasets` is declared here with unallocated storage.
    pub(crate) file: FileBuilder,
    pub(super) datasets: Vec<DeferredDataset<'a>>,
    pub(super) ranks: Ranks,
}

pub(super) struct DeferredDataset<'a> {
    pub path: String,
    /// Encodes this rank's rows.
    pub encode_shard: Box<dyn Fn() -> Vec<u8> + 'a>,
}

/// The index of a deferred dataset, and the rank whose shard is requested.
type ShardRequest = (usize, usize);

impl DeferredWrite<'_> {
    /// Calls `store` on rank 0, while the other ranks send their shards. This is collective, and only rank 0 can fail.
    pub fn store(self, store: impl FnOnce(Writer) -> Result<()>) -> Result<()> {
        let Self { file, datasets, ranks } = self;
        if ranks.rank() > 0 {
            while exchange_shard(ranks, &datasets, None).is_some() {}
            return Ok(());
        }
        let result = store(Box::new(|destination| write_file(file, &datasets, ranks, destination)));
        // Releases the other ranks, after an error too.
        exchange_shard(ranks, &datasets, None);
        result
    }
}

fn write_file(
    file: FileBuilder,
    datasets: &[DeferredDataset],
    ranks: Ranks,
    destination: &mut dyn Write,
) -> Result<()> {
    let paths = Vec::from_iter(datasets.iter().map(|dataset| dataset.path.as_str()));
    let Allocation { prefix, datasets: extents } = allocate_datasets(file, &paths)?;
    destination.write_all(&prefix)?;
    for (dataset_index, expected_size) in extents {
        let mut size = 0;
        for rank in 0..ranks.count() {
            let shard = exchange_shard(ranks, datasets, Some((dataset_index, rank))).unwrap_or_default();
            destination.write_all(&shard)?;
            size += shard.len() as u64;
        }
        ensure!(
            size == expected_size,
            "dataset {}: wrote {size} bytes; expected {expected_size}",
            paths[dataset_index]
        );
    }
    Ok(destination.flush()?)
}

/// Sends rank 0 the shard that it requests. The other ranks pass `None`. Returns `None` on all ranks if rank 0 does
/// too.
fn exchange_shard(ranks: Ranks, datasets: &[DeferredDataset], request: Option<ShardRequest>) -> Option<Vec<u8>> {
    let (dataset_index, rank) = ranks.first_some(request)?;
    let mut outgoing = vec![Vec::new(); ranks.count()];
    if rank == ranks.rank() {
        outgoing[0] = (datasets[dataset_index].encode_shard)();
    }
    Some(ranks.all_to_all(outgoing).swap_remove(rank))
}
