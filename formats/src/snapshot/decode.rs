//! Reads a snapshot, and validates every value.

use std::io::{Read, Seek};
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use crc32fast::Hasher;
use hdf5_pure::{AttrValue, File, Group};
use trifid_core::comm::Ranks;
use trifid_core::{Particles, Vec3};

use super::checksum::{self, hash_values};
use super::fields::{Accessor, COMPONENTS, Content, Field};
use super::kinds::{ParticleRow, Stored, list_gadget_types};
use super::{FORMAT_VERSION, Snapshot};
use crate::for_each_kind;
use crate::hdf5::{self, read_attribute};

/// A particle takes more memory as a row than in its columnar store, so rows are decoded in blocks.
pub(super) const ROWS_PER_BLOCK: usize = 1 << 16;

/// Decodes the snapshot file in `bytes`.
pub fn decode(bytes: Vec<u8>) -> Result<Snapshot> {
    read(Ranks::default(), &hdf5::open_bytes(bytes)?, Content::Analysis)
}

/// Like [`decode`], but streams `file` instead of holding all its bytes in memory.
pub fn read_streaming(file: impl Read + Seek + Send + 'static) -> Result<Snapshot> {
    read(Ranks::default(), &hdf5::open_streaming(file)?, Content::Analysis)
}

/// Checks every value and checksum of a snapshot without keeping its particles in memory, and returns its time.
pub fn verify(file: impl Read + Seek + Send + 'static) -> Result<f64> {
    Ok(scan(Ranks::default(), &hdf5::open_streaming(file)?, Content::Analysis, false)?.time)
}

/// Reads this rank's shard of the particles. This is not collective. Checksums are verified only on a single rank.
pub fn read(ranks: Ranks, file: &File, content: Content) -> Result<Snapshot> {
    scan(ranks, file, content, true)
}

fn scan(ranks: Ranks, file: &File, content: Content, keeps_particles: bool) -> Result<Snapshot> {
    ensure!(file.group("Trifid").is_ok(), "the HDF5 file is not a Trifid snapshot: the group /Trifid is missing");
    crate::version::check_format(read_attribute(file, "Trifid", "FormatVersion", AttrValue::as_u64)?, FORMAT_VERSION)?;

    let parameter_file = read_attribute(file, "Trifid", "ParameterFile", |value| value.as_str().map(String::from))?;
    let time = read_attribute(file, "Header", "Time", |value| value.as_f64().filter(|time| time.is_finite()))?;
    let counts = read_attribute(file, "Header", "NumPart_ThisFile", AttrValue::to_u64s)?;

    let mut particles = Particles::default();
    let reader = GroupReader { ranks, file, counts: &counts, content, keeps_particles };
    for_each_kind!(P => reader.read_particles(|row: P| row.push_to(&mut particles))?);
    check_types(file, &counts)?;
    Ok(Snapshot { time, particles, parameter_file })
}

/// Rejects a file whose header `counts` or groups include a Gadget type that belongs to no kind.
fn check_types(file: &File, counts: &[u64]) -> Result<()> {
    let known_types = Vec::from_iter(list_gadget_types().into_iter().map(|(_, number)| number.to_string()));
    let is_known = |number: &str| known_types.iter().any(|known| known == number);
    let (last, others) = known_types.split_last().expect("there is at least one kind");
    let type_list = format!("{} and {last}", others.join(", "));
    ensure!(
        counts.iter().enumerate().all(|(number, count)| *count == 0 || is_known(&number.to_string())),
        "the header lists particles of a type other than {type_list}"
    );
    let groups = file.root().groups().unwrap_or_default();
    if let Some(name) = groups.iter().find(|name| name.strip_prefix("PartType").is_some_and(|number| !is_known(number)))
    {
        bail!(
            "the file has a group /{name}, but a Trifid snapshot holds only the types {type_list}; without its group \
             /Trifid it is read as another code's file"
        );
    }
    Ok(())
}

struct GroupReader<'a> {
    ranks: Ranks,
    file: &'a File,
    /// The header's particle count for each type.
    counts: &'a [u64],
    content: Content,
    keeps_particles: bool,
}

impl GroupReader<'_> {
    fn read_particles<P: Stored>(&self, mut push_row: impl FnMut(P)) -> Result<()> {
        let (name, count) = (P::group_name(), self.counts.get(P::GADGET_TYPE).copied().unwrap_or(0));
        let group = match self.file.group(&name) {
            Err(_) if count == 0 => return Ok(()),
            group => group.with_context(|| format!("/{name}"))?,
        };
        // Even a compressed particle takes more than a byte, so a corrupt count never reaches the allocator.
        let size = self.file.file_size();
        ensure!(count <= size, "the header claims {count} {} particles in a file of {size} bytes", P::KIND.name());

        let mut body_hashers = Vec::from_iter(self.content.body_fields().map(|_| Hasher::new()));
        let mut hashers = vec![Hasher::new(); P::KIND_FIELDS.len()];
        // Even an empty group must have its datasets.
        let local_range = self.ranks.partition(count as usize).local_range();
        for start in (local_range.start as u64..local_range.end.max(1) as u64).step_by(ROWS_PER_BLOCK) {
            let end = (local_range.end as u64).min(start + ROWS_PER_BLOCK as u64);
            let block =
                Block { group: &group, count, rows: start..end, is_last: local_range.start == 0 && end == count };
            let mut rows = vec![P::default(); (end - start) as usize];
            for (field, hasher) in self.content.body_fields().zip(&mut body_hashers) {
                read_dataset(&block, field, hasher, rows.iter_mut().map(P::body))
                    .with_context(|| format!("/{name}/{}", field.dataset.name))?;
            }
            for (field, hasher) in self.content.select(P::KIND_FIELDS).zip(&mut hashers) {
                read_dataset(&block, field, hasher, rows.iter_mut())
                    .with_context(|| format!("/{name}/{}", field.dataset.name))?;
            }
            if self.keeps_particles {
                rows.into_iter().for_each(&mut push_row);
            }
        }
        Ok(())
    }
}

/// A range of the `count` rows of a group.
struct Block<'a> {
    group: &'a Group,
    count: u64,
    rows: Range<u64>,
    /// Whether all rows have been read after this block, so that the checksums can be verified.
    is_last: bool,
}

/// Reads and validates the values of `field` for the `rows` of `block`, and adds them to the running checksum `hasher`.
fn read_dataset<'a, P: 'a>(
    block: &Block,
    field: &Field<P>,
    hasher: &mut Hasher,
    rows: impl Iterator<Item = &'a mut P>,
) -> Result<()> {
    let (group, count, start, length) = (block.group, block.count, block.rows.start, block.rows.end - block.rows.start);
    if field.dataset.is_optional && !group.datasets()?.iter().any(|name| name == field.dataset.name) {
        return Ok(());
    }
    let open_dataset = |expected: &[u64]| {
        let dataset = group.dataset(field.dataset.name)?;
        let shape = dataset.shape()?;
        ensure!(shape == expected, "the dataset's shape is {shape:?}, but the header implies {expected:?}");
        hdf5::check_storage(&dataset)?;
        Ok(dataset)
    };
    match field.accessor {
        Accessor::Id(access) => {
            let ids = open_dataset(&[count])?.read_u64_rows(start, length)?;
            hash_values(hasher, &ids, u64::to_le_bytes);
            rows.zip(ids).for_each(|(row, id)| *access(row) = id);
        }
        Accessor::Real(access) | Accessor::NonNegative(access) => {
            let values = open_dataset(&[count])?.read_f64_rows(start, length)?;
            hash_values(hasher, &values, f64::to_le_bytes);
            for (index, (row, value)) in (start..).zip(rows.zip(values)) {
                ensure!(value.is_finite(), "row {index} is {value}");
                ensure!(
                    value >= 0.0 || matches!(field.accessor, Accessor::Real(_)),
                    "row {index} is negative: {value}"
                );
                *access(row) = value;
            }
        }
        Accessor::Vector(access) => {
            let values = open_dataset(&[count, 3])?.read_f64_rows(start, length)?;
            hash_values(hasher, &values, f64::to_le_bytes);
            for (index, (row, &vector)) in (start..).zip(rows.zip(values.as_chunks::<3>().0)) {
                ensure!(Vec3::from(vector).is_finite(), "row {index} is {vector:?}");
                *access(row) = vector.into();
            }
        }
        Accessor::Component(access) => {
            let codes = open_dataset(&[count])?.read_i32_rows(start, length)?;
            hash_values(hasher, &codes, i32::to_le_bytes);
            for (index, (row, code)) in (start..).zip(rows.zip(codes)) {
                match COMPONENTS.into_iter().find(|component| *component as i32 == code) {
                    Some(component) => *access(row) = component,
                    None => bail!("row {index} is {code}, which is not a valid component"),
                }
            }
        }
    }
    if block.is_last {
        checksum::verify(&group.dataset(field.dataset.name)?, hasher.clone().finalize())?;
    }
    Ok(())
}
