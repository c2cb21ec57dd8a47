//! Collisionless dynamics: a Kepler orbit, and disk galaxies in equilibrium.

use trifid_core::particles::{Body, Component, Star};
use trifid_core::units::{G, MSUN, MYR};
use trifid_core::{Backend, Particles, Simulation, Vec3};

use crate::common::{advance_to_myr, make_scenario_parameters, make_tiny_galaxy};

#[test]
fn an_eccentric_binary_returns_after_keplers_period_with_second_order_errors() {
    let find_offset = |accuracy: &str| {
        // Unit masses on an orbit of semi-major axis 2 kpc and eccentricity 0.5, from apocentre.
        let speed = 0.5 * (G / 3.0).sqrt();
        let make_body =
            |id, sign: f64| Body::new(id, 1.0, Vec3::new(1.5 * sign, 0.0, 0.0), Vec3::new(0.0, speed * sign, 0.0));
        let mut binary = Particles::default();
        binary.dark_matter = [make_body(1, 1.0), make_body(2, -1.0)].into_iter().collect();
        let settings =
            [("gravity.softening", "1 pc"), ("time_step.maximum", "100 Myr"), ("time_step.accuracy", accuracy)];
        let mut simulation =
            Simulation::with_particles(make_scenario_parameters("plummer", &settings), binary, 0.0, Backend::best())
                .unwrap();
        advance_to_myr(&mut simulation, std::f64::consts::TAU * (4.0 / G).sqrt() / MYR);
        simulation.particles().dark_matter.iter().next().unwrap().position - make_body(1, 1.0).position
    };
    let offsets = ["2", "0.5", "0.05"].map(find_offset);
    assert!(offsets[1].length() < 1e-3, "{offsets:?}");
    // The softening alone moves the end by about 1e-5 kpc, so the errors count from the finest run.
    let [coarse, fine] = [0, 1].map(|index| (offsets[index] - offsets[2]).length());
    // A quarter of the step gives a sixteenth of the error; changes of level blur that by up to a factor of 2.
    assert!((8.0..32.0).contains(&(coarse / fine)), "{coarse} {fine}");
}

/// The disk's half-mass radius, its 95% height, its radial velocity dispersion, and the bulge's half-mass radius.
fn measure_shape(particles: &Particles) -> [f64; 4] {
    let select_stars =
        |component| particles.stars.iter().filter(move |star| star.component == component).map(|star| star.body);
    let compute_quantile = |component, fraction: f64, value: fn(Vec3) -> f64| {
        let mut values: Vec<_> = select_stars(component).map(|body| value(body.position)).collect();
        values.sort_by(f64::total_cmp);
        values[(fraction * values.len() as f64) as usize]
    };
    let compute_radial_velocity = |body: Body| {
        (body.position.x * body.velocity.x + body.position.y * body.velocity.y) / body.position.x.hypot(body.position.y)
    };
    let variance = select_stars(Component::Disk).map(|body| compute_radial_velocity(body).powi(2)).sum::<f64>()
        / select_stars(Component::Disk).count() as f64;
    [
        compute_quantile(Component::Disk, 0.5, |position| position.x.hypot(position.y)),
        compute_quantile(Component::Disk, 0.95, |position| position.z.abs()),
        variance.sqrt(),
        compute_quantile(Component::Bulge, 0.5, Vec3::length),
    ]
}

/// The factors by which the shape changes in `myr`. Also checks that energy and angular momentum are conserved.
fn measure_shape_change(mut simulation: Simulation, myr: f64) -> [f64; 4] {
    let (before, start) = (measure_shape(simulation.particles()), simulation.balance());
    advance_to_myr(&mut simulation, myr);
    let (after, end) = (measure_shape(simulation.particles()), simulation.balance());
    let drifts = [end.energy() / start.energy() - 1.0, end.angular_momentum.z / start.angular_momentum.z - 1.0];
    // 0.1% in 3 Gyr is promised. A drift may be as slow as a random walk, so this run gets the square root of its
    // fraction of that time.
    assert!(drifts.iter().all(|drift| drift.abs() < 1e-3 * (myr / 3000.0).sqrt()), "{drifts:?}");
    let change = std::array::from_fn(|i| after[i] / before[i]);
    println!("change of shape {change:?}, drifts {drifts:?}");
    // The disk has 2K / |W| = 0.975 overall and 1.10 vertically, in GalactICS as here, and softening weakens the
    // bulge's binding by 2%. Each causes an oscillation of up to twice that fraction, to which sampling adds 1%.
    let tolerances = [0.06, 0.21, 0.06, 0.05];
    assert!(
        change.iter().zip(tolerances).all(|(factor, tolerance): (&f64, _)| (factor - 1.0).abs() < tolerance),
        "{change:?}"
    );
    change
}

fn start_built_in_galaxy() -> Simulation {
    Simulation::new(make_scenario_parameters("milky-way-stars", &[]), Backend::best()).unwrap()
}

#[test]
fn the_galaxy_stays_in_equilibrium() {
    measure_shape_change(start_built_in_galaxy(), 50.0);
}

#[test]
#[ignore = "reads the particles of GalactICS, and takes minutes"]
fn the_galaxy_of_galactics_evolves_like_the_built_in_one() {
    let mut particles = Particles::default();
    for (name, component) in [("kd95A_disk_20000.txt", Component::Disk), ("kd95A_bulge_10000.txt", Component::Bulge)] {
        for [mass, x, y, z, vx, vy, vz] in crate::reference::read_rows(&format!("particle-files/{name}")) {
            let (position, velocity) = (Vec3::new(x, y, z) * 4.0, Vec3::new(vx, vy, vz) * 206.19);
            let body = Body::new(particles.len() as u64, mass * 3.954e10 * MSUN, position, velocity);
            particles.stars.push(Star::new(body, component, -13e3 * MYR));
        }
    }
    assert_eq!(particles.len(), 30_000);
    let galactics =
        Simulation::with_particles(make_scenario_parameters("milky-way-stars", &[]), particles, 0.0, Backend::best())
            .unwrap();
    for (galactics, actual) in
        measure_shape_change(galactics, 250.0).into_iter().zip(measure_shape_change(start_built_in_galaxy(), 250.0))
    {
        // Each of the four measurements behind this ratio has 1% of noise.
        assert!((galactics / actual - 1.0).abs() < 0.04);
    }
}

#[test]
fn the_ledger_accounts_for_the_full_model() {
    let mut simulation =
        Simulation::new(make_tiny_galaxy(&[("time_step.criterion", "paper")]), Backend::best()).unwrap();
    let start = simulation.balance();
    advance_to_myr(&mut simulation, 60.0);
    let errors = simulation.errors();
    let radiated = simulation.ledger().find(|(name, _)| *name == "cooling").unwrap().1.energy / start.energy().abs();
    // The energy error must be small against the recorded cooling, or a missing ledger entry would not be detected.
    assert!(errors.energy.abs() < 0.2 * radiated.abs(), "{errors:?} {radiated}");
    assert!(errors.mass.abs() < 1e-13 && errors.angular_momentum.abs() < 1e-3, "{errors:?}");
}
