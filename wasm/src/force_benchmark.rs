//! A gravity benchmark, which measures the speed of a device.

use trifid_core::gravity::{Method, Solver};
use trifid_core::units::PC;
use trifid_core::{Backend, Simulation, Vec3, scenario};
use wasm_bindgen::prelude::*;

/// The particles of the scenario `plummer`, and a solver that computes their forces repeatedly.
#[wasm_bindgen]
pub struct ForceBenchmark {
    positions: Vec<Vec3>,
    masses: Vec<f64>,
    solver: Solver,
}

#[wasm_bindgen]
impl ForceBenchmark {
    /// `backend` is `portable`, which is simd128 here, or `scalar`.
    #[wasm_bindgen(constructor)]
    pub fn new(particle_count: usize, backend: &str) -> Result<Self, JsError> {
        let mut parameters = scenario::find("plummer")?.parameters();
        parameters.set("plummer.particles", &particle_count.to_string())?;
        parameters.set("gravity.enabled", "false")?;
        let sphere = Simulation::new(parameters, Backend::best())?;
        let (positions, masses) =
            sphere.particles().stars.iter().map(|star| (star.body.position, star.body.mass)).unzip();
        Ok(Self { positions, masses, solver: Solver::new(Method::Dehnen, backend.parse()?, 50.0 * PC, None)? })
    }

    /// Builds the tree and computes all forces, as `trifid forces` does.
    pub fn solve(&mut self) {
        self.solver.solve(&self.positions, &self.masses);
    }
}
