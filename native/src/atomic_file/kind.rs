//! Detects the kind of a file from its content, so that a mistyped output path does not destroy other data.

use std::fmt::{self, Display, Formatter};
use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use trifid_formats::{checkpoint, text};

/// Long enough for the comments and the header that precede a table's first row.
const SAMPLE_SIZE: u64 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FileKind {
    /// No bytes, or only zeros.
    Empty,
    Checkpoint,
    Hdf5,
    Gadget,
    Fits,
    Png,
    Gif,
    Mp4,
    History,
    Table,
    OtherText,
    OtherBinary,
}

/// The offset, the bytes at that offset, and the kind. A Gadget file starts with the length of its first record.
const SIGNATURES: &[(usize, &[u8], FileKind)] = &[
    (0, b"\x89HDF\r\n\x1a\n", FileKind::Hdf5),
    (0, &256_u32.to_le_bytes(), FileKind::Gadget),
    (0, &256_u32.to_be_bytes(), FileKind::Gadget),
    (4, b"HEAD", FileKind::Gadget),
    (0, b"SIMPLE  =", FileKind::Fits),
    (0, b"\x89PNG", FileKind::Png),
    (0, b"GIF8", FileKind::Gif),
    (4, b"ftyp", FileKind::Mp4),
    (0, b"time_myr,", FileKind::History),
];

impl FileKind {
    pub(super) fn from_file(path: &Path) -> Result<Self> {
        File::open(path).and_then(Self::from_reader).with_context(|| format!("cannot read {}", path.display()))
    }

    fn from_reader(mut reader: impl Read + Seek) -> io::Result<Self> {
        let mut sample = Vec::new();
        reader.by_ref().take(SAMPLE_SIZE).read_to_end(&mut sample)?;
        let has_signature =
            |offset: usize, bytes: &[u8]| sample.get(offset..).is_some_and(|rest| rest.starts_with(bytes));
        Ok(match SIGNATURES.iter().find(|(offset, bytes, _)| has_signature(*offset, bytes)) {
            Some((.., Self::Hdf5)) if checkpoint::has_trailer(reader)? => Self::Checkpoint,
            Some((.., kind)) => *kind,
            None if sample.iter().all(|byte| *byte == 0) => Self::Empty,
            None => match text::decode(&sample) {
                // A table without rows is only its header line.
                Ok(text) if text::is_table(&text) || text.lines().count() == 1 && !text.contains('=') => Self::Table,
                Ok(_) => Self::OtherText,
                Err(_) => Self::OtherBinary,
            },
        })
    }

    fn describe(self) -> &'static str {
        match self {
            Self::Empty => "an empty file",
            Self::Checkpoint => "a checkpoint",
            Self::Hdf5 => "an HDF5 file",
            Self::Gadget => "a Gadget binary",
            Self::Fits => "a FITS file",
            Self::Png => "a PNG picture",
            Self::Gif => "a GIF film",
            Self::Mp4 => "an MP4 film",
            Self::History => "a run's history",
            Self::Table => "a text table",
            Self::OtherText => "a text file that is not a table",
            Self::OtherBinary => "a binary file of another format",
        }
    }
}

/// The error for an existing file that must not be replaced. The cause is the caller's path, not the write.
#[derive(Debug)]
pub enum ProtectedFile {
    ReadOnly(PathBuf),
    OtherKind { path: PathBuf, existing: FileKind, new: FileKind },
}

impl Display for ProtectedFile {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::ReadOnly(path) => write!(out, "{} is read-only", path.display())?,
            Self::OtherKind { path, existing, new } => {
                write!(
                    out,
                    "{} is {}, and is not replaced by {}",
                    path.display(),
                    existing.describe(),
                    new.describe()
                )?;
            }
        }
        out.write_str("; choose another name, or delete the file first")
    }
}

impl std::error::Error for ProtectedFile {}

/// Checks that a file of the kind `new` may be written to `path`. Call this before a long computation, to fail early.
pub fn check_replaceable(path: &Path, new: FileKind) -> Result<()> {
    let Some(metadata) = fs::metadata(path).ok().filter(fs::Metadata::is_file) else { return Ok(()) };
    match FileKind::from_file(path)? {
        _ if metadata.permissions().readonly() => Err(ProtectedFile::ReadOnly(path.into()).into()),
        existing if existing == new || existing == FileKind::Empty => Ok(()),
        existing => Err(ProtectedFile::OtherKind { path: path.into(), existing, new }.into()),
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    #[test]
    fn the_content_decides_the_kind() {
        use FileKind::*;

        let cases: [(&[u8], _); _] = [
            (b"", Empty),
            (b"\x89HDF\r\n\x1a\n and data", Hdf5),
            (b"\x89HDF\r\n\x1a\n and data TRIFIDCK1234", Checkpoint),
            (b"\0\x01\0\0\x05\0\0\0", Gadget),
            (b"\0\0\0\x18ftypisom", Mp4),
            (b"time_myr,sfr_msun_per_yr\n0,0\n", History),
            (b"ax,ay,az,potential\n", Table),
            (b"# G = 1\r\nm;x\r\n1,5;2e3\r\n", Table),
            (b"run.seed = 1", OtherText),
            (b"import trifid\nprint(1, 2)\n", OtherText),
            (b"%PDF-1.7\n\0\0\x01", OtherBinary),
        ];
        for (bytes, expected) in cases {
            assert_eq!(FileKind::from_reader(Cursor::new(bytes)).unwrap(), expected, "{}", bytes.escape_ascii());
        }
    }
}
