//! The particles in their transfer format from the worker to the renderer: one flat array, sorted by kind.

use trifid_core::Simulation;
use trifid_core::analysis::RestFrame;
use trifid_picture::{Source, Sources};
use wasm_bindgen::prelude::*;

/// The particle data that the renderer needs.
#[wasm_bindgen(inspectable, getter_with_clone)]
pub struct Sprites {
    /// Sixteen values for each particle, as from `trifid_picture::Source::to_array`.
    pub values: Vec<f32>,
    /// For each drawn kind, the exclusive end of its range of particles, as in `trifid_picture::Sources`.
    pub ends: Vec<u32>,
    /// The IDs of the clouds, in the order of `values`.
    pub cloud_ids: Vec<u64>,
}

impl Sprites {
    pub(crate) fn from_simulation(simulation: &Simulation, camera_frame: &RestFrame) -> Self {
        let particles = simulation.particles();
        let mut sources = Sources::from_particles(particles, simulation.parameters(), simulation.time(), camera_frame);
        sources.add_static_halo(simulation, camera_frame);
        Self {
            values: Vec::from_iter(sources.all.into_iter().map(Source::to_array)).into_flattened(),
            ends: sources.ends.map(|end| end as u32).into(),
            cloud_ids: particles.clouds.iter().map(|cloud| cloud.body.id).collect(),
        }
    }
}

/// Decodes the fields of [`Sprites`]. Returns `None` if `values` and `ends` are inconsistent.
pub(crate) fn unpack(values: &[f32], ends: &[u32]) -> Option<Sources> {
    let all = Vec::from_iter(values.as_chunks().0.iter().map(Source::from_array));
    let ends = Vec::from_iter(ends.iter().map(|&end| end as usize));
    let is_consistent = ends.is_sorted() && ends.last() == Some(&all.len());
    is_consistent.then_some(Sources { all, ends: ends.try_into().ok()? })
}
