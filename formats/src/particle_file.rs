//! Reads a particle file of any supported format, which is detected from the content.

use std::fs;
use std::io::{BufReader, Read, Seek};
use std::path::Path;

use anyhow::Result;
use hdf5_pure::{AttrValue, ReadSeekSource};
use trifid_core::Particles;
use trifid_core::particles::{Body, Kind};

use crate::external::table::Columns;
use crate::external::{self, ExternalFile, FileUnits, Row};
use crate::hdf5;
use crate::snapshot::kinds::list_gadget_types;
use crate::snapshot::{self, Snapshot};

/// HDF5's signature may follow a user block, whose size is a power of two.
const MAX_USER_BLOCK_SIZE: u64 = 1 << 20;

/// The memory for one particle of another code's file, with the buffers through which it is read.
pub const BYTES_PER_ROW: u64 = size_of::<Row>() as u64 + 16;
const BYTES_PER_SNAPSHOT_PARTICLE: u64 = 200;

/// The content of a particle file.
#[derive(Debug)]
pub enum ParticleFile {
    /// A Trifid snapshot, in code units.
    Snapshot(Box<Snapshot>),
    /// A file of another code, or a text table.
    External(Box<ExternalFile>),
}

impl ParticleFile {
    /// The units that the file states.
    pub fn units(&self) -> Option<FileUnits> {
        match self {
            Self::Snapshot(_) => Some(FileUnits::CODE),
            Self::External(file) => file.units,
        }
    }

    /// The particles, in the file's order and units.
    pub fn rows(&self) -> Box<dyn Iterator<Item = Row> + '_> {
        match self {
            Self::Snapshot(snapshot) => Box::new(iter_rows(&snapshot.particles)),
            Self::External(file) => Box::new(file.rows.iter().copied()),
        }
    }
}

/// Iterates over `particles` as rows, in code units and in the order of the Gadget types.
pub fn iter_rows(particles: &Particles) -> impl Iterator<Item = Row> {
    list_gadget_types().into_iter().flat_map(|(kind, gadget_type)| {
        let mut gas = particles.gas.iter().take_while(move |_| kind == Kind::Gas);
        particles.bodies(kind).iter().map(move |Body { id, mass, position, velocity, .. }| {
            let heat = gas.next().map_or(0.0, |gas| gas.internal_energy);
            Row {
                part_type: gadget_type as u8,
                id: Some(id),
                mass,
                position,
                velocity,
                thermal_state: heat,
                ..Row::default()
            }
        })
    })
}

/// Reads a regular file. `columns` is for a text table that has no header row.
///
/// `check_size` gets the particle count and the bytes of memory required, and may reject them.
pub fn read(
    path: &Path,
    columns: Option<&Columns>,
    check_size: impl Fn(u64, u64) -> Result<()>,
) -> Result<ParticleFile> {
    let check_count = &|count: u64| check_size(count, count.saturating_mul(BYTES_PER_ROW));
    let (mut file, mut start) = (BufReader::new(fs::File::open(path)?), Vec::new());
    file.by_ref().take(2 * MAX_USER_BLOCK_SIZE).read_to_end(&mut start)?;
    let external = if !hdf5_pure::is_hdf5_bytes(&start) {
        external::read(&mut file, columns, check_count)?
    } else if let Some(count) = read_snapshot_particle_count(file)? {
        check_size(count, count.saturating_mul(BYTES_PER_SNAPSHOT_PARTICLE).saturating_add(path.metadata()?.len()))?;
        return Ok(ParticleFile::Snapshot(Box::new(snapshot::decode(fs::read(path)?)?)));
    } else {
        external::read_hdf5(path, check_count)?.validate()?
    };
    Ok(ParticleFile::External(Box::new(external)))
}

/// The particle count in the header of an HDF5 `file`, or `None` unless the file is a Trifid snapshot.
fn read_snapshot_particle_count(mut file: impl Read + Seek + Send + Sync + 'static) -> Result<Option<u64>> {
    let size = file.seek(std::io::SeekFrom::End(0))?;
    let Ok(file) = hdf5_pure::File::from_source(ReadSeekSource::new(file)?) else { return Ok(None) };
    hdf5::check_file_size(&file, size)?;
    let read_counts =
        || hdf5::read_attribute(&file, "Header", "NumPart_ThisFile", AttrValue::to_u64s).unwrap_or_default();
    Ok(file.group("Trifid").is_ok().then(|| read_counts().into_iter().fold(0, u64::saturating_add)))
}

/// Whether an HDF5 file is a Trifid snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hdf5Kind {
    /// A Trifid snapshot or checkpoint.
    Snapshot,
    /// A file of another code, or initial conditions that Trifid wrote for one.
    External,
}

/// The kind of the file at `path`, if that is a regular, intact HDF5 file.
pub fn identify_hdf5(path: &Path) -> Option<Hdf5Kind> {
    // Opening a pipe would block.
    let file = hdf5::open_streaming(path.is_file().then(|| fs::File::open(path))?.ok()?).ok()?;
    Some(if file.group("Trifid").is_ok() { Hdf5Kind::Snapshot } else { Hdf5Kind::External })
}

/// Whether `bytes` start with the signature of a binary particle file.
pub fn is_binary(bytes: &[u8]) -> bool {
    hdf5_pure::is_hdf5_bytes(bytes) || external::is_binary(bytes)
}
