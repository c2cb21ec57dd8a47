//! The input of the film encoders.

use anyhow::Result;

use super::pixels::Picture;

/// A sequence of frames, which are rendered as an encoder consumes them.
pub struct Video<'a> {
    pub frames: &'a mut dyn Iterator<Item = Result<Picture>>,
    /// The width and the height of each frame, in pixels.
    pub size: [usize; 2],
    /// In frames per second.
    pub frame_rate: f64,
}
