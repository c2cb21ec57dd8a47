//! The user's options for one particle file.

use std::path::PathBuf;

use clap::ValueEnum;
use trifid_formats::external::table::Columns;
use trifid_formats::external::{FileUnits, part_type};

/// A file's path, with the options that apply only to that file.
#[derive(Clone, Default)]
pub struct InputOptions {
    pub path: PathBuf,
    pub columns: Option<Columns>,
    /// Units that override those in the file.
    pub units: Option<FileUnits>,
    pub particle_type: Option<ParticleType>,
}

impl InputOptions {
    pub fn new(path: impl Into<PathBuf>, columns: Option<&Columns>) -> Self {
        Self { path: path.into(), columns: columns.cloned(), ..Self::default() }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ParticleType {
    /// Diffuse gas
    Gas,
    /// Dark matter
    Dark,
    /// Stars of a disk
    Disk,
    /// Stars of a bulge
    Bulge,
    /// Molecular clouds
    Clouds,
}

impl ParticleType {
    /// The Gadget type number.
    pub fn to_gadget_type(self) -> u8 {
        match self {
            Self::Gas => part_type::GAS,
            Self::Dark => part_type::HALO,
            Self::Disk => part_type::DISK,
            Self::Bulge => part_type::BULGE,
            Self::Clouds => part_type::OTHER,
        }
    }
}
