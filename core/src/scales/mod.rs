//! The softening lengths and the system step that suit a set of particles.

mod baryons;
mod measured;
mod sample;
mod values;

pub use baryons::BARYONS;
pub(crate) use measured::{check_softening, measure_scales};
pub(crate) use values::Scales;
