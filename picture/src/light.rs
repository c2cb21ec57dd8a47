//! The true-colour view: stars, H II regions and dust.

use crate::camera::Camera;
use crate::origin::Origin;
use crate::scatter::split_source;
use crate::sources::{Source, Sources};
use crate::splat::Splat;
use crate::starlight::{Bands, compute_light_per_mass, compute_nebula_per_mass};
use crate::{dust, smoothing};

/// Stars count as young up to this age in Myr.
const MAX_YOUNG_AGE: f32 = 300.0;
/// A typical cluster's mass, its width at birth, and its expansion speed in kpc/Myr.
const CLUSTER_MASS: f32 = 1e5;
const CLUSTER_WIDTH: f32 = 0.03;
const CLUSTER_EXPANSION_SPEED: f32 = 0.002;
/// The width of the ionised gas around a cluster of `CLUSTER_MASS`.
const NEBULA_WIDTH: f32 = 0.04;
/// A nebula's core, body and wings: the width relative to the nebula's, and the fraction of its light.
const NEBULA_PROFILE: [(f32, f32); 3] = [(0.4, 0.45), (1.0, 0.4), (3.0, 0.15)];
/// The V luminosity in Lsun for which a particle gets one point source.
const POINT_LUMINOSITY: f32 = 5e4;
/// A point source fainter than this fraction of `POINT_LUMINOSITY` is invisible, and its light stays in the diffuse
/// glow.
const MIN_POINT_FRACTION: f32 = 0.06;
/// A cloud particle is drawn as one dust clump for each circle of this radius that it covers.
const CLUMP_RADIUS: f32 = 0.05;
/// The duration in Myr of the flash that marks a cloud's breakup.
const FLASH_DURATION: f32 = 4.0;

/// The parts of the picture that can be hidden.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layers {
    /// Stars of 300 Myr and older.
    pub old_stars: bool,
    /// Stars younger than 300 Myr.
    pub young_stars: bool,
    /// The ionised hydrogen around the youngest stars.
    pub nebulae: bool,
    /// The dust in clouds and gas.
    pub dust: bool,
    /// A flash that marks a cloud's breakup. Its brightness is not physical, so it is off by default.
    pub supernovae: bool,
}

impl Default for Layers {
    fn default() -> Self {
        Self { old_stars: true, young_stars: true, nebulae: true, dust: true, supernovae: false }
    }
}

pub fn compute_splats(sources: &Sources, camera: &Camera, layers: Layers) -> Vec<Splat> {
    let stars = sources.stars();
    let absorbers = if layers.dust { sources.clouds_and_gas() } else { &[] };
    let mut splats = Vec::with_capacity(2 * stars.len() + absorbers.len());
    if layers.dust {
        draw_dust(sources, camera, &mut splats);
    }
    let is_visible = |star: &Source| if star.age < MAX_YOUNG_AGE { layers.young_stars } else { layers.old_stars };
    let lights = Vec::from_iter(
        stars.iter().map(|star| if is_visible(star) { compute_light_per_mass(star.age) } else { [0.0; 3] }),
    );
    let mixed_glow = compute_mean_glow(stars.iter().zip(&lights).filter(|(star, _)| star.origin == Origin::MixedDisk));
    let (smoothing_widths, front_fractions) = (
        smoothing::compute_collisionless_widths(stars, camera),
        dust::compute_front_fractions(stars, absorbers, camera),
    );
    for (((star, light), smoothing_width), front_fraction) in
        stars.iter().zip(lights).zip(smoothing_widths).zip(front_fractions)
    {
        let population = Population { star, camera, smoothing_width, front_fraction };
        let point_fraction = compute_point_fraction(star, light);
        let glow =
            if star.origin == Origin::MixedDisk { mixed_glow } else { light.map(|band| band * (1.0 - point_fraction)) };
        population.draw_stars(glow, light.map(|band| band * point_fraction), &mut splats);
        population.draw_nebula_and_flash(layers, &mut splats);
    }
    splats
}

fn draw_dust(sources: &Sources, camera: &Camera, splats: &mut Vec<Splat>) {
    let mut widths = smoothing::compute_ism_widths(sources, camera).into_iter();
    for (cloud, width) in sources.clouds().iter().zip(&mut widths) {
        let count = (cloud.radius / CLUMP_RADIUS).powi(2).min(10.0);
        // The clumps' width and their scatter add in quadrature to the cloud's width: 0.6^2 + 0.8^2 = 1.
        let clump = Splat::from_source(cloud, camera, if count < 2.0 { width } else { 0.6 * width });
        let clumps = split_source(cloud, camera, count, 0.8 * width);
        splats.extend(clumps.map(|(position, fraction)| Splat {
            position,
            dust: fraction * dust::compute_cross_section(cloud),
            ..clump
        }));
    }
    let gas = sources.gas().iter().zip(widths);
    let gas = gas
        .map(|(gas, width)| Splat { dust: dust::compute_cross_section(gas), ..Splat::from_source(gas, camera, width) });
    splats.extend(gas.filter(|splat| splat.dust > 0.0));
}

/// The fraction of the `light` of `star` that is drawn as point sources. Young populations have more light in giants.
fn compute_point_fraction(star: &Source, light: Bands) -> f32 {
    let extra = if star.origin == Origin::MixedDisk { 0.25 } else { 0.45 };
    let fraction = 0.03 + extra / (1.0 + star.age / 200.0);
    if fraction * star.mass * light[1] < MIN_POINT_FRACTION * POINT_LUMINOSITY { 0.0 } else { fraction }
}

/// The mean diffuse light per mass of `stars`. Without averaging, the few young particles would appear as blotches.
fn compute_mean_glow<'a>(stars: impl Iterator<Item = (&'a Source, &'a Bands)>) -> Bands {
    let (mut mass, mut sum) = (0.0, [0.0; 3]);
    for (star, &light) in stars {
        let weight = f64::from(star.mass * (1.0 - compute_point_fraction(star, light)));
        (mass, sum) = (mass + f64::from(star.mass), [0, 1, 2].map(|band| sum[band] + weight * f64::from(light[band])));
    }
    sum.map(|band| (band / mass.max(f64::MIN_POSITIVE)) as f32)
}

/// The stellar population that one star particle represents.
struct Population<'a> {
    star: &'a Source,
    camera: &'a Camera,
    /// The smoothing width at which the particle blends with its neighbours.
    smoothing_width: f32,
    front_fraction: Bands,
}

impl Population<'_> {
    fn compute_width(&self) -> f32 {
        match self.star.origin {
            Origin::Cluster(_) => (CLUSTER_WIDTH * compute_relative_radius(self.star.mass)
                + CLUSTER_EXPANSION_SPEED * self.star.age)
                .min(self.smoothing_width),
            _ => self.smoothing_width,
        }
    }

    /// `glow` and `point_light` are the diffuse and the point-source light per mass.
    fn draw_stars(&self, glow: Bands, point_light: Bands, splats: &mut Vec<Splat>) {
        let (mass, width) = (self.star.mass, self.compute_width());
        splats.extend((glow[1] > 0.0).then(|| self.create_splat(width, glow, mass)));
        if point_light[1] > 0.0 {
            let points = split_source(self.star, self.camera, mass * point_light[1] / POINT_LUMINOSITY, width);
            splats.extend(points.map(|(position, fraction)| Splat {
                position,
                ..self.create_splat(0.0, point_light, fraction * mass)
            }));
        }
    }

    fn draw_nebula_and_flash(&self, layers: Layers, splats: &mut Vec<Splat>) {
        let Source { mass, age, origin, .. } = *self.star;
        // A `MixedDisk` particle has a randomly sampled age and no natal gas, so it has no nebula.
        if let Some(glow) = compute_nebula_per_mass(age).filter(|_| layers.nebulae && origin != Origin::MixedDisk) {
            for (position, fraction) in
                split_source(self.star, self.camera, 2.0 * mass / CLUSTER_MASS, 1.5 * self.compute_width())
            {
                let width = NEBULA_WIDTH * compute_relative_radius(fraction * mass) * (0.7 + 0.06 * age);
                let shells = NEBULA_PROFILE
                    .map(|(factor, weight)| self.create_splat(factor * width, glow, weight * fraction * mass));
                splats.extend(shells.map(|shell| Splat { position, ..shell }));
            }
        }
        if let Origin::Cluster(breakup_age @ f32::MIN_POSITIVE..) = origin
            && let fading @ 0.0..=1.0 = 1.0 - (age - breakup_age) / FLASH_DURATION
            && layers.supernovae
        {
            splats.push(self.create_splat(0.0, [1.0, 0.9, 0.7], 100.0 * mass * fading));
        }
    }

    fn create_splat(&self, width: f32, light_per_mass: Bands, mass: f32) -> Splat {
        let mut splat = Splat::from_source(self.star, self.camera, width);
        splat.front = [0, 1, 2].map(|band| mass * light_per_mass[band] * self.front_fraction[band]);
        splat.behind = [0, 1, 2].map(|band| mass * light_per_mass[band] * (1.0 - self.front_fraction[band]));
        splat
    }
}

/// The radius of a cluster or its nebula relative to that at `CLUSTER_MASS`, at constant density.
fn compute_relative_radius(mass: f32) -> f32 {
    (mass / CLUSTER_MASS).cbrt()
}
