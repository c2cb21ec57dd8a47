//! Warns of the processes that can never act in a run, because it lacks the particles that they need.

use trifid_core::Simulation;

use super::parameter_queries::{self, has_galaxy_model, has_infall};
use crate::messages::Messages;

const ADD_CLOUDS_HINT: &str = "--set cloud_formation.enabled=true lets the gas form clouds, --add clouds makes some of the disk's stars into clouds, \
     and --type clouds all particles of a file";

/// Gas can come from infall, and clouds from cloud formation.
pub fn warn_of_inactive_processes(simulation: &Simulation, is_imported: bool, messages: &Messages) {
    let (ranks, particles, parameters) = (simulation.ranks(), simulation.particles(), simulation.parameters());
    let has_value = |key: &str, value: &str| parameter_queries::has_value(parameters, key, value);
    let has_gas = ranks.any(!particles.gas.is_empty()) || has_infall(parameters);
    let has_clouds = ranks.any(!particles.clouds.is_empty()) || has_gas && has_value("cloud_formation.enabled", "true");
    let is_galaxy = is_imported || has_galaxy_model(parameters);
    if !has_gas {
        for key in
            ["cloud_formation.enabled", "gas_star_formation.enabled"].into_iter().filter(|key| has_value(key, "true"))
        {
            messages.log(format!("warning: {key} has no effect, because the run has no diffuse gas"));
        }
    }
    // A collisionless run and a test problem need no warning.
    if has_clouds == has_gas || !is_galaxy || has_gas && has_value("gas_star_formation.enabled", "true") {
        return;
    }
    let mut processes = vec![("condensation.enabled", "condensation"), ("drag.enabled", "drag")];
    let needs_pressure = has_value("star_formation.pressure_rule", "gate");
    processes.extend((has_gas || needs_pressure).then_some(("star_formation.enabled", "star formation")));
    processes.extend(has_clouds.then_some(("feedback.supernovae", "heating by supernovae")));
    processes.retain(|(key, _)| has_value(key, "true"));
    let Some((key, _)) = processes.last() else { return };
    let names = Vec::from_iter(processes.iter().rev().map(|(_, name)| *name)).join(", ");
    let (cause, remedy) = match (has_gas, is_imported) {
        (true, true) => ("no clouds, and stars form only in clouds", ADD_CLOUDS_HINT),
        (true, false) if has_value("initial.model", "galaxy") => {
            ("no clouds, and stars form only in clouds", "galaxy.cloud_fraction gives it some")
        }
        (true, false) => ("no clouds, and stars form only in clouds", "cloud_formation.enabled lets the gas form some"),
        (false, true) => ("no diffuse gas, and so no pressure on its clouds", "--add gas adds some"),
        (false, false) if has_value("initial.model", "custom-galaxy") => {
            ("no diffuse gas, and so no pressure on its clouds", "gas_disk.mass gives it some")
        }
        (false, false) => ("no diffuse gas, and so no pressure on its clouds", "galaxy.gas_particles gives it some"),
    };
    messages.log(format!(
        "warning: the run has {cause}, so these can never act: {names}. {remedy}. If that is meant, switch them off, \
         as with --set {key}=false"
    ));
}
