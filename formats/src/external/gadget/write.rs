//! Writes the variant that every code reads: format 1, little-endian, in single precision.

use anyhow::{Context, Result, ensure};

use super::{HEADER_SIZE, TYPE_COUNT, offsets};
use crate::external::{Row, part_type};

/// Encodes `rows` at `time`. Their thermal state must be the internal energy, and all must have IDs.
pub fn write(rows: &[Row], time: f64) -> Result<Vec<u8>> {
    let mut rows = Vec::from_iter(rows);
    rows.sort_by_key(|row| row.part_type);
    let mut header = [0; HEADER_SIZE];
    let mut write_field = |offset: usize, bytes: &[u8]| header[offset..][..bytes.len()].copy_from_slice(bytes);
    for rows_of_type in rows.chunk_by(|a, b| a.part_type == b.part_type) {
        let index = usize::from(rows_of_type[0].part_type);
        ensure!(index < TYPE_COUNT, "a Gadget binary has no type {index}");
        let count = u32::try_from(rows_of_type.len())?.to_le_bytes();
        write_field(offsets::COUNTS + 4 * index, &count);
        write_field(offsets::TOTALS + 4 * index, &count);
    }
    write_field(offsets::TIME, &time.to_le_bytes());
    write_field(offsets::FILES, &1_u32.to_le_bytes());
    write_field(offsets::HUBBLE_PARAMETER, &1_f64.to_le_bytes());

    let ids = rows.iter().map(|row| row.id.unwrap_or_default());
    let id_width = if ids.clone().all(|id| u32::try_from(id).is_ok()) { 4 } else { 8 };
    let blocks = [
        header.to_vec(),
        encode_singles(rows.iter().flat_map(|row| row.position.to_array()))?,
        encode_singles(rows.iter().flat_map(|row| row.velocity.to_array()))?,
        ids.flat_map(|id| id.to_le_bytes().into_iter().take(id_width)).collect(),
        encode_singles(rows.iter().map(|row| row.mass))?,
        encode_singles(rows.iter().filter(|row| row.part_type == part_type::GAS).map(|row| row.thermal_state))?,
    ];
    let mut bytes = Vec::new();
    for block in blocks.iter().filter(|block| !block.is_empty()) {
        let length = i32::try_from(block.len()).context("there are too many particles for one Gadget binary")?;
        [&length.to_le_bytes()[..], block, &length.to_le_bytes()].iter().for_each(|part| bytes.extend(*part));
    }
    Ok(bytes)
}

fn encode_singles(values: impl Iterator<Item = f64>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for value in values {
        ensure!((value as f32).is_finite(), "{value:e} is too large for a Gadget binary's single precision");
        bytes.extend((value as f32).to_le_bytes());
    }
    Ok(bytes)
}
