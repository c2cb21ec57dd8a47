//! The galaxy against the paper's Table 1, the virial theorem, and a run of GalactICS (Kuijken & Dubinski's own code).
//!
//! With `--nocapture` the tests print what they measure.

use std::format;
use std::println;
use std::string::ToString;

use proptest::prelude::*;

use super::potential::Potential;
use super::presets::{MODEL_B, MODEL_C, MODEL_D};
use super::*;
use crate::Parameters;
use crate::initial::build;
use crate::testing::read_reference_table;
use crate::units::{G, GYR, MSUN, MYR};

/// GalactICS's radial steps of 40 pc are a twentieth of the core, and it stops iterating when the edge moves by less.
/// GalactICS's results are good to a few parts in a thousand.
pub(super) const GALACTICS_TOLERANCE: f64 = 5e-3;

fn make_parameters(settings: &[(&str, &str)]) -> Parameters {
    let mut parameters = Parameters::default();
    settings.iter().for_each(|(key, value)| parameters.set(key, value).unwrap());
    parameters
}

fn solve(parameters: &Parameters) -> Equilibrium {
    Equilibrium::solve(&parameters.galaxy, &parameters.halo).unwrap()
}

fn solve_model_a() -> Equilibrium {
    solve(&Parameters::default())
}

fn select_stars(particles: &Particles, component: Component) -> Vec<Body> {
    particles.stars.iter().filter(|star| star.component == component).map(|star| star.body).collect()
}

pub(super) fn assert_small(label: &str, errors: impl IntoIterator<Item = f64>, tolerance: f64) {
    let max_error = errors.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap();
    println!("{label}: largest error {max_error:.2e}");
    assert!(max_error < tolerance, "{label}: {max_error} is not below {tolerance}");
}

/// Chance puts one mean in 16,000 more than four standard errors from its expectation.
pub(super) fn assert_mean(label: &str, samples: impl Iterator<Item = f64>, expected: f64) {
    let samples: Vec<f64> = samples.collect();
    let count = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / count;
    let error = samples.iter().map(|sample| (sample - mean).powi(2)).sum::<f64>().sqrt() / count;
    println!("{label}: {mean:.4} +- {error:.4}");
    assert!((mean - expected).abs() < 4.0 * error, "{label}: {mean} +- {error}, not {expected}");
}

#[test]
fn the_masses_are_those_of_table_1() {
    let masses = solve_model_a().masses;
    let masses = [masses.disk, masses.bulge, masses.halo].map(|mass| mass / MSUN);
    println!("masses: {masses:?}");
    // The table has two decimals in units of 1e11 Msun: that is 1% of the halo, but only 3% and 6% of the others.
    assert_eq!([masses[0], masses[1]].map(|mass| (mass / 1e9).round()), [34.0, 17.0]);
    assert_small("halo mass against Table 1", [masses[2] / 1.94e11 - 1.0], 0.01);
    let errors = masses.iter().zip([3.442e10, 1.6814e10, 1.9438e11]).map(|(mass, galactics)| mass / galactics - 1.0);
    assert_small("masses against GalactICS", errors, GALACTICS_TOLERANCE);
}

#[test]
fn bulge_and_halo_end_where_table_1_says() {
    let (parameters, potential) = (Parameters::default(), solve_model_a().potential);
    let find_edge = |psi: f64| (0..).map(|step| f64::from(step) * 1e-3).find(|&radius| potential.at(radius, 0.0) > psi);
    let [bulge, halo] = [parameters.galaxy.bulge_cutoff_potential, 0.0].map(|psi| find_edge(psi).unwrap());
    println!("edges: {bulge} and {halo} kpc");
    // The table gives one decimal.
    assert_eq!((10.0 * bulge).round(), 40.0);
    assert_small("halo's edge", [halo / 87.9 - 1.0], GALACTICS_TOLERANCE);
}

#[test]
fn the_rotation_curve_and_the_static_halo_match_galactics() {
    let model = solve_model_a();
    let halo = model.build_static_halo();
    // Radius in kpc, and circular speeds of the whole galaxy and of the halo alone in km/s.
    let points =
        [(2.0, 212.9, 83.5), (4.0, 198.8, 105.9), (8.0, 200.4, 130.3), (20.0, 187.4, 148.7), (94.0, 106.1, 94.36)];
    let errors = points.into_iter().flat_map(|(radius, total, halo_alone)| {
        let halo_speed = (-radius * halo.field(Vec3::new(0.0, radius, 0.0)).0.y).sqrt();
        [model.potential.circular_speed(radius) / total - 1.0, halo_speed / halo_alone - 1.0]
    });
    assert_small("circular speeds", errors, GALACTICS_TOLERANCE);
    assert_small("halo's central potential", [halo.field(Vec3::ZERO).1 / -75_560.0 - 1.0], GALACTICS_TOLERANCE);
}

#[test]
#[ignore = "reads a table from outside the repository"]
fn the_whole_rotation_curve_matches_galactics() {
    let (potential, rows) = (solve_model_a().potential, read_reference_table("kd95A_rotation_curve.csv"));
    let errors = rows.iter().map(|row| potential.circular_speed(row["R_kpc"]) / row["v_total_kms"] - 1.0);
    assert_small("rotation curve", errors, GALACTICS_TOLERANCE);
}

#[test]
#[ignore = "reads tables from outside the repository"]
fn the_whole_potential_matches_galactics() {
    let model = solve_model_a();
    let (halo, grid) = (model.build_static_halo(), read_reference_table("kd95A_potential_grid.csv"));
    let errors = grid
        .iter()
        .map(|row| (model.potential.at(row["R_kpc"], row["z_kpc"]) - row["psi_total_tidal0"]) / row["phi_total"]);
    assert_small("total potential", errors, GALACTICS_TOLERANCE);

    let multipoles = read_reference_table("kd95A_halo_multipoles.csv");
    // The second row is the first off the centre. P_2 is 1 on the axis and -1/2 in the plane.
    let errors = multipoles[1..].iter().flat_map(|row| {
        [(Vec3::new(0.0, 0.0, 1.0), 1.0), (Vec3::new(0.6, 0.8, 0.0), -0.5)].map(|(direction, legendre)| {
            let (acceleration, potential) = halo.field(direction * row["r_kpc"]);
            let slope = row["dphi0_dr"] + legendre * row["dphi2_dr"];
            [potential / (row["phi0"] + legendre * row["phi2"]) - 1.0, acceleration.dot(direction) / slope + 1.0]
        })
    });
    assert_small("halo's potential", errors.clone().map(|[potential, _]| potential), GALACTICS_TOLERANCE);
    assert_small("halo's force", errors.map(|[_, force]| force), GALACTICS_TOLERANCE);

    let errors = grid[1..].iter().map(|row| {
        let expected = Vec3::new(row["aR_halo"], 0.0, row["az_halo"]);
        (halo.field(Vec3::new(row["R_kpc"], 0.0, row["z_kpc"])).0 - expected).length() / expected.length()
    });
    // The grid has the terms up to l = 10. Those that the static halo omits are smaller than its quadrupole's 3%.
    assert_small("halo's force with all multipoles", errors, 0.03);
}

/// Compares the paper's 20,000 disk particles, in rings 0.5 kpc wide, with sigma_R, sigma_phi, sigma_z and mean v_phi.
///
/// The figures are moments of the distribution function, which has a few more stars at great heights than the density
/// from which positions are drawn. Ten times the particles would show that, as up to 4% in sigma_phi.
fn assert_disk_kinematics(rings: impl IntoIterator<Item = (f64, [f64; 4])>) {
    let parameters = make_parameters(&[("galaxy.cloud_fraction", "0")]);
    let disk = select_stars(&build(&parameters).unwrap(), Component::Disk);
    for (radius, [sigma_r, sigma_phi, sigma_z, rotation]) in rings {
        let to_cylindrical = |body: &Body| {
            let (position, velocity) = (Vec3 { z: 0.0, ..body.position }, body.velocity);
            let [v_r, v_phi] =
                [position.dot(velocity), position.cross(velocity).z].map(|term| term / position.length());
            ((position.length() - radius).abs() < 0.25).then_some(Vec3::new(v_r, v_phi, velocity.z))
        };
        let ring: Vec<Vec3> = disk.iter().filter_map(to_cylindrical).collect();
        assert_mean(&format!("{radius} kpc, v_phi"), ring.iter().map(|velocity| velocity.y / rotation), 1.0);
        for (axis, name, mean, sigma) in
            [(0, "R", 0.0, sigma_r), (1, "phi", rotation, sigma_phi), (2, "z", 0.0, sigma_z)]
        {
            let squares = ring.iter().map(|velocity| ((velocity[axis] - mean) / sigma).powi(2));
            assert_mean(&format!("{radius} kpc, variance in {name}"), squares, 1.0);
        }
    }
}

#[test]
fn the_disk_has_the_kinematics_of_galactics() {
    let rings = [(2.0, [77.1, 50.9, 53.9, 196.3]), (8.0, [40.9, 35.3, 19.6, 179.3]), (16.0, [14.2, 10.9, 7.7, 188.9])];
    assert_disk_kinematics(rings);
}

#[test]
#[ignore = "reads a table from outside the repository"]
fn the_whole_disk_has_the_kinematics_of_galactics() {
    let rows = read_reference_table("kd95A_disk_kinematics.csv");
    let columns = ["sigmaR_kms", "sigmaphi_kms", "sigmaz_kms", "mean_vphi_kms"];
    // Further in the speeds change too much across a ring; further out a ring has under a hundred stars.
    let rings = rows.iter().filter(|row| (1.5..=16.0).contains(&row["R_kpc"]));
    assert_disk_kinematics(rings.map(|row| (row["R_kpc"], columns.map(|column| row[column]))));
}

#[test]
fn the_disk_has_the_size_and_thickness_of_galactics() {
    let disk = select_stars(&build(&Parameters::default()).unwrap(), Component::Disk);
    // GalactICS has 95% of the column within 0.74 kpc of the plane, and 98% of the mass within 18 kpc.
    assert_mean("fraction near the plane", disk.iter().map(|body| f64::from(body.position.z.abs() < 0.74)), 0.95);
    assert_mean("fraction within 18 kpc", disk.iter().map(|body| f64::from(body.position.length() < 18.0)), 0.98);
}

/// Asserts that twice the kinetic energy equals the virial, in the plane and across it.
fn assert_virialised(label: &str, bodies: &[Body], potential: &Potential) {
    for (direction, axes) in [("plane", Vec3::new(1.0, 1.0, 0.0)), ("z", Vec3::new(0.0, 0.0, 1.0))] {
        let project = |vector: Vec3| Vec3::new(vector.x * axes.x, vector.y * axes.y, vector.z * axes.z);
        let psi = |point: Vec3| potential.at(point.x.hypot(point.y), point.z);
        let compute_virial = |position: Vec3| {
            (psi(position + project(position) * 1e-4) - psi(position - project(position) * 1e-4)) / 2e-4
        };
        let scale = bodies.iter().map(|body| compute_virial(body.position)).sum::<f64>() / bodies.len() as f64;
        let ratios = bodies
            .iter()
            .map(|body| 1.0 + (project(body.velocity).length_squared() - compute_virial(body.position)) / scale);
        assert_mean(&format!("{label}, virial ratio, {direction}"), ratios, 1.0);
    }
}

#[test]
fn bulge_and_live_halo_are_virialised_and_are_the_source_of_the_potential() {
    for flattening in ["1", "0.8"] {
        let parameters = make_parameters(&[
            ("halo.kind", "live"),
            ("halo.flattening", flattening),
            ("galaxy.bulge_particles", "40000"),
            ("galaxy.gas_particles", "0"),
        ]);
        let (particles, potential) = (build(&parameters).unwrap(), solve(&parameters).potential);
        assert_virialised(&format!("q = {flattening}, bulge"), &select_stars(&particles, Component::Bulge), &potential);
        assert_virialised(
            &format!("q = {flattening}, halo"),
            &particles.dark_matter.iter().collect::<Vec<_>>(),
            &potential,
        );

        let iter_bodies = || particles.all_bodies().into_iter().flat_map(|bodies| bodies.iter());
        let far = Vec3::new(1000.0, 0.0, 0.0);
        for point in [Vec3::new(0.0, 0.0, 2.0), Vec3::new(8.0, 0.0, 0.0), Vec3::new(0.0, 0.0, 30.0)] {
            let depth = (potential.at(far.x, 0.0) - potential.at(point.x, point.z)) / particles.len() as f64;
            let compute_depth = |body: &Body, position: Vec3| G * body.mass / (body.position - position).length();
            let fractions = iter_bodies().map(|body| (compute_depth(&body, point) - compute_depth(&body, far)) / depth);
            assert_mean(&format!("q = {flattening}, summed over solved potential"), fractions, 1.0);
        }
    }
}

#[test]
fn the_reference_model_has_the_papers_particles() {
    let particles = build(&make_parameters(&[("resolution.clouds_per_particle", "4")])).unwrap();
    let (clouds, gas, bulge) = (&particles.clouds, &particles.gas, select_stars(&particles, Component::Bulge));
    assert_eq!([particles.stars.len(), bulge.len(), clouds.len(), gas.len()], [26_000, 10_000, 4000, 5000]);
    let iter_bodies = || particles.all_bodies().into_iter().flat_map(|bodies| bodies.iter());
    let mut ids: Vec<u64> = iter_bodies().map(|body| body.id).collect();
    ids.sort_unstable();
    assert!(ids.into_iter().eq(1..=35_000));
    // Rounding, in sums of about 30 kpc and 1000 km/s times 1e10 Msun.
    assert!(iter_bodies().map(|body| body.position * body.mass).sum::<Vec3>().length() < 1e-12);
    assert!(iter_bodies().map(|body| body.velocity * body.mass).sum::<Vec3>().length() < 1e-10);

    assert_eq!((clouds.body.total_mass() / (1e8 * MSUN)).round(), 69.0);
    assert!(clouds.iter().all(|cloud| cloud.multiplicity == 4.0));
    assert_mean("inactivity in Myr", clouds.iter().map(|cloud| cloud.event_time / MYR), 100.0);
    let iter_formation_times = |component| {
        particles.stars.iter().filter(move |star| star.component == component).map(|star| star.formation_time)
    };
    assert_mean("disk's birth in Gyr", iter_formation_times(Component::Disk).map(|time| time / GYR), -5.0);
    assert!(iter_formation_times(Component::Bulge).all(|time| time == -10.0 * GYR));
    assert_mean(
        "bulge's streaming",
        bulge.iter().map(|body| f64::from(body.position.cross(body.velocity).z > 0.0)),
        0.75,
    );

    // A uniform sphere has L = 2/5 M R v. Its surface is rough by one shell of the lattice, 1% of the radius.
    let spin: f64 = gas.body.iter().map(|body| body.mass * body.position.cross(body.velocity).z).sum();
    assert_small("spin of the gas", [spin / (0.4 * 1e9 * MSUN * 25.0 * 130.0) - 1.0], 0.01);
}

#[test]
fn the_seed_changes_the_baryons_and_the_kind_of_halo_does_not() {
    let build_baryons = |key, value| {
        let counts = ["galaxy.disk_particles", "galaxy.bulge_particles", "galaxy.gas_particles", "halo.particles"];
        let mut parameters = make_parameters(&counts.map(|key| (key, "50")));
        parameters.set(key, value).unwrap();
        let Particles { gas, clouds, stars, dark_matter, .. } = build(&parameters).unwrap();
        assert_eq!(dark_matter.len(), if value == "live" { 50 } else { 0 });
        assert_eq!(
            crate::initial::build_static_halo(&parameters).unwrap().is_some(),
            !["live", "none"].contains(&value)
        );
        (gas, clouds, stars)
    };
    let reference = build_baryons("halo.kind", "static");
    assert!(reference == build_baryons("halo.kind", "live") && reference == build_baryons("halo.kind", "none"));
    assert!(reference != build_baryons("run.seed", "2"));
}

#[test]
fn any_component_may_be_omitted() {
    let settings =
        [("galaxy.disk_particles", "0"), ("galaxy.gas_particles", "0"), ("galaxy.bulge_density", "0 Msun/pc^3")];
    assert!(build(&make_parameters(&settings)).unwrap().is_empty());
    assert_eq!(build(&make_parameters(&settings[2..])).unwrap().len(), 25_000);
}

#[test]
fn models_b_to_d_put_the_same_galaxy_in_ever_larger_halos() {
    let (a, mut smaller_halo) = (solve_model_a(), 0.0);
    for settings in [&[], MODEL_B, MODEL_C, MODEL_D] {
        let parameters = make_parameters(settings);
        let model = solve(&parameters);
        println!("halo: {:.4e} Msun", model.masses.halo / MSUN);
        assert!(DiskVelocities::new(&parameters.galaxy, &model.potential).is_ok());
        assert!(model.masses.halo > 1.5 * smaller_halo);
        smaller_halo = model.masses.halo;
        // The models were tuned to one inner rotation curve, with parameters of three digits.
        let change = [1.0, 2.0, 4.0]
            .map(|radius| model.potential.circular_speed(radius) / a.potential.circular_speed(radius) - 1.0);
        assert_small("inner rotation curve against model A", change, 0.01);
    }
}

#[test]
fn parameters_without_an_equilibrium_are_rejected() {
    for (key, value, reason) in [
        ("halo.velocity_scale", "150 km/s", "no edge"),
        ("halo.velocity_scale", "1 km/s", "no edge"),
        ("galaxy.bulge_cutoff_potential", "-2e5 km^2/s^2", "must lie above"),
        ("galaxy.bulge_dispersion", "5 km/s", "at least 32 km/s"),
        ("galaxy.disk_cutoff_width", "100 pc", "at least 0.5 kpc"),
        ("galaxy.disk_dispersion", "400 km/s", "near-circular"),
    ] {
        let message = build(&make_parameters(&[(key, value)])).err().map(|error| error.to_string()).unwrap_or_default();
        assert!(message.starts_with(key) && message.contains(reason), "{key} = {value}: {message}");
    }
}

proptest! {
    #![proptest_config(crate::testing::make_seeded_config(12))]

    #[test]
    fn any_galaxy_is_either_finite_or_rejected(powers in prop::array::uniform10(-1.0..1.0), flattening in 0.71..1.0) {
        let mut parameters = make_parameters(&[("halo.kind", "live")]);
        let Parameters { galaxy, halo, .. } = &mut parameters;
        (galaxy.disk_particles, galaxy.bulge_particles, halo.particles, halo.flattening) = (200, 200, 200, flattening);
        let values = [
            &mut galaxy.disk_mass,
            &mut galaxy.disk_scale_length,
            &mut galaxy.disk_scale_height,
            &mut galaxy.disk_dispersion,
            &mut galaxy.bulge_density,
            &mut galaxy.bulge_dispersion,
            &mut halo.central_potential,
            &mut halo.velocity_scale,
            &mut halo.scale_radius,
            &mut halo.core_ratio,
        ];
        values.into_iter().zip(powers).for_each(|(value, power)| *value *= 2f64.powf(power));
        match build(&parameters) {
            Ok(particles) => {
                let mut bodies = particles.all_bodies().into_iter().flat_map(|bodies| bodies.iter());
                prop_assert!(bodies.all(|body| body.mass > 0.0 && body.position.is_finite() && body.velocity.is_finite()));
                let (acceleration, potential) = build_static_halo(parameters.galaxy_config()).unwrap().field(Vec3::new(1.0, 0.0, 1.0));
                prop_assert!(acceleration.x < 0.0 && potential < 0.0);
            }
            Err(error) => println!("{error}"),
        }
    }
}
