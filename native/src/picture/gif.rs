//! A film as an animated GIF, which plays anywhere but has only 256 colours in a frame.

use std::io::Write;

use anyhow::Result;
use gif::{Encoder, Frame, Repeat};

use super::video::Video;

/// The palette is computed from one pixel in this many.
const PALETTE_SAMPLING_STRIDE: i32 = 10;

pub fn write(Video { frames, size, frame_rate }: Video, file: &mut dyn Write) -> Result<()> {
    let (columns, rows) = (size[0].try_into()?, size[1].try_into()?);
    let mut encoder = Encoder::new(file, columns, rows, &[])?;
    encoder.set_repeat(Repeat::Infinite)?;
    for picture in frames {
        let mut frame = Frame::from_rgb_speed(columns, rows, picture?.pixels.as_flattened(), PALETTE_SAMPLING_STRIDE);
        frame.delay = (100.0 / frame_rate).round() as u16;
        encoder.write_frame(&frame)?;
    }
    encoder.into_inner()?;
    Ok(())
}
