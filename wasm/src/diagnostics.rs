//! The diagnostics that the page tabulates and plots against time.

use trifid_core::analysis::{Centre, HOT_TEMPERATURE, half_mass_radius, ratio, time_in_myr};
use trifid_core::particles::Kind;
use trifid_core::simulation::Tally;
use trifid_core::units::{ERG, KPC, MSUN, YEAR};
use trifid_core::{Particles, Simulation};
use wasm_bindgen::prelude::*;

/// The diagnostics of a run after a step. Event counts and sums are cumulative since its start.
#[wasm_bindgen(inspectable)]
pub struct Diagnostics {
    /// The simulated time.
    pub time: f64,
    /// The number of particles of all kinds.
    pub particles: usize,
    /// The star formation rate over the last step, in Msun/yr.
    pub formation_rate: f64,
    /// Mass of all stars.
    pub star_mass: f64,
    /// Mass of the clouds.
    pub cloud_mass: f64,
    /// Mass of the diffuse gas.
    pub gas_mass: f64,
    /// Mass turned into stars.
    pub formed_mass: f64,
    /// Mean efficiency of all formation events, in per cent.
    pub efficiency: f64,
    /// The number of physical clouds that the particles represent.
    pub clouds: f64,
    /// The number of mergers of two cloud particles.
    pub collisions: f64,
    /// The percentage of the diffuse gas's mass that is hot.
    pub hot_gas: f64,
    /// Radius of the sphere that holds half of the clouds' mass.
    pub cloud_radius: f64,
    /// Heat that supernovae gave to the gas.
    pub supernova_heat: f64,
    /// Energy that the gas radiated.
    pub radiated: f64,
    /// Kinetic energy that drag dissipated.
    pub drag_loss: f64,
    /// Mass that condensed onto clouds.
    pub condensed_mass: f64,
    /// Mass that planetary nebulae gave to clouds.
    pub nebula_mass: f64,
    /// Mass that has fallen in.
    pub infallen_mass: f64,
    /// Mean metallicity of the clouds, in solar units.
    pub cloud_metallicity: f64,
    /// Mean metallicity of the diffuse gas, in solar units.
    pub gas_metallicity: f64,
    /// Distance between the first two galaxies; 0 if there is one.
    pub separation: f64,
    /// The energy error, in per cent.
    pub energy_error: f64,
    /// Whether `energy_error` is too large for a reliable run.
    pub is_inaccurate: bool,
}

impl Diagnostics {
    /// `centred` are the particles in the rest frame of the first galaxy.
    pub(crate) fn from_simulation(
        simulation: &Simulation,
        centres: &[Centre],
        centred: &Particles,
        previous_time: f64,
        previous: &Tally,
    ) -> Self {
        let (particles, tally, time) = (simulation.particles(), simulation.tally(), simulation.time());
        let sum_mass = |kind| particles.bodies(kind).total_mass();
        let hot_particles = particles
            .gas
            .iter()
            .filter(|gas| simulation.parameters().gas_temperature(gas.internal_energy) >= HOT_TEMPERATURE);
        let get_energy_loss = |process| {
            simulation.ledger().find(|(name, _)| *name == process).map_or(0.0, |(_, delta)| delta.energy.abs())
        };
        Self {
            // A link records the times of parameter changes, so the time is rounded to a short decimal.
            time: time_in_myr(time),
            particles: particles.len(),
            formation_rate: ratio(tally.mass_formed - previous.mass_formed, time - previous_time) / (MSUN / YEAR),
            star_mass: sum_mass(Kind::Stars) / MSUN,
            cloud_mass: sum_mass(Kind::Clouds) / MSUN,
            gas_mass: sum_mass(Kind::Gas) / MSUN,
            formed_mass: tally.mass_formed / MSUN,
            efficiency: 100.0 * ratio(tally.efficiency_sum, tally.formation_events as f64),
            clouds: particles.clouds.iter().map(|cloud| cloud.multiplicity).sum(),
            collisions: tally.collisions as f64,
            hot_gas: 100.0 * ratio(hot_particles.map(|gas| gas.body.mass).sum(), sum_mass(Kind::Gas)),
            cloud_radius: half_mass_radius(centred.bodies(Kind::Clouds)) / KPC,
            supernova_heat: tally.supernova_energy / ERG,
            radiated: get_energy_loss("cooling") / ERG,
            drag_loss: get_energy_loss("drag") / ERG,
            condensed_mass: tally.mass_condensed / MSUN,
            nebula_mass: tally.nebula_mass / MSUN,
            infallen_mass: tally.mass_infallen / MSUN,
            cloud_metallicity: simulation.mean_metallicity(Kind::Clouds),
            gas_metallicity: simulation.mean_metallicity(Kind::Gas),
            energy_error: 100.0 * simulation.errors().energy,
            is_inaccurate: simulation.accuracy_warning().is_some(),
            separation: centres.first_chunk().map_or(0.0, |[a, b]| (a.position - b.position).length() / KPC),
        }
    }
}
