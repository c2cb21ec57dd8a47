//! Reads a binary file in blocks, so that its bytes are never in memory together with its particles.

use std::io::{Read, Seek, SeekFrom};

use anyhow::Result;

const BUFFER_SIZE: usize = 1 << 20;

pub trait Seekable: Read + Seek {}
impl<T: Read + Seek> Seekable for T {}

pub struct Source<'a> {
    file: &'a mut dyn Seekable,
    pub size: u64,
}

impl<'a> Source<'a> {
    pub fn new(file: &'a mut dyn Seekable) -> Result<Self> {
        Ok(Self { size: file.seek(SeekFrom::End(0))?, file })
    }

    /// Reads `length` bytes at `offset`, or fewer at the end of the file.
    pub fn read_bytes(&mut self, offset: u64, length: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; self.size.saturating_sub(offset).min(length as u64) as usize];
        self.file.seek(SeekFrom::Start(offset.min(self.size)))?;
        self.file.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// Calls `visit` with each of the `count` items of `size` bytes that start at `offset`.
    pub fn for_each_item(&mut self, offset: u64, count: u64, size: usize, mut visit: impl FnMut(&[u8])) -> Result<()> {
        let items_per_read = (BUFFER_SIZE / size).max(1);
        for first in (0..count).step_by(items_per_read) {
            let item_count = (count - first).min(items_per_read as u64) as usize;
            self.read_bytes(offset + first * size as u64, item_count * size)?.chunks_exact(size).for_each(&mut visit);
        }
        Ok(())
    }
}
