//! The meaning of a text table's columns, from its header row or from `--columns`.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};

use super::unit_names;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    Id,
    Mass,
    X,
    Y,
    Z,
    Vx,
    Vy,
    Vz,
    InternalEnergy,
    PartType,
    Age,
    Metallicity,
}

/// Each column's name followed by its other accepted spellings, and an example unit that gives its dimension.
const SPELLINGS: &[(Column, &[&str], Option<&str>)] = &[
    (Column::Id, &["id"], None),
    (Column::Mass, &["m", "mass"], Some("Msun")),
    (Column::X, &["x"], Some("kpc")),
    (Column::Y, &["y"], Some("kpc")),
    (Column::Z, &["z"], Some("kpc")),
    (Column::Vx, &["vx"], Some("km/s")),
    (Column::Vy, &["vy"], Some("km/s")),
    (Column::Vz, &["vz"], Some("km/s")),
    (Column::InternalEnergy, &["u", "internalenergy"], Some("km^2/s^2")),
    (Column::PartType, &["part_type", "parttype"], None),
    (Column::Age, &["age"], Some("Gyr")),
    (Column::Metallicity, &["metallicity", "metals"], None),
];

pub const BRACKETS: [(char, char); 5] = [('(', ')'), ('（', '）'), ('[', ']'), ('{', '}'), ('<', '>')];

impl Column {
    /// The columns that every table requires.
    pub const POINT_MASS: [Self; 4] = [Self::Mass, Self::X, Self::Y, Self::Z];
    pub const POSITION: [Self; 3] = [Self::X, Self::Y, Self::Z];
    pub const VELOCITY: [Self; 3] = [Self::Vx, Self::Vy, Self::Vz];

    /// Looks up `name`, ignoring case, spaces, underscores and Markdown's emphasis.
    fn from_name(name: &str) -> Option<Self> {
        let name = name.to_lowercase().replace(['_', ' ', '*', '`', '$'], "");
        SPELLINGS.iter().find(|(_, spellings, _)| spellings.contains(&name.as_str())).map(|(column, ..)| *column)
    }

    /// The column and the unit in a heading such as `x`, `x (kpc)`, `x/kpc` or `x_kpc`.
    fn parse_heading(heading: &str) -> Option<(Self, &str)> {
        const MAX_NAME_LENGTH: usize = 30;
        let parse_bracketed = |(opening, closing)| {
            let (name, unit) = heading.strip_suffix(closing)?.split_once(opening)?;
            let (column, unit) = (Self::from_name(name)?, unit.trim());
            (!column.is_excluded_by(unit)).then_some((column, unit))
        };
        // Without brackets, only a unit of the right dimension distinguishes `x_kpc` from `x_error`. `M_g` is a
        // magnitude.
        let parse_suffix = |(offset, separator): (usize, &str)| {
            let (column, unit) = (Self::from_name(&heading[..offset])?, heading[offset + separator.len()..].trim());
            let unit = unit.strip_prefix("in ").unwrap_or(unit);
            (unit.len() > 1 && column.accepts_unit(unit)).then_some((column, unit))
        };
        let mut separators = heading.match_indices(['/', '_', ' ']).take_while(|(offset, _)| *offset < MAX_NAME_LENGTH);
        let plain = Self::from_name(heading).map(|column| (column, ""));
        plain.or_else(|| BRACKETS.into_iter().find_map(parse_bracketed)).or_else(|| separators.find_map(parse_suffix))
    }

    /// Whether `unit` shows that a column of this name holds something else, as in `u [mag]` or `metallicity [Zsun]`.
    pub fn is_excluded_by(self, unit: &str) -> bool {
        matches!(self, Self::InternalEnergy | Self::Age | Self::Metallicity) && !self.accepts_unit(unit)
    }

    pub fn accepts_unit(self, unit: &str) -> bool {
        self.example_unit().is_some_and(|reference_unit| unit_names::parse_size(unit, reference_unit).is_some())
    }

    pub fn name(self) -> &'static str {
        SPELLINGS[self as usize].1[0]
    }

    pub fn example_unit(self) -> Option<&'static str> {
        SPELLINGS[self as usize].2
    }
}

/// The columns of a table from left to right.
#[derive(Clone, Debug, PartialEq)]
pub struct Columns {
    /// The meaning of each column, or `None` if it is skipped.
    pub(super) kinds: Vec<Option<Column>>,
    /// The unit of each column as written, or an empty string.
    pub(super) units: Vec<String>,
}

impl Columns {
    /// The columns that a header row names. Unknown ones are skipped.
    pub(super) fn from_header(headings: &[impl AsRef<str>]) -> Self {
        let plain = Vec::from_iter(
            SPELLINGS
                .iter()
                .map(|(column, ..)| *column)
                .filter(|column| headings.iter().any(|heading| Column::from_name(heading.as_ref()) == Some(*column))),
        );
        // Beside `x`, a column `x_pc` is a copy in another unit.
        let parsed = headings.iter().map(|heading| {
            Column::parse_heading(heading.as_ref()).filter(|(column, unit)| unit.is_empty() || !plain.contains(column))
        });
        let mut columns = Self::from_pairs(parsed);
        // These columns are optional, so a duplicate is skipped instead of rejected.
        for optional in [Column::Age, Column::Metallicity] {
            columns.kinds.iter_mut().filter(|kind| **kind == Some(optional)).skip(1).for_each(|kind| *kind = None);
        }
        columns
    }

    fn from_pairs<'a>(pairs: impl Iterator<Item = Option<(Column, &'a str)>>) -> Self {
        let (kinds, units) =
            pairs.map(Option::unzip).map(|(kind, unit)| (kind, unit.unwrap_or_default().into())).unzip();
        Self { kinds, units }
    }

    /// Whether a column of a point mass has a unit in its name.
    pub(super) fn has_units(&self) -> bool {
        let is_required = |kind: &Option<Column>| kind.is_some_and(|kind| Column::POINT_MASS.contains(&kind));
        self.kinds.iter().zip(&self.units).any(|(kind, unit)| is_required(kind) && !unit.is_empty())
    }

    /// Inserts a skipped column before all others.
    pub(super) fn skip_first(&mut self) {
        self.kinds.insert(0, None);
        self.units.insert(0, String::new());
    }

    pub(super) fn has(&self, column: Column) -> bool {
        self.kinds.contains(&Some(column))
    }

    pub(super) fn require(&self, required: &[Column]) -> Result<()> {
        let missing: Vec<_> =
            required.iter().filter(|column| !self.has(**column)).map(|column| column.name()).collect();
        ensure!(missing.is_empty(), "the columns {self} lack {}", missing.join(", "));
        Ok(())
    }

    /// Checks that the columns include mass and position, and no duplicates.
    pub(super) fn check(&self) -> Result<()> {
        for (column, ..) in SPELLINGS {
            let count = self.kinds.iter().filter(|kind| **kind == Some(*column)).count();
            ensure!(count <= 1, "the column {} appears twice", column.name());
        }
        self.require(&Column::POINT_MASS)
    }
}

impl FromStr for Columns {
    type Err = anyhow::Error;

    fn from_str(list: &str) -> Result<Self> {
        let known_names: Vec<_> = SPELLINGS.iter().map(|(column, ..)| column.name()).collect();
        let parse_column = |name| match str::trim(name) {
            "_" => Ok(None),
            name => Column::parse_heading(name)
                .map(Some)
                .with_context(|| format!("unknown column `{name}`; use {}, or _ to skip one", known_names.join(", "))),
        };
        let columns = Self::from_pairs(list.split(',').map(parse_column).collect::<Result<Vec<_>>>()?.into_iter());
        columns.check()?;
        Ok(columns)
    }
}

impl fmt::Display for Columns {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let names: Vec<_> = self.kinds.iter().map(|column| column.map_or("_", Column::name)).collect();
        formatter.write_str(&names.join(","))
    }
}
