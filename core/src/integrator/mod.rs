//! Kick-drift-kick leapfrog with individual power-of-two steps (Harfst et al. 2006, Sect. 3.3 and Eq. 11).
//!
//! A gas particle has two steps: one for gravity, like any particle, and one at most as long for pressure. The many
//! short steps of hot gas thus touch neither the stars nor the gravity tree.

mod dominant_mass;
mod extra_forces;
mod hydro;
mod leapfrog;
mod orbits;
mod parameters;
mod step_rule;
mod timeline;

pub(crate) use leapfrog::{Integrator, SystemStep};
pub(crate) use parameters::TimeStepParameters;
pub(crate) use timeline::MAX_LEVEL;
