//! The splat: the circular kernel from which all pictures are summed.

use std::f32::consts::PI;

use crate::camera::Camera;
use crate::sources::Source;

/// Light or dust that is spread as (1 - r^2/R^2)^4 up to the radius R, which is close to a Gaussian.
#[derive(Clone, Copy, Debug, Default)]
pub struct Splat {
    /// In the image plane, relative to its centre.
    pub position: [f32; 2],
    /// In the image plane. The browser interpolates between two steps with `velocity` and `acceleration`.
    pub velocity: [f32; 2],
    /// In the image plane.
    pub acceleration: [f32; 2],
    /// The standard deviation along each axis.
    pub width: f32,
    /// The optical depth in the V band, integrated over the splat's area in pc^2.
    pub dust: f32,
    /// The light in front of the dust. In false colours: the weight, and the weight times the logarithm of the
    /// quantity.
    pub front: [f32; 3],
    /// The light that passes through all the dust of its pixel.
    pub behind: [f32; 3],
}

/// The minimum width in pixels. A narrower splat's sum would depend on its sub-pixel position.
const MIN_WIDTH: f32 = 0.7;
/// The minimum width of a splat on a coarser level, in that level's pixels.
const MIN_COARSE_WIDTH: f32 = 1.0;

impl Splat {
    /// The number of levels of the image pyramid. Each has half as many pixels along a side as the previous one.
    pub const LEVEL_COUNT: usize = 8;

    /// A splat without light or dust, with the projected position and motion of `source`.
    pub(crate) fn from_source(source: &Source, camera: &Camera, width: f32) -> Self {
        let [position, velocity, acceleration] =
            [source.position, source.velocity, source.acceleration].map(|vector| camera.project(vector));
        Self { position, velocity, acceleration, width, ..Self::default() }
    }

    /// The pyramid level on which the splat is drawn, and its radius R in that level's pixels.
    pub fn compute_footprint(&self, camera: &Camera) -> (usize, f32) {
        let pixels = self.width / camera.kpc_per_pixel;
        let level = (((pixels / MIN_COARSE_WIDTH) as u32).max(1).ilog2() as usize).min(Self::LEVEL_COUNT - 1);
        let scale = 1.0 / (1 << level) as f32;
        // Upsampling the level to the full size blurs it by this variance.
        let blur = 0.25 * (1.0 - scale * scale);
        (level, (12.0 * ((pixels * scale).powi(2) - blur).max(MIN_WIDTH * MIN_WIDTH)).sqrt())
    }

    /// The central values per pc^2 for a footprint of `level` and `radius`: `front`, `behind`, the optical depth, and
    /// 0.
    pub fn compute_peak(&self, camera: &Camera, level: usize, radius: f32) -> [f32; 8] {
        let ([a, b, c], [d, e, f]) = (self.front, self.behind);
        let normalisation = 5.0 / (PI * (1e3 * camera.kpc_per_pixel * (1 << level) as f32 * radius).powi(2));
        [a, b, c, d, e, f, self.dust, 0.0].map(|amount| amount * normalisation)
    }
}
