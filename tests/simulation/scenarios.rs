//! Starts the simulation of a scenario.

use trifid_core::{Backend, Simulation};

use crate::common::make_scenario_parameters;

pub fn start_scenario(name: &str, settings: &[(&str, &str)]) -> Simulation {
    Simulation::new(make_scenario_parameters(name, settings), Backend::best()).unwrap()
}
