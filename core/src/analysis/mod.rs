//! Measurements on a set of particles: profiles, maps and fits.
//!
//! Measurements of a disk are about the origin and the z axis. [`RestFrame`] finds a galaxy, and transforms its
//! particles to those coordinates. Massless tracers are weighted by number: in a set without any mass, each particle
//! counts as 1 Msun.
//!
//! ```
//! use trifid_core::analysis::{Frame, Map, View};
//! use trifid_core::particles::Body;
//! use trifid_core::units::KPC;
//! use trifid_core::{Particles, Vec3};
//!
//! let mut particles = Particles::default();
//! particles.dark_matter.push(Body::new(1, 3.0, Vec3::ZERO, Vec3::ZERO));
//!
//! let frame = Frame::new(View::FaceOn, Vec3::ZERO, 0.1 * KPC, 100, 100);
//! let map = Map::surface_density(&particles.dark_matter, frame, 1.0 * KPC);
//! let mass = map.values.iter().sum::<f64>() * frame.pixel_size * frame.pixel_size;
//! assert!((mass - 3.0).abs() < 1e-12);
//! ```

mod aperture;
mod centres;
mod disk_profile;
mod distribution;
mod fourier_modes;
mod frame;
mod gas_phases;
mod gaussian_blur;
mod kinematic_centre;
mod map;
mod mass_spectrum;
mod patches;
mod power_law;
mod rest_frame;
mod rings;
mod rotation;
mod schmidt_law;
mod sph_projection;
mod statistics;
mod surface_density;
mod symmetry_axis;
#[cfg(test)]
mod tests;
mod viewpoint;
mod weights;

pub use centres::Centre;
pub use disk_profile::DiskRing;
pub use fourier_modes::{Bar, FourierMode};
pub use frame::{Frame, View};
pub use gas_phases::{GasPhases, HOT_TEMPERATURE};
pub use map::Map;
pub use mass_spectrum::MassSpectrum;
pub use patches::Patch;
pub use power_law::PowerLaw;
pub use rest_frame::RestFrame;
pub use rings::Rings;
pub use rotation::RotationCurve;
pub use schmidt_law::SchmidtLaw;
pub use statistics::{disk_stars, half_mass_radius, mean_metallicity, ratio, time_in_myr};
pub use viewpoint::Viewpoint;
pub use weights::visible_tracer_mass;

pub use crate::scales::BARYONS;
