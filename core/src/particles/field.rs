//! The description of a particle field, from which snapshots and the Python package derive their arrays.
//!
//! This module serves Trifid's own crates, and is not stable.

use alloc::vec::Vec;

use crate::Vec3;
use crate::units::{CM, GRAM, MSUN, MYR, SECOND};

/// One stored field of the particle type `P`.
#[derive(Clone, Copy)]
pub struct Field<P> {
    /// The field's dataset in a snapshot.
    pub dataset: Dataset,
    /// The field's type and valid range, and its location in a particle.
    pub accessor: Accessor<P>,
}

/// The metadata of a snapshot's dataset.
#[derive(Clone, Copy)]
pub struct Dataset {
    /// The dataset's name, which is part of the file format.
    pub name: &'static str,
    /// The unit of the values.
    pub unit: Unit,
    /// Whether a file omits the dataset if all values are zero. A reader then takes a missing dataset as zeros.
    pub is_optional: bool,
    /// Whether only checkpoints have the dataset.
    pub is_checkpoint_only: bool,
    documentation: &'static str,
}

impl Dataset {
    /// A required dataset. The first sentence of `documentation` is its description.
    pub const fn new(name: &'static str, unit: Unit, documentation: &'static str) -> Self {
        Self { name, unit, is_optional: false, is_checkpoint_only: false, documentation }
    }

    /// A dataset that is new in a release must be optional, because older files lack it.
    pub(super) const fn optional(self) -> Self {
        Self { is_optional: true, ..self }
    }

    pub(super) const fn checkpoint_only(self) -> Self {
        Self { is_checkpoint_only: true, ..self }
    }

    pub(super) const fn described_as(self, documentation: &'static str) -> Self {
        Self { documentation, ..self }
    }

    /// The meaning of the values, for the file and the reference page.
    pub fn description(&self) -> &'static str {
        let text = self.documentation.trim();
        text.split_once(". ").map_or(text.trim_end_matches('.'), |(first_sentence, _)| first_sentence)
    }
}

/// Borrows one field of a particle, for both reading and writing.
#[derive(Clone, Copy)]
pub enum Accessor<P> {
    /// An unsigned integer.
    Id(fn(&mut P) -> &mut u64),
    /// Any finite number.
    Real(fn(&mut P) -> &mut f64),
    /// A finite number that is zero or positive.
    NonNegative(fn(&mut P) -> &mut f64),
    /// Three finite numbers.
    Vector(fn(&mut P) -> &mut Vec3),
    /// The origin of a star particle.
    Component(fn(&mut P) -> &mut super::component::Component),
}

/// A copy of one field of all particles in a store, in code units. The variants are those of [`Accessor`].
#[allow(missing_docs)]
pub enum ColumnValues {
    Id(Vec<u64>),
    Real(Vec<f64>),
    NonNegative(Vec<f64>),
    Vector(Vec<Vec3>),
    Component(Vec<super::component::Component>),
}

/// Receives the name of each stored field, its dataset, and a function that copies its column.
pub type ColumnVisitor<'a> = dyn FnMut(&'static str, &Dataset, &dyn Fn() -> ColumnValues) + 'a;

/// A code unit.
#[derive(Clone, Copy)]
pub struct Unit {
    /// The unit as people write it.
    pub name: &'static str,
    /// The unit in Gadget's notation, which pynbody parses.
    pub gadget: &'static str,
    /// The unit's size in centimetres, grams and seconds.
    pub in_cgs: f64,
    /// The size in code units of the corresponding unit made of kpc, km/s, Msun and Myr, which Python uses.
    pub python_unit: f64,
}

#[allow(missing_docs)]
impl Unit {
    pub const NONE: Self = Self::new("", "[1]", 1.0, 1.0);
    pub const LENGTH: Self = Self::new("kpc", "U_L [cm]", 1.0 / CM, 1.0);
    pub const MASS: Self = Self::new("1e10 Msun", "U_M [g]", 1.0 / GRAM, MSUN);
    pub const VELOCITY: Self = Self::new("km/s", "U_V [cm/s]", SECOND / CM, 1.0);
    pub const TIME: Self = Self::new("0.9778 Gyr", "U_T [s]", 1.0 / SECOND, MYR);
    pub const ENERGY_PER_MASS: Self =
        Self::new("(km/s)^2", "U_V^2 [(cm/s)^2]", Self::VELOCITY.in_cgs * Self::VELOCITY.in_cgs, 1.0);
    pub const ACCELERATION: Self =
        Self::new("(km/s)^2/kpc", "U_V^2 U_L^-1 [cm/s^2]", Self::ENERGY_PER_MASS.in_cgs * CM, 1.0);
    pub const DENSITY: Self = Self::new("1e10 Msun/kpc^3", "U_M U_L^-3 [g/cm^3]", CM * CM * CM / GRAM, MSUN);
    pub const TEMPERATURE: Self = Self::new("K", "[K]", 1.0, 1.0);

    const fn new(name: &'static str, gadget: &'static str, in_cgs: f64, python_unit: f64) -> Self {
        Self { name, gadget, in_cgs, python_unit }
    }
}
