//! The automatic exposure of a picture that is too faint for the standard scale.

use crate::false_colours::Quantity;
use crate::image::Image;
use crate::render_settings::RenderSettings;
use crate::sources::Sources;

/// Two isophotes set the exposure: the first for a diffuse object such as a stream, and the second for a concentrated
/// one. Each has its enclosed fraction of the visible mass, its minimum brightness in Lsun/pc^2, and the minimum
/// position of a surface density on the colour scale. With a fraction of the light, a few young clusters would set the
/// exposure.
const ISOPHOTES: [(f64, f32, f32); 2] = [(0.5, 15.0, 0.5), (0.8, 4.0, 0.3)];

impl RenderSettings {
    /// The factor on the exposure, at least 1, that makes the `image` of these `sources` visible.
    pub fn compute_gain(&self, sources: &Sources, image: &Image) -> f32 {
        let visible_sources = match self.quantity {
            Quantity::Light => sources.stars(),
            Quantity::Gas => sources.clouds_and_gas(),
            Quantity::DarkMatter => sources.dark_matter(),
            Quantity::Temperature | Quantity::Metals => return 1.0,
        };
        // Light is measured in V, which is band 1. Band 0 holds a surface density.
        let band = usize::from(self.quantity == Quantity::Light);
        let mut samples = Vec::from_iter(visible_sources.iter().filter_map(|source| {
            let level = image.get_undimmed(self.camera.to_pixels(self.camera.project(source.position)), band)?;
            level.is_normal().then_some((level, source.mass))
        }));
        radsort::sort_by_key(&mut samples, |(level, _)| *level);
        let total_mass: f64 = samples.iter().map(|(_, mass)| f64::from(*mass)).sum();
        let [low, high] = self.quantity.legend().decades;
        let gains = ISOPHOTES.into_iter().filter_map(|(enclosed_fraction, min_brightness, min_position)| {
            let mut mass_outside = 0.0;
            let (level, _) = samples.iter().find(|(_, mass)| {
                mass_outside += f64::from(*mass);
                mass_outside > (1.0 - enclosed_fraction) * total_mass
            })?;
            let min_density = 10_f32.powf(low + min_position * (high - low));
            Some(if self.quantity.is_density() { min_density } else { min_brightness } / level)
        });
        gains.fold(1.0, f32::max)
    }
}
