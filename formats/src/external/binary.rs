//! Decodes numbers in binary files of either byte order.

use byteorder::{BigEndian, ByteOrder, LittleEndian};
use trifid_core::Vec3;

/// The byte order of a file. The length of a method's `bytes` gives the width of the value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Endianness {
    Little,
    Big,
}

impl Endianness {
    pub const BOTH: [Self; 2] = [Self::Little, Self::Big];

    /// Decodes an unsigned integer of up to 8 bytes.
    pub fn decode_uint(self, bytes: &[u8]) -> u64 {
        match self {
            Self::Little => LittleEndian::read_uint(bytes, bytes.len()),
            Self::Big => BigEndian::read_uint(bytes, bytes.len()),
        }
    }

    /// Decodes the 4 bytes at `offset`, if `bytes` is long enough.
    pub fn decode_u32_at(self, bytes: &[u8], offset: usize) -> Option<u64> {
        Some(self.decode_uint(bytes.get(offset..)?.get(..4)?))
    }

    /// Decodes a float of 4 or 8 bytes.
    pub fn decode_float(self, bytes: &[u8]) -> f64 {
        let bits = self.decode_uint(bytes);
        if bytes.len() == 4 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
    }

    /// Decodes three floats of 4 or 8 bytes each.
    pub fn decode_vector(self, bytes: &[u8]) -> Vec3 {
        let width = bytes.len() / 3;
        [0, 1, 2].map(|axis| self.decode_float(&bytes[axis * width..][..width])).into()
    }
}
