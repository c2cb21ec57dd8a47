//! `trifid.gravity`.

use std::sync::Mutex;

use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use trifid::bindings::run_for_particle_count;
use trifid::gravity::{Method, Solver};
use trifid::{Backend, Vec3};

use crate::arrays::{self, Numbers, Vectors};
use crate::errors::{Result, bad_input};

type Field = (Vec3, f64);
type Arrays<'py> = (Bound<'py, PyArray2<f64>>, Bound<'py, PyArray1<f64>>);

/// The solver and buffers of the last call. Allocating them again would take a third of the time of repeated calls.
static CACHED_SCRATCH: Mutex<Option<Scratch>> = Mutex::new(None);

struct Scratch {
    settings: (Method, f64, Option<f64>),
    solver: Solver,
    /// Copies, since Python may change its arrays while the solver works.
    positions: Vec<Vec3>,
    masses: Vec<f64>,
}

/// A solver for this many particles retains about 100 MB.
const MAX_CACHED_PARTICLES: usize = 1_000_000;

/// The accelerations and potentials at the particles, or at the points `at`.
#[pyfunction]
pub fn gravity<'py>(
    positions: Vectors<'py>,
    masses: Numbers<'py>,
    at: Option<Vectors<'py>>,
    softening: f64,
    theta: Option<f64>,
    solver: &str,
    threads: Option<usize>,
) -> Result<Arrays<'py>> {
    let py = positions.py();
    let method: Method = solver.parse().map_err(|error| bad_input(format!("solver: {error}")))?;
    let settings = (method, softening, theta);
    let mut scratch = match CACHED_SCRATCH.try_lock().ok().and_then(|mut cached| cached.take()) {
        Some(earlier) if earlier.settings == settings => earlier,
        _ => {
            let solver = Solver::new(method, Backend::best(), softening, theta).map_err(bad_input)?;
            Scratch { settings, solver, positions: Vec::new(), masses: Vec::new() }
        }
    };
    scratch.positions.clear();
    scratch.positions.extend(arrays::iter_vectors(&positions)?);
    scratch.masses.clear();
    scratch.masses.extend(masses.as_array());
    let Scratch { solver, positions, masses, .. } = &mut scratch;
    let points = at.as_ref().map(arrays::read_vectors).transpose()?;
    if positions.len() != masses.len() {
        return Err(bad_input("every position needs a mass"));
    }
    let count = points.as_ref().map_or(positions.len(), Vec::len);
    let (mut accelerations, mut potentials) = (vec![[0.0; 3]; count], vec![0.0; count]);
    let particle_count = positions.len().max(count);
    let solve = || {
        let results = (&mut accelerations[..], &mut potentials[..]);
        match &points {
            Some(points) if softening > 0.0 || solver.sums_directly_at(positions.len(), points.len()) => {
                store_fields(solver.solve_at(positions, masses, points), results)
            }
            None if softening > 0.0 => {
                solver.solve(positions, masses);
                store_fields(solver.fields(), results);
            }
            _ => store_fields(solve_without_softening(solver, positions, masses, points.as_deref()), results),
        }
        Ok(())
    };
    py.detach(|| run_for_particle_count(threads, particle_count, solve))?;
    let is_finite = |values: &[f64]| values.iter().fold(true, |all, value| all & value.is_finite());
    let are_finite = is_finite(accelerations.as_flattened()) && is_finite(&potentials);
    if let (Ok(mut cached), true) = (CACHED_SCRATCH.try_lock(), particle_count <= MAX_CACHED_PARTICLES) {
        *cached = Some(scratch);
    }
    if !are_finite {
        return Err(bad_input("the gravity is not finite everywhere; try a larger softening, or other units"));
    }
    Ok((accelerations.into_flattened().into_pyarray(py).reshape([count, 3])?, potentials.into_pyarray(py)))
}

/// The solver's reads miss the cache, and overlap only in a loop as short as this.
fn store_fields(fields: impl IntoIterator<Item = Field>, (accelerations, potentials): (&mut [[f64; 3]], &mut [f64])) {
    for (field, (acceleration, potential)) in fields.into_iter().zip(accelerations.iter_mut().zip(potentials)) {
        (*acceleration, *potential) = (field.0.to_array(), field.1);
    }
}

/// Merges coincident particles into one, which does not act on itself.
fn solve_without_softening(
    solver: &mut Solver,
    positions: &[Vec3],
    masses: &[f64],
    points: Option<&[Vec3]>,
) -> Vec<Field> {
    let all = [positions, points.unwrap_or_default()].concat();
    // Adding zero makes -0 and 0 one point.
    let mut sorted = Vec::from_iter(all.iter().map(|point| point.to_array().map(|x| (x + 0.0).to_bits())).zip(0..));
    sorted.sort_unstable();
    let mut first_at_point = vec![0; all.len()];
    for group in sorted.chunk_by(|a, b| a.0 == b.0) {
        group.iter().for_each(|(_, index): &(_, usize)| first_at_point[*index] = group[0].1);
    }
    let (mut merged_positions, mut merged_masses, mut merged_indices) = (Vec::new(), Vec::new(), Vec::new());
    for (index, first) in first_at_point.into_iter().enumerate() {
        if first == index {
            merged_positions.push(all[index]);
            merged_masses.push(0.0);
        }
        merged_indices.push(if first == index { merged_positions.len() - 1 } else { merged_indices[first] });
        merged_masses[merged_indices[index]] += masses.get(index).unwrap_or(&0.0);
    }
    solver.solve(&merged_positions, &merged_masses);
    let fields = Vec::from_iter(solver.fields());
    merged_indices[points.map_or(0, |_| positions.len())..].iter().map(|index| fields[*index]).collect()
}
