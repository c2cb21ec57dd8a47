//! Benchmark workloads for the individual parts of the gravity solver.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::expansion::Expansion;
use super::fields::LeafFields;
use super::fmm;
use super::m2l::M2l;
use super::p2p::{P2p, P2pSingleBatch};
use super::parameters::Method;
use super::scratch::{InteractionLists, Scratch};
use super::solver::Solver;
use crate::particles::Bodies;
use crate::{Backend, Vec3};

/// Runs a workload once, and returns its item count. Appends results by which back ends can be compared.
pub type Job = Box<dyn FnMut(&mut Vec<f32>) -> usize + Send>;

/// Creates a Plummer sphere with the given number of stars.
type CreateSphere = fn(usize) -> Bodies;

const SOFTENING: f64 = 0.01;

fn prepare_solver(backend: Backend, create_sphere: CreateSphere, count: usize) -> (Solver, Vec<Vec3>, Vec<f64>) {
    let stars = create_sphere(count);
    let mut solver = Solver::new(Method::Dehnen, backend, SOFTENING, None).expect("the softening is valid");
    solver.solve(&stars.position, &stars.mass);
    (solver, stars.position, stars.mass)
}

/// P2P of 1000 sources on 1000 targets. The sources are packed once, as for the hand-written loop.
pub(crate) fn prepare_p2p(backend: Backend, create_sphere: CreateSphere) -> Option<Job> {
    let (solver, ..) = prepare_solver(backend, create_sphere, 1000);
    let mut scratch = Scratch::default();
    Some(Box::new(move |results| {
        let mut fields = LeafFields::default();
        backend.run(P2pSingleBatch { cells: &solver.cells, batch: &mut scratch.batch, fields: &mut fields });
        results.extend(fields.as_flattened());
        1000 * 1000
    }))
}

/// P2P of all pairs of 1000 particles, with the packing of sources that the solver does for each leaf.
pub(crate) fn prepare_p2p_with_packing(backend: Backend, create_sphere: CreateSphere) -> Option<Job> {
    let (solver, ..) = prepare_solver(backend, create_sphere, 1000);
    let mut scratch = Scratch::default();
    Some(Box::new(move |results| {
        let cells = &solver.cells;
        for target in 0..cells.leaves.len() {
            let mut fields = LeafFields::default();
            let neighbours = (0..cells.leaves.len()).filter(|&leaf| leaf != target);
            backend.run(P2p {
                cells,
                target,
                neighbours,
                allows_approximate_rsqrt: false,
                batch: &mut scratch.batch,
                fields: &mut fields,
            });
            results.extend(fields.as_flattened());
        }
        1000 * 1000
    }))
}

#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon")))]
pub(crate) fn prepare_hand_written_p2p(backend: Backend, create_sphere: CreateSphere) -> Option<Job> {
    let compute_field = crate::simd::baseline::pair_loop(backend)?;
    let stars = create_sphere(1024);
    let get_value = |column: usize, i: usize| if column < 3 { stars.position[i][column] } else { stars.mass[i] } as f32;
    let sources = core::array::from_fn(|column| core::array::from_fn(|index| get_value(column, index)));
    Some(Box::new(move |results| {
        for position in &stars.position {
            results.extend(compute_field(&sources, position.to_f32(), (SOFTENING * SOFTENING) as f32));
        }
        1024 * 1024
    }))
}

#[cfg(not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon"))))]
pub(crate) fn prepare_hand_written_p2p(_: Backend, _: CreateSphere) -> Option<Job> {
    None
}

/// M2L with interaction lists of 64 scattered cells, about as long as the traversal's, on targets outside the sphere.
pub(crate) fn prepare_m2l(backend: Backend, create_sphere: CreateSphere) -> Option<Job> {
    let (solver, ..) = prepare_solver(backend, create_sphere, 10_000);
    let mut sources = crate::simd::PaddedList::default();
    Some(Box::new(move |results| {
        let cells = &solver.cells;
        for target in 0..1000 {
            sources.clear();
            (0..64).for_each(|index| sources.push((target + 17 * index) % 1024));
            sources.pad(cells.padding_node());
            let (mut expansion, centre) = (Expansion::default(), Vec3::new(100.0, target.into(), 0.0));
            backend.run(M2l::<true> {
                expansion: &mut expansion,
                centre,
                softening_squared: cells.softening_squared(),
                cells,
                sources: &sources,
            });
            results.extend(expansion.at_centre());
        }
        64 * 1000
    }))
}

/// The dual tree traversal of 100,000 particles, without the kernels. The results are the lengths of the interaction
/// lists.
pub(crate) fn prepare_traversal(backend: Backend, create_sphere: CreateSphere) -> Option<Job> {
    let (solver, ..) = prepare_solver(backend, create_sphere, 100_000);
    let mut lists = InteractionLists::default();
    Some(Box::new(move |results| {
        fmm::traverse_without_kernels(backend, &solver.cells, &mut lists, &mut |accepted| {
            results.push(accepted as f32)
        });
        100_000
    }))
}

/// Tree build, traversal and kernels for 100,000 particles.
pub(crate) fn prepare_forces(backend: Backend, create_sphere: CreateSphere) -> Option<Job> {
    let (mut solver, positions, masses) = prepare_solver(backend, create_sphere, 100_000);
    Some(Box::new(move |results| {
        solver.solve(&positions, &masses);
        results.extend(solver.fields().step_by(100).flat_map(|(acceleration, _)| acceleration.to_f32()));
        positions.len()
    }))
}
