//! Converts another code's particles to code units, and logs what is assumed or dropped.

use anyhow::{Result, bail, ensure};
use trifid_core::Parameters;
use trifid_formats::external::{ExternalFile, FileUnits, Format, Row, ThermalQuantity, TypeMapping, part_type};
use trifid_formats::particle_file::ParticleFile;

use super::input::Input;
use crate::numbers::format_rounded;

/// In kelvin. Cooling ends here, so a quiescent gas disk has about this temperature.
pub const ASSUMED_TEMPERATURE: f64 = 1e4;

/// Units are often typed with three digits, which leaves G this uncertain.
const G_TOLERANCE: f64 = 0.01;

/// The purpose of an import. A run requires velocities.
#[derive(Clone, Copy, PartialEq)]
pub enum ImportPurpose {
    Run,
    Conversion,
}

/// The units of each input. `user_units` applies to the files that state none or, if all state theirs, overrides them.
pub fn choose_units(inputs: &[Input], user_units: Option<FileUnits>) -> Result<Vec<Option<FileUnits>>> {
    let override_units =
        user_units.filter(|_| inputs.iter().all(|input| input.user_units.or(input.file.units()).is_some()));
    let is_external = |input: &Input| matches!(input.file, ParticleFile::External(_));
    ensure!(
        override_units.is_none() || inputs.iter().any(is_external),
        "--units describes another code's particle file, but none is named"
    );
    let is_table = |input: &Input| matches!(&input.file, ParticleFile::External(file) if file.format == Format::Table);
    let choose_for_input = |input: &Input| {
        let ParticleFile::External(file) = &input.file else { return input.file.units() };
        // If any input is a table, `--units` applies to the tables, even if their headers state units.
        let override_units = override_units.filter(|_| is_table(input) || !inputs.iter().any(is_table));
        match (file.units, input.user_units.or(override_units)) {
            (Some(_), Some(chosen)) => {
                input.log_info("--units overrules the units that it states");
                Some(chosen)
            }
            (Some(stated), None) => Some(stated),
            // Some columns of a table may state their units.
            (None, chosen) => chosen.or(user_units).map(|defaults| file.column_units.with_defaults(defaults)),
        }
    };
    Ok(inputs.iter().map(choose_for_input).collect())
}

pub struct Conversion<'a> {
    pub input: &'a Input,
    pub file: &'a ExternalFile,
    /// The file's units. With `None`, the values are not converted.
    pub units: Option<FileUnits>,
    pub parameters: &'a Parameters,
}

impl Conversion<'_> {
    /// The rows in code units, with the internal energy per unit mass as their thermal state.
    pub fn convert_rows(&self, purpose: ImportPurpose) -> Result<impl Iterator<Item = Row> + Clone> {
        if let Some(evidence) = self.file.find_cosmological_evidence() {
            bail!(
                "the file is a cosmological box: {evidence}. Trifid has neither an expanding universe nor periodic \
                 walls, so \
                 comoving positions and velocities would give wrong orbits. Cut the galaxy out, and save it in \
                 physical units"
            );
        }
        if !self.file.has_velocities && !self.file.rows.is_empty() {
            ensure!(purpose != ImportPurpose::Run, "a run needs velocities (vx, vy and vz), and the file has none");
            self.input
                .log_info("it has no velocities, or lacks one of vx, vy and vz; zeros are written for what is missing");
        }
        let (offset, factor) = self.get_energy_conversion()?;
        self.log_assumptions();
        let FileUnits { length, mass, velocity } = self.units.unwrap_or(FileUnits::CODE);
        let time = self.file.column_units.age.unwrap_or(length / velocity);
        let convert = move |row: &Row| Row {
            part_type: self.file.map_type(row.part_type),
            mass: row.mass * mass,
            position: row.position * length,
            velocity: row.velocity * velocity,
            thermal_state: if row.part_type == part_type::GAS { offset + factor * row.thermal_state } else { 0.0 },
            age: row.age * time,
            ..*row
        };
        let rows = self.file.rows.iter().map(convert);
        let is_finite = |row: Row| {
            row.position.is_finite() && row.velocity.is_finite() && (row.mass + row.thermal_state + row.age).is_finite()
        };
        ensure!(rows.clone().all(is_finite), "the file's values overflow when converted from these units");
        Ok(rows)
    }

    /// The offset and the factor that convert a row's thermal state to an internal energy per unit mass.
    fn get_energy_conversion(&self) -> Result<(f64, f64)> {
        if !self.file.rows.iter().any(|row| row.part_type == part_type::GAS) {
            return Ok((0.0, 0.0));
        }
        let energy_per_kelvin = 1.0 / self.parameters.gas_temperature(1.0);
        Ok(match (self.file.thermal_quantity, self.units) {
            (Some(ThermalQuantity::Entropy), _) => {
                bail!("its gas has entropies (Flag_Entropy_ICs); save it with internal energies")
            }
            (Some(ThermalQuantity::Energy), units) => {
                // The unit of the energy column applies unless the user has overridden the file's units.
                let stated = self
                    .file
                    .column_units
                    .energy
                    .filter(|_| self.file.units.is_none_or(|file_units| Some(file_units) == units));
                (0.0, units.map_or(1.0, |units| stated.unwrap_or(units.velocity.powi(2))))
            }
            (_, None) => {
                self.input.log_info("its gas gets no thermal energy, since that takes --units");
                (0.0, 0.0)
            }
            (Some(ThermalQuantity::Temperature), Some(_)) => {
                self.input.log_info("turned the gas's temperatures into energies with gas.mean_molecular_weight");
                (0.0, energy_per_kelvin)
            }
            (None, Some(_)) => {
                self.input.log_info(format!("its gas has no thermal energy, so it was given {ASSUMED_TEMPERATURE} K"));
                (ASSUMED_TEMPERATURE * energy_per_kelvin, 0.0)
            }
        })
    }

    fn log_assumptions(&self) {
        let (input, file) = (self.input, self.file);
        if let Some(units) = self.units {
            let g = units.gravitational_constant();
            input.log_info(format!(
                "{} in units of {}, in which G = {}",
                file.format.name(),
                format_units(units),
                format_rounded(g)
            ));
            if matches!(file.format, Format::Tipsy | Format::Nemo) && (g - 1.0).abs() > G_TOLERANCE {
                let velocity = format_rounded(units.velocity * g.sqrt());
                let files = if file.format == Format::Tipsy { "tipsy files have" } else { "NEMO files usually have" };
                input.log_info(format!("warning: {files} G = 1, which takes a velocity unit of {velocity} km/s"));
            }
        }
        for TypeMapping { file_type, gadget_type, meaning } in &file.type_mappings {
            input.log_info(format!(
                "its type {file_type} holds {meaning}, and so counts as Gadget's type {gadget_type}"
            ));
        }
        if !file.unread.is_empty() {
            input.log_info(format!("dropped {}", file.unread.join(", ")));
        }
        if file.time != 0.0 {
            input.log_info(format!("dropped its time, {}; the clock starts anew", format_rounded(file.time)));
        }
        if file.cosmology.box_size > 0.0 {
            input.log_info(format!(
                "dropped its box of size {}; space has no walls here",
                format_rounded(file.cosmology.box_size)
            ));
        }
        let h = file.cosmology.hubble_parameter;
        if h > 0.0 && h != 1.0 {
            input.log_info(if file.units_include_h && file.units == self.units {
                format!("these units hold the powers of h = {h} that it states")
            } else {
                format!("took the units without a factor 1/h, although its header has h = {h}")
            });
        }
    }
}

/// The units in the form that `--units` takes.
pub fn format_units(units: FileUnits) -> String {
    let mass = format_rounded(units.mass / trifid_core::units::MSUN);
    format!("{} kpc, {mass} Msun, {} km/s", format_rounded(units.length), format_rounded(units.velocity))
}
