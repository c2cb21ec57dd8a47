//! Reads a dataset of any numeric type, in blocks that take little memory beside the particles.

use anyhow::{Result, bail, ensure};
use rust_hdf5::{ByteOrder, DatatypeMessage, FloatNormalization, H5Dataset, ReadNumeric, StorageLayout};

/// Each block costs a search of the entire chunk index, so the block count is fixed and the block size grows.
const BLOCK_COUNT: u64 = 8;
const MIN_ROWS_PER_BLOCK: u64 = 1 << 14;

/// Calls `visit` with the `width` values of each row of `dataset`.
pub fn for_each_row(dataset: &H5Dataset, width: usize, mut visit: impl FnMut(&[f64])) -> Result<()> {
    let mut visit_all = |values: &[f64]| values.chunks_exact(width).for_each(&mut visit);
    match dataset.datatype()? {
        DatatypeMessage::FixedPoint { .. } => for_each_block(dataset, width, |integers: &[i128]| {
            visit_all(&Vec::from_iter(integers.iter().map(|integer| *integer as f64)));
        }),
        datatype @ DatatypeMessage::FloatingPoint { size: 9..=16, .. } => {
            let bytes = dataset.read_raw_bytes()?;
            let values = bytes.chunks_exact(dataset.element_size()).map(|bytes| decode_long_double(bytes, &datatype));
            visit_all(&values.collect::<Result<Vec<_>>>()?);
            Ok(())
        }
        DatatypeMessage::FloatingPoint { .. } => for_each_block(dataset, width, visit_all),
        other => bail!("the dataset's type {other} is not numeric"),
    }
}

/// Calls `visit` with each ID, without rounding it to a float. An ID that is not a non-negative integer is `None`.
pub fn for_each_id(dataset: &H5Dataset, mut visit: impl FnMut(Option<u64>)) -> Result<()> {
    if matches!(dataset.datatype()?, DatatypeMessage::FixedPoint { .. }) {
        for_each_block(dataset, 1, |ids: &[i128]| ids.iter().for_each(|id| visit(u64::try_from(*id).ok())))
    } else {
        for_each_row(dataset, 1, |id| visit(crate::external::to_exact_id(id[0])))
    }
}

fn for_each_block<T: ReadNumeric>(dataset: &H5Dataset, width: usize, mut visit: impl FnMut(&[T])) -> Result<()> {
    let shape = dataset.shape()?;
    let (length, chunk_rows) =
        (shape[0], dataset.chunk_dims().and_then(|chunk_rows| chunk_rows.first().copied()).unwrap_or(1));
    // Blocks are aligned to chunks and to particles. The sources of a virtual dataset are always decompressed
    // completely.
    let is_virtual = dataset.storage_layout()? == StorageLayout::Virtual;
    let alignment = chunk_rows.max(1) * if shape.len() == 1 { width as u64 } else { 1 };
    let rows_per_block =
        (length / if is_virtual { 1 } else { BLOCK_COUNT }).max(MIN_ROWS_PER_BLOCK).next_multiple_of(alignment);
    for first in (0..length).step_by(rows_per_block as usize) {
        let (mut starts, mut counts) = (vec![0; shape.len()], shape.clone());
        (starts[0], counts[0]) = (first, rows_per_block.min(length - first));
        let values = dataset.read_numeric_slice_as(&starts, &counts)?;
        ensure!(values.len() as u64 == counts.iter().product(), "the dataset is cut short");
        visit(&values);
    }
    Ok(())
}

/// Decodes a float of more than eight bytes, such as x86's of 80 bits or IEEE's of 128.
fn decode_long_double(bytes: &[u8], number_type: &DatatypeMessage) -> Result<f64> {
    let &DatatypeMessage::FloatingPoint {
        byte_order,
        sign_location,
        exponent_location,
        exponent_size: exponent_size @ 1..=20,
        mantissa_location,
        mantissa_size: mantissa_size @ 1..=112,
        exponent_bias,
        normalization,
        ..
    } = number_type
    else {
        bail!("the dataset's type {number_type} is not a supported float");
    };
    let append_byte = |bits: u128, byte: &u8| bits << 8 | u128::from(*byte);
    let bits = if byte_order == ByteOrder::BigEndian {
        bytes.iter().fold(0, append_byte)
    } else {
        bytes.iter().rfold(0, append_byte)
    };
    let extract_bits = |location: u8, size: u8| bits.checked_shr(location.into()).unwrap_or(0) & ((1 << size) - 1);
    let (exponent, mantissa) =
        (extract_bits(exponent_location, exponent_size), extract_bits(mantissa_location, mantissa_size));
    let fraction = mantissa as f64 / f64::from(mantissa_size).exp2();
    let significand = if normalization == FloatNormalization::Implied { 1.0 + fraction } else { 2.0 * fraction };
    let magnitude = significand * (exponent as f64 - f64::from(exponent_bias)).exp2();
    Ok(if extract_bits(sign_location, 1) == 1 { -magnitude } else { magnitude })
}
