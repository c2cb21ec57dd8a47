//! SPHENIX (Borrow et al. 2022): density-energy SPH, with a viscosity and a conduction that act only where needed.
//!
//! The original has a gradient pass between the density and the force pass, which drives the conduction. Here the force
//! pass computes those terms too, so a particle's conduction coefficient lags by one step.

mod forces;
mod gradients;
mod switches;

pub(super) use forces::SumForces;
pub(super) use gradients::{Gradients, SumGradients};
pub(crate) use switches::Switches;
