//! The stars inside a star particle, and the mass and energy that they return (Harfst et al. 2006, Sects. 2.1 and 2.7).
//!
//! A particle is a population of one age. Its stars die from the heaviest down: first as type II supernovae, then as
//! planetary nebulae. Stellar masses in this module are in code units, like all others.

pub(crate) mod chemistry;
mod ejecta;
mod imf;
mod lifetimes;
mod metallicity_grid;
mod parameters;
mod population;

pub use metallicity_grid::Populations;
pub(crate) use parameters::StellarParameters;
pub use population::Population;
