//! Sod's tube, Gresho's vortex, the Kelvin-Helmholtz instability and Noh's implosion, at low resolution.

use std::f64::consts::PI;

use trifid_core::particles::{Body, GasParticle};
use trifid_core::units::MYR;
use trifid_core::{Backend, Particles, Simulation, Vec3};

use crate::common::{advance_to_myr, make_scenario_parameters};

/// The gas at `time`, in the problems' unit. Asserts that energy is conserved.
fn evolve_gas(time: f64, name: &str, settings: &[(&str, &str)]) -> Vec<GasParticle> {
    let mut simulation = Simulation::new(make_scenario_parameters(name, settings), Backend::best()).unwrap();
    advance_to_myr(&mut simulation, time / MYR);
    // As for Evrard's collapse.
    assert!(simulation.errors().energy.abs() < 0.005, "{name}: {:?}", simulation.errors());
    simulation.particles().gas.iter().collect()
}

fn compute_mean<'a>(gas: impl Iterator<Item = &'a GasParticle> + Clone, quantity: impl Fn(&GasParticle) -> f64) -> f64 {
    gas.clone().map(quantity).sum::<f64>() / gas.count() as f64
}

#[test]
fn sods_plateaus_are_those_of_the_exact_solution() {
    let gas = evolve_gas(0.2, "sod", &[("gas.sphenix_courant_number", "0.2")]);
    // Each range keeps a kernel away from the waves at -0.034, 0.168 and 0.369.
    for (range, density) in [(0.0..0.12, 0.4797), (0.22..0.32, 0.2298)] {
        let plateau = gas.iter().filter(|gas| range.contains(&gas.body.position.x));
        let pressure = compute_mean(plateau.clone(), |gas| 2.0 / 3.0 * gas.density * gas.internal_energy);
        let actual = [
            compute_mean(plateau.clone(), |gas| gas.density),
            compute_mean(plateau, |gas| gas.body.velocity.x),
            pressure,
        ];
        // The accuracy that the documentation promises.
        assert!(
            actual
                .iter()
                .zip([density, 0.8412, 0.2939])
                .all(|(actual, expected)| (actual / expected - 1.0).abs() < 0.02),
            "{actual:?}"
        );
    }
}

/// Checks that the finer run is better, and the classic scheme worse, each by a fifth of the error or more.
fn assert_converges_and_beats_classic(measure_error: impl Fn(&str, &[(&str, &str)]) -> f64, [coarse, fine]: [&str; 2]) {
    // More neighbours would make the cubic spline's particles pair up.
    let classic = [("gas.scheme", "classic"), ("gas.neighbours", "48")];
    let errors = [measure_error(coarse, &[]), measure_error(fine, &[]), measure_error(fine, &classic)];
    println!("{errors:?}");
    assert!(errors[1] < 0.8 * errors[0] && errors[1] < 0.8 * errors[2], "{errors:?}");
}

#[test]
fn greshos_vortex_decays_less_with_resolution_and_with_sphenix() {
    let measure_error = |resolution: &str, scheme: &[(&str, &str)]| {
        let gas = evolve_gas(1.0, "gresho", &[&[("gresho.resolution", resolution)], scheme].concat());
        compute_mean(gas.iter().filter(|gas| gas.body.position.x.hypot(gas.body.position.y) < 0.5), |gas| {
            let r = gas.body.position.x.hypot(gas.body.position.y);
            (gas.body.position.cross(gas.body.velocity).z / r - (5.0 * r).min(2.0 - 5.0 * r).max(0.0)).abs()
        })
    };
    assert_converges_and_beats_classic(measure_error, ["10", "24"]);
}

#[test]
fn the_shear_waves_growth_improves_with_resolution_and_with_sphenix() {
    let measure_error = |resolution: &str, scheme: &[(&str, &str)]| {
        let measure_amplitude = |time: f64| {
            let gas = evolve_gas(
                time,
                "kelvin-helmholtz",
                &[&[("kelvin_helmholtz.resolution", resolution)], scheme].concat(),
            );
            let compute_weighted_velocity =
                |gas: &GasParticle| gas.body.velocity.y * (-4.0 * PI * (gas.body.position.y.abs() - 0.25).abs()).exp();
            let [sine, cosine] = [f64::sin, f64::cos].map(|wave| {
                compute_mean(gas.iter(), |gas| compute_weighted_velocity(gas) * wave(4.0 * PI * gas.body.position.x))
            });
            sine.hypot(cosine)
        };
        // The rate of growth of a compressible vortex sheet is 5.57, and half of the wave's motion is along x.
        (measure_amplitude(0.3) / measure_amplitude(0.0) / (0.5 * (5.57f64 * 0.3).cosh())).ln().abs()
    };
    assert_converges_and_beats_classic(measure_error, ["12", "40"]);
}

#[test]
fn nohs_shocked_gas_converges_in_radius_density_and_pressure() {
    let errors = ["2000", "32000"].map(|particles| {
        let gas = evolve_gas(0.6, "noh", &[("noh.particles", particles)]);
        // The shock has reached the gas that started within 0.8, which the solution puts within 0.2 at a density of 64
        // and a pressure of 64/3.
        let shocked = gas.iter().filter(|particle| particle.body.id as f64 <= 0.512 * gas.len() as f64);
        [
            1.0 - compute_mean(shocked.clone(), |gas| gas.density) / 64.0,
            1.0 - compute_mean(shocked.clone(), |gas| 2.0 / 3.0 * gas.density * gas.internal_energy) / (64.0 / 3.0),
            compute_mean(shocked, |gas| gas.body.position.length()) / 0.15 - 1.0,
        ]
    });
    println!("{errors:?}");
    assert!((0..3).all(|quantity| errors[1][quantity].abs() < 0.8 * errors[0][quantity].abs()), "{errors:?}");
}

#[test]
fn gas_that_streams_through_the_walls_stays_in_the_box_and_evolves_like_resting_gas() {
    let parameters = make_scenario_parameters("gresho", &[("gresho.resolution", "12"), ("gas.neighbours", "57")]);
    let mut resting = Simulation::new(parameters.clone(), Backend::best()).unwrap();
    let (mut particles, drift) = (resting.particles().clone(), Vec3::new(7.0, -3.0, 20.0));
    particles.shift(Vec3::ZERO, drift);
    let mut streaming = Simulation::with_particles(parameters, particles, 0.0, Backend::best()).unwrap();
    [&mut resting, &mut streaming].into_iter().for_each(|simulation| advance_to_myr(simulation, 0.1 / MYR));
    for particle in streaming.particles().gas.iter() {
        let other = resting.particles().gas.iter().find(|other| other.body.id == particle.body.id).unwrap();
        assert!((0..3).all(|axis| particle.body.position[axis].abs() <= [0.5, 0.5, 2.5 / 12.0][axis]));
        // Speeds of order 1 change by 0.1. Rounding may change the density solver's last iteration, which gives 1e-3.
        assert!((particle.body.velocity - drift - other.body.velocity).length() < 2e-3);
    }
}

#[test]
fn a_periodic_box_rejects_physics_that_is_not_periodic() {
    let get_error = |name, settings: &[(&str, &str)]| {
        Simulation::new(make_scenario_parameters(name, settings), Backend::best()).err().unwrap().to_string()
    };
    let small = ("gresho.resolution", "8");
    assert!(get_error("gresho", &[small, ("gravity.enabled", "true")]).starts_with("gravity.enabled: must be false"));
    assert!(get_error("gresho", &[small, ("halo.kind", "static")]).starts_with("halo.kind"));
    assert!(
        get_error("noh", &[("noh.particles", "100"), ("periodic_box.length_z", "0.1 kpc")])
            .starts_with("gas.neighbours")
    );
    assert!(get_error("gresho", &[small, ("cloud_formation.enabled", "true")]).starts_with("cloud_formation.enabled"));
    let gas =
        Simulation::new(make_scenario_parameters("gresho", &[small]), Backend::best()).unwrap().particles().clone();
    let thinner = Simulation::with_particles(
        make_scenario_parameters("gresho", &[small, ("gas.neighbours", "57")]),
        gas,
        0.0,
        Backend::best(),
    );
    assert!(thinner.err().unwrap().to_string().starts_with("initial.model: its box"));
    let mut particles = Particles::default();
    particles.dark_matter.push(Body::new(1, 1.0, Vec3::ZERO, Vec3::ZERO));
    let result = Simulation::with_particles(make_scenario_parameters("sod", &[]), particles, 0.0, Backend::best());
    assert!(result.err().unwrap().to_string().contains("only gas"));
}
