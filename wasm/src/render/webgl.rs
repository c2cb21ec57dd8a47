//! The WebGL2 renderer. As in `trifid_picture::Image`, each pyramid level is upsampled into the next finer one, to
//! which that level's splats are then added. Additive blending needs no sorting, so nothing flickers when particles
//! cross.

use js_sys::Float32Array;
use trifid_picture::{Camera, Quantity, RenderSettings, Splat, Stretch};
use wasm_bindgen::prelude::*;
use web_sys::{HtmlCanvasElement, WebGl2RenderingContext as Gl, WebGlContextAttributes, WebGlProgram};

use super::gl_objects::{self, RenderTarget, Texture};

const SPLATS_PER_ROW: usize = 512;
const FULL_SCREEN_SHADER: &str = include_str!("shaders/screen.vert");

pub struct WebGlRenderer {
    gl: Gl,
    splat: WebGlProgram,
    upsample: WebGlProgram,
    compose: WebGlProgram,
    splats: Texture,
    /// The levels of the image pyramid, from the finest to the coarsest.
    levels: Vec<RenderTarget>,
    /// The index of each level's first splat, followed by the total count.
    starts: [usize; Splat::LEVEL_COUNT + 1],
}

impl WebGlRenderer {
    pub fn new(canvas: &HtmlCanvasElement) -> Result<Self, JsValue> {
        let attributes = WebGlContextAttributes::new();
        attributes.set_alpha(false);
        attributes.set_antialias(false);
        attributes.set_depth(false);
        // A preserved drawing buffer can be saved at any time.
        attributes.set_preserve_drawing_buffer(true);
        let gl: Gl = canvas
            .get_context_with_context_options("webgl2", &attributes)?
            .ok_or("the canvas has no WebGL2 context")?
            .unchecked_into();
        let float_targets = gl.get_extension("EXT_color_buffer_float")?;
        float_targets
            .or(gl.get_extension("EXT_color_buffer_half_float")?)
            .ok_or("WebGL2 has no floating-point render targets")?;
        gl.blend_func(Gl::ONE, Gl::ONE);

        let mut renderer = Self {
            splat: gl_objects::create_program(
                &gl,
                include_str!("shaders/splat.vert"),
                include_str!("shaders/splat.frag"),
            )?,
            upsample: gl_objects::create_program(&gl, FULL_SCREEN_SHADER, include_str!("shaders/upsample.frag"))?,
            compose: gl_objects::create_program(&gl, FULL_SCREEN_SHADER, include_str!("shaders/compose.frag"))?,
            splats: Texture::new(&gl, RenderTarget::UNITS.len() as u32, Gl::NEAREST)?,
            levels: (0..Splat::LEVEL_COUNT).map(|_| RenderTarget::new(&gl)).collect::<Result<_, _>>()?,
            starts: Default::default(),
            gl,
        };
        renderer.set_constants();
        // Drivers finish compiling a shader at its first draw. Two empty splats trigger that while the galaxy is built.
        let settings = RenderSettings { camera: Camera::new(0.0, 0.0, [4, 4], 1.0), ..RenderSettings::default() };
        renderer.upload_splats(&[0.0, 3.0].map(|width| Splat { width, ..Splat::default() }), &settings.camera)?;
        renderer.draw(&settings, 0.0)?;
        renderer.gl.flush();
        Ok(renderer)
    }

    fn set_constants(&self) {
        let gl = &self.gl;
        gl.use_program(Some(&self.splat));
        gl.uniform1i(gl.get_uniform_location(&self.splat, "splats").as_ref(), self.splats.unit as i32);
        for program in [&self.upsample, &self.compose] {
            gl.use_program(Some(program));
            for (name, unit) in ["frontSums", "behindSums"].into_iter().zip(RenderTarget::UNITS) {
                gl.uniform1i(gl.get_uniform_location(program, name).as_ref(), unit as i32);
            }
        }
        for (name, values) in Stretch::UNIFORMS {
            gl.uniform3fv_with_f32_array(gl.get_uniform_location(&self.compose, name).as_ref(), &values);
        }
    }

    /// Uploads `splats` to a texture that the vertex shader reads. Instancing would be far slower without a GPU.
    pub fn upload_splats(&mut self, splats: &[Splat], camera: &Camera) -> Result<(), JsValue> {
        let footprints = Vec::from_iter(splats.iter().map(|splat| splat.compute_footprint(camera)));
        self.starts = Default::default();
        footprints.iter().for_each(|(level, _)| self.starts[level + 1] += 1);
        (0..Splat::LEVEL_COUNT).for_each(|level| self.starts[level + 1] += self.starts[level]);
        let rows = splats.len() / SPLATS_PER_ROW + 1;
        let (mut texels, mut next) = (vec![[0.0; 16]; rows * SPLATS_PER_ROW], self.starts);
        for (splat, (level, radius)) in splats.iter().zip(footprints) {
            let ([x, y], [vx, vy], [ax, ay]) = (splat.position, splat.velocity, splat.acceleration);
            let [a, b, c, d, e, f, dust, _] = splat.compute_peak(camera, level, radius);
            texels[next[level]] = [x, y, vx, vy, ax, ay, radius, 0.0, a, b, c, 0.0, d, e, f, dust];
            next[level] += 1;
        }
        let size = [4 * SPLATS_PER_ROW, rows];
        self.splats.allocate(&self.gl, Gl::RGBA32F, size, Some(&Float32Array::from(texels.as_flattened())))
    }

    pub fn draw(&mut self, settings: &RenderSettings, lag: f32) -> Result<(), JsValue> {
        let (gl, camera) = (&self.gl, &settings.camera);
        let coarsest = self.starts.windows(2).rposition(|ends| ends[0] < ends[1]).unwrap_or(0);
        for level in (0..=coarsest).rev() {
            let size = camera.size.map(|pixels| pixels.div_ceil(1 << level));
            self.levels[level].bind_for_drawing(gl, size)?;
            gl.disable(Gl::BLEND);
            if level == coarsest {
                gl.clear(Gl::COLOR_BUFFER_BIT);
            } else {
                self.levels[level + 1].bind_for_sampling(gl);
                gl.use_program(Some(&self.upsample));
                gl.draw_arrays(Gl::TRIANGLES, 0, 3);
            }
            gl.enable(Gl::BLEND);
            gl.use_program(Some(&self.splat));
            let (locate_uniform, scale) = (|name| gl.get_uniform_location(&self.splat, name), (1 << level) as f32);
            gl.uniform1f(locate_uniform("lag").as_ref(), lag);
            gl.uniform1f(locate_uniform("kpcPerPixel").as_ref(), camera.kpc_per_pixel * scale);
            gl.uniform2fv_with_f32_array(
                locate_uniform("centre").as_ref(),
                &camera.size.map(|n| 0.5 * n as f32 / scale),
            );
            gl.uniform2fv_with_f32_array(locate_uniform("size").as_ref(), &size.map(|pixels| pixels as f32));
            let [first, end] = [level, level + 1].map(|level| 3 * self.starts[level] as i32);
            gl.draw_arrays(Gl::TRIANGLES, first, end - first);
        }
        self.compose_image(settings);
        Ok(())
    }

    fn compose_image(&self, settings: &RenderSettings) {
        let (gl, legend) = (&self.gl, settings.quantity.legend());
        gl_objects::bind_framebuffer(gl, None, settings.camera.size);
        self.levels[0].bind_for_sampling(gl);
        gl.disable(Gl::BLEND);
        gl.use_program(Some(&self.compose));
        let locate_uniform = |name| gl.get_uniform_location(&self.compose, name);
        gl.uniform1i(locate_uniform("isLight").as_ref(), (settings.quantity == Quantity::Light).into());
        gl.uniform1i(locate_uniform("isDensity").as_ref(), settings.quantity.is_density().into());
        gl.uniform1f(locate_uniform("depth").as_ref(), settings.compute_stretch().depth);
        gl.uniform2fv_with_f32_array(locate_uniform("decades").as_ref(), &legend.decades);
        let ramp = legend.colours.map(|colour| colour.map(|level| f32::from(level) / 255.0));
        gl.uniform3fv_with_f32_array(locate_uniform("ramp").as_ref(), ramp.as_flattened());
        gl.draw_arrays(Gl::TRIANGLES, 0, 3);
    }
}
