//! External potentials and extra forces: the accelerations that do not come from particles.

mod force;
mod potential;
mod potential_sum;
mod spline;
mod static_halo;

pub use force::Force;
pub use potential::Potential;
pub(crate) use potential_sum::{AnyPotential, ExternalPotentials};
pub(crate) use spline::{Cubic, ValueAndSlope};
pub(crate) use static_halo::StaticHalo;
