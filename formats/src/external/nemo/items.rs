//! NEMO's structured binary files: a sequence of tagged items, of which sets contain further items.
//!
//! An item has a magic number, a type and a tag as C strings, the dimensions of an array up to a zero, and its data.

use anyhow::{Context, Result, bail, ensure};

use crate::external::binary::Endianness;
use crate::external::source::Source;

const SCALAR_MAGIC: u64 = 0x0992;
const ARRAY_MAGIC: u64 = 0x0b92;

/// NEMO's tags have at most 65 bytes, and its arrays at most 8 dimensions.
const MAX_HEADER_SIZE: usize = 128;
/// The size of NEMO's own stack of open sets.
const MAX_DEPTH: usize = 8;
/// A snapshot has a few dozen items. The limit bounds the memory that a damaged file takes.
const MAX_ITEMS_PER_SET: usize = 1000;

const SET_START: u8 = b'(';
const SET_END: u8 = b')';

#[derive(Clone, Default)]
pub struct Item {
    pub tag: String,
    /// NEMO's letter for the type, such as `d` for a double.
    pub type_code: u8,
    /// The dimensions of an array; empty for a scalar.
    pub shape: Vec<u64>,
    /// The size in bytes of one element.
    pub width: usize,
    /// The offset of the item's data in the file.
    pub offset: u64,
    pub children: Vec<Item>,
}

impl Item {
    pub fn find_child(&self, tag: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.tag == tag)
    }
}

/// The byte order of a file that begins with `start`, if that is an item.
pub fn detect_endianness(start: &[u8]) -> Option<Endianness> {
    let [first, second, type_code, 0, ..] = *start else { return None };
    let has_magic = |order: &Endianness| [SCALAR_MAGIC, ARRAY_MAGIC].contains(&order.decode_uint(&[first, second]));
    Endianness::BOTH.into_iter().find(has_magic).filter(|_| type_code.is_ascii_graphic())
}

/// Reads the item at `offset` without its data, and moves `offset` past it. `depth` counts the enclosing sets.
pub fn read_item(source: &mut Source, order: Endianness, offset: &mut u64, depth: usize) -> Result<Item> {
    let start = *offset;
    let describe_error = || format!("the file is cut short or damaged in the NEMO item at byte {start}");
    let (mut item, header_size) =
        parse_header(&source.read_bytes(start, MAX_HEADER_SIZE)?, order).with_context(describe_error)?;
    item.offset = start + header_size as u64;
    item.width = match item.type_code {
        SET_START | SET_END => 0,
        b'a' | b'b' | b'c' => 1,
        b's' | b'h' => 2,
        b'i' | b'f' => 4,
        b'l' | b'd' => 8,
        other => bail!("the NEMO item at byte {start} has the unknown type {:?}", char::from(other)),
    };
    *offset = item.shape.iter().copied().fold(item.width as u64, u64::saturating_mul).saturating_add(item.offset);
    ensure!(*offset <= source.size, "the file is cut short in the NEMO item {}", item.tag);
    while item.type_code == SET_START {
        ensure!(depth < MAX_DEPTH && item.children.len() < MAX_ITEMS_PER_SET, describe_error());
        match read_item(source, order, offset, depth + 1)? {
            Item { type_code: SET_END, .. } => break,
            child => item.children.push(child),
        }
    }
    Ok(item)
}

/// The item's type, tag and shape, and the number of bytes that they take.
fn parse_header(bytes: &[u8], order: Endianness) -> Option<(Item, usize)> {
    detect_endianness(bytes).filter(|item_order| *item_order == order)?;
    let (mut item, mut size) = (Item { type_code: bytes[2], ..Item::default() }, 4);
    if item.type_code != SET_END {
        let length = bytes[size..].iter().position(|byte| *byte == 0)?;
        item.tag = bytes[size..][..length].escape_ascii().to_string();
        size += length + 1;
    }
    if order.decode_uint(&bytes[..2]) == ARRAY_MAGIC {
        while let length @ 1.. = order.decode_u32_at(bytes, size + 4 * item.shape.len())? {
            item.shape.push(length);
        }
        size += 4 * (item.shape.len() + 1);
    }
    Some((item, size))
}
