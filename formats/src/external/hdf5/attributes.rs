//! Reads the metadata of an HDF5 file. Codes disagree on which group holds which attribute.

use anyhow::{Result, ensure};
use rust_hdf5::{H5Attribute, H5File, H5Group, Hdf5Error};
use trifid_core::units::{CM, GRAM, SECOND};

use super::ignore_not_found;
use crate::external::{Cosmology, ExternalFile, FileUnits, Format};

#[derive(Clone, Copy, PartialEq)]
pub enum CodeFamily {
    /// Gadget, Arepo and GIZMO.
    Gadget,
    Swift,
}

pub struct Attributes(Vec<H5Group>);

/// Reads an `attribute` of any numeric type.
pub fn read_numbers(attribute: rust_hdf5::Result<H5Attribute>) -> Option<Vec<f64>> {
    let attribute = attribute.ok()?;
    let read_integers =
        || Some(attribute.read_numeric_as::<i128>().ok()?.into_iter().map(|integer| integer as f64).collect());
    attribute.read_numeric_as().ok().or_else(read_integers)
}

impl Attributes {
    pub fn from_file(file: &H5File) -> Result<Self> {
        let open_group = |name| match file.root_group().group(name) {
            // The user then has to supply the group's values.
            Err(Hdf5Error::ExternalFileNotFound { .. }) if name != "Header" => None,
            lookup => ignore_not_found(lookup).transpose(),
        };
        Ok(Self(
            ["Header", "Units", "Parameters", "Cosmology"].into_iter().filter_map(open_group).collect::<Result<_>>()?,
        ))
    }

    pub fn read_numbers(&self, name: &str) -> Option<Vec<f64>> {
        self.0.iter().find_map(|group| read_numbers(group.attr(name)))
    }

    /// The first value of the first attribute among `names`. SWIFT wraps scalars in arrays.
    pub fn read_number(&self, names: &[&str]) -> Option<f64> {
        names.iter().find_map(|name| self.read_numbers(name)?.first().copied())
    }

    /// Initial conditions rarely name their code, but the spelling of their units shows it.
    pub fn identify_family(&self) -> Option<CodeFamily> {
        let is_from_swift = |group: &H5Group| group.attr_string("Code").is_ok_and(|code| code.starts_with("SWIFT"));
        if self.0.iter().any(is_from_swift) || self.read_number(&["Unit length in cgs (U_L)"]).is_some() {
            Some(CodeFamily::Swift)
        } else {
            self.read_number(&["UnitLength_in_cm", "UnitLength_In_CGS"]).map(|_| CodeFamily::Gadget)
        }
    }

    /// Reads everything except the particles. `count` is the header's particle count for this file.
    pub fn read_metadata(&self, count: u64) -> Result<ExternalFile> {
        let read_number = |names| self.read_number(names).unwrap_or_default();
        let mut file = ExternalFile {
            format: Format::Hdf5,
            has_velocities: true,
            units: self.read_units()?,
            // Only GIZMO uses this spelling.
            units_include_h: self.read_number(&["UnitLength_In_CGS"]).is_some()
                && self.read_number(&["UnitLength_in_cm"]).is_none(),
            time: read_number(&["Time"]),
            cosmology: Cosmology {
                is_comoving: self.read_number(&["ComovingIntegrationOn", "Cosmological run"]).map(|flag| flag != 0.0),
                redshift: read_number(&["Redshift"]),
                scale_factor: read_number(&["Scale-factor", "ExpansionFactor", "Time"]),
                omega_matter: read_number(&["Omega0", "Omega_Matter", "Omega_m"]),
                hubble_parameter: read_number(&["HubbleParam"]),
                box_size: read_number(&["BoxSize"]),
            },
            ..ExternalFile::default()
        };
        let total = self.read_numbers("NumPart_Total").unwrap_or_default().into_iter().sum::<f64>();
        file.record_file_set(read_number(&["NumFilesPerSnapshot"]) as u64, count, total as u64);
        Ok(file)
    }

    fn read_units(&self) -> Result<Option<FileUnits>> {
        let length = self.read_number(&["Unit length in cgs (U_L)", "UnitLength_in_cm", "UnitLength_In_CGS"]);
        let mass = self.read_number(&["Unit mass in cgs (U_M)", "UnitMass_in_g", "UnitMass_In_CGS"]);
        let derive_velocity = || Some(length? / self.read_number(&["Unit time in cgs (U_t)", "UnitTime_in_s"])?);
        let velocity = self.read_number(&["UnitVelocity_in_cm_per_s", "UnitVelocity_In_CGS"]).or_else(derive_velocity);
        // Writers without units store zeros.
        let (Some(length), Some(mass), Some(velocity)) = (length.filter(|size| *size != 0.0), mass, velocity) else {
            return Ok(None);
        };
        let sizes = [length * CM, mass * GRAM, velocity * CM / SECOND];
        ensure!(
            sizes.iter().all(|size| size.is_normal() && *size > 0.0),
            "the file's units, {length:e} cm, {mass:e} g and {velocity:e} cm/s, are not all positive and finite"
        );
        Ok(Some(FileUnits { length: sizes[0], mass: sizes[1], velocity: sizes[2] }))
    }
}
