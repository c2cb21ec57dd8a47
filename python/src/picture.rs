//! Pictures and films. They are written as PNG here, so that the package needs no imaging library.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray3};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use trifid::units::KPC;
use trifid::{Options, PictureOptions};

use crate::errors::{Result, bad_input, from_write_error};
use crate::messages::with_messages;
use crate::snapshot::Snapshot;

/// The settings of a picture or a film.
#[pyclass(frozen, module = "trifid._core")]
pub struct RenderSettings(PictureOptions);

#[pymethods]
impl RenderSettings {
    /// `angles` are the inclination and the azimuth, and `pixels` the columns and the rows.
    #[new]
    fn new(
        angles: (f64, f64),
        pixels: (usize, usize),
        width: Option<f64>,
        show: Option<String>,
        exposure: f64,
        dust: bool,
    ) -> Self {
        let mut settings = PictureOptions::default();
        (settings.inclination, settings.azimuth, settings.size, settings.height) =
            (angles.0, angles.1, pixels.0, Some(pixels.1));
        (settings.width, settings.show, settings.exposure, settings.dust) =
            (width.map(|kpc| kpc * KPC), show, exposure, dust);
        Self(settings)
    }

    /// The levels of all pixels in one array, the number of columns, and the width in kpc.
    fn draw<'py>(&self, py: Python<'py>, snapshot: &Snapshot) -> Result<(Bound<'py, PyArray1<u8>>, usize, f64)> {
        let picture = py.detach(|| trifid::picture(&snapshot.0, &self.0))?;
        Ok((picture.pixels.into_flattened().into_pyarray(py), picture.columns, picture.width / KPC))
    }

    fn film(&self, py: Python<'_>, run_directory: PathBuf, out: PathBuf, fps: Option<f64>) -> Result<()> {
        with_messages(py, |messages| {
            let (mut settings, mut options) = (self.0.clone(), Options::default());
            (settings.frames_per_second, options.messages) = (fps, messages.clone());
            trifid::film(run_directory, out, &settings, &options).map_err(from_write_error)
        })
    }
}

/// `pixels` are rows from the top, each with red, green and blue for each column.
#[pyfunction]
pub fn encode_png<'py>(pixels: PyReadonlyArray3<'py, u8>) -> Result<Bound<'py, PyBytes>> {
    let (array, mut file) = (pixels.as_array(), Vec::new());
    let mut encoder = png::Encoder::new(&mut file, array.dim().1 as u32, array.dim().0 as u32);
    encoder.set_color(png::ColorType::Rgb);
    let bytes = Vec::from_iter(array.iter().copied());
    encoder.write_header().and_then(|mut writer| writer.write_image_data(&bytes)).map_err(bad_input)?;
    Ok(PyBytes::new(pixels.py(), &file))
}

/// Writes or replaces a PNG file. `pixels` are as for [`encode_png`].
#[pyfunction]
pub fn write_png(path: PathBuf, pixels: PyReadonlyArray3<'_, u8>, width: f64) -> Result<()> {
    let levels = Vec::from_iter(pixels.as_array().iter().copied());
    let picture = trifid::Picture::from_pixels(levels.as_chunks().0.into(), pixels.as_array().dim().1, width * KPC);
    picture.write(path).map_err(from_write_error)
}
