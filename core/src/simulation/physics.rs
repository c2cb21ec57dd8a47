//! Constructs the solvers and processes of a simulation from its parameters.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::periodic;
use crate::comm::Ranks;
use crate::external::AnyPotential;
use crate::external::Force;
use crate::integrator::Integrator;
use crate::parameters::error::ParameterError;
use crate::parameters::extensions::{Role, built_in};
use crate::particles::Metals;
use crate::physics::cooling::Cooling;
use crate::physics::feedback::FeedbackParameters;
use crate::physics::stellar::Populations;
use crate::process::{Model, Runner};
use crate::{Backend, Parameters};

pub(super) type Potentials = Vec<(&'static str, Box<dyn AnyPotential>)>;

/// The processes, forces and integrator. They hold only parameters and scratch space, so they can be rebuilt at any step.
pub(super) struct Physics {
    pub processes: Runner,
    pub forces: Vec<(&'static str, Box<dyn Force>)>,
    pub integrator: Integrator,
}

impl Physics {
    /// `has_metals` is true if each particle stores its metals, as with chemistry.
    pub fn new(
        ranks: Ranks,
        parameters: &Parameters,
        has_metals: bool,
        backend: Backend,
    ) -> Result<(Box<Self>, Potentials), ParameterError> {
        periodic::check_parameters(parameters)?;
        let Parameters { time_step, gravity, gas, cooling, stars, .. } = parameters;
        let (model, sections) = (parameters.model(has_metals, backend)?, parameters.all_sections());
        let (mut processes, mut potentials, mut forces) = (Vec::new(), Vec::new(), Vec::new());
        // A user's processes come first, while the neighbour trees still hold exactly the present particles.
        for extension in parameters.supplied_extensions().chain(&built_in().0) {
            match extension.role {
                Role::Process(make) => processes.push((extension.name, make(&sections)?)),
                Role::Potential(make) => potentials.push((extension.name, make(&sections)?)),
                Role::Force(make) => forces.push((extension.name, make(&sections)?)),
            }
        }
        processes.iter().try_for_each(|(_, process)| process.check_parameters(time_step.maximum))?;
        let uniform_metallicity = (!has_metals).then_some(stars.metallicity);
        let cooling = cooling.enabled.then(|| Cooling::new(cooling, gas, uniform_metallicity));
        let integrator =
            Integrator::new(ranks, time_step, gravity, gas, parameters.find_periodic_box(), cooling, backend);
        Ok((Box::new(Self { processes: Runner::new(ranks, model, processes), forces, integrator }), potentials))
    }
}

impl Parameters {
    pub(crate) fn model(&self, has_metals: bool, backend: Backend) -> Result<Model, ParameterError> {
        Ok(Model {
            seed: self.run.seed,
            gravity: self.gravity.clone(),
            gas: self.gas.clone(),
            clouds: self.clouds.clone(),
            populations: Populations::new(&self.stars, &self.chemistry, has_metals)?,
            initial_metals: if has_metals { Metals::SOLAR * self.stars.metallicity } else { Metals::default() },
            has_chemistry: self.chemistry.enabled,
            has_supernova_bursts: self.select_sections::<FeedbackParameters>().has_bursts(),
            backend,
        })
    }
}
