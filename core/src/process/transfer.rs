//! A parcel of mass that moves between particles.

use crate::particles::Metals;

/// Mass that one particle [gives](super::Proposals::give) to others.
///
/// The mass leaves with the donor's velocity and metals. It has the temperature of a gas donor, and is otherwise cold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transfer {
    pub(super) mass: f64,
    pub(super) heat: f64,
    pub(super) is_sudden: bool,
    pub(super) metals: Option<Metals>,
    pub(super) takes_ambient_temperature: bool,
}

impl Transfer {
    /// A transfer of `mass`.
    pub fn new(mass: f64) -> Self {
        Self { mass, heat: 0.0, is_sudden: false, metals: None, takes_ambient_temperature: false }
    }

    /// Adds `heat` to the total thermal energy of the mass. The gas receives it evenly over the step.
    pub fn with_heat(self, heat: f64) -> Self {
        Self { heat, ..self }
    }

    /// If `is_sudden`, the gas receives the added heat at the start of the step.
    pub fn with_sudden_heating(self, is_sudden: bool) -> Self {
        Self { is_sudden, ..self }
    }

    /// Gives the mass these fractions of `metals` instead of the donor's. The difference counts as newly made.
    pub fn with_metals(self, metals: Metals) -> Self {
        Self { metals: Some(metals), ..self }
    }

    /// Gives the mass the temperature of each gas particle that it joins.
    pub fn at_ambient_temperature(self) -> Self {
        Self { takes_ambient_temperature: true, ..self }
    }
}
