//! Gadget's binary files.
//!
//! A file is a sequence of Fortran records, each between two copies of its length. In format 1 a block's position gives
//! its meaning; in format 2 a record with a name precedes each block. Only a block's length shows its precision.

mod header;
mod read;
mod records;
mod write;

pub(crate) use read::{find_framing, read};
pub use write::write;

const TYPE_COUNT: usize = 6;
const HEADER_SIZE: usize = 256;

/// The byte offset of each field in Gadget-2's header.
mod offsets {
    pub const COUNTS: usize = 0;
    pub const MASSES: usize = 24;
    pub const TIME: usize = 72;
    pub const REDSHIFT: usize = 80;
    pub const TOTALS: usize = 96;
    pub const FILES: usize = 124;
    pub const BOX_SIZE: usize = 128;
    pub const OMEGA_MATTER: usize = 136;
    pub const HUBBLE_PARAMETER: usize = 152;
    pub const HOLDS_ENTROPY: usize = 192;
}
