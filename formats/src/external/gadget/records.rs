//! The Fortran records of a Gadget binary.

use anyhow::{Context, Result, ensure};

use crate::external::binary::Endianness;
use crate::external::source::Source;

const LABEL_SIZE: u64 = 8;

/// How a file frames its blocks.
#[derive(Clone, Copy)]
pub struct Framing {
    pub order: Endianness,
    /// Whether this is format 2.
    pub is_named: bool,
    /// The size in bytes of a record's length marker. Some Fortran compilers write eight.
    marker_size: usize,
}

/// The location of a block's content in the file.
pub struct Block {
    /// Empty in format 1.
    pub name: String,
    pub offset: u64,
    pub size: u64,
}

impl Framing {
    /// The framing of a file that begins with `start`, if its first record is a label or satisfies `is_header_size`.
    pub fn find(start: &[u8], is_header_size: impl Fn(u64) -> bool) -> Option<Self> {
        let try_framing = |order: Endianness, marker_size: usize| {
            let length = order.decode_uint(start.get(..marker_size)?);
            let is_named = length == LABEL_SIZE && start.get(marker_size..)?.starts_with(b"HEAD");
            let read_closing_length =
                || Some(order.decode_uint(start.get(marker_size + length as usize..)?.get(..marker_size)?));
            let framing = Self { order, is_named, marker_size };
            (is_named || is_header_size(length)).then(|| (framing, read_closing_length() == Some(length)))
        };
        let candidates = Vec::from_iter(
            [4, 8]
                .into_iter()
                .flat_map(|marker_size| Endianness::BOTH.map(|order| try_framing(order, marker_size)))
                .flatten(),
        );
        // A file truncated within its header is still recognised, if the header has the standard size.
        let has_standard_header = |framing: &Self| {
            framing.is_named || framing.order.decode_u32_at(start, 0) == Some(super::HEADER_SIZE as u64)
        };
        let complete = candidates.iter().find(|(_, is_closed)| *is_closed);
        complete
            .or_else(|| candidates.iter().find(|(framing, _)| has_standard_header(framing)))
            .map(|(framing, _)| *framing)
    }

    /// Locates the header and all later non-empty blocks.
    pub fn read_blocks(self, source: &mut Source) -> Result<Vec<Block>> {
        // The limit bounds the time spent on a corrupt file.
        const MAX_RECORD_COUNT: usize = 10_000;
        let (mut blocks, mut offset) = (Vec::new(), 0);
        for _ in 0..MAX_RECORD_COUNT {
            if offset == source.size {
                break;
            }
            let block_label = match blocks.len() {
                0 => "the Gadget header".into(),
                number => format!("block {number} after the header"),
            };
            let mut name = String::new();
            if self.is_named {
                let label = self.read_record(source, &mut offset, &block_label)?;
                ensure!(
                    label.size == LABEL_SIZE,
                    "the file is damaged: {block_label} has no name, as format 2 requires"
                );
                name.extend(
                    source.read_bytes(label.offset, 4)?.into_iter().filter(u8::is_ascii_graphic).map(char::from),
                );
            }
            let block = self.read_record(source, &mut offset, &block_label)?;
            blocks.extend((block.size > 0 || blocks.is_empty()).then_some(Block { name, ..block }));
        }
        Ok(blocks)
    }

    /// Locates the record at `offset`, and advances `offset` past it. `block_label` names the record in errors.
    fn read_record(self, source: &mut Source, offset: &mut u64, block_label: &str) -> Result<Block> {
        let mut read_length = |offset: u64| {
            let bytes =
                Some(source.read_bytes(offset, self.marker_size)?).filter(|bytes| bytes.len() == self.marker_size);
            bytes
                .map(|bytes| self.order.decode_uint(&bytes))
                .with_context(|| format!("the file is cut short in {block_label}"))
        };
        let (size, start) = (read_length(*offset)?, *offset + self.marker_size as u64);
        let closing = read_length(start.saturating_add(size))?;
        ensure!(
            closing == size,
            "the file is damaged: {block_label} opens with the length {size} and closes with {closing}"
        );
        *offset = start + size + self.marker_size as u64;
        Ok(Block { name: String::new(), offset: start, size })
    }
}
