//! Tests of the light and dust model against analytic sums and exponentials.

use trifid_core::analysis::RestFrame;
use trifid_core::particles::{Body, Cloud, Component, GasParticle, Star};
use trifid_core::units::{G, KPC, MSUN, MYR};
use trifid_core::{Backend, Parameters, Particles, Simulation, Vec3, scenario};
use trifid_picture::{Camera, Layers, Quantity, RenderSettings, Source, Sources, Stretch};

/// Age in Myr, and the light per mass in R, V and B, from the PARSEC isochrones.
const POPULATIONS: [(f64, [f64; 3]); 4] = [
    (4.0, [78.0 * 0.69, 78.0, 78.0 * 2.04]),
    (126.0, [4.9 * 0.86, 4.9, 4.9 * 1.54]),
    (1000.0, [1.12 * 0.98, 1.12, 1.12 * 1.15]),
    (11_200.0, [0.127 * 1.26, 0.127, 0.127 * 0.76]),
];

fn create_settings(inclination_degrees: f32, pixels: usize, width: f32) -> RenderSettings {
    let camera = Camera::new(0.0, inclination_degrees.to_radians(), [pixels; 2], width / pixels as f32);
    RenderSettings { camera, quantity: Quantity::Light, layers: Layers { nebulae: false, ..Layers::default() } }
}

/// The luminosity in the picture in R, V and B, in solar units.
fn sum_light(settings: &RenderSettings, sources: &Sources) -> [f64; 3] {
    let area = f64::from(1e3 * settings.camera.kpc_per_pixel).powi(2);
    settings
        .render_image(sources)
        .iter_light()
        .fold([0.0; 3], |sum, pixel| [0, 1, 2].map(|band| sum[band] + area * f64::from(pixel[band])))
}

fn create_sources(particles: &Particles) -> Sources {
    Sources::from_particles(particles, &Parameters::default(), 0.0, &RestFrame::default())
}

fn create_star(id: u64, position: Vec3, age: f64) -> Star {
    Star::new(Body::new(id, 1e5 * MSUN, position, Vec3::ZERO), Component::Disk, -age * MYR)
}

fn assert_close(actual: [f64; 3], expected: [f64; 3], tolerance: f64) {
    assert!((0..3).all(|band| (actual[band] / expected[band] - 1.0).abs() < tolerance), "{actual:?} for {expected:?}");
}

#[test]
fn luminosity_is_conserved_without_dust() {
    let (mut particles, mut expected) = (Particles::default(), [0.0; 3]);
    for id in 0..5000_u32 {
        let (radius, angle) = (10.0 * (f64::from(id) / 5000.0).powi(2), 2.4 * f64::from(id));
        let (age, light) = POPULATIONS[(id % 7).min(3) as usize];
        let position = Vec3::new(radius * angle.cos(), radius * angle.sin(), 0.3 * (7.0 * angle).sin());
        particles.stars.push(create_star(id.into(), position * KPC, age));
        expected = [0, 1, 2].map(|band| expected[band] + 1e5 * light[band]);
    }
    for (inclination_degrees, pixels) in [(0.0, 64), (60.0, 333), (90.0, 700)] {
        // Only the sampling of the narrowest splats by the pixels is inexact.
        assert_close(
            sum_light(&create_settings(inclination_degrees, pixels, 36.0), &create_sources(&particles)),
            expected,
            0.01,
        );
    }
}

#[test]
fn uniformly_sampled_ages_are_mixed_and_real_ages_are_not() {
    // The left half is young, and the right half old. The ages are either uniform, or two bursts.
    let create_disk = |age: fn(f64) -> f64| {
        let mut particles = Particles::default();
        for id in 0..4000_u32 {
            let fraction = (f64::from(id) + 0.5) / 4000.0;
            let position = Vec3::new(16.0 * fraction - 8.0, 16.0 * (0.618 * f64::from(id)).fract() - 8.0, 0.0);
            particles.stars.push(create_star(id.into(), position * KPC, age(fraction)));
        }
        create_sources(&particles)
    };
    let compute_left_right_ratio = |sources: &Sources| {
        let image = create_settings(0.0, 100, 32.0).render_image(sources);
        let sum_half = |side: usize| {
            image.iter_light().enumerate().filter(|(i, _)| i % 100 / 50 == side).map(|(_, light)| light[1]).sum::<f32>()
        };
        sum_half(0) / sum_half(1)
    };
    let (random, real) = (
        create_disk(|fraction| 1000.0 + 1800.0 * fraction),
        create_disk(|fraction| if fraction < 0.5 { 1000.0 } else { 11_200.0 }),
    );
    // Only the points keep their own ages. Without mixing, the first ratio would be 1.6; the second is 8.8 before any blur.
    assert!(compute_left_right_ratio(&random) < 1.1 && compute_left_right_ratio(&real) > 6.0);
    // The mean of 1.12 (age / 1 Gyr)^power from 1 to 2.8 Gyr.
    let power = (0.42_f64 / 1.12).ln() / 2.8_f64.ln();
    let mean = 1.12 * (2.8_f64.powf(power + 1.0) - 1.0) / (power + 1.0) / 1.8;
    assert_close([sum_light(&create_settings(0.0, 100, 32.0), &random)[1]; 3], [4000.0 * 1e5 * mean; 3], 0.01);
}

#[test]
fn luminosity_is_independent_of_sub_pixel_position() {
    for (age, light) in POPULATIONS {
        for offset in [0.0, 0.013, 0.05, 0.081] {
            let mut particles = Particles::default();
            particles.stars.push(create_star(1, Vec3::new(offset, 0.7 * offset, 0.0) * KPC, age));
            assert_close(
                sum_light(&create_settings(0.0, 64, 6.4), &create_sources(&particles)),
                light.map(|band| 1e5 * band),
                0.01,
            );
        }
    }
}

/// A star of 1 Gyr at `height` in kpc, and a sheet of cold gas at each height in `layers`. A sheet has 21 Msun/pc^2,
/// which is one magnitude in V.
fn create_star_among_layers(height: f64, layers: &[f64]) -> Particles {
    let mut particles = Particles::default();
    particles.stars.push(create_star(0, Vec3::new(0.0, 0.0, height) * KPC, 1000.0));
    for (&z, index) in layers.iter().flat_map(|z| (0..121 * 121).map(move |index| (z, index))) {
        // A spacing that divides the coarse grid's cell size gives that grid a uniform density.
        let [x, y] = [index % 121, index / 121].map(|step| 0.125 * f64::from(step - 60));
        let body = Body::new(1, 21.0 * 125.0 * 125.0 * MSUN, Vec3::new(x, y, z) * KPC, Vec3::ZERO);
        let mut gas = GasParticle::new(body, 1.0);
        gas.support_radius = 0.4 * KPC;
        particles.gas.push(gas);
    }
    particles
}

#[test]
fn a_cloud_hides_a_star_behind_it_and_not_one_before_it() {
    let measure_light = |height: f64| {
        let mut particles = create_star_among_layers(height, &[]);
        particles.clouds.push(Cloud::new(Body::new(1, 1e7 * MSUN, Vec3::ZERO, Vec3::ZERO), 0.0));
        sum_light(&create_settings(0.0, 200, 4.0), &create_sources(&particles))[1] / 1.12e5
    };
    assert!((measure_light(0.5) - 1.0).abs() < 0.01 && measure_light(-0.5) < 0.3);
}

#[test]
fn dust_dims_and_reddens_what_is_behind_it_and_nothing_else() {
    let undimmed = POPULATIONS[2].1.map(|band| 1e5 * band);
    let attenuate = |magnitudes: f64| {
        [0, 1, 2].map(|band| undimmed[band] * 10_f64.powf(-0.4 * magnitudes * [0.75, 1.0, 1.32][band]))
    };
    for (inclination_degrees, height, magnitudes) in
        [(0.0, 2.0, 0.0), (0.0, 0.5, 1.0), (0.0, -1.0, 2.0), (180.0, -1.0, 0.0), (180.0, 2.0, 2.0)]
    {
        let actual = sum_light(
            &create_settings(inclination_degrees, 200, 4.0),
            &create_sources(&create_star_among_layers(height, &[0.0, 1.0])),
        );
        // The lattice leaves a ripple of about 1% in the optical depth.
        assert_close(actual, attenuate(magnitudes), 0.03);
    }
}

#[test]
fn gas_without_metals_has_no_dust() {
    let mut parameters = Parameters::default();
    parameters.set("stars.metallicity", "0").unwrap();
    let sources =
        Sources::from_particles(&create_star_among_layers(-1.0, &[0.0]), &parameters, 0.0, &RestFrame::default());
    assert_close(sum_light(&create_settings(0.0, 200, 4.0), &sources), POPULATIONS[2].1.map(|band| 1e5 * band), 0.01);
}

#[test]
fn only_the_youngest_stars_have_a_nebula_and_it_is_pink() {
    let measure_nebula = |age: f64| {
        let mut particles = Particles::default();
        particles.stars.push(create_star(1, Vec3::ZERO, age));
        let layers = Layers { young_stars: false, ..Layers::default() };
        sum_light(&RenderSettings { layers, ..create_settings(0.0, 64, 4.0) }, &create_sources(&particles))
    };
    let [red, green, blue] = measure_nebula(3.0);
    assert!(red > 2.0 * blue && blue > green && green > 0.0);
    assert_eq!(measure_nebula(20.0), [0.0; 3]);
}

#[test]
fn the_stretch_keeps_the_hue_from_faint_to_bright() {
    let stretch = Stretch { quantity: Quantity::Light, exposure: 1.0, depth: 1.0 };
    let compute_hue = |brightness: f32| {
        let [red, green, blue] =
            stretch.map_to_srgb([1.3 / 0.87, 1.0, 0.8 / 1.15].map(|band| band * brightness), [0.0; 3], 0.0);
        (green - blue) / (red - blue)
    };
    // After the white balance, green lies 0.4 of the way from blue to red. Only rounding may change that.
    assert!([0.5, 30.0, 3000.0].into_iter().all(|brightness| (compute_hue(brightness) - 0.4).abs() < 1e-3));
}

#[test]
fn the_static_halo_is_drawn_with_its_gravitating_mass() {
    let mut particles = Particles::default();
    particles.dark_matter.push(Body::new(1, 1e-9 * MSUN, Vec3::new(5000.0 * KPC, 0.0, 0.0), Vec3::ZERO));
    let parameters = scenario::find("milky-way").unwrap().parameters();
    let simulation = Simulation::with_particles(parameters, particles, 0.0, Backend::best()).unwrap();
    let acceleration = simulation.particles().dark_matter.iter().next().unwrap().acceleration.length();
    let mut halo = Sources::default();
    halo.add_static_halo(&simulation, &RestFrame::default());
    let settings = RenderSettings { quantity: Quantity::DarkMatter, ..create_settings(0.0, 300, 1500.0) };
    assert_close([sum_light(&settings, &halo)[0]; 3], [acceleration * (5000.0 * KPC).powi(2) / G / MSUN; 3], 0.01);
}

#[test]
fn outliers_and_non_finite_positions_do_not_affect_other_pixels() {
    let valid = Source { mass: 1e5, age: 1000.0, radius: 0.1, metallicity: 1.0, ..Source::default() };
    let outliers = [1e30, -1e30, f32::INFINITY, f32::NAN].map(|x| Source { position: [x, 0.0, 0.0], ..valid });
    let all = [&[valid; 50][..], &outliers, &outliers].concat();
    let actual = sum_light(&create_settings(30.0, 64, 6.4), &Sources { all, ends: [54, 58, 58, 58] });
    assert_close(actual, POPULATIONS[2].1.map(|band| 50e5 * band), 0.01);
    assert_eq!(sum_light(&create_settings(0.0, 1, 1.0), &Sources::default()), [0.0; 3]);
}
