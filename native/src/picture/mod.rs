//! Pictures and films of a galaxy. The crate `trifid-picture` holds their model of light and dust.

mod film;
mod gif;
mod mp4;
mod options;
mod pixels;
mod scene;
mod video;

pub use film::film;
pub use options::PictureOptions;
pub(crate) use options::parse_inclination;
pub use pixels::Picture;
pub(crate) use scene::Scene;

use crate::error::{Classify, Error};
use crate::snapshot::Snapshot;

/// Draws a snapshot as a telescope would see it, or in false colours, as `trifid picture` does.
pub fn picture(snapshot: &Snapshot, options: &PictureOptions) -> Result<Picture, Error> {
    Scene::new(&snapshot.particles, snapshot.parameters()?, snapshot.time).draw(options).or_bad_input()
}
