//! Reads a particle file or a multi-file set, and logs the reader's messages.

use std::fmt::Display;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use trifid_core::units::{MSUN, MYR};
use trifid_formats::external::table::Columns;
use trifid_formats::external::{ColumnUnits, ExternalFile, FileSet, FileUnits, Format, Row, ThermalQuantity};
use trifid_formats::particle_file::{self, BYTES_PER_ROW, ParticleFile};

use super::description::{InputOptions, ParticleType};
use crate::limits;
use crate::messages::Messages;

/// A particle file, or a set of them, that has been read.
pub struct Input {
    /// The path as the user typed it.
    pub path: PathBuf,
    /// The files that were read.
    pub part_paths: Vec<PathBuf>,
    pub file: ParticleFile,
    /// The units that the user gave for this file alone.
    pub user_units: Option<FileUnits>,
    /// Whether particles of type 5 are clouds instead of black holes.
    pub holds_clouds: bool,
    pub messages: Messages,
}

impl Input {
    /// Reads the file with the rest of its set, and tells the user what was skipped.
    pub fn read(description: &InputOptions, messages: &Messages) -> Result<Self> {
        let InputOptions { path, columns, units, particle_type } = description;
        let (parts, mut file) =
            Self::read_parts(path, columns.as_ref()).with_context(|| format!("cannot read {}", path.display()))?;
        match (&mut file, particle_type) {
            (ParticleFile::External(file), Some(particle_type)) => set_type(file, particle_type.to_gadget_type()),
            (ParticleFile::Snapshot(_), _) => ensure!(
                units.is_none() && particle_type.is_none(),
                "{} is a Trifid snapshot, whose types and units are known; give it no --type or --units of its own",
                path.display()
            ),
            _ => {}
        }
        let holds_clouds = *particle_type == Some(ParticleType::Clouds);
        let input = Self {
            path: path.into(),
            part_paths: parts,
            file,
            user_units: *units,
            holds_clouds,
            messages: messages.clone(),
        };
        if let ParticleFile::External(file) = &input.file {
            if let [first, .., last] = &input.part_paths[..] {
                input.log_info(format!("read the set {} to {}", first.display(), last.display()));
            }
            file.log_messages.iter().for_each(|message| input.log_info(message));
        }
        Ok(input)
    }

    /// An input of `rows` in kpc, Msun, km/s, Myr and K, in which type 5 is clouds. IDs are assigned from `first_id`.
    pub fn from_rows(mut rows: Vec<Row>, first_id: u64, messages: &Messages) -> Result<Self> {
        rows.iter_mut().zip(first_id..).for_each(|(row, id)| row.id = Some(id));
        let units = Some(FileUnits { mass: MSUN, ..FileUnits::CODE });
        let column_units = ColumnUnits { age: Some(MYR), ..ColumnUnits::default() };
        let file = ExternalFile {
            rows,
            units,
            column_units,
            has_velocities: true,
            thermal_quantity: Some(ThermalQuantity::Temperature),
            ..<_>::default()
        };
        let file = ParticleFile::External(Box::new(file.validate()?));
        let (path, messages) = ("the arrays".into(), messages.clone());
        Ok(Self { path, part_paths: Vec::new(), file, user_units: None, holds_clouds: true, messages })
    }

    fn read_parts(path: &Path, columns: Option<&Columns>) -> Result<(Vec<PathBuf>, ParticleFile)> {
        // Gadget's parameter files name a set by the common prefix of its files.
        let candidates = ["", ".hdf5", ".0", ".0.hdf5"].map(|suffix| append_suffix(path, suffix));
        let first_path = candidates.into_iter().find(|candidate| candidate.exists()).unwrap_or(path.into());
        let file = read_file(&first_path, columns)?;
        if let ParticleFile::External(part) = &file
            && let Some(set) = part.set
        {
            drop(file);
            let (parts, merged) = read_set(&first_path, set)?;
            return Ok((parts, ParticleFile::External(merged)));
        }
        Ok((vec![first_path], file))
    }

    pub fn log_info(&self, message: impl Display) {
        self.messages.log(format!("{}: {message}", self.path.display()));
    }

    /// Checks, before any long computation, that `output_path` is in an existing directory and would not overwrite this
    /// input.
    pub fn check_destination(&self, output_path: &Path) -> Result<()> {
        let directory =
            output_path.parent().filter(|directory| !directory.as_os_str().is_empty()).unwrap_or(Path::new("."));
        ensure!(directory.is_dir(), "there is no directory {}", directory.display());
        ensure!(!output_path.is_dir(), "{} is a directory, not a file", output_path.display());
        ensure!(!self.includes(output_path), "{} is the particle file itself", output_path.display());
        Ok(())
    }

    pub fn includes(&self, path: &Path) -> bool {
        let Ok(path) = path.canonicalize() else { return false };
        self.part_paths.iter().any(|part| part.canonicalize().is_ok_and(|part| part == path))
    }
}

fn read_file(path: &Path, columns: Option<&Columns>) -> Result<ParticleFile> {
    let metadata = fs::metadata(path)?;
    ensure!(
        !metadata.is_dir(),
        "the path is a directory; name a particle file, or continue a run with `trifid resume`"
    );
    if metadata.is_file() {
        return particle_file::read(path, columns, limits::check_read_memory);
    }
    // The readers seek, which a pipe does not support.
    let mut copy = tempfile::NamedTempFile::new().context("cannot make a temporary copy of the stream")?;
    io::copy(&mut File::open(path)?, &mut copy)?;
    particle_file::read(copy.path(), columns, limits::check_read_memory)
}

fn set_type(file: &mut ExternalFile, number: u8) {
    let is_mixed = file.rows.windows(2).any(|pair| pair[0].part_type != pair[1].part_type);
    let states_types = !matches!(file.format, Format::Table | Format::Nemo);
    if is_mixed || (states_types && file.rows.iter().any(|row| row.part_type != number)) {
        file.log_messages.push("--type overrules the types that it states".into());
    }
    file.rows.iter_mut().for_each(|row| row.part_type = number);
    file.type_mappings.clear();
}

/// Reads all files of the set that `member` belongs to: `NAME.0`, `NAME.1` and so on, or `NAME.0.hdf5`.
fn read_set(member: &Path, set: FileSet) -> Result<(Vec<PathBuf>, Box<ExternalFile>)> {
    let check_size = |count| {
        limits::check_particle_count(count).and_then(|()| limits::check_read_memory(count, count * BYTES_PER_ROW))
    };
    check_size(set.particle_count)?;
    let is_numbered = |path: &Path| path.extension().is_some_and(|end| end.to_string_lossy().parse::<u64>().is_ok());
    let (numbered_path, suffix) = match member.extension() {
        Some(suffix) if !is_numbered(member) => (member.with_extension(""), format!(".{}", suffix.display())),
        _ => (member.into(), String::new()),
    };
    let file_count = set.file_count;
    ensure!(
        is_numbered(&numbered_path),
        "the file is one of {file_count} files, but its name has no number, as in snap.0 or snap.0.hdf5"
    );

    let (mut parts, mut merged) = (Vec::new(), None::<Box<ExternalFile>>);
    for number in 0..file_count {
        let path = numbered_path.with_extension(format!("{number}{suffix}"));
        let describe_part = || format!("{}, one of its set of {file_count} files", path.display());
        let ParticleFile::External(part) = read_file(&path, None).with_context(describe_part)? else {
            bail!("{}, is a Trifid snapshot", describe_part());
        };
        match &mut merged {
            Some(merged) => merged.append(*part).with_context(describe_part)?,
            None => merged = Some(part),
        }
        check_size(merged.as_ref().map_or(0, |merged| merged.rows.len() as u64))?;
        parts.push(path);
    }
    let mut merged = merged.context("the set has no files")?;
    let next_path = numbered_path.with_extension(format!("{file_count}{suffix}"));
    if next_path.exists() {
        merged
            .log_messages
            .push(format!("warning: its header counts {file_count} files, so {} was not read", next_path.display()));
    }
    let (expected_count, actual_count) = (set.particle_count, merged.rows.len() as u64);
    ensure!(
        expected_count == 0 || expected_count == actual_count,
        "the header claims {expected_count} particles, but the {file_count} files hold {actual_count}"
    );
    Ok((parts, merged))
}

fn append_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}
