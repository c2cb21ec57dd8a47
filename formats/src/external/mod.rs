//! Readers and writers for other codes' particle files. Every reader returns [`Row`]s in the file's order and units.

mod binary;
mod cosmology;
pub mod gadget;
mod hdf5;
pub mod initial_conditions;
mod nemo;
mod plausibility;
mod signatures;
mod source;
pub mod table;
#[cfg(test)]
mod tests;
mod tipsy;
mod units;

use std::collections::BTreeMap;

use anyhow::{Result, bail, ensure};
use cosmology::Cosmology;
use trifid_core::Vec3;
pub use units::{ColumnUnits, FileUnits};

pub(crate) use self::hdf5::read as read_hdf5;
use self::source::{Seekable, Source};

/// Rejects a particle count that exceeds the available memory. A reader calls it before allocating.
pub type CheckCount<'a> = &'a dyn Fn(u64) -> Result<()>;

/// The number of leading bytes from which a file's format is detected.
const SIGNATURE_SIZE: usize = 4096;

/// Whether a file that begins with `start` is a Gadget binary, tipsy or NEMO.
pub(crate) fn is_binary(start: &[u8]) -> bool {
    gadget::find_framing(start).is_some()
        || tipsy::Header::find(start).is_some()
        || nemo::detect_endianness(start).is_some()
}

/// Reads a file of any format but HDF5. `columns` is for a text table that has no header row.
pub fn read(
    file: &mut dyn Seekable,
    columns: Option<&table::Columns>,
    check_count: CheckCount,
) -> Result<ExternalFile> {
    let mut source = Source::new(file)?;
    let start = source.read_bytes(0, SIGNATURE_SIZE)?;
    let external_file = if let Some(framing) = gadget::find_framing(&start) {
        gadget::read(&mut source, framing, check_count)?
    } else if let Some(header) = tipsy::Header::find(&start) {
        tipsy::read(&mut source, &header, check_count)?
    } else if let Some(order) = nemo::detect_endianness(&start) {
        nemo::read(&mut source, order, check_count)?
    } else if let Some(reason) = signatures::describe_known_format(&start) {
        bail!(reason);
    } else {
        ensure!(crate::text::decode(&start).is_ok(), signatures::guess_format(&start));
        file.rewind()?;
        table::read(file, columns, check_count)?
    };
    external_file.validate()
}

/// Gadget's numbers for the types of particle, which serve for every format.
pub mod part_type {
    /// Gas.
    pub const GAS: u8 = 0;
    /// Dark matter.
    pub const HALO: u8 = 1;
    /// Stars of a disk.
    pub const DISK: u8 = 2;
    /// Stars of a bulge.
    pub const BULGE: u8 = 3;
    /// Any stars.
    pub const STARS: u8 = 4;
    /// Black holes in other codes, and clouds in Trifid's own files.
    pub const OTHER: u8 = 5;

    /// Whether particles of the type `number` are stars.
    pub fn is_star(number: u8) -> bool {
        (DISK..=STARS).contains(&number)
    }
}

/// One particle. A quantity that the file lacks is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Row {
    /// The type number in the file; see [`part_type`].
    pub part_type: u8,
    /// The ID, or `None` unless the file has a non-negative integer.
    pub id: Option<u64>,
    /// Mass.
    pub mass: f64,
    /// Position.
    pub position: Vec3,
    /// Velocity.
    pub velocity: Vec3,
    /// For gas, the value of the file's [`ThermalQuantity`].
    pub thermal_state: f64,
    /// For stars, the time since their birth.
    pub age: f64,
    /// The mass fraction of all metals.
    pub metallicity: f64,
}

/// The format of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    /// Gadget's binary format 1 or 2.
    Gadget,
    /// The HDF5 of Gadget, SWIFT, Arepo and their relatives.
    Hdf5,
    /// The binary format of PKDGRAV, Gasoline and ChaNGa.
    Tipsy,
    /// The binary format of NEMO and falcON.
    Nemo,
    /// Text.
    #[default]
    Table,
}

/// The quantity in which a file stores the thermal state of its gas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ThermalQuantity {
    /// Internal energy per unit mass, in the square of the file's unit of velocity.
    Energy,
    /// Temperature in kelvin.
    Temperature,
    /// Gadget's entropic function.
    Entropy,
}

/// A type whose meaning in the code that wrote a file is not Gadget's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TypeMapping {
    /// The number in the file.
    pub file_type: u8,
    /// The closest Gadget [`part_type`].
    pub gadget_type: u8,
    /// The code's name for these particles.
    pub meaning: &'static str,
}

/// The content of a file, or of a set of files.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ExternalFile {
    /// The format.
    pub format: Format,
    /// The particles.
    pub rows: Vec<Row>,
    /// The types that differ from Gadget's. `rows` keep the file's type numbers.
    pub type_mappings: Vec<TypeMapping>,
    /// Whether the rows' velocities come from the file.
    pub has_velocities: bool,
    /// The quantity that the gas rows store, if the file has one.
    pub thermal_quantity: Option<ThermalQuantity>,
    /// The units, if the file states them.
    pub units: Option<FileUnits>,
    /// Whether the file states how its units depend on the Hubble parameter, and [`Self::units`] includes that factor.
    pub units_include_h: bool,
    /// The units that a table's columns state, which may be incomplete, or include more than [`Self::units`].
    pub column_units: ColumnUnits,
    /// The time in the header, in the file's unit.
    pub time: f64,
    /// The cosmological parameters in the header.
    pub cosmology: Cosmology,
    /// The set that the file belongs to, if it holds only a part of the particles.
    pub set: Option<FileSet>,
    /// The blocks or datasets that were not read.
    pub unread: Vec<String>,
    /// Messages for the user about what the reader skipped or overruled.
    pub log_messages: Vec<String>,
}

/// A snapshot that is spread over several files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileSet {
    /// The number of files.
    pub file_count: u64,
    /// The number of particles in all files, or 0 if the header omits it.
    pub particle_count: u64,
}

impl ExternalFile {
    /// Records whether the file is part of a set, from the header's `file_count` and its particle counts in this file
    /// and in all.
    fn record_file_set(&mut self, file_count: u64, local_count: u64, total_count: u64) {
        // Writers of single files leave any value in `file_count`, so the particle counts decide.
        self.set = (file_count > 1 && (local_count != total_count || total_count == 0))
            .then_some(FileSet { file_count, particle_count: total_count });
        if file_count <= 1 && total_count != 0 && total_count != local_count {
            self.log_messages.push(format!(
                "warning: its header counts {total_count} particles in all files and {local_count} in this one, but \
                 names no other file"
            ));
        }
    }

    /// Gadget's number for the particles that have the type `file_type` in this file.
    pub fn map_type(&self, file_type: u8) -> u8 {
        let mapping = self.type_mappings.iter().find(|mapping| mapping.file_type == file_type);
        mapping.map_or(file_type, |mapping| mapping.gadget_type)
    }

    /// Adds the next file of the same set.
    pub fn append(&mut self, part: Self) -> Result<()> {
        // A file without particles has no datasets that could state their powers of h.
        if self.rows.is_empty() {
            (self.units, self.units_include_h) = (part.units, part.units_include_h);
        }
        let has_same_units = part.rows.is_empty() || part.units == self.units;
        let is_same_set = (part.format, part.time) == (self.format, self.time) && has_same_units;
        ensure!(is_same_set, "the format, time or units differ from those of the first file of the set");
        let has_gas = |file: &Self| file.rows.iter().any(|row| row.part_type == part_type::GAS);
        if has_gas(&part) {
            ensure!(
                !has_gas(self) || self.thermal_quantity == part.thermal_quantity,
                "only some files of the set give the gas's energy"
            );
            self.thermal_quantity = part.thermal_quantity;
        }
        self.has_velocities = [&*self, &part].iter().all(|file| file.has_velocities || file.rows.is_empty());
        self.rows.extend(part.rows);
        part.type_mappings.into_iter().for_each(|mapping| push_unique(&mut self.type_mappings, mapping));
        for (list, others) in [(&mut self.unread, part.unread), (&mut self.log_messages, part.log_messages)] {
            others.into_iter().for_each(|text| push_unique(list, text));
        }
        Ok(())
    }

    /// Rejects non-finite or negative values, and discards implausible ages and metallicities.
    pub fn validate(mut self) -> Result<Self> {
        // Ten times the Sun's, which no population of stars has.
        const MAX_METALLICITY: f64 = 0.2;
        ensure!(self.time.is_finite(), "the time in the header is {}", self.time);
        for (number, row) in (1_u64..).zip(&self.rows) {
            let describe_particle = || format!("particle {number} (of type {})", row.part_type);
            for (name, value) in [("mass", row.mass), ("energy or temperature", row.thermal_state)] {
                ensure!(value >= 0.0 && value.is_finite(), "{} has the {name} {value}", describe_particle());
            }
            for (name, value) in [("position", row.position), ("velocity", row.velocity)] {
                ensure!(value.is_finite(), "{} has the {name} {:?}", describe_particle(), value.to_array());
            }
        }
        let reason = if !self.rows.iter().all(|row| row.age >= 0.0 && row.age.is_finite()) {
            Some("some are not finite, or are born after the file's time")
        } else {
            let has_ages = self.rows.iter().any(|row| row.age > 0.0);
            (has_ages && self.cosmology.may_use_scale_factors()).then_some("its times seem to be scale factors")
        };
        if let Some(reason) = reason {
            self.log_messages.push(format!("dropped the ages of its stars, since {reason}"));
            self.rows.iter_mut().for_each(|row| row.age = 0.0);
        }
        if let Some(row) = self.rows.iter().find(|row| !(0.0..=MAX_METALLICITY).contains(&row.metallicity)) {
            self.log_messages.push(format!(
                "dropped its metallicities, since {:e} is not a mass fraction of metals",
                row.metallicity
            ));
            self.rows.iter_mut().for_each(|row| row.metallicity = 0.0);
        }
        Ok(self)
    }
}

impl Format {
    /// The format's name in messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gadget => "Gadget binary",
            Self::Hdf5 => "Gadget-style HDF5",
            Self::Tipsy => "tipsy",
            Self::Nemo => "NEMO snapshot",
            Self::Table => "text table",
        }
    }
}

/// The count and the mass of each type that is present.
pub fn compute_totals_by_type(rows: impl Iterator<Item = Row>) -> BTreeMap<u8, (usize, f64)> {
    let mut types = BTreeMap::<u8, (usize, f64)>::new();
    for row in rows {
        let (count, mass) = types.entry(row.part_type).or_default();
        (*count, *mass) = (*count + 1, *mass + row.mass);
    }
    types
}

/// The age at `time` of a star born at `birth`. Zero means unknown: codes give the stars of their initial conditions
/// `birth` = 0.
fn compute_age(time: f64, birth: f64) -> f64 {
    // In single precision, a star of the last step may seem to be born slightly after `time`.
    let tolerance = time.abs() * f64::from(f32::EPSILON);
    match time - birth {
        _ if birth == 0.0 => 0.0,
        age if age.abs() <= tolerance => tolerance,
        age => age,
    }
}

/// Converts `value` to an ID if it is exactly an integer. NumPy writes even IDs as floats.
fn to_exact_id(value: f64) -> Option<u64> {
    (value.fract() == 0.0 && (0.0..1e15).contains(&value)).then_some(value as u64)
}

fn push_unique<T: PartialEq>(list: &mut Vec<T>, entry: T) {
    if !list.contains(&entry) {
        list.push(entry);
    }
}
