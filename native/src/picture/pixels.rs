//! A rendered picture.

use std::path::Path;

use anyhow::{Result, anyhow};

use crate::atomic_file::{self, FileKind};
use crate::error::{Classify, Error};

/// A grid of colours.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    /// Red, green and blue in sRGB, in rows from the top.
    pub pixels: Vec<[u8; 3]>,
    /// Pixels in a row.
    pub columns: usize,
    /// The length from left to right, in code units.
    pub width: f64,
}

impl Picture {
    /// For the Python package, which keeps the pixels in an array of its own.
    #[doc(hidden)]
    pub fn from_pixels(pixels: Vec<[u8; 3]>, columns: usize, width: f64) -> Self {
        Self { pixels, columns, width }
    }

    /// Writes or replaces a PNG file. `path` must end in `.png`.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Self::check_output_path(path.as_ref())?;
        atomic_file::write(path.as_ref(), &self.to_png().or_failed()?).or_failed()
    }

    /// Checks that `path` ends in `.png`, and holds no other kind of file.
    pub(crate) fn check_output_path(path: &Path) -> Result<(), Error> {
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            return atomic_file::check_replaceable(path, FileKind::Png).or_bad_input();
        }
        Err(anyhow!("a picture is a PNG file, so the name {} must end in .png", path.display())).or_bad_input()
    }

    pub(crate) fn rows(&self) -> usize {
        self.pixels.len() / self.columns.max(1)
    }

    pub(crate) fn to_png(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.columns.try_into()?, self.rows().try_into()?);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }
}
