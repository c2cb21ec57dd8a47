//! The simulation's interface to the web worker.

use trifid_core::analysis::{Centre, RestFrame, Rings};
use trifid_core::particles::Component;
use trifid_core::simulation::Tally;
use trifid_core::units::{GYR, MYR};
use trifid_core::{Backend, Parameters, Particles, Simulation};
use wasm_bindgen::prelude::*;

use crate::diagnostics::Diagnostics;
use crate::lineage::{Lineage, StepStart};
use crate::packed;
use crate::profiles::Profiles;
use crate::settings::Settings;
use crate::sprites::Sprites;
use crate::tracked_cloud::TrackedCloud;

/// A running simulation.
#[wasm_bindgen]
pub struct Galaxy {
    simulation: Simulation,
    /// The time and the counters before the last step, from which the step's rates are computed.
    previous: (f64, Tally),
    /// The centres of the galaxies of an encounter. Empty for a single galaxy, which stays at the origin.
    centres: Vec<Centre>,
    lineage: Option<Lineage>,
    /// A snapshot's galaxy may have any position and size, so the camera and the rings adapt to it.
    is_imported_galaxy: bool,
}

#[wasm_bindgen]
impl Galaxy {
    /// Builds the initial model.
    #[wasm_bindgen(constructor)]
    pub fn new(settings: Settings) -> Result<Self, JsError> {
        Ok(Self::from(Simulation::new(settings.0, Backend::best())?))
    }

    /// Continues a packed run, with its own parameters.
    pub fn unpack(bytes: &[u8]) -> Result<Self, JsError> {
        let (mut parameters, particles, time) = packed::unpack(bytes)?;
        if parameters.get("python.potentials")? != "0" || parameters.get("python.processes")? != "0" {
            return Err(JsError::new("the run had potentials or processes from a Python program, which no file holds"));
        }
        limit_particle_counts(&mut parameters, &particles)?;
        let is_imported_galaxy = parameters.galaxy_count() == 1;
        Ok(Self {
            is_imported_galaxy,
            ..Simulation::with_particles(parameters, particles, time, Backend::best())?.into()
        })
    }

    /// Packs the run for a snapshot. Its `run.until` is 1 Gyr ahead, so that `trifid run --from` continues by default.
    pub fn pack(&self) -> Result<Vec<u8>, JsError> {
        let (mut parameters, time) = (self.simulation.parameters().clone(), self.simulation.time());
        parameters.set("run.until", &format!("{} Myr", ((time + GYR) / MYR).round().min(1e5)))?;
        Ok(packed::pack(&parameters, self.simulation.particles(), time))
    }

    /// Takes one system step.
    pub fn step(&mut self) -> Result<(), JsError> {
        let previous = (self.simulation.time(), *self.simulation.tally());
        let start = self.lineage.as_ref().map(|_| StepStart::from_simulation(&self.simulation));
        self.simulation.step_until(f64::INFINITY)?;
        if let Some((lineage, start)) = self.lineage.as_mut().zip(start) {
            lineage.advance(&start, &self.simulation);
        }
        (self.previous, self.centres) = (previous, find_centres(&self.simulation));
        Ok(())
    }

    /// Tracks the cloud with the decimal `id` from now on. `None` stops tracking.
    #[wasm_bindgen(js_name = trackCloud)]
    pub fn track_cloud(&mut self, id: Option<String>) -> Result<(), JsError> {
        let parse_id = |id: String| {
            id.parse().map_err(|_| JsError::new(&format!("cloud ID `{id}` is not a non-negative integer")))
        };
        self.lineage = id.map(parse_id).transpose()?.map(|id| Lineage::new(id, self.simulation.particles()));
        Ok(())
    }

    /// The state of the tracked cloud, if there is one.
    #[wasm_bindgen(js_name = getTrackedCloud)]
    pub fn get_tracked_cloud(&self) -> Option<TrackedCloud> {
        self.lineage
            .as_ref()
            .map(|lineage| TrackedCloud::from_lineage(lineage, &self.simulation, &self.find_camera_frame()))
    }

    /// Sets the parameter `key` from the next step on.
    #[wasm_bindgen(js_name = setParameter)]
    pub fn set_parameter(&mut self, key: &str, value: &str) -> Result<(), JsError> {
        Ok(self.simulation.change(key, value)?)
    }

    /// The value of the parameter `key`.
    #[wasm_bindgen(js_name = getParameter)]
    pub fn get_parameter(&self, key: &str) -> Result<String, JsError> {
        Ok(self.simulation.parameters().get(key)?)
    }

    /// The particle data for the renderer, the diagnostics, and the profiles for the charts.
    #[wasm_bindgen(js_name = computeState, unchecked_return_type = "[Sprites, Diagnostics, Profiles]")]
    pub fn compute_state(&self) -> Vec<JsValue> {
        let Self { simulation, centres, previous, .. } = self;
        let (particles, parameters, time) = (simulation.particles(), simulation.parameters(), simulation.time());
        let (sprites, (profiles, centred)) = join(
            || Sprites::from_simulation(simulation, &self.find_camera_frame()),
            || {
                let frame = RestFrame::of_first_galaxy(particles, parameters);
                let centred = frame.transform_copy(particles);
                let rings = if self.is_imported_galaxy {
                    Rings::of_galaxy(&centred, parameters, &frame)
                } else {
                    Rings::of_disk(parameters)
                };
                (Profiles::from_particles(&centred, rings, time), centred)
            },
        );
        vec![
            sprites.into(),
            Diagnostics::from_simulation(simulation, centres, &centred, previous.0, &previous.1).into(),
            profiles.into(),
        ]
    }

    fn find_camera_frame(&self) -> RestFrame {
        let (particles, parameters) = (self.simulation.particles(), self.simulation.parameters());
        let galaxy = self.is_imported_galaxy.then(|| RestFrame::of_first_galaxy(particles, parameters));
        galaxy.filter(|frame| frame.is_disk).unwrap_or_default()
    }
}

impl From<Simulation> for Galaxy {
    fn from(simulation: Simulation) -> Self {
        let previous = (simulation.time(), *simulation.tally());
        Self { previous, centres: find_centres(&simulation), lineage: None, is_imported_galaxy: false, simulation }
    }
}

/// Runs two closures, in parallel in the threaded build. `compute_state` takes a tenth of a step's time, during which
/// the other threads would be idle.
fn join<A, B: Send>(first: impl FnOnce() -> A, second: impl FnOnce() -> B + Send) -> (A, B) {
    #[cfg(feature = "threads")]
    return crate::threads::join(first, second);
    #[cfg(not(feature = "threads"))]
    (first(), second())
}

fn find_centres(simulation: &Simulation) -> Vec<Centre> {
    Centre::of_encounter(simulation.particles(), simulation.parameters())
}

/// Sets each unset particle limit to the current count plus 20,000, because a tab may stay open for hours.
fn limit_particle_counts(parameters: &mut Parameters, particles: &Particles) -> Result<(), JsError> {
    let formed_count = particles.stars.iter().filter(|star| star.component == Component::Formed).count();
    for (key, count) in [
        ("resolution.max_clouds", particles.clouds.len()),
        ("resolution.max_formed_stars", formed_count),
        ("resolution.max_gas", particles.gas.len()),
    ] {
        if parameters.get(key)? == "0" {
            parameters.set(key, &(count + 20_000).to_string())?;
        }
    }
    Ok(())
}
