//! Checkpoints: a snapshot with more datasets and a group `/Checkpoint`, followed by a trailer of a magic string and a
//! CRC-32.
//!
//! HDF5 readers ignore the trailer, so a checkpoint also opens as a snapshot.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use anyhow::{Context, Result, ensure};
use hdf5_pure::AttrValue;
use trifid_core::comm::Ranks;
use trifid_core::simulation::Checkpoint;

use crate::hdf5::{self, read_attribute};
use crate::parameter_file::{self, ParameterFile};
use crate::snapshot::{self, Content, Writer};

/// Raise this when a name changes its meaning, and keep reading the older versions. New names need no new version.
const FORMAT_VERSION: u64 = 1;

const MAGIC: &[u8] = b"TRIFIDCK";
const GROUP: &str = "Checkpoint";
const FINGERPRINT: &str = "Fingerprint";

/// The data that `resume` needs besides the state of the simulation.
#[derive(Debug, PartialEq)]
pub struct SavedRun {
    /// The title of the report.
    pub name: String,
    /// The content of `parameters.toml`.
    pub parameter_file: ParameterFile,
    /// The time of the state.
    pub time: f64,
    /// The time at which the run first started.
    pub start_time: f64,
    /// The number of snapshots that the run has written.
    pub snapshot_count: u64,
    /// The time of the latest snapshot.
    pub snapshot_time: f64,
    /// The content of `history.csv` up to the state.
    pub history: Vec<u8>,
}

/// Writes the checkpoint of a single-rank run to `destination`.
pub fn write(run: &SavedRun, state: &Checkpoint, mut destination: impl Write) -> Result<()> {
    store(Ranks::default(), run, state, None, |writer| writer(&mut destination))
}

/// Writes the checkpoint of all ranks' `state`. This is collective. Only rank 0 calls `store`, and only rank 0 can
/// fail.
///
/// `fingerprint` identifies the release and the CPU arithmetic with which the run continues from this state.
pub fn store(
    ranks: Ranks,
    run: &SavedRun,
    state: &Checkpoint,
    fingerprint: Option<String>,
    store: impl FnOnce(Writer) -> Result<()>,
) -> Result<()> {
    let mut deferred =
        snapshot::build(ranks, &run.parameter_file.parameters, &state.particles, run.time, Content::Restart)?;
    let file = &mut deferred.file;
    let mut group = file.create_group(GROUP);
    group.set_attr("FormatVersion", AttrValue::U64(FORMAT_VERSION));
    group.set_attr("Name", AttrValue::String(run.name.clone()));
    group.set_attr("ParameterFile", AttrValue::String(run.parameter_file.to_compact_toml()));
    group.set_attr("StartTime", AttrValue::F64(run.start_time));
    group.set_attr("SnapshotCount", AttrValue::U64(run.snapshot_count));
    group.set_attr("SnapshotTime", AttrValue::F64(run.snapshot_time));
    if let Some(fingerprint) = fingerprint {
        group.set_attr(FINGERPRINT, AttrValue::String(fingerprint));
    }
    group.create_dataset("History").with_u8_data(&run.history);
    let mut state_group = group.create_group("State");
    state.counts.iter().for_each(|(name, count)| state_group.set_attr(name, AttrValue::U64(*count)));
    state.amounts.iter().for_each(|(name, amount)| state_group.set_attr(name, AttrValue::F64(*amount)));
    group.add_group(state_group.finish());
    file.add_group(group.finish());
    deferred.store(|content| store(Box::new(|destination| write_with_trailer(destination, content))))
}

/// Writes `content` to `destination`, followed by the magic string and the CRC-32 of both.
pub fn write_with_trailer(destination: impl Write, content: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut writer = ChecksumWriter { destination, checksum: crc32fast::Hasher::new() };
    content(&mut writer)?;
    writer.write_all(MAGIC)?;
    Ok(writer.destination.write_all(&writer.checksum.finalize().to_le_bytes())?)
}

struct ChecksumWriter<W> {
    destination: W,
    checksum: crc32fast::Hasher,
}

impl<W: Write> Write for ChecksumWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.destination.write(bytes).inspect(|&count| self.checksum.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.destination.flush()
    }
}

/// Whether `file` ends with the trailer, which distinguishes a checkpoint from a snapshot.
pub fn has_trailer(mut file: impl Read + Seek) -> io::Result<bool> {
    let mut trailer = [0; MAGIC.len() + size_of::<u32>()];
    let Some(offset) = file.seek(SeekFrom::End(0))?.checked_sub(trailer.len() as u64) else { return Ok(false) };
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(&mut trailer)?;
    Ok(trailer.starts_with(MAGIC))
}

/// Verifies the CRC-32 in the trailer of `file`. The trailer is the same in every format version.
///
/// The file is streamed, so that the check takes no memory beside a running simulation.
pub fn verify_checksum(mut file: impl Read + Seek) -> Result<()> {
    const TRUNCATED: &str = "the file is cut short, or is not a checkpoint";
    let (mut magic, mut checksum) = ([0; MAGIC.len()], [0; size_of::<u32>()]);
    let trailer_size = (magic.len() + checksum.len()) as u64;
    let content_size = file.seek(SeekFrom::End(0))?.checked_sub(trailer_size).context(TRUNCATED)?;
    file.rewind()?;
    let mut writer = ChecksumWriter { destination: io::sink(), checksum: crc32fast::Hasher::new() };
    io::copy(&mut file.by_ref().take(content_size), &mut writer)?;
    file.read_exact(&mut magic)?;
    file.read_exact(&mut checksum)?;
    ensure!(magic == MAGIC, TRUNCATED);
    writer.checksum.update(MAGIC);
    let (stored, computed) = (u32::from_le_bytes(checksum), writer.checksum.finalize());
    ensure!(stored == computed, "the file's checksum is wrong: stored {stored:08x}, computed {computed:08x}");
    Ok(())
}

/// Verifies and decodes the checkpoint file in `bytes`.
pub fn decode(bytes: Vec<u8>) -> Result<(SavedRun, Checkpoint)> {
    verify_checksum(Cursor::new(&bytes))?;
    read(Ranks::default(), hdf5::open_bytes(bytes)?)
}

/// Reads a checkpoint with only this rank's shard of the particles. The caller verifies the checksum. This is not
/// collective.
pub fn read_shard(ranks: Ranks, file: impl Read + Seek + Send + 'static) -> Result<(SavedRun, Checkpoint)> {
    read(ranks, hdf5::open_streaming(file)?)
}

/// The fingerprint that was passed to [`store`], if any.
pub fn read_fingerprint(file: impl Read + Seek + Send + 'static) -> Result<Option<String>> {
    let attributes = hdf5::open_streaming(file)?.group(GROUP)?.attrs()?;
    Ok(attributes.get(FINGERPRINT).and_then(AttrValue::as_str).map(String::from))
}

fn read(ranks: Ranks, file: hdf5_pure::File) -> Result<(SavedRun, Checkpoint)> {
    crate::version::check_format(read_attribute(&file, GROUP, "FormatVersion", AttrValue::as_u64)?, FORMAT_VERSION)?;
    let read_string = |name| read_attribute(&file, GROUP, name, |value| value.as_str().map(String::from));
    let read_time = |name| read_attribute(&file, GROUP, name, |value| value.as_f64().filter(|time| time.is_finite()));
    let parameter_file = parameter_file::parse(read_string("ParameterFile")?.as_bytes());
    let snapshot = snapshot::read(ranks, &file, Content::Restart)?;

    let mut state = Checkpoint::default();
    state.particles = snapshot.particles;
    for (name, value) in file.group("Checkpoint/State")?.attrs()? {
        match value {
            AttrValue::F64(amount) => _ = state.amounts.insert(name, amount),
            count => _ = state.counts.insert(name, count.as_u64().context("/Checkpoint/State holds a non-number")?),
        }
    }
    ensure!(state.counts.contains_key("tick"), "/Checkpoint/State has no tick");
    let history = file.dataset("Checkpoint/History")?;
    let is_length_valid = matches!(history.shape()?[..], [length] if length <= file.file_size());
    ensure!(is_length_valid, "/Checkpoint/History claims to be longer than the file");
    hdf5::check_storage(&history)?;
    let run = SavedRun {
        name: read_string("Name")?,
        parameter_file: parameter_file.context("the embedded parameter file")?,
        time: snapshot.time,
        start_time: read_time("StartTime")?,
        snapshot_count: read_attribute(&file, GROUP, "SnapshotCount", AttrValue::as_u64)?,
        snapshot_time: read_time("SnapshotTime")?,
        history: history.read_u8()?,
    };
    Ok((run, state))
}
