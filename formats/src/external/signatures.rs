//! Recognises unsupported file formats, so that the error can say how to convert them.

use super::binary::Endianness;

const UNPACK: &str = "unpack it first";
const SAVE_AS_TABLE: &str = "save its particles as a text table";

/// Each format's magic bytes, description and conversion advice.
const SIGNATURES: &[(&[u8], &str, &str)] = &[
    (b"\x1f\x8b", "compressed with gzip", UNPACK),
    (b"BZh91AY", "compressed with bzip2", UNPACK),
    (b"\xfd7zXZ\0", "compressed with xz", UNPACK),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd", UNPACK),
    (b"PK\x03\x04", "a zip archive, such as a spreadsheet or NumPy's .npz", "unpack it, or save it as a text table"),
    (b"\x93NUMPY", "a NumPy array", "save it as a text table with numpy.savetxt"),
    (b"SIMPLE  =", "a FITS file", SAVE_AS_TABLE),
    (b"PAR1", "a Parquet file", SAVE_AS_TABLE),
    (b"\x0e\x03\x13\x01", "HDF4", SAVE_AS_TABLE),
    // The number 1062053.
    (b"\0\x10\x34\xa5", "a part of ChaNGa's NChilada format", "have pynbody write it as tipsy"),
];

/// The error message for a file that begins with `start`, if that is a known but unsupported format.
pub fn describe_known_format(start: &[u8]) -> Option<String> {
    let (_, description, advice) = SIGNATURES.iter().find(|(signature, ..)| start.starts_with(signature))?;
    Some(format!("the file is {description}; {advice}"))
}

/// The error message for a binary file that begins with `start`, and that no reader accepts.
pub fn guess_format(start: &[u8]) -> String {
    let description = Endianness::BOTH.into_iter().find_map(|order| {
        let read_u32 = |offset: u64| order.decode_u32_at(start, offset as usize);
        let length = read_u32(0).filter(|length| (1..start.len() as u64).contains(length));
        if length.is_some_and(|length| read_u32(4 + length) == Some(length)) {
            Some(format!(
                "the file seems to be Fortran records, as RAMSES and Gadget write them, but the first has {} bytes, \
                 and is not a header of Gadget-2 or Gadget-4; save the particles as HDF5 or as a text table",
                length?
            ))
        } else if read_u32(12)? == 3 && read_u32(8)? > 0 {
            Some(format!(
                "the file seems to be tipsy, but its header counts {} particles in all, and {} gas, {} dark and {} \
                 star particles",
                read_u32(8)?,
                read_u32(16)?,
                read_u32(20)?,
                read_u32(24)?
            ))
        } else {
            None
        }
    });
    description
        .unwrap_or_else(|| "the file is not HDF5, Gadget binary, tipsy or a text table, nor a NEMO snapshot".into())
}
