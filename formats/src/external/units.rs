//! The units of a particle file.

use std::str::FromStr;

use anyhow::{Result, bail, ensure};
use trifid_core::units;

/// A file's units of length, mass and velocity, in code units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FileUnits {
    /// Length.
    pub length: f64,
    /// Mass.
    pub mass: f64,
    /// Velocity.
    pub velocity: f64,
}

impl FileUnits {
    /// The option that gives Gadget's usual units, which are also the code units.
    pub const EXAMPLE: &str = "--units \"1 kpc,1e10 Msun,1 km/s\"";
    /// The code units.
    pub const CODE: Self = Self { length: 1.0, mass: 1.0, velocity: 1.0 };

    /// Newton's constant in these units.
    pub fn gravitational_constant(self) -> f64 {
        units::G * self.mass / (self.length * self.velocity.powi(2))
    }
}

/// The units that a table's columns state, in code units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ColumnUnits {
    /// The unit of the positions.
    pub length: Option<f64>,
    /// The unit of the masses.
    pub mass: Option<f64>,
    /// The unit of the velocities.
    pub velocity: Option<f64>,
    /// The unit of the thermal energies per unit mass. The default is the square of the unit of velocity.
    pub energy: Option<f64>,
    /// The unit of the ages. The default is the unit of length over that of velocity.
    pub age: Option<f64>,
}

impl ColumnUnits {
    /// These units, with each missing one taken from `defaults`.
    pub fn with_defaults(self, defaults: FileUnits) -> FileUnits {
        FileUnits {
            length: self.length.unwrap_or(defaults.length),
            mass: self.mass.unwrap_or(defaults.mass),
            velocity: self.velocity.unwrap_or(defaults.velocity),
        }
    }
}

impl FromStr for FileUnits {
    type Err = anyhow::Error;

    fn from_str(list: &str) -> Result<Self> {
        let [length, mass, velocity] = list.split(',').map(str::trim).collect::<Vec<_>>()[..] else {
            bail!("give a length, a mass and a velocity, as in {}", Self::EXAMPLE);
        };
        Ok(Self {
            length: parse_unit(length, "kpc")?,
            mass: parse_unit(mass, "Msun")?,
            velocity: parse_unit(velocity, "km/s")?,
        })
    }
}

fn parse_unit(text: &str, reference_unit: &str) -> Result<f64> {
    let factor = if text.starts_with(char::is_alphabetic) { "1 " } else { "" };
    let size = units::parse(&format!("{factor}{text}"), reference_unit)?;
    ensure!(size > 0.0 && size.is_finite(), "`{text}` is not a positive, finite unit");
    Ok(size)
}
