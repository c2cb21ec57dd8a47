//! The physics of Trifid, a galaxy simulator after Harfst, Theis & Hensler 2006 (A&A 449, 509).
//!
//! The crate needs an allocator and nothing else: it has no files, clocks or printing. All values are in the code
//! units of [`units`].
//!
//! # Embedding it
//!
//! Choose parameters, make a [`Simulation`] and step it. With `default-features = false`, this runs on a
//! microcontroller too.
//!
//! ```
//! use trifid_core::units::MYR;
//! use trifid_core::{Backend, Simulation, scenario};
//!
//! let mut parameters = scenario::find("plummer")?.parameters();
//! parameters.set("plummer.particles", "1000")?;
//! let mut simulation = Simulation::new(parameters, Backend::best())?;
//! while !simulation.has_reached(10.0 * MYR) {
//!     simulation.step_until(10.0 * MYR)?;
//! }
//! assert!(simulation.errors().energy.abs() < 0.01);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Your own physics
//!
//! [`Extensions`] adds a [process](process::Process), an external [`Potential`] or an extra [`Force`] to a run, and has
//! an example.
//!
//! # Your own particles and potential
//!
//! Here a star circles a point mass, and is on the far side after half a period.
//!
//! ```
//! use trifid_core::particles::{Body, Component, Star};
//! use trifid_core::units::{G, KPC, MSUN};
//! use trifid_core::{Backend, Extensions, Parameters, Particles, Potential, Simulation, Vec3};
//!
//! trifid_core::section! {
//!     /// A point mass at the origin.
//!     struct PointMass in "point_mass" {
//!         /// Its mass.
//!         mass: f64 = quantity(1e10, "Msun", 0.0..=1e15),
//!     }
//! }
//!
//! impl Potential for PointMass {
//!     fn field(&self, position: Vec3, _time: f64) -> (Vec3, f64) {
//!         let potential = -G * self.mass / position.length();
//!         (position * (potential / position.length_squared()), potential)
//!     }
//! }
//!
//! let (start, speed) = (Vec3::new(KPC, 0.0, 0.0), (G * 1e10 * MSUN / KPC).sqrt());
//! let mut particles = Particles::default();
//! particles.stars.push(Star::new(Body::new(1, MSUN, start, Vec3::new(0.0, speed, 0.0)), Component::Disk, 0.0));
//! let mut parameters = Parameters::default();
//! parameters.set("halo.kind", "none")?;
//! parameters.extend(&Extensions::new().potential::<PointMass>())?;
//!
//! let mut simulation = Simulation::with_particles(parameters, particles, 0.0, Backend::best())?;
//! let end = std::f64::consts::PI * KPC / speed;
//! while !simulation.has_reached(end) {
//!     simulation.step_until(end)?;
//! }
//! let star = simulation.particles().stars.iter().next().unwrap();
//! assert!((star.body.position + start).length() < 0.002 * KPC);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod analysis;
#[doc(hidden)]
pub mod comm;
pub mod gravity;
pub mod parameters;
pub mod particles;
pub mod process;
pub mod scenario;
pub mod simulation;
pub mod units;
#[doc(hidden)]
pub mod workloads;

mod external;
mod failure;
mod initial;
mod integrator;
mod ledger;
mod math;
mod parallel;
mod physics;
mod scales;
mod scratch;
mod simd;
mod sph;
#[cfg(test)]
mod testing;
mod tree;

pub use external::{Force, Potential};
pub use math::vector::Vec3;
#[cfg(feature = "std")]
#[doc(hidden)]
pub use parallel::run_serially;
pub use parameters::extensions::Extensions;
pub use parameters::{Parameters, section};
pub use particles::Particles;
pub use simd::Backend;
pub use simulation::Simulation;
