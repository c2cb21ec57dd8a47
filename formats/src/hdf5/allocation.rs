//! Allocates contiguous datasets at the end of an HDF5 file, so that their values can be streamed after the metadata.
//!
//! `hdf5-pure` either needs a dataset's values in memory or leaves its storage unallocated, and has no equivalent of
//! `H5D_ALLOC_TIME_EARLY`. This module fills in the addresses. It depends only on the HDF5 file format: the superblock
//! of version 2 or 3, object headers of version 2, and data layout messages of version 3 or 4.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use hdf5_pure::{File, FileBuilder, FormatError, Layout, LengthWidth, OffsetWidth, Source};

use super::lookup3::compute_checksum;

const CHECKSUM_SIZE: usize = 4;
const UNDEFINED_ADDRESS: [u8; 8] = [0xff; 8];

/// The superblock without its checksum.
const SUPERBLOCK: Range<usize> = 0..44;
const SUPERBLOCK_VERSION_OFFSET: usize = 8;
const END_OF_FILE_ADDRESS_OFFSET: usize = 28;

/// The signature and the version of an object header.
const OBJECT_HEADER_PREFIX: &[u8] = b"OHDR\x02";
const DATA_LAYOUT_MESSAGE: u8 = 8;
const CONTIGUOUS_LAYOUT: u8 = 1;

/// The start of a file whose remaining bytes are the values of its deferred datasets.
pub struct Allocation {
    /// The metadata, and the values of the datasets that the builder holds.
    pub prefix: Vec<u8>,
    /// The index and the size in bytes of each deferred dataset, in the order in which their values follow `prefix`.
    pub datasets: Vec<(usize, u64)>,
}

/// Serialises `builder`, and allocates the datasets at `paths`, which must be exactly its unallocated ones.
pub fn allocate_datasets(mut builder: FileBuilder, paths: &[&str]) -> Result<Allocation> {
    builder.with_offset_width(OffsetWidth::Eight).with_length_width(LengthWidth::Eight);
    let mut prefix = builder.finish()?;
    let file_size = assign_addresses(&mut prefix)?;

    // Reading the result back verifies the checksums, and maps each path to its address.
    let file = File::from_source(PrefixSource { prefix: prefix.clone(), file_size })?;
    let mut extents = Vec::new();
    for (index, path) in paths.iter().enumerate() {
        let Layout::Contiguous { address: Some(address), size } = file.dataset(path)?.layout()? else {
            bail!("dataset {path}: no contiguous storage was allocated");
        };
        extents.push((address, index, size));
    }
    extents.sort_unstable();
    let end =
        extents.iter().try_fold(prefix.len() as u64, |end, &(address, _, size)| (address == end).then_some(end + size));
    ensure!(
        end == Some(file_size),
        "the deferred datasets do not fill bytes {} to {file_size} of the file",
        prefix.len()
    );
    Ok(Allocation { prefix, datasets: extents.into_iter().map(|(_, index, size)| (index, size)).collect() })
}

/// Gives the unallocated contiguous datasets consecutive addresses after `prefix`. Returns the new size of the file.
fn assign_addresses(prefix: &mut [u8]) -> Result<u64> {
    let version = prefix.get(SUPERBLOCK_VERSION_OFFSET).context("the HDF5 superblock is missing")?;
    ensure!(matches!(version, 2 | 3), "the HDF5 superblock has version {version}; expected 2 or 3");
    let mut file_size = prefix.len() as u64;
    for start in SUPERBLOCK.end..prefix.len() {
        let Some(header) = ObjectHeader::parse(prefix, start) else { continue };
        let Some((address_offset, size)) = header.find_unallocated_layout(prefix) else { continue };
        write_address(prefix, start..header.messages.end, address_offset, file_size);
        file_size += size;
    }
    write_address(prefix, SUPERBLOCK, END_OF_FILE_ADDRESS_OFFSET, file_size);
    Ok(file_size)
}

/// Writes `address` at `offset`, which lies in `structure`, and updates the checksum that follows `structure`.
fn write_address(bytes: &mut [u8], structure: Range<usize>, offset: usize, address: u64) {
    bytes[offset..][..size_of::<u64>()].copy_from_slice(&address.to_le_bytes());
    let checksum = compute_checksum(&bytes[structure.clone()]);
    bytes[structure.end..][..CHECKSUM_SIZE].copy_from_slice(&checksum.to_le_bytes());
}

/// The first chunk of an object header.
struct ObjectHeader {
    /// The offsets of the messages in the file.
    messages: Range<usize>,
    /// The bytes before each message's data: type, size, flags and an optional creation order.
    message_header_size: usize,
}

impl ObjectHeader {
    /// The object header at `start`, if `bytes` has a signature there and the checksum matches.
    fn parse(bytes: &[u8], start: usize) -> Option<Self> {
        let flags = *bytes[start..].strip_prefix(OBJECT_HEADER_PREFIX)?.first()?;
        let get_optional_size = |bit: u8, size: usize| if flags >> bit & 1 == 1 { size } else { 0 };
        let (timestamps_size, attribute_limits_size) = (get_optional_size(5, 16), get_optional_size(4, 4));
        let size_offset = start + OBJECT_HEADER_PREFIX.len() + 1 + timestamps_size + attribute_limits_size;
        let messages_start = size_offset + (1 << (flags & 3));
        let size = bytes.get(size_offset..messages_start)?.iter().rfold(0, |size, byte| size << 8 | usize::from(*byte));
        let end = messages_start.checked_add(size)?;
        let checksum = u32::from_le_bytes(*bytes.get(end..)?.first_chunk()?);
        (checksum == compute_checksum(&bytes[start..end]))
            .then(|| Self { messages: messages_start..end, message_header_size: 4 + get_optional_size(2, 2) })
    }

    /// The offset of the undefined address and the size of the values, if the object is an unallocated contiguous
    /// dataset.
    fn find_unallocated_layout(&self, bytes: &[u8]) -> Option<(usize, u64)> {
        let (bytes, mut offset) = (&bytes[..self.messages.end], self.messages.start);
        loop {
            let [message_type, size @ ..] = *bytes.get(offset..)?.first_chunk::<3>()?;
            offset += self.message_header_size;
            if message_type == DATA_LAYOUT_MESSAGE {
                let [3 | 4, CONTIGUOUS_LAYOUT, extent @ ..] = bytes.get(offset..)? else { return None };
                let size = extent.strip_prefix(&UNDEFINED_ADDRESS)?.first_chunk()?;
                return Some((offset + 2, u64::from_le_bytes(*size)));
            }
            offset += usize::from(u16::from_le_bytes(size));
        }
    }
}

/// A file of `file_size` bytes that reads as zeros after `prefix`.
struct PrefixSource {
    prefix: Vec<u8>,
    file_size: u64,
}

impl Source for PrefixSource {
    fn len(&self) -> u64 {
        self.file_size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), FormatError> {
        let stored = &self.prefix[offset.min(self.prefix.len() as u64) as usize..];
        let count = stored.len().min(buffer.len());
        buffer[..count].copy_from_slice(&stored[..count]);
        buffer[count..].fill(0);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use hdf5_pure::{AttrValue, make_u8_type};

    use super::*;

    fn make_builder(sizes: &[(&str, u64)]) -> FileBuilder {
        let mut builder = FileBuilder::new();
        // A signature among the values must not be taken for an object header.
        builder.create_dataset("stored").with_u8_data(&OBJECT_HEADER_PREFIX.repeat(100));
        for (name, size) in sizes {
            let dataset = builder.create_dataset(name).with_unallocated_storage(make_u8_type(), &[*size]);
            dataset.set_attr("Description", AttrValue::String(name.repeat(100)));
        }
        builder
    }

    #[test]
    fn values_appended_to_the_prefix_read_back() {
        let (paths, values) = (["second", "a"], [&[1, 2, 3][..], &[4, 5]]);
        let Allocation { prefix: mut bytes, datasets } =
            allocate_datasets(make_builder(&[("a", 2), ("second", 3)]), &paths).unwrap();
        datasets.into_iter().for_each(|(index, _)| bytes.extend(values[index]));
        let file = crate::hdf5::open_bytes(bytes).unwrap();
        assert_eq!(paths.map(|path| file.dataset(path).unwrap().read_u8().unwrap()), values);
        assert_eq!(file.dataset("stored").unwrap().read_u8().unwrap(), OBJECT_HEADER_PREFIX.repeat(100));
    }

    #[test]
    fn a_terabyte_is_allocated_without_memory() {
        let allocation = allocate_datasets(make_builder(&[("a", 1 << 40), ("b", 1 << 33)]), &["a", "b"]).unwrap();
        assert!(allocation.prefix.len() < 1 << 12);
        assert_eq!(allocation.datasets.iter().map(|(_, size)| size).sum::<u64>(), (1 << 40) + (1 << 33));
    }

    #[test]
    fn paths_that_differ_from_the_unallocated_datasets_are_an_error() {
        for paths in [&["a"][..], &["a", "b", "stored"], &["a", "a"]] {
            assert!(allocate_datasets(make_builder(&[("a", 2), ("b", 2)]), paths).is_err(), "{paths:?}");
        }
    }
}
