//! The camera. The projection is orthographic, so one scale holds everywhere.

/// An orthographic camera that points at the origin.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Camera {
    /// Unit vectors to the right, upwards and towards the viewer.
    axes: [[f32; 3]; 3],
    /// Width and height in pixels.
    pub size: [usize; 2],
    /// The side of a pixel.
    pub kpc_per_pixel: f32,
}

impl Camera {
    /// `azimuth` and `inclination` are in radians. At inclination 0 the camera looks down the z axis, and at 90 degrees
    /// z is up.
    pub fn new(azimuth: f32, inclination: f32, size: [usize; 2], kpc_per_pixel: f32) -> Self {
        let ((sin_a, cos_a), (sin_i, cos_i)) = (azimuth.sin_cos(), inclination.sin_cos());
        let axes =
            [[cos_a, sin_a, 0.0], [-sin_a * cos_i, cos_a * cos_i, sin_i], [sin_a * sin_i, -cos_a * sin_i, cos_i]];
        Self { axes, size, kpc_per_pixel }
    }

    /// Projects `vector` onto the image plane, and returns its components to the right and upwards.
    pub fn project(&self, vector: [f32; 3]) -> [f32; 2] {
        [dot(self.axes[0], vector), dot(self.axes[1], vector)]
    }

    /// The distance of `position` behind the origin, along the line of sight.
    pub fn depth(&self, position: [f32; 3]) -> f32 {
        -dot(self.axes[2], position)
    }

    /// Converts a position in the image plane from kpc to pixels from the lower left corner.
    pub fn to_pixels(&self, position: [f32; 2]) -> [f32; 2] {
        [0, 1].map(|axis| position[axis] / self.kpc_per_pixel + 0.5 * self.size[axis] as f32)
    }

    /// The width and the height of the picture in kpc.
    pub fn field_of_view(&self) -> [f32; 2] {
        self.size.map(|pixels| pixels as f32 * self.kpc_per_pixel)
    }
}

fn dot(a: [f32; 3], b: [f32; 3]) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
