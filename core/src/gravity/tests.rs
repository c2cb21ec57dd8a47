//! Tests of the solvers against a direct sum in double precision.

use std::vec::Vec;

use super::*;
use crate::testing::{make_lattice, sample_clumps, sample_disk, sample_plummer_sphere};
use crate::{Backend, Vec3};

type Field = (Vec3, f64);

fn compute_exact_field(positions: &[Vec3], masses: &[f64], softening: f64, target: usize) -> Field {
    let others = positions.iter().zip(masses).enumerate().filter(|(index, _)| *index != target);
    others.fold((Vec3::ZERO, 0.0), |(acceleration, potential), (_, (&position, mass))| {
        let separation = position - positions[target];
        let distance = (separation.length_squared() + softening * softening).sqrt();
        (acceleration + separation * (mass / distance.powi(3)), potential - mass / distance)
    })
}

fn solve_fields(method: Method, backend: Backend, positions: &[Vec3], masses: &[f64], softening: f64) -> Vec<Field> {
    let mut solver = Solver::new(method, backend, softening, None).unwrap();
    solver.solve(positions, masses);
    solver.fields().collect()
}

/// The mean and the 99th percentile of the relative force error, and the maximum relative potential error, over a
/// sample.
fn measure_errors(fields: &[Field], positions: &[Vec3], masses: &[f64], softening: f64) -> (f64, f64, f64) {
    let (mut force, mut potential) = (Vec::new(), 0.0f64);
    for target in (0..fields.len()).step_by(fields.len().div_ceil(1500)) {
        let expected = compute_exact_field(positions, masses, softening, target);
        force.push((fields[target].0 - expected.0).length() / expected.0.length());
        potential = potential.max((fields[target].1 / expected.1 - 1.0).abs());
    }
    force.sort_by(f64::total_cmp);
    (force.iter().sum::<f64>() / force.len() as f64, force[force.len() * 99 / 100], potential)
}

fn compute_net_force_fraction(fields: &[Field], masses: &[f64]) -> f64 {
    let forces = fields.iter().zip(masses).map(|((acceleration, _), &mass)| *acceleration * mass);
    forces.clone().sum::<Vec3>().length() / forces.map(Vec3::length).sum::<f64>()
}

#[test]
fn default_forces_are_accurate_on_spheres_disks_and_clumps() {
    for count in [1000, 30_000] {
        let sets = [
            ("sphere", sample_plummer_sphere(count), 0.01),
            ("disk", sample_disk(count), 0.1),
            ("clumps", sample_clumps(count), 0.001),
        ];
        for (name, (positions, masses), softening) in sets {
            for method in [Method::Dehnen, Method::BarnesHut] {
                let fields = solve_fields(method, Backend::best(), &positions, &masses, softening);
                let (mean, percentile_99, potential) = measure_errors(&fields, &positions, &masses, softening);
                std::println!("{name} of {count}, {method:?}: mean {mean:.4}, 99th percentile {percentile_99:.4}");
                // The accuracy that the documentation promises.
                assert!(
                    mean < 0.005 && percentile_99 < 0.03 && potential < 0.01,
                    "{method:?}: {mean} {percentile_99} {potential}"
                );
            }
        }
    }
}

#[test]
fn direct_summation_is_exact_to_single_precision() {
    let (positions, masses) = sample_clumps(3000);
    for backend in Backend::available() {
        let fields = solve_fields(Method::Direct, backend, &positions, &masses, 0.0);
        let (_, percentile_99, potential) = measure_errors(&fields, &positions, &masses, 0.0);
        // Rounding of 6e-8, over sums of a thousand terms that partly cancel.
        assert!(percentile_99 < 1e-5 && potential < 1e-5, "{backend}: {percentile_99} {potential}");
    }
}

#[test]
fn the_fmm_conserves_momentum() {
    // The lattice has many cells of equal size, where the two sides of a pair could disagree on which to split.
    for (positions, masses) in
        [sample_plummer_sphere(20_000), sample_disk(20_000), sample_clumps(20_000), make_lattice(32)]
    {
        let fields = solve_fields(Method::Dehnen, Backend::best(), &positions, &masses, 0.01);
        std::println!("net force: {:.1e}", compute_net_force_fraction(&fields, &masses));
        // Only f32 rounding is left.
        assert!(
            compute_net_force_fraction(&fields, &masses) < 2e-7,
            "{}",
            compute_net_force_fraction(&fields, &masses)
        );
    }
}

#[test]
fn every_back_end_agrees_with_the_scalar_one() {
    let (positions, masses) = sample_clumps(10_000);
    for method in [Method::Dehnen, Method::BarnesHut] {
        let reference = solve_fields(method, Backend::SCALAR, &positions, &masses, 0.01);
        for backend in Backend::available() {
            for (actual, expected) in solve_fields(method, backend, &positions, &masses, 0.01).iter().zip(&reference) {
                // All back ends take the same traversal, so only f32 rounding differs, magnified where forces cancel.
                assert!((actual.0 - expected.0).length() < 5e-5 * expected.0.length(), "{backend} {method:?}");
                assert!((actual.1 / expected.1 - 1.0).abs() < 5e-6, "{backend} {method:?}");
            }
        }
    }
}

#[test]
fn the_approximate_rsqrt_at_a_wide_opening_angle_adds_little_error() {
    for ((positions, masses), softening) in
        [(sample_plummer_sphere(10_000), 0.01), (sample_disk(10_000), 0.1), (sample_clumps(10_000), 0.001)]
    {
        let solve_on = |backend| {
            let mut solver = Solver::new(Method::Dehnen, backend, softening, Some(0.61)).unwrap();
            solver.solve(&positions, &masses);
            Vec::from_iter(solver.fields())
        };
        // The scalar back end has no approximate rsqrt.
        let precise = solve_on(Backend::SCALAR);
        let (tree_error, ..) = measure_errors(&precise, &positions, &masses, softening);
        for backend in Backend::available() {
            let fields = solve_on(backend);
            let changes = fields.iter().zip(&precise).map(|(a, b)| (a.0 - b.0).length() / b.0.length());
            let (change, net_force) = (changes.sum::<f64>() / 1e4, compute_net_force_fraction(&fields, &masses));
            std::println!("{backend}: {change:.1e} beside the tree's {tree_error:.1e}; net force {net_force:.1e}");
            // Independent errors add in quadrature, so this much would raise the tree's error by 2%. The approximation
            // differs between processors.
            assert!(change < 0.2 * tree_error, "{backend}: {change} {tree_error}");
            // Both particles of a pair nearly always get the same approximation, so the bound for the precise rsqrt
            // holds.
            assert!(net_force < 2e-7, "{backend}: {net_force}");
        }
    }
}

#[test]
fn accuracy_is_independent_of_units_origin_and_outliers() {
    let (positions, masses) = sample_plummer_sphere(5000);
    let centimetres: Vec<_> = positions.iter().map(|&position| position * 3e21).collect();
    let grams: Vec<_> = masses.iter().map(|mass| mass * 2e43).collect();
    let displaced: Vec<_> = positions.iter().map(|&position| position + Vec3::new(1e9, -1e9, 1e8)).collect();
    let mut with_outlier = positions.clone();
    with_outlier[0] = Vec3::new(1e12, 0.0, 0.0);
    for (positions, masses) in [(&centimetres, &grams), (&displaced, &masses), (&with_outlier, &masses)] {
        let fields = solve_fields(Method::Dehnen, Backend::best(), positions, masses, 0.0);
        let (mean, percentile_99, potential) = measure_errors(&fields, positions, masses, 0.0);
        assert!(mean < 0.005 && percentile_99 < 0.03 && potential < 0.01, "{mean} {percentile_99} {potential}");
    }
}

#[test]
fn few_coincident_and_massless_particles_get_the_exact_field() {
    let point = Vec3::new(1.0, 2.0, 3.0);
    let mut tracers = (sample_plummer_sphere(2000).0, std::vec![0.0; 2000]);
    tracers.1[7] = 1.0;
    let three_particles = (std::vec![Vec3::new(1e12, 0.0, 0.0), Vec3::ZERO, point], std::vec![1.0; 3]);
    let coincident = (std::vec![point; 600], std::vec![1.0; 600]);
    for (positions, masses) in
        [sample_plummer_sphere(0), sample_plummer_sphere(1), sample_plummer_sphere(3), three_particles, coincident]
    {
        for method in [Method::Dehnen, Method::BarnesHut, Method::Direct] {
            for (target, actual) in
                solve_fields(method, Backend::best(), &positions, &masses, 0.1).into_iter().enumerate()
            {
                let expected = compute_exact_field(&positions, &masses, 0.1, target);
                // f32 rounding.
                assert!(
                    (actual.0 - expected.0).length() <= 1e-5 * expected.0.length(),
                    "{method:?} {actual:?} {expected:?}"
                );
                assert!((actual.1 - expected.1).abs() <= 1e-5 * expected.1.abs(), "{method:?} {actual:?} {expected:?}");
            }
        }
    }
    let fields = solve_fields(Method::Dehnen, Backend::best(), &tracers.0, &tracers.1, 0.1);
    assert!(fields.iter().all(|(acceleration, potential)| acceleration.is_finite() && *potential <= 0.0));
}

#[test]
fn fields_on_a_refitted_tree_are_accurate_and_independent_of_the_active_set() {
    let (start, masses) = sample_disk(10_000);
    let moved: Vec<_> = start.iter().map(|p| Vec3::new(p.x + 0.2 * p.y, p.y, p.z + 0.1 * p.x)).collect();
    let mut solver = Solver::new(Method::Dehnen, Backend::best(), 0.1, None).unwrap();
    solver.solve(&start, &masses);
    let sources = Sources::from_points(&moved, &masses);
    solver.evaluate(&sources, |index| index % 50 == 0);
    let active_fields: Vec<_> = solver.fields().step_by(50).collect();
    solver.evaluate(&sources, |_| true);
    let all_fields: Vec<_> = solver.fields().collect();
    assert!(all_fields.iter().step_by(50).eq(&active_fields));
    let (mean, percentile_99, _) = measure_errors(&all_fields, &moved, &masses, 0.1);
    assert!(mean < 0.005 && percentile_99 < 0.03, "{mean} {percentile_99}");
}

#[test]
fn each_pair_takes_the_larger_of_its_two_softening_lengths() {
    use crate::particles::{Bodies, Body, Kind, PerKind};

    // Includes cases with so few particles of a kind that the root's children are leaves.
    for (count, dark_count, dark_softening) in [(6000, 2000, 0.3), (6000, 2000, 0.01), (3, 1, 0.3), (1000, 2, 0.3)] {
        let (positions, masses) = sample_plummer_sphere(count);
        let first_dark = count - dark_count;
        let create_bodies = |range: core::ops::Range<usize>| {
            Bodies::from_iter(range.map(|i| Body::new(0, masses[i], positions[i], Vec3::ZERO)))
        };
        let (empty, stars, dark) = (Bodies::default(), create_bodies(0..first_dark), create_bodies(first_dark..count));
        let sources = Sources::from_bodies(PerKind::from_fn(|kind| match kind {
            Kind::Stars => &stars,
            Kind::DarkMatter => &dark,
            _ => &empty,
        }));
        let get_softening = |index: usize| if index < first_dark { 0.05f64 } else { dark_softening };
        let compute_expected = |target: usize| {
            let compute_acceleration = |source: usize| {
                compute_exact_field(
                    &[positions[target], positions[source]],
                    &[0.0, masses[source]],
                    get_softening(target).max(get_softening(source)),
                    0,
                )
                .0
            };
            (0..count).map(compute_acceleration).sum::<Vec3>()
        };
        let targets = Vec::from_iter(
            (0..count).rev().step_by(count.div_ceil(300)).map(|target| (target, compute_expected(target))),
        );
        for solver in [Method::Dehnen, Method::BarnesHut, Method::Direct] {
            let solve_with = |dark_softening: f64| {
                let parameters =
                    GravityParameters { solver, softening: 0.05, dark_softening, theta: 0.6, ..Default::default() };
                let mut solver = Solver::with_parameters(Default::default(), &parameters, Backend::best());
                solver.rebuild(&sources, |_| true);
                solver.evaluate(&sources, |_| true);
                Vec::from_iter(solver.fields())
            };
            let measure_error = |fields: &[Field]| {
                targets
                    .iter()
                    .map(|&(target, expected)| (fields[target].0 - expected).length() / expected.length())
                    .sum::<f64>()
                    / targets.len() as f64
            };
            let fields = solve_with(dark_softening);
            // The accuracy that the documentation promises, and f32 rounding.
            assert!(
                measure_error(&fields) < if solver == Method::Direct { 1e-5 } else { 0.005 },
                "{solver:?} {count}: {}",
                measure_error(&fields)
            );
            assert!(
                solver == Method::BarnesHut || compute_net_force_fraction(&fields, &masses) < 1e-6,
                "{solver:?} {count}"
            );
            assert!(count != 6000 || dark_softening < 0.05 || measure_error(&solve_with(0.0)) > 0.03);
        }
    }
}
