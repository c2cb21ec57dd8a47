//! Radiative cooling of the diffuse gas.

mod by_metallicity;
mod curve;
mod neutral;
mod table;

pub(crate) use by_metallicity::Cooling;
pub(crate) use table::CoolingParameters;
