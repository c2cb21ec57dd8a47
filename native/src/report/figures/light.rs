//! The galaxy as a telescope would see it.

use base64::prelude::{BASE64_STANDARD, Engine};
use maud::html;
use trifid_core::Particles;
use trifid_core::particles::{Component, Star};
use trifid_core::units::{KPC, MYR};

use super::figure::Figure;
use crate::numbers::format_rounded;
use crate::picture::{PictureOptions, Scene};
use crate::report::chart::Drawing;
use crate::report::run_data::RunData;
use crate::report::table::Table;

const COLUMNS: usize = 560;
/// About one star per pixel. More would cost time and memory, and change the picture little.
const MAX_INITIAL_STARS: usize = 300_000;

pub(super) fn draw_light(run: &RunData) -> Figure {
    if run.particles.stars.is_empty() {
        return Ok(None);
    }
    let sample = downsample_initial_stars(&run.particles, MAX_INITIAL_STARS);
    let scene =
        Scene::new(sample.as_ref().unwrap_or(&run.particles), &run.parameters, run.last_snapshot().time_myr * MYR);
    let mut table = Table::new(["View", "Inclination (degrees)", "Width (kpc)"]);
    let (mut images, mut width) = (Vec::new(), 0.0);
    for (name, inclination, rows) in [("Edge-on", 90.0, COLUMNS / 2), ("Face-on", 0.0, COLUMNS)] {
        let options = PictureOptions { inclination, size: COLUMNS, height: Some(rows), ..PictureOptions::default() };
        let picture = scene.draw(&options)?;
        width = picture.width / KPC;
        let uri = format!("data:image/png;base64,{}", BASE64_STANDARD.encode(picture.to_png()?));
        images.push(html! { img src=(uri) alt=(format!("{name}, in starlight")); });
        table.add_row(name, [inclination, width]);
    }
    let caption = format!(
        "Edge-on and face-on, {} kpc wide. Young stars are blue, ionised hydrogen is pink, and dust is dark. \
         The command trifid picture draws it larger.",
        format_rounded(width)
    );
    Ok(Some((Drawing { markup: html! { @for image in images { (image) } }, table }, caption)))
}

/// Returns the stars, clouds and gas, with the initial stars reduced to at most `max_count` heavier ones. `None` if
/// they are already that few.
fn downsample_initial_stars(particles: &Particles, max_count: usize) -> Option<Particles> {
    let has_formed = |star: &Star| star.component == Component::Formed;
    let initial = particles.stars.iter().filter(|star| !has_formed(star));
    let stride = Some(initial.clone().count().div_ceil(max_count)).filter(|&stride| stride > 1)?;
    let scale_mass = |mut star: Star| {
        star.body.mass *= stride as f64;
        star
    };
    let mut sample = Particles::default();
    sample.stars = initial.step_by(stride).map(scale_mass).chain(particles.stars.iter().filter(has_formed)).collect();
    (sample.gas, sample.clouds) = (particles.gas.clone(), particles.clouds.clone());
    Some(sample)
}

#[cfg(test)]
mod tests {
    use trifid_core::Vec3;
    use trifid_core::particles::{Body, Kind};

    use super::*;

    #[test]
    fn a_sample_keeps_the_mass_and_every_star_that_has_formed() {
        let choose_component = |id: u64| if id.is_multiple_of(10) { Component::Formed } else { Component::Disk };
        let mut particles = Particles::default();
        particles.stars = (0..100)
            .map(|id| Star::new(Body::new(id, 2.0, Vec3::ZERO, Vec3::ZERO), choose_component(id), 0.0))
            .collect();
        assert!(downsample_initial_stars(&particles, 90).is_none());
        let sample = downsample_initial_stars(&particles, 30).unwrap();
        assert_eq!((sample.len(), sample.bodies(Kind::Stars).total_mass()), (40, 200.0));
        assert_eq!(sample.stars.iter().filter(|star| star.component == Component::Formed).count(), 10);
    }
}
