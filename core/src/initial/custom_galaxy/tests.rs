//! Custom galaxies, against formulas for their components.

use core::f64::consts::{PI, TAU};
use std::string::ToString;
use std::vec::Vec;

use super::components::ExponentialDisk;
use crate::math::rng::{Purpose, Rng};
use crate::particles::{Body, Component};
use crate::units::{G, MSUN};
use crate::{Parameters, Particles, Vec3, initial};

fn make_parameters(settings: &[(&str, &str)]) -> Parameters {
    let mut parameters = Parameters::default();
    let common = [("initial.model", "custom-galaxy"), ("gravity.softening", "0.1 pc")];
    common.iter().chain(settings).for_each(|(key, value)| parameters.set(key, value).unwrap());
    parameters
}

fn build_particles(settings: &[(&str, &str)]) -> Particles {
    initial::build(&make_parameters(settings)).unwrap()
}

fn compute_mean(bodies: &[Body], quantity: impl Fn(&Body) -> f64) -> f64 {
    bodies.iter().map(quantity).sum::<f64>() / bodies.len() as f64
}

fn select_ring(bodies: impl Iterator<Item = Body>, radius: f64) -> Vec<Body> {
    bodies.filter(|body| (body.position.axial_distance() / radius - 1.0).abs() < 0.05).collect()
}

/// The squared circular speed of the default halo: NFW with M200 = 1e12 Msun and c = 10, so R200 = 206.3 kpc.
fn compute_squared_nfw_speed(radius: f64) -> f64 {
    let nfw_mass = |x: f64| x.ln_1p() - x / (1.0 + x);
    G * 100.0 * nfw_mass(radius / 20.63) / nfw_mass(10.0) / radius
}

#[test]
fn a_static_halo_has_its_profile_and_a_live_one_its_mass() {
    let squared_hernquist_speed = |radius: f64| G * 100.0 * 1.21 * radius / (radius + 20.63).powi(2);
    for (profile, squared_speed) in
        [("nfw", compute_squared_nfw_speed as fn(f64) -> f64), ("hernquist", squared_hernquist_speed)]
    {
        let halo = initial::build_static_halo(&make_parameters(&[("dark_halo.profile", profile)])).unwrap().unwrap();
        for radius in [0.05, 0.5, 8.0, 60.0] {
            let attraction = -halo.field(Vec3::new(0.6, 0.0, 0.8) * radius).0.dot(Vec3::new(0.6, 0.0, 0.8));
            // The cut-off takes 0.1% of the mass within 60 kpc, and R200 has four digits.
            assert!((attraction * radius / squared_speed(radius) - 1.0).abs() < 3e-3, "{profile} at {radius}");
        }
        let dark = build_particles(&[("dark_halo.profile", profile), ("halo.kind", "live"), ("halo.particles", "100")])
            .dark_matter;
        assert!((dark.total_mass() / (1e12 * MSUN) - 1.0).abs() < 0.03, "{profile}");
    }
}

#[test]
fn a_refined_halo_has_the_same_profile_in_lighter_particles_at_its_centre() {
    let dark =
        build_particles(&[("halo.kind", "live"), ("halo.particles", "100000"), ("dark_halo.refined_radius", "3 kpc")])
            .dark_matter;
    for radius in [3.0, 20.0] {
        let inside = Vec::from_iter(dark.iter().filter(|body| body.position.length() < radius));
        let mass = compute_mean(&inside, |body| body.mass);
        // Four standard errors of the pairs' number and of the masses' sum, which is 0.5%, together.
        let tolerance = 4.0 * (3.0 / inside.len() as f64 + 0.005f64.powi(2)).sqrt();
        assert!(
            (G * mass * inside.len() as f64 / radius / compute_squared_nfw_speed(radius) - 1.0).abs() < tolerance,
            "at {radius}"
        );
        assert!(radius > 3.0 || mass < 0.25 * dark.total_mass() / 1e5);
    }
}

#[test]
fn a_disks_enclosed_mass_matches_its_particles() {
    let disk = ExponentialDisk { mass: 1.0, scale_length: 3.0, scale_height: 1.0 };
    let stars =
        build_particles(&[("disk.mass", "1e10 Msun"), ("disk.scale_height", "1 kpc"), ("disk.particles", "400000")])
            .stars;
    for radius in [0.7, 1.5, 3.0] {
        let count = stars.body.iter().filter(|body| body.position.length() < radius).count() as f64;
        // Four standard errors of the count.
        assert!((count / 400_000.0 / disk.mass_within(radius) - 1.0).abs() < 4.0 / count.sqrt(), "at {radius}");
    }
}

#[test]
fn an_isolated_bulge_has_hernquists_dispersions() {
    let settings = [
        ("halo.kind", "none"),
        ("bulge.mass", "1e10 Msun"),
        ("bulge.scale_radius", "1 kpc"),
        ("bulge.particles", "200000"),
    ];
    let stars = build_particles(&settings).stars;
    for r in [0.3f64, 1.0, 3.0] {
        // Hernquist 1990, Eq. 10. The cut-off makes the inner parts 2% heavier.
        let polynomial = 25.0 + 52.0 * r + 42.0 * r * r + 12.0 * r.powi(3);
        let variance =
            1.02 * G / 12.0 * (12.0 * r * (r + 1.0).powi(3) * (1.0 + 1.0 / r).ln() - r / (r + 1.0) * polynomial);
        let shell = Vec::from_iter(stars.body.iter().filter(|body| (body.position.length() / r).ln().abs() < 0.15));
        // Four standard errors: v^2 scatters by 80% of its mean, and the particles come in pairs.
        let tolerance = 4.0 * 0.8 / (shell.len() as f64 / 2.0).sqrt();
        assert!(
            (compute_mean(&shell, |body| body.velocity.length_squared()) / (3.0 * variance) - 1.0).abs() < tolerance,
            "at {r}"
        );
    }
    assert!(stars.body.position.iter().copied().sum::<Vec3>().length() < 1e-9);
}

#[test]
fn a_bulge_is_flattened_as_the_virial_theorem_requires() {
    let particles = build_particles(&[
        ("halo.kind", "none"),
        ("gravity.softening", "100 pc"),
        ("disk.mass", "5e10 Msun"),
        ("disk.toomre_q", "1"),
        ("disk.particles", "20000"),
        ("bulge.mass", "1e7 Msun"),
        ("bulge.scale_radius", "1 kpc"),
        ("bulge.particles", "10000"),
    ]);
    let (disk, bulge) = particles.stars.body.iter().partition::<Vec<_>, _>(|body| body.id <= 20_000);
    // With isotropic velocities, z dPhi/dz must average half of R dPhi/dR. The bulge's own gravity is negligible.
    let compute_virial_ratio = |map_position: &dyn Fn(Vec3) -> Vec3| {
        let mut sums = Vec3::ZERO;
        for position in bulge.iter().step_by(2).map(|body| map_position(body.position)) {
            let offsets = disk.iter().map(|star| position - star.position);
            let attraction: Vec3 = offsets.map(|offset| offset / (offset.length_squared() + 0.01).sqrt().powi(3)).sum();
            sums += Vec3::new(position.x * attraction.x, position.y * attraction.y, position.z * attraction.z);
        }
        2.0 * sums.z / (sums.x + sums.y)
    };
    let rng = core::cell::RefCell::new(Rng::new(1, 1, 0, Purpose::InitialPhaseSpace));
    let (actual, spherical) = (
        compute_virial_ratio(&|position| position),
        compute_virial_ratio(&|position| rng.borrow_mut().direction() * position.length()),
    );
    // The noise of 5,000 points is 2.5%, and the flattening is right to first order in an effect of order 1.
    assert!((actual - 1.0).abs() < 0.15 && spherical > 1.4, "{actual} {spherical}");
}

#[test]
fn a_thin_gas_disk_has_freemans_rotation_and_spitzers_thickness() {
    let settings = [
        ("halo.kind", "none"),
        ("gas_disk.mass", "1e10 Msun"),
        ("gas_disk.scale_length", "1 kpc"),
        ("gas_disk.particles", "100000"),
    ];
    let gas = build_particles(&settings).gas;
    let variance = 2.0 / 3.0 * gas.internal_energy[0];
    // 2 y^2 (I0 K0 - I1 K1) at y = R / 2, from tables of Bessel functions.
    for (radius, freeman) in [(1.0, 0.277_96), (2.0, 0.385_75)] {
        let ring = select_ring(gas.body.iter(), radius);
        let squared_speed = compute_mean(&ring, |body| body.velocity.length_squared());
        // The pressure's gradient and the thickness each take up to 1% of it.
        assert!((0.975..1.0).contains(&(squared_speed / (G * freeman))), "{squared_speed} at {radius}");
        // A self-gravitating sheet has z0 = c^2 / (pi G Sigma), and a mean height of z0 ln 2. The disk's own radial
        // attraction thins it by about z0 / R, and the ring has 3,600 particles or more.
        let spitzer = variance / (PI * G * (-radius).exp() / TAU) * 2f64.ln();
        assert!((compute_mean(&ring, |body| body.position.z.abs()) / spitzer - 1.0).abs() < 0.04, "at {radius}");
    }
}

#[test]
fn a_light_disk_has_the_requested_q_and_is_in_vertical_equilibrium() {
    // The disk is light enough to leave the halo's rotation curve within 0.1%.
    let settings = [
        ("disk.mass", "3e7 Msun"),
        ("disk.toomre_q", "100"),
        ("disk.scale_height", "0.1 kpc"),
        ("disk.particles", "300000"),
    ];
    let stars = build_particles(&settings).stars;
    for radius in [3.0, 6.0] {
        let ring = select_ring(stars.body.iter(), radius);
        let squared_speed = compute_squared_nfw_speed(radius);
        let slope = (compute_squared_nfw_speed(1.001 * radius) - squared_speed) / 0.001;
        let (kappa, surface_density) =
            ((slope + 2.0 * squared_speed).sqrt() / radius, 0.003 / (TAU * 9.0) * (-radius / 3.0).exp());
        let radial = compute_mean(&ring, |body| {
            ((body.velocity.x * body.position.x + body.velocity.y * body.position.y) / radius).powi(2)
        });
        // Four standard errors of a dispersion.
        let tolerance = 4.0 / (2.0 * ring.len() as f64).sqrt();
        assert!((radial.sqrt() * kappa / (3.36 * G * surface_density) / 100.0 - 1.0).abs() < tolerance, "at {radius}");
        // The virial theorem: the halo's Omega^2 <z^2>, with <z^2> = (pi z0)^2 / 12, and the sheet's own pi G Sigma z0.
        let vertical = squared_speed / (radius * radius) * (PI * 0.1).powi(2) / 12.0 + PI * G * surface_density * 0.1;
        assert!(
            ((compute_mean(&ring, |body| body.velocity.z.powi(2)) / vertical).sqrt() - 1.0).abs() < 1.2 * tolerance,
            "at {radius}"
        );
    }
}

#[test]
fn a_companion_is_a_scaled_copy_with_distinct_ids() {
    let galaxy = [
        ("disk.mass", "2e10 Msun"),
        ("disk.particles", "2000"),
        ("thick_disk.mass", "1e10 Msun"),
        ("thick_disk.particles", "1000"),
    ];
    let gas_and_halo = [
        ("gas_disk.mass", "4e9 Msun"),
        ("gas_disk.particles", "400"),
        ("halo.kind", "live"),
        ("halo.particles", "800"),
    ];
    let companion = [("companion.enabled", "true"), ("companion.mass_ratio", "0.25"), ("companion.gas_richness", "2")];
    let parameters = make_parameters(&[&galaxy[..], &gas_and_halo, &companion].concat());
    let particles = initial::build(&parameters).unwrap();
    assert_eq!((particles.stars.len(), particles.gas.len(), particles.dark_matter.len()), (3750, 600, 1000));
    assert_eq!(parameters.initial_counts(), (600, 4750));
    let mut ids = Vec::from_iter(particles.all_bodies().iter().flat_map(|bodies| bodies.id.iter().copied()));
    ids.sort_unstable();
    assert!(ids.into_iter().eq(1..=5350) && particles.stars.iter().all(|star| star.component == Component::Disk));
    assert!(
        (particles.stars.body.total_mass() - 3.75).abs() < 1e-9 && (particles.gas.body.total_mass() - 0.6).abs() < 1e-9
    );

    let measure_size = |is_companion: bool| {
        let stars = Vec::from_iter(particles.stars.body.iter().filter(|body| (body.id > 4200) == is_companion));
        let centre = Vec3::from([0, 1, 2].map(|axis| compute_mean(&stars, |body| body.position[axis])));
        compute_mean(&stars, |body| (body.position - centre).length())
    };
    // Four standard errors: radii scatter by 70% of their mean.
    assert!(
        (measure_size(true) / measure_size(false) / 0.5 - 1.0).abs()
            < 4.0 * 0.7 * (1.0f64 / 750.0 + 1.0 / 3000.0).sqrt()
    );
}

#[test]
fn invalid_parameters_are_rejected_with_their_key() {
    let get_error = |settings: &[(&str, &str)]| initial::build(&make_parameters(settings)).unwrap_err().to_string();
    let (disk, gas) = (("disk.mass", "5e10 Msun"), ("gas_disk.mass", "5e9 Msun"));
    assert!(get_error(&[]).contains("has no particles"));
    assert!(get_error(&[disk, ("halo.kind", "live"), ("halo.particles", "0")]).starts_with("halo.particles"));
    assert!(get_error(&[disk, ("dark_halo.radius", "1e-9 kpc")]).starts_with("dark_halo.radius"));
    let tiny = [("companion.enabled", "true"), ("companion.mass_ratio", "0.001"), ("gas_disk.temperature", "5e4 K")];
    assert!(
        get_error(&[&[gas, ("halo.kind", "live"), ("halo.particles", "100")], &tiny[..]].concat())
            .starts_with("companion.mass_ratio")
    );
    assert!(get_error(&[disk, ("disk.toomre_q", "8")]).starts_with("disk.toomre_q: at 3."));
    assert!(get_error(&[disk, ("disk.scale_height", "4 kpc")]).ends_with("the nearest valid value is 3.0000 kpc"));
    assert!(get_error(&[disk, gas, ("gas_disk.scale_length", "40 kpc")]).starts_with("gas_disk.scale_length"));
    assert!(
        get_error(&[gas, ("gas_disk.temperature", "3e6 K")]).starts_with("gas_disk.temperature: the gas is too hot")
    );
}
