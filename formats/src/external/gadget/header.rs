//! The headers of Gadget-2 and of Gadget-4.

use anyhow::{Result, bail};

use super::{HEADER_SIZE, TYPE_COUNT, offsets};
use crate::external::Cosmology;
use crate::external::binary::Endianness;

/// Gadget-4 has two counts and a mass for each type, and then the time, the redshift, the box, the number of files
/// and two counts of merger trees. Each takes eight bytes.
const BYTES_PER_TYPE: u64 = 24;
const BYTES_AFTER_TYPES: u64 = 48;
const MAX_TYPE_COUNT: u64 = 16;

#[derive(Default)]
pub struct Header {
    pub counts: Vec<u64>,
    /// The particle mass of each type, or zero if its masses are in the MASS block.
    pub masses: Vec<f64>,
    /// The particle count in all files of the set.
    pub total_count: u64,
    pub file_count: u64,
    pub time: f64,
    pub cosmology: Cosmology,
    pub has_entropy: bool,
}

impl Header {
    pub fn is_known_size(size: u64) -> bool {
        size == HEADER_SIZE as u64 || infer_gadget_4_type_count(size).is_some()
    }

    pub fn parse(bytes: &[u8], order: Endianness) -> Result<Self> {
        let decode_uint = |offset: usize, size: usize| order.decode_uint(&bytes[offset..][..size]);
        let decode_float = |offset: usize| order.decode_float(&bytes[offset..][..8]);
        let decode_uints =
            |offset: usize, count, size| (0..count).map(move |index| decode_uint(offset + size * index, size));
        let decode_floats = |offset: usize, count| (0..count).map(|index| decode_float(offset + 8 * index)).collect();
        if bytes.len() == HEADER_SIZE {
            return Ok(Self {
                counts: decode_uints(offsets::COUNTS, TYPE_COUNT, 4).collect(),
                masses: decode_floats(offsets::MASSES, TYPE_COUNT),
                total_count: decode_uints(offsets::TOTALS, TYPE_COUNT, 4).sum(),
                file_count: decode_uint(offsets::FILES, 4),
                time: decode_float(offsets::TIME),
                cosmology: Cosmology {
                    is_comoving: None,
                    redshift: decode_float(offsets::REDSHIFT),
                    scale_factor: decode_float(offsets::TIME),
                    omega_matter: decode_float(offsets::OMEGA_MATTER),
                    hubble_parameter: decode_float(offsets::HUBBLE_PARAMETER),
                    box_size: decode_float(offsets::BOX_SIZE),
                },
                has_entropy: decode_uint(offsets::HOLDS_ENTROPY, 4) == 1,
            });
        }
        let Some(type_count) = infer_gadget_4_type_count(bytes.len() as u64) else {
            bail!(
                "the file seems to be a Gadget binary, but its header has neither Gadget-2's {HEADER_SIZE} bytes nor \
                 Gadget-4's layout; have the code write HDF5 instead, with SnapFormat 3"
            );
        };
        let time_offset = type_count * BYTES_PER_TYPE as usize;
        let (time, redshift, box_size) =
            (decode_float(time_offset), decode_float(time_offset + 8), decode_float(time_offset + 16));
        Ok(Self {
            counts: decode_uints(0, type_count, 8).collect(),
            masses: decode_floats(16 * type_count, type_count),
            total_count: decode_uints(8 * type_count, type_count, 8).fold(0, u64::saturating_add),
            file_count: decode_uint(time_offset + 24, 4),
            time,
            cosmology: Cosmology { redshift, scale_factor: time, box_size, ..Cosmology::default() },
            has_entropy: false,
        })
    }
}

/// The number of types for which Gadget-4 was compiled, if `size` is that of one of its headers.
fn infer_gadget_4_type_count(size: u64) -> Option<usize> {
    let per_type_size = size.checked_sub(BYTES_AFTER_TYPES).filter(|size| size % BYTES_PER_TYPE == 0)?;
    Some(per_type_size / BYTES_PER_TYPE)
        .filter(|type_count| (1..=MAX_TYPE_COUNT).contains(type_count))
        .map(|type_count| type_count as usize)
}
