//! HDF5 through `hdf5-pure`: validation for readers, and storage allocation for writers.

mod allocation;
mod lookup3;

use std::io::{Read, Seek};

pub use allocation::{Allocation, allocate_datasets};
use anyhow::{Context, Result, ensure};
use hdf5_pure::{AttrValue, Dataset, File, Layout, ReadSeekSource};

/// The advice for a file whose storage layout or filters are not supported.
pub const REPACK_ADVICE: &str = "unpack it first with `h5repack --filter=NONE --layout=CONTI IN.hdf5 OUT.hdf5`";

/// Deflate, shuffle, Fletcher-32 and h5py's LZF.
const SUPPORTED_FILTERS: [u16; 4] = [1, 2, 3, 32000];

/// In elements. Writers choose chunks of up to about a million rows, however few particles there are.
const MAX_OVERSIZED_CHUNK: u64 = 1 << 24;

/// Opens the file in `bytes`, and rejects a truncated one.
pub fn open_bytes(bytes: Vec<u8>) -> Result<File> {
    let file = File::from_bytes(bytes).context("the HDF5 file is damaged or cut short")?;
    check_file_size(&file, file.as_bytes().len() as u64)?;
    Ok(file)
}

/// Like [`open_bytes`], but reads only the requested parts of `file`.
pub fn open_streaming(file: impl Read + Seek + Send + 'static) -> Result<File> {
    let file = File::from_source(ReadSeekSource::new(file)?).context("the HDF5 file is damaged or cut short")?;
    check_file_size(&file, file.file_size())?;
    Ok(file)
}

/// Rejects a `file` whose `size` is less than its superblock's end-of-file address.
pub fn check_file_size(file: &File, size: u64) -> Result<()> {
    let expected_size = file.superblock().eof_address;
    ensure!(size >= expected_size, "the HDF5 file is cut short: found {size} of {expected_size} bytes");
    Ok(())
}

/// Rejects a dataset with an unsupported layout or filter, or with implausibly large elements or chunks.
pub fn check_storage(dataset: &Dataset) -> Result<()> {
    // Trifid writes contiguous datasets, but a user may have compressed them since.
    let is_supported_layout =
        matches!(dataset.layout(), Ok(Layout::Compact { .. } | Layout::Contiguous { .. } | Layout::Chunked { .. }));
    let filter_ids = Vec::from_iter(dataset.filters()?.into_iter().map(|filter| filter.get()));
    ensure!(is_supported_layout, "the dataset is virtual, or has the chunked layout of HDF5 2.0; {REPACK_ADVICE}");
    ensure!(
        filter_ids.iter().all(|filter| SUPPORTED_FILTERS.contains(filter)),
        "the dataset has the unsupported HDF5 filters {filter_ids:?}; {REPACK_ADVICE}"
    );
    check_element_size(dataset.element_size()?, 8)?;
    check_chunk_shape(&dataset.chunk_shape()?.unwrap_or_default(), count_elements(&dataset.shape()?))
}

/// Rejects elements of more than `max_size` bytes, which cannot be numbers.
pub fn check_element_size(size: u64, max_size: u64) -> Result<()> {
    ensure!(size <= max_size, "the dataset's element size {size} exceeds the limit of {max_size} bytes for a number");
    Ok(())
}

/// Rejects chunks that would take far more memory than the `element_count` elements to be read.
pub fn check_chunk_shape(chunk_shape: &[u64], element_count: u64) -> Result<()> {
    let (chunk_size, limit) = (count_elements(chunk_shape), element_count.max(MAX_OVERSIZED_CHUNK));
    ensure!(chunk_size <= limit, "the dataset's chunk size {chunk_size} exceeds the limit of {limit} elements");
    Ok(())
}

/// The product of the dimensions in `shape`, saturating on overflow.
pub fn count_elements(shape: &[u64]) -> u64 {
    shape.iter().copied().fold(1, u64::saturating_mul)
}

/// Reads the required attribute `name` of `group`. `convert` returns `None` for an invalid value.
pub fn read_attribute<T>(file: &File, group: &str, name: &str, convert: impl Fn(&AttrValue) -> Option<T>) -> Result<T> {
    let attributes = file.group(group).and_then(|group| group.attrs()).with_context(|| format!("/{group}"))?;
    attributes.get(name).and_then(convert).with_context(|| format!("/{group} has no valid attribute {name}"))
}
