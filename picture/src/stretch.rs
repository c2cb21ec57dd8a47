//! Tone mapping from a pixel's sums to sRGB. The browser's `compose.frag` implements the same mapping.

use crate::dust::EXTINCTION;
use crate::false_colours::Quantity;

/// The surface brightnesses in Lsun/pc^2 below which the stretch is linear, and at which it nears white.
const SOFTENING: f32 = 12.0;
const WHITE: f32 = 72.0;
/// The stretch follows the undimmed light, up to this factor above the dimmed light, so that dust lanes keep their
/// contrast. The factor fades out towards white, so that a dusty nucleus stays bright.
const DUST_CONTRAST: f32 = 5.0;
/// The saturation gains of fully dimmed and of undimmed light. Most photographs of galaxies have enhanced saturation
/// too.
const SATURATIONS: [f32; 2] = [0.9, 2.2];
/// White is the colour of a whole spiral galaxy, which is yellower than the Sun.
const WHITE_BALANCE: [f32; 3] = [0.87, 1.0, 1.15];

/// A brightness scale.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    /// The quantity that the sums hold.
    pub quantity: Quantity,
    /// The factor on the light.
    pub exposure: f32,
    /// The factor on faint regions. Bright regions are unaffected.
    pub depth: f32,
}

impl Stretch {
    /// The constants of the starlight stretch, by the names of their uniforms in `compose.frag`.
    pub const UNIFORMS: [(&str, [f32; 3]); 4] = [
        ("extinction", EXTINCTION),
        ("whiteBalance", WHITE_BALANCE),
        ("levels", [SOFTENING, WHITE, DUST_CONTRAST]),
        ("saturations", [SATURATIONS[0], SATURATIONS[1], 0.0]),
    ];

    /// Maps a pixel's sums to sRGB components from 0 to 1.
    pub fn map_to_srgb(&self, front: [f32; 3], behind: [f32; 3], optical_depth: f32) -> [f32; 3] {
        let legend = self.quantity.legend();
        let sample_ramp = |decades: f32| {
            let position =
                (4.0 * (decades - legend.decades[0]) / (legend.decades[1] - legend.decades[0])).clamp(0.0, 3.999);
            let [low, high] = [0, 1].map(|next| legend.colours[position as usize + next].map(f32::from));
            [0, 1, 2].map(|band| (low[band] + position.fract() * (high[band] - low[band])) / 255.0)
        };
        let density = front[0].max(1e-6);
        match self.quantity {
            Quantity::Light => self.map_light(front, behind, optical_depth),
            quantity if quantity.is_density() => sample_ramp((self.exposure * density).log10()),
            _ => {
                let brightness = (self.exposure * self.depth * density / 0.03).asinh() / 5.0;
                sample_ramp(front[1] / density).map(|level| level * brightness.min(1.0))
            }
        }
    }

    /// An inverse hyperbolic sine of the bands' mean shows core and outskirts at once, and keeps the hue (Lupton et al. 2004).
    fn map_light(&self, front: [f32; 3], behind: [f32; 3], optical_depth: f32) -> [f32; 3] {
        let compute_mean = |bands: [f32; 3]| (bands[0] + bands[1] + bands[2]) / 3.0;
        let [front, behind] =
            [front, behind].map(|light| [0, 1, 2].map(|band| self.exposure * light[band] * WHITE_BALANCE[band]));
        let light = apply_extinction(front, behind, optical_depth);
        let (observed, emitted) = (compute_mean(light), compute_mean(front) + compute_mean(behind));
        if observed < 1e-4 {
            return [0.0; 3];
        }
        let reference = emitted.min(observed * (1.0 + (DUST_CONTRAST - 1.0) / (1.0 + (observed / WHITE).powi(2))));
        let softening = SOFTENING / self.depth;
        let gain = (reference / softening).asinh() / (WHITE / softening).asinh() / reference;
        let strength = light.into_iter().fold(0.0, f32::max) / observed;
        let saturation = (SATURATIONS[0] + (SATURATIONS[1] - SATURATIONS[0]) * observed / emitted) / strength.powf(1.3);
        let colour = light.map(|band| gain * (observed + saturation * (band - observed)).max(0.0));
        // A colour beyond the display's range is scaled down as a whole, and desaturated towards white.
        let max_band = colour[0].max(colour[1]).max(colour[2]);
        let compressed = max_band / (1.0 + max_band.powi(3)).cbrt();
        let desaturation = (1.0 - compressed / max_band).powi(2);
        colour.map(|band| compressed * (band / max_band + desaturation * (1.0 - band / max_band)))
    }
}

/// The light that reaches the viewer: `front`, plus `behind` attenuated by `optical_depth` in V.
pub fn apply_extinction(front: [f32; 3], behind: [f32; 3], optical_depth: f32) -> [f32; 3] {
    let compute_transmission =
        |band: usize| if optical_depth > 0.0 { (-EXTINCTION[band] * optical_depth).exp() } else { 1.0 };
    [0, 1, 2].map(|band| front[band] + behind[band] * compute_transmission(band))
}
