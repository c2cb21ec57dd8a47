//! Trifid in the browser. A worker instantiates this module for a [`Galaxy`], and the page for a [`Renderer`]. Where
//! the browser allows threads, the workers run a second build, with the feature `threads`.
//!
//! Exported values are in kpc, Myr, Msun, km/s, K and erg.

mod diagnostics;
mod force_benchmark;
mod galaxy;
mod lineage;
mod packed;
mod profiles;
mod render;
mod settings;
mod sprites;
#[cfg(feature = "threads")]
mod threads;
mod tracked_cloud;

pub use force_benchmark::ForceBenchmark;
pub use galaxy::Galaxy;
pub use render::Renderer;
#[cfg(feature = "threads")]
pub use threads::{serve_pool, start_pool};
