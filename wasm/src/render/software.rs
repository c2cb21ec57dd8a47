//! The fallback without WebGL2: the software rasteriser draws at a reduced resolution, and the canvas scales it up.

use trifid_picture::{Image, RenderSettings, Sources};
use wasm_bindgen::Clamped;
use wasm_bindgen::prelude::*;
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement, ImageData};

/// More pixels would take CPU time from the simulation.
const MAX_PIXELS: f32 = 2.5e5;

pub struct SoftwareRenderer {
    canvas: HtmlCanvasElement,
    context: CanvasRenderingContext2d,
}

impl SoftwareRenderer {
    pub fn new(canvas: &HtmlCanvasElement) -> Result<Self, JsValue> {
        let context = canvas.get_context("2d")?.ok_or("the canvas has no 2D context")?.unchecked_into();
        Ok(Self { canvas: canvas.clone(), context })
    }

    pub fn draw(&self, sources: &Sources, settings: &RenderSettings, lag: f32) -> Result<(), JsValue> {
        let (mut splats, mut camera) = (settings.compute_splats(sources), settings.camera);
        for splat in &mut splats {
            let compute_mean_velocity = |axis: usize| splat.velocity[axis] - 0.5 * lag * splat.acceleration[axis];
            splat.position = [0, 1].map(|axis| splat.position[axis] - lag * compute_mean_velocity(axis));
        }
        let downscale_factor = ((camera.size[0] * camera.size[1]) as f32 / MAX_PIXELS).sqrt().max(1.0);
        camera.size = camera.size.map(|pixels| (pixels as f32 / downscale_factor).ceil() as usize);
        camera.kpc_per_pixel *= downscale_factor;
        let colours = Image::from_splats(&splats, &camera).to_srgb(&settings.compute_stretch());
        let opaque = Vec::from_iter(colours.into_iter().map(|[red, green, blue]| [red, green, blue, u8::MAX]));
        let image = ImageData::new_with_u8_clamped_array(Clamped(opaque.as_flattened()), camera.size[0] as u32)?;
        self.context.put_image_data(&image, 0.0, 0.0)?;
        let ([columns, rows], [width, height]) =
            (camera.size.map(|n| n as f64), settings.camera.size.map(|n| n as f64));
        self.context.draw_image_with_html_canvas_element_and_sw_and_sh_and_dx_and_dy_and_dw_and_dh(
            &self.canvas,
            0.0,
            0.0,
            columns,
            rows,
            0.0,
            0.0,
            width,
            height,
        )
    }
}
