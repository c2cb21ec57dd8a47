//! Wrappers of WebGL programs, textures and render targets.

use wasm_bindgen::prelude::*;
use web_sys::{WebGl2RenderingContext as Gl, WebGlFramebuffer, WebGlProgram, WebGlTexture};

const CONTEXT_LOST: &str = "the WebGL context is lost";

pub fn create_program(gl: &Gl, vertex_source: &str, fragment_source: &str) -> Result<WebGlProgram, JsValue> {
    let program = gl.create_program().ok_or(CONTEXT_LOST)?;
    let compile_shader = |kind, source| {
        let shader = gl.create_shader(kind).ok_or(CONTEXT_LOST)?;
        gl.shader_source(&shader, source);
        gl.compile_shader(&shader);
        gl.attach_shader(&program, &shader);
        Ok::<_, JsValue>(shader)
    };
    let shaders =
        [compile_shader(Gl::VERTEX_SHADER, vertex_source)?, compile_shader(Gl::FRAGMENT_SHADER, fragment_source)?];
    gl.link_program(&program);
    if gl.get_program_parameter(&program, Gl::LINK_STATUS).is_truthy() {
        return Ok(program);
    }
    let logs = shaders.iter().map(|shader| gl.get_shader_info_log(shader)).chain([gl.get_program_info_log(&program)]);
    Err(logs.flatten().collect::<String>().into())
}

/// A texture and its texture unit.
pub struct Texture {
    pub unit: u32,
    handle: WebGlTexture,
}

impl Texture {
    pub fn new(gl: &Gl, unit: u32, filter: u32) -> Result<Self, JsValue> {
        let handle = gl.create_texture().ok_or(CONTEXT_LOST)?;
        gl.active_texture(Gl::TEXTURE0 + unit);
        gl.bind_texture(Gl::TEXTURE_2D, Some(&handle));
        for (name, value) in [
            (Gl::TEXTURE_MIN_FILTER, filter),
            (Gl::TEXTURE_MAG_FILTER, filter),
            (Gl::TEXTURE_WRAP_S, Gl::CLAMP_TO_EDGE),
            (Gl::TEXTURE_WRAP_T, Gl::CLAMP_TO_EDGE),
        ] {
            gl.tex_parameteri(Gl::TEXTURE_2D, name, value as i32);
        }
        Ok(Self { unit, handle })
    }

    fn bind(&self, gl: &Gl) {
        gl.active_texture(Gl::TEXTURE0 + self.unit);
        gl.bind_texture(Gl::TEXTURE_2D, Some(&self.handle));
    }

    /// Allocates the texture with `size`. `values` has four floats for each texel, and is `None` for a render target.
    pub fn allocate(
        &self,
        gl: &Gl,
        format: u32,
        size: [usize; 2],
        values: Option<&js_sys::Object>,
    ) -> Result<(), JsValue> {
        let [format, width, height] = [format as usize, size[0], size[1]].map(|number| number as i32);
        self.bind(gl);
        gl.tex_image_2d_with_i32_and_i32_and_i32_and_format_and_type_and_opt_array_buffer_view(
            Gl::TEXTURE_2D,
            0,
            format,
            width,
            height,
            0,
            Gl::RGBA,
            Gl::FLOAT,
            values,
        )
    }
}

/// Two half-float textures, whose sums can exceed 1: the light in front, and the light behind with the optical depth.
pub struct RenderTarget {
    textures: [Texture; 2],
    framebuffer: WebGlFramebuffer,
    size: [usize; 2],
}

impl RenderTarget {
    pub const UNITS: [u32; 2] = [0, 1];

    pub fn new(gl: &Gl) -> Result<Self, JsValue> {
        let [front, behind] = Self::UNITS.map(|unit| Texture::new(gl, unit, Gl::LINEAR));
        let (textures, framebuffer) = ([front?, behind?], gl.create_framebuffer().ok_or(CONTEXT_LOST)?);
        gl.bind_framebuffer(Gl::FRAMEBUFFER, Some(&framebuffer));
        let attachments = [Gl::COLOR_ATTACHMENT0, Gl::COLOR_ATTACHMENT1];
        for (attachment, texture) in attachments.into_iter().zip(&textures) {
            gl.framebuffer_texture_2d(Gl::FRAMEBUFFER, attachment, Gl::TEXTURE_2D, Some(&texture.handle), 0);
        }
        gl.draw_buffers(&js_sys::Array::from_iter(attachments.map(JsValue::from)));
        Ok(Self { textures, framebuffer, size: [0; 2] })
    }

    /// Binds the target for drawing, and resizes it to `size`.
    pub fn bind_for_drawing(&mut self, gl: &Gl, size: [usize; 2]) -> Result<(), JsValue> {
        if self.size != size {
            self.textures.iter().try_for_each(|texture| texture.allocate(gl, Gl::RGBA16F, size, None))?;
            self.size = size;
        }
        bind_framebuffer(gl, Some(&self.framebuffer), size);
        Ok(())
    }

    /// Binds the target's textures for sampling.
    pub fn bind_for_sampling(&self, gl: &Gl) {
        self.textures.iter().for_each(|texture| texture.bind(gl));
    }
}

/// Binds `framebuffer`, or the canvas for `None`, and sets the viewport.
pub fn bind_framebuffer(gl: &Gl, framebuffer: Option<&WebGlFramebuffer>, [width, height]: [usize; 2]) {
    gl.bind_framebuffer(Gl::FRAMEBUFFER, framebuffer);
    gl.viewport(0, 0, width as i32, height as i32);
}
