//! Smoothed particle hydrodynamics for the diffuse gas: the scheme of Harfst et al. 2006, Appendix B, and SPHENIX.

mod classic;
mod density;
mod distributed;
mod first_guess;
mod groups;
mod input;
pub(crate) mod kernel;
mod neighbours;
mod parameters;
mod passes;
mod periodic_box;
mod pressure_floor;
mod rates;
mod search;
mod solver;
mod sphenix;
mod state;
#[cfg(test)]
mod tests;

pub(crate) use input::SphInput;
pub(crate) use parameters::{GasParameters, Scheme};
pub(crate) use periodic_box::{PeriodicBox, PeriodicBoxParameters};
pub(crate) use pressure_floor::PressureFloor;
pub(crate) use rates::Rates;
pub(crate) use solver::{Sph, guess_missing_supports};
pub(crate) use sphenix::Switches;
pub(crate) use state::GasState;
