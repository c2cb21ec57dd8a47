//! The settings that define a picture of given particles.

use crate::camera::Camera;
use crate::false_colours::{self, Quantity};
use crate::image::Image;
use crate::light::{self, Layers};
use crate::sources::Sources;
use crate::splat::Splat;
use crate::stretch::Stretch;

/// A picture of up to this width in kpc has the standard stretch.
const STANDARD_FIELD: f32 = 40.0;

/// The camera, the quantity and the layers of a picture.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RenderSettings {
    /// The viewing direction, the scale and the size in pixels.
    pub camera: Camera,
    /// The quantity to show.
    pub quantity: Quantity,
    /// The visible layers of [`Quantity::Light`].
    pub layers: Layers,
}

impl RenderSettings {
    /// Projects `sources` to the splats whose sum is the picture, in any order.
    pub fn compute_splats(&self, sources: &Sources) -> Vec<Splat> {
        match self.quantity {
            Quantity::Light => light::compute_splats(sources, &self.camera, self.layers),
            quantity => false_colours::compute_splats(sources, &self.camera, quantity),
        }
    }

    /// The brightness scale. A wider field of view gets a greater `depth`, because the outskirts are faint.
    pub fn compute_stretch(&self) -> Stretch {
        let [width, height] = self.camera.field_of_view();
        Stretch {
            quantity: self.quantity,
            exposure: 1.0,
            depth: (width * height / STANDARD_FIELD.powi(2)).clamp(1.0, 8.0),
        }
    }

    /// Rasterises `sources` on the CPU.
    pub fn render_image(&self, sources: &Sources) -> Image {
        Image::from_splats(&self.compute_splats(sources), &self.camera)
    }
}
