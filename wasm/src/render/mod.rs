//! Draws the galaxy on a canvas: with WebGL2 if it is available, and else with the software rasteriser.

mod gl_objects;
mod software;
mod view_options;
mod webgl;

use trifid_picture::{Camera, RenderSettings, Source, Sources};
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use crate::sprites;
use software::SoftwareRenderer;
use view_options::{Layer, Quantity};
use webgl::WebGlRenderer;

enum Backend {
    WebGl(Box<WebGlRenderer>),
    Software(SoftwareRenderer),
}

/// Draws on one canvas, at the canvas's current size.
#[wasm_bindgen]
pub struct Renderer {
    canvas: HtmlCanvasElement,
    backend: Backend,
    sources: Sources,
    settings: RenderSettings,
    /// The time of the sources minus the time of the picture, in Myr.
    lag: f32,
    /// The settings of the splats that were last uploaded to the GPU.
    uploaded_settings: Option<RenderSettings>,
}

#[wasm_bindgen]
impl Renderer {
    /// Creates a WebGL2 renderer. Throws if WebGL2 or floating-point targets are missing, after which `canvas` may be
    /// unusable for [`Self::with_canvas_2d`].
    #[wasm_bindgen(js_name = withWebgl)]
    pub fn with_webgl(canvas: HtmlCanvasElement) -> Result<Self, JsValue> {
        Ok(Self::from_backend(Backend::WebGl(Box::new(WebGlRenderer::new(&canvas)?)), canvas))
    }

    /// Creates a software renderer, which needs only the 2D context.
    #[wasm_bindgen(js_name = withCanvas2d)]
    pub fn with_canvas_2d(canvas: HtmlCanvasElement) -> Result<Self, JsValue> {
        Ok(Self::from_backend(Backend::Software(SoftwareRenderer::new(&canvas)?), canvas))
    }

    fn from_backend(backend: Backend, canvas: HtmlCanvasElement) -> Self {
        let mut settings = RenderSettings::default();
        settings.layers.supernovae = true;
        Self { canvas, backend, sources: Sources::default(), settings, lag: 0.0, uploaded_settings: None }
    }

    /// Loads the particles of a new state, from the fields of `Sprites`.
    #[wasm_bindgen(js_name = loadSprites)]
    pub fn load_sprites(&mut self, values: &[f32], ends: &[u32]) -> Result<(), JsValue> {
        self.sources = sprites::unpack(values, ends).ok_or("sprites: `ends` does not match the length of `values`")?;
        self.uploaded_settings = None;
        Ok(())
    }

    /// Shows or hides `layer`.
    #[wasm_bindgen(js_name = setLayerVisible)]
    pub fn set_layer_visible(&mut self, layer: Layer, is_visible: bool) {
        *layer.get_flag_mut(&mut self.settings.layers) = is_visible;
    }

    /// Selects the quantity that the picture shows.
    #[wasm_bindgen(js_name = setQuantity)]
    pub fn set_quantity(&mut self, quantity: Quantity) {
        self.settings.quantity = quantity.into();
    }

    /// Draws the particles as they were `lag` Myr before their state. Angles are in radians, and inclination 0 is
    /// face-on.
    pub fn draw(&mut self, azimuth: f32, inclination: f32, kpc_per_pixel: f32, lag: f32) -> Result<(), JsValue> {
        let size = [self.canvas.width(), self.canvas.height()].map(|pixels| pixels.max(1) as usize);
        (self.settings.camera, self.lag) = (Camera::new(azimuth, inclination, size, kpc_per_pixel), lag);
        match &mut self.backend {
            Backend::WebGl(backend) => {
                if self.uploaded_settings.replace(self.settings) != Some(self.settings) {
                    backend.upload_splats(&self.settings.compute_splats(&self.sources), &self.settings.camera)?;
                }
                backend.draw(&self.settings, lag)
            }
            Backend::Software(backend) => backend.draw(&self.sources, &self.settings, lag),
        }
    }

    /// The pixel, from the top left, at which the last picture shows a position in kpc.
    pub fn project(&self, x: f32, y: f32, z: f32) -> Vec<f32> {
        self.project_to_pixel([x, y, z]).into()
    }

    /// The index of the most prominent cloud within `search_radius` pixels of (`x`, `y`), weighted by mass and
    /// proximity.
    #[wasm_bindgen(js_name = pickCloud)]
    pub fn pick_cloud(&self, x: f32, y: f32, search_radius: f32) -> Option<usize> {
        let compute_score = |cloud: &Source| {
            let compute_mean_velocity = |axis: usize| cloud.velocity[axis] - 0.5 * self.lag * cloud.acceleration[axis];
            let [column, row] = self
                .project_to_pixel([0, 1, 2].map(|axis| cloud.position[axis] - self.lag * compute_mean_velocity(axis)));
            cloud.mass.sqrt() * (1.0 - (column - x).hypot(row - y) / search_radius)
        };
        let candidates = self.sources.clouds().iter().map(compute_score).enumerate().filter(|(_, score)| *score > 0.0);
        candidates.max_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(index, _)| index)
    }

    fn project_to_pixel(&self, position: [f32; 3]) -> [f32; 2] {
        let camera = &self.settings.camera;
        let [column, row] = camera.to_pixels(camera.project(position));
        [column, camera.size[1] as f32 - row]
    }
}
