//! False-colour views of gas density, gas temperature, metallicity and dark matter.

use std::str::FromStr;

use crate::camera::Camera;
use crate::smoothing;
use crate::sources::{Source, Sources};
use crate::splat::Splat;

/// The quantity that a picture shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quantity {
    /// Starlight, nebulae and dust.
    #[default]
    Light,
    /// The surface density of the clouds and the diffuse gas.
    Gas,
    /// The temperature of the diffuse gas.
    Temperature,
    /// The metallicity of the clouds and the gas or, if there are none, of the stars.
    Metals,
    /// The surface density of the dark matter.
    DarkMatter,
}

/// The colour scale of a picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Legend {
    /// The name of the quantity.
    pub title: &'static str,
    /// The values at both ends of the scale, as text.
    pub labels: [&'static str; 2],
    /// The base-10 logarithms of the values at both ends of the scale.
    pub decades: [f32; 2],
    /// The colour stops in sRGB, evenly spaced in the logarithm.
    pub colours: [[u8; 3]; 5],
}

impl Quantity {
    /// The names that [`FromStr`] accepts.
    pub const NAMES: [(&str, Self); 5] = [
        ("light", Self::Light),
        ("gas", Self::Gas),
        ("temperature", Self::Temperature),
        ("metals", Self::Metals),
        ("dark-matter", Self::DarkMatter),
    ];

    /// Whether the quantity is a surface density, as opposed to a mass-weighted mean.
    pub fn is_density(self) -> bool {
        matches!(self, Self::Gas | Self::DarkMatter)
    }

    /// The quantity's colour scale. For `Light` it is only approximate, because the stars' spectra set the colours.
    pub fn legend(self) -> Legend {
        let (title, labels, decades, colours) = match self {
            Self::Light => ("Age of the stars", ["10 Myr", "10 Gyr"], [1.0, 4.0], AGE_COLOURS),
            Self::Gas => ("Gas and clouds", ["0.3", "100 M☉/pc²"], [-0.5, 2.0], GAS_COLOURS),
            Self::Temperature => {
                ("Temperature of the gas", ["10,000 K", "1 million K"], [4.0, 6.0], TEMPERATURE_COLOURS)
            }
            Self::Metals => ("Metals", ["0.1", "2 times the Sun's"], [-1.0, 0.3], METAL_COLOURS),
            Self::DarkMatter => ("Dark matter", ["3", "3,000 M☉/pc²"], [0.5, 3.5], DARK_MATTER_COLOURS),
        };
        Legend { title, labels, decades, colours }
    }
}

const AGE_COLOURS: [[u8; 3]; 5] = [[95, 130, 255], [125, 155, 255], [140, 170, 255], [255, 235, 215], [255, 200, 145]];
const GAS_COLOURS: [[u8; 3]; 5] = [[0, 0, 0], [14, 34, 84], [20, 112, 150], [110, 210, 180], [255, 252, 215]];
const TEMPERATURE_COLOURS: [[u8; 3]; 5] =
    [[40, 150, 210], [110, 110, 235], [200, 80, 200], [255, 90, 90], [255, 200, 90]];
const METAL_COLOURS: [[u8; 3]; 5] = [[90, 80, 220], [40, 150, 210], [50, 200, 150], [190, 225, 70], [255, 190, 60]];
const DARK_MATTER_COLOURS: [[u8; 3]; 5] = [[0, 0, 0], [24, 14, 56], [72, 40, 140], [170, 120, 225], [255, 245, 255]];

impl FromStr for Quantity {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let matching = Self::NAMES.into_iter().find(|(name, _)| *name == text).map(|(_, quantity)| quantity);
        matching.ok_or_else(|| format!("`{text}` is not one of {}", Self::NAMES.map(|(name, _)| name).join(", ")))
    }
}

pub fn compute_splats(sources: &Sources, camera: &Camera, quantity: Quantity) -> Vec<Splat> {
    let clouds_and_gas = sources.clouds_and_gas();
    let (visible_sources, widths) = match quantity {
        Quantity::DarkMatter => {
            (sources.dark_matter(), smoothing::compute_collisionless_widths(sources.dark_matter(), camera))
        }
        Quantity::Metals if clouds_and_gas.is_empty() => {
            (sources.stars(), smoothing::compute_collisionless_widths(sources.stars(), camera))
        }
        _ => (clouds_and_gas, smoothing::compute_ism_widths(sources, camera)),
    };
    let skip_count = if quantity == Quantity::Temperature { sources.clouds().len() } else { 0 };
    let create_splat = |(source, width): (&Source, f32)| {
        let value = if quantity == Quantity::Temperature { source.temperature } else { source.metallicity };
        let mut splat = Splat::from_source(source, camera, if source.radius < 0.0 { -source.radius } else { width });
        splat.front = [source.mass, source.mass * value.max(1e-3).log10(), 0.0];
        splat
    };
    visible_sources.iter().zip(widths).skip(skip_count).map(create_splat).collect()
}
