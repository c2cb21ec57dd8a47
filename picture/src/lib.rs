//! Pictures of a galaxy, for the command line, the report, Python and the browser. `docs/pictures.md` has the model.
//!
//! [`Sources`] holds the emitting and absorbing particles. [`RenderSettings::compute_splats`] projects them to
//! [`Splat`]s, [`Image`] sums the splats, and a [`Stretch`] maps the sums to sRGB. The browser does the last two steps
//! on the GPU.
//!
//! Lengths are in kpc, times in Myr and masses in Msun. Surface densities and brightnesses are per pc^2.

mod camera;
mod dust;
mod exposure;
mod false_colours;
mod grid;
mod image;
mod light;
mod origin;
mod render_settings;
mod scatter;
mod smoothing;
mod sources;
mod splat;
mod starlight;
mod stretch;

pub use camera::Camera;
pub use false_colours::{Legend, Quantity};
pub use image::Image;
pub use light::Layers;
pub use origin::Origin;
pub use render_settings::RenderSettings;
pub use sources::{Source, Sources};
pub use splat::Splat;
pub use stretch::Stretch;
