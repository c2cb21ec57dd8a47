//! Whole simulations, through the public interface.

mod accuracy;
mod chemistry;
#[path = "../common/mod.rs"]
mod common;
mod custom_galaxies;
mod determinism;
mod encounters;
mod failures;
mod gas_dynamics;
mod orbits;
mod reference;
mod scales;
mod scenarios;
mod test_problems;
mod time_steps;
