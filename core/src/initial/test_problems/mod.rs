//! The standard tests of gas dynamics without gravity, in units of kpc, km/s and 1e10 Msun.
//!
//! All particles of a problem have the same mass. The problems in one or two dimensions fill a periodic box that is
//! only as thick as a kernel needs.

mod builder;
pub(crate) mod gresho;
pub(crate) mod kelvin_helmholtz;
pub(crate) mod noh;
pub(crate) mod sod;

pub(super) use builder::GasBuilder;
