//! Snapshot files. HDF5 takes more code than all the physics, so it is a module that the page loads only on demand.

#[path = "../../src/packed.rs"]
mod packed;

use packed::{pack, unpack};
use trifid_formats::snapshot;
use wasm_bindgen::prelude::*;

/// Encodes a packed run as an HDF5 snapshot.
#[wasm_bindgen]
pub fn encode(packed: &[u8]) -> Result<Vec<u8>, JsError> {
    let (parameters, particles, time) = unpack(packed)?;
    snapshot::encode(&parameters, &particles, time).map_err(to_js_error)
}

/// Decodes an HDF5 snapshot to a packed run.
#[wasm_bindgen]
pub fn decode(file: Vec<u8>) -> Result<Vec<u8>, JsError> {
    let snapshot = snapshot::decode(file).map_err(to_js_error)?;
    Ok(pack(&snapshot.parameters().map_err(to_js_error)?, &snapshot.particles, snapshot.time))
}

fn to_js_error(error: impl std::fmt::Display) -> JsError {
    JsError::new(&format!("{error:#}"))
}

#[cfg(test)]
mod tests {
    use trifid_core::units::MYR;
    use trifid_core::{Backend, Parameters, Simulation};

    use super::*;

    /// Fails if `packed` omits a particle field.
    #[test]
    fn packing_keeps_every_field_of_a_galaxy() {
        let mut parameters = Parameters::default();
        for key in ["galaxy.disk_particles", "galaxy.bulge_particles", "galaxy.gas_particles", "halo.particles"] {
            parameters.set(key, "300").unwrap();
        }
        parameters.set("halo.kind", "live").unwrap();
        parameters.set("star_formation.pressure_rule", "floor").unwrap();
        let mut galaxy = Simulation::new(parameters, Backend::best()).unwrap();
        while galaxy.tally().formation_events == 0 {
            galaxy.step_until(1e3 * MYR).unwrap();
        }
        let (parameters, particles, time) = (galaxy.parameters(), galaxy.particles(), galaxy.time());
        assert!(unpack(&pack(parameters, particles, time)).unwrap() == (parameters.clone(), particles.clone(), time));
    }
}
