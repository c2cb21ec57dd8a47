//! The view options and legends that are exported to JavaScript.

use trifid_picture::Layers;
use wasm_bindgen::prelude::*;

/// A layer of the starlight view that can be hidden.
#[wasm_bindgen]
#[derive(Clone, Copy)]
pub enum Layer {
    /// The bulge and the disk.
    OldStars,
    /// Clusters of up to 300 Myr.
    YoungStars,
    /// The ionised hydrogen around the youngest stars.
    Nebulae,
    /// The dust in clouds and gas.
    Dust,
    /// A flash at each cloud that supernovae break up.
    Supernovae,
}

impl Layer {
    pub(super) fn get_flag_mut(self, layers: &mut Layers) -> &mut bool {
        match self {
            Self::OldStars => &mut layers.old_stars,
            Self::YoungStars => &mut layers.young_stars,
            Self::Nebulae => &mut layers.nebulae,
            Self::Dust => &mut layers.dust,
            Self::Supernovae => &mut layers.supernovae,
        }
    }
}

/// The quantity that a picture shows. All except `Light` are in false colours.
#[wasm_bindgen]
#[derive(Clone, Copy)]
pub enum Quantity {
    /// Stars, nebulae and dust.
    Light,
    /// The surface density of the clouds and the diffuse gas.
    Gas,
    /// The temperature of the diffuse gas.
    Temperature,
    /// The metallicity of the clouds and the gas.
    Metals,
    /// The surface density of the dark matter, including a static halo.
    DarkMatter,
}

impl From<Quantity> for trifid_picture::Quantity {
    fn from(quantity: Quantity) -> Self {
        match quantity {
            Quantity::Light => Self::Light,
            Quantity::Gas => Self::Gas,
            Quantity::Temperature => Self::Temperature,
            Quantity::Metals => Self::Metals,
            Quantity::DarkMatter => Self::DarkMatter,
        }
    }
}

/// The colour scale of a picture.
#[wasm_bindgen(getter_with_clone)]
pub struct Legend {
    /// The colour stops in CSS syntax, evenly spaced in the logarithm.
    pub colours: Vec<String>,
    /// The first colour's value.
    pub low: String,
    /// The last colour's value.
    pub high: String,
    /// The name of the quantity.
    pub title: String,
}

/// The legend of `quantity`.
#[wasm_bindgen(js_name = getLegend)]
pub fn get_legend(quantity: Quantity) -> Legend {
    let legend = trifid_picture::Quantity::from(quantity).legend();
    let [low, high] = legend.labels.map(String::from);
    let colours = legend.colours.map(|[red, green, blue]| format!("#{red:02x}{green:02x}{blue:02x}")).into();
    Legend { colours, low, high, title: legend.title.into() }
}
