//! The options of a picture or a film.

use anyhow::{Result, anyhow, ensure};
use trifid_picture::Quantity;

/// A picture of this many pixels along both sides takes about 3 GB while it is drawn.
const MAX_PIXELS: usize = 8192;

/// The view, the size and the content of a picture or a film.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PictureOptions {
    /// The angle in degrees between the line of sight and the disk's axis, or else the z axis: 0 is face-on, and 90
    /// edge-on.
    pub inclination: f64,
    /// The angle in degrees by which the camera is carried round that axis. At 0, x runs to the right.
    pub azimuth: f64,
    /// Pixels from left to right; 1024 by default.
    pub size: usize,
    /// Pixels from top to bottom; by default, as many as `size`.
    pub height: Option<usize>,
    /// The length from left to right, in code units. By default it holds nearly all particles.
    pub width: Option<f64>,
    /// `light`, `gas`, `temperature`, `metals` or `dark-matter`. By default it is the light, if there are stars.
    pub show: Option<String>,
    /// Multiplies the light before it is stretched, on top of the automatic gain of a faint galaxy.
    pub exposure: f64,
    /// Whether dust dims the light.
    pub dust: bool,
    /// The frame rate of a film. By default it is from 2 to 25, so that the film lasts about 8 seconds.
    pub frames_per_second: Option<f64>,
}

impl Default for PictureOptions {
    fn default() -> Self {
        Self {
            inclination: 0.0,
            azimuth: 0.0,
            size: 1024,
            height: None,
            width: None,
            show: None,
            exposure: 1.0,
            dust: true,
            frames_per_second: None,
        }
    }
}

impl PictureOptions {
    pub(super) fn validate(&self) -> Result<()> {
        for (name, pixels) in ["--size", "--height"].into_iter().zip(self.dimensions()) {
            ensure!((1..=MAX_PIXELS).contains(&pixels), "{name}: {pixels} is not between 1 and {MAX_PIXELS} pixels");
        }
        let ranges = [
            ("--view", Some(self.inclination), -360.0..=360.0, " degrees"),
            ("--azimuth", Some(self.azimuth), -360.0..=360.0, " degrees"),
            ("--width", self.width, 1e-6..=1e6, " kpc"),
            ("--exposure", Some(self.exposure), 1e-6..=1e6, ""),
            ("--fps", self.frames_per_second, 0.1..=50.0, ""),
        ];
        for (name, value, range, unit) in ranges {
            let Some(value) = value else { continue };
            ensure!(
                range.contains(&value),
                "{name}: {value} is not between {} and {}{unit}",
                range.start(),
                range.end()
            );
        }
        self.parse_quantity().map(drop)
    }

    pub(super) fn dimensions(&self) -> [usize; 2] {
        [self.size, self.height.unwrap_or(self.size)]
    }

    /// Returns `self.width`, or else a width at which a galaxy of this `diameter`, foreshortened by the inclination,
    /// fits the picture.
    pub(super) fn choose_width(&self, diameter: f64) -> f64 {
        let ([columns, rows], flattening) = (self.dimensions(), self.inclination.to_radians().cos().abs().max(0.5));
        self.width.unwrap_or(diameter * (flattening * columns as f64 / rows as f64).max(1.0))
    }

    pub(super) fn parse_quantity(&self) -> Result<Option<Quantity>> {
        self.show.as_deref().map(str::parse).transpose().map_err(|error| anyhow!("--show: {error}"))
    }
}

/// Parses `face-on`, `edge-on` or a number into an inclination in degrees.
pub(crate) fn parse_inclination(view: &str) -> Result<f64, &'static str> {
    match view {
        "face-on" => Ok(0.0),
        "edge-on" => Ok(90.0),
        degrees => degrees.parse().map_err(|_| "give face-on, edge-on or a number of degrees, such as 60"),
    }
}
