//! The mass and energy that dying stars return (Harfst et al. 2006, Sects. 2.7 and 3.4).
//!
//! Supernovae give mass and heat to the nearest gas particles, and planetary nebulae give mass to the nearest clouds,
//! both kernel-weighted. Each star stores the time of its last return, so a star without neighbours returns later.

pub(crate) mod burst;
pub(crate) mod ejecta;
pub(crate) mod nebulae;
mod parameters;
pub(crate) mod type_ia;
pub(crate) mod type_ii;

pub(crate) use parameters::FeedbackParameters;
