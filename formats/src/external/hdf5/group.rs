//! The datasets of one type of particle.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use rust_hdf5::{H5Dataset, H5File};
use trifid_core::Vec3;

use super::attributes::CodeFamily;
use super::{attributes, ignore_not_found, numbers, storage};
use crate::external::{self, ExternalFile, Row, ThermalQuantity, part_type};

/// The alternative names of a dataset.
type Names = &'static [&'static str];

pub const POSITIONS: Names = &["Coordinates", "Coordinate", "Positions", "Position"];
pub const VELOCITIES: Names = &["Velocities", "Velocity"];
pub const MASSES: Names = &["Masses", "Mass", "DynamicalMasses"];
const IDS: Names = &["ParticleIDs", "ParticleID"];
const ENERGIES: Names = &["InternalEnergy", "InternalEnergies"];
const METALLICITIES: Names = &["Metallicity", "GFM_Metallicity", "MetalMassFractions", "MetalMassFraction"];
const BIRTH_TIMES: Names =
    &["StellarFormationTime", "GFM_StellarFormationTime", "BirthTimes", "BirthTime", "FormationTime"];

/// The attribute with a dataset's power of h: that of Arepo and Gadget-4, of OWLS and EAGLE, and of SWIFT.
const H_POWER_ATTRIBUTES: Names = &["h_scaling", "h-scale-exponent", "h-scale exponent"];

pub struct Group<'a> {
    file: &'a H5File,
    path: &'a Path,
    pub name: String,
    pub part_type: u8,
    pub count: u64,
    read_names: Vec<&'static str>,
}

impl<'a> Group<'a> {
    pub fn new(file: &'a H5File, path: &'a Path, part_type: u8, count: u64) -> Self {
        Self { file, path, name: format!("/PartType{part_type}"), part_type, count, read_names: Vec::new() }
    }

    /// The number of particles for which the group has positions.
    pub fn count_positions(&self) -> Result<u64> {
        let shape = self.find_dataset(POSITIONS)?.map(|(_, positions)| positions.shape()).transpose()?;
        Ok(match shape.as_deref() {
            Some([numbers]) => numbers / 3,
            Some([rows, ..]) => *rows,
            _ => 0,
        })
    }

    pub fn has(&self, names: Names) -> Result<bool> {
        Ok(self.find_dataset(names)?.is_some())
    }

    pub fn read_power_of_h(&self, names: Names) -> Option<f64> {
        let (_, dataset) = self.find_dataset(names).ok()??;
        H_POWER_ATTRIBUTES.iter().find_map(|name| attributes::read_numbers(dataset.attr(name))?.first().copied())
    }

    /// Appends the group's particles to `file`. `mass` is the header's entry in `MassTable`.
    pub fn add_to(&mut self, file: &mut ExternalFile, mass: f64, family: Option<CodeFamily>) -> Result<()> {
        let (start, default_row) = (file.rows.len(), Row { part_type: self.part_type, mass, ..Row::default() });
        // The shape is checked before the rows are allocated, so that a corrupt count takes no memory.
        self.open_checked(POSITIONS, 3)?.context("the dataset Coordinates is missing")?;
        file.rows.reserve_exact(self.count as usize);
        file.rows.resize(start + self.count as usize, default_row);
        let gadget_type = file.map_type(self.part_type);
        let rows = &mut file.rows[start..];
        let to_vector = |values: &[f64]| [values[0], values[1], values[2]].into();
        self.read_dataset(POSITIONS, 3, rows, |row, values| row.position = to_vector(values))?;
        file.has_velocities &=
            self.read_dataset(VELOCITIES, 3, rows, |row, values| row.velocity = to_vector(values))?;
        let has_masses = self.read_dataset(MASSES, 1, rows, |row, values| row.mass = values[0])?;
        ensure!(has_masses || mass != 0.0, "the dataset Masses is missing, and the type's entry in MassTable is 0");
        if let Some((name, ids)) = self.open_checked(IDS, 1)? {
            let mut rows = rows.iter_mut();
            numbers::for_each_id(&ids, |id| _ = rows.next().map(|row| row.id = id)).context(name)?;
        }
        if self.part_type == part_type::GAS
            && self.read_dataset(ENERGIES, 1, rows, |row, values| row.thermal_state = values[0])?
        {
            file.thermal_quantity = Some(ThermalQuantity::Energy);
        }
        // HDF5 returns zeros for unwritten elements. A single particle at the origin is plausible.
        let massless_count = rows.iter().filter(|row| row.mass == 0.0).count();
        let origin_count = rows.iter().filter(|row| row.position == Vec3::ZERO).count();
        for (count, symptom) in [
            (massless_count, "have no mass"),
            (if origin_count > 1 { origin_count } else { 0 }, "lie exactly at the origin"),
        ] {
            if count > 0 {
                file.log_messages
                    .push(format!("warning: {count} particles of {} {symptom}; the file may be incomplete", self.name));
            }
        }
        // Before the first step, a negative birth time can only belong to a star.
        let has_wind = file.time > 0.0 && file.thermal_quantity.is_some();
        // Ages and metals are optional, so an error in them does not reject the file.
        if let Err(error) = self.read_ages_and_metals(rows, gadget_type, file.time, family, has_wind) {
            rows.iter_mut().for_each(|row| (row.age, row.metallicity) = (0.0, 0.0));
            file.log_messages.push(format!("skipped the ages and metals of {}: {error:#}", self.name));
        }
        let wind_count = rows.iter().filter(|row| row.part_type != self.part_type).count();
        if wind_count > 0 {
            file.log_messages
                .push(format!("{wind_count} particles of {} are Arepo's wind; they count as gas", self.name));
        }
        let link_names = self.file.root_group().group(&self.name).and_then(|group| group.link_names());
        let unread =
            link_names.unwrap_or_default().into_iter().filter(|name| !self.read_names.contains(&name.as_str()));
        unread.for_each(|name| external::push_unique(&mut file.unread, name));
        Ok(())
    }

    fn read_ages_and_metals(
        &mut self,
        rows: &mut [Row],
        gadget_type: u8,
        time: f64,
        family: Option<CodeFamily>,
        has_wind: bool,
    ) -> Result<()> {
        const MAX_ELEMENT_COUNT: u64 = 100;
        let is_star = part_type::is_star(gadget_type);
        if let Some((name, metals)) =
            self.find_dataset(METALLICITIES)?.filter(|_| is_star || self.part_type == part_type::GAS)
        {
            let width = metals.shape()?.get(1).map_or(1, |width| (*width).clamp(1, MAX_ELEMENT_COUNT));
            // GIZMO lists the total before the single elements, and SWIFT after them.
            let total_index = if name.starts_with("MetalMass") { width as usize - 1 } else { 0 };
            self.read_dataset(METALLICITIES, width as usize, rows, |row, values| {
                row.metallicity = values[total_index]
            })?;
        }
        if let Some((name, _)) = self.find_dataset(BIRTH_TIMES)?.filter(|_| is_star) {
            // Arepo marks wind particles by a negative time, and SWIFT the stars of its initial conditions by -1.
            // SWIFT's initial conditions need not state units, so they may belong to no known family.
            let may_be_swift = name.starts_with("Birth") || family != Some(CodeFamily::Gadget);
            self.read_dataset(BIRTH_TIMES, 1, rows, |row, values| match values[0] {
                birth if birth < 0.0 && name.starts_with("GFM") => {
                    row.part_type = if has_wind { part_type::GAS } else { row.part_type };
                }
                -1.0 if may_be_swift => {}
                birth => row.age = external::compute_age(time, birth),
            })?;
        }
        Ok(())
    }

    fn find_dataset(&self, names: Names) -> Result<Option<(&'static str, H5Dataset)>> {
        for name in names {
            if let Some(dataset) =
                ignore_not_found(storage::open_dataset(self.file, &format!("{}/{name}", self.name))).context(*name)?
            {
                return Ok(Some((name, dataset)));
            }
        }
        Ok(None)
    }

    /// Opens the first dataset among `names`, and checks that it has `width` values for each particle.
    fn open_checked(&mut self, names: Names, width: usize) -> Result<Option<(&'static str, H5Dataset)>> {
        let (Some((name, dataset)), count) = (self.find_dataset(names)?, self.count) else { return Ok(None) };
        self.read_names.extend(names);
        let shape = dataset.shape()?;
        ensure!(
            shape == [count, width as u64] || shape == [count * width as u64],
            "the header claims {count} particles, but {name} has the shape {shape:?}"
        );
        storage::check_dataset(&dataset, self.path).context(name)?;
        Ok(Some((name, dataset)))
    }

    /// Calls `set_field` with each row and its `width` values in the first dataset among `names`. Returns whether one
    /// exists.
    fn read_dataset(
        &mut self,
        names: Names,
        width: usize,
        rows: &mut [Row],
        set_field: impl Fn(&mut Row, &[f64]),
    ) -> Result<bool> {
        let Some((name, dataset)) = self.open_checked(names, width)? else { return Ok(false) };
        let mut rows = rows.iter_mut();
        numbers::for_each_row(&dataset, width, |values| _ = rows.next().map(|row| set_field(row, values)))
            .context(name)?;
        ensure!(rows.len() == 0, "{name} is cut short");
        Ok(true)
    }
}
